"""What follows an erasure's commit: removing its files, and the old bytes in SQLite's own files."""

import logging

from django.db import OperationalError, connection

from transfer_portal.core import storage
from transfer_portal.privacy.models import Erasure

logger = logging.getLogger(__name__)
# Writers wait while the log is emptied, so a long reader, such as a backup, is not waited for.
MAX_WAIT_MILLISECONDS = 2000


def finish_erasures() -> None:
    """Call outside any transaction. What a crash or a busy database leaves undone, the next call does."""
    pending = dict(Erasure.objects.filter(is_finished=False).values_list("pk", "files"))
    if not pending:
        return
    try:
        storage.discard(digest for digests in pending.values() for digest in digests)
        is_clean = connection.vendor != "sqlite" or _rewrite_sqlite()
    except (OSError, OperationalError):
        logger.exception("An erasure could not be finished, and will be tried again")
        return
    if is_clean:
        Erasure.objects.filter(pk__in=pending).update(files=[], is_finished=True)


def _rewrite_sqlite() -> bool:
    """Rebuild the database's file and empty its write-ahead log. False if a reader still needs the log.

    `secure_delete` would not do: it misses what was freed while it was off, as by an earlier release.
    """
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {MAX_WAIT_MILLISECONDS}")
        try:
            # The first spares the disk a rebuild that would stay in the log.
            for statement in ("PRAGMA wal_checkpoint(TRUNCATE)", "VACUUM", "PRAGMA wal_checkpoint(TRUNCATE)"):
                answer = cursor.execute(statement).fetchone()
                if answer and answer[0]:
                    return False
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")
    return True
