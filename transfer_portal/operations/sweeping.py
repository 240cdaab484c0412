"""Clearing away files that nothing accounts for: what a crash, or a release that kept everything, left."""

import json
import logging
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from transfer_portal.core import files, storage
from transfer_portal.core.file_references import named_files

logger = logging.getLogger(__name__)
SWEEP_EVERY = KEEP_DRAFTS = timedelta(hours=1)
# Time to notice that the site runs on an out-of-date copy of its database, which names only the older files.
KEEP_UNNAMED = timedelta(days=7)


def mark_file() -> Path:
    """It says whose files these are, and its time is that of the last sweep."""
    return files.files_dir() / "database"


def adopt_folder() -> None:
    """Note that the stored files belong to this database."""
    files.files_dir().mkdir(exist_ok=True)
    mark_file().write_text(_database_made_at().isoformat())


def sweep() -> None:
    """Remove half-written files and files that nothing names, at most once an hour."""
    now = timezone.now()
    if mark_file().exists() and not _is_older(mark_file(), now - SWEEP_EVERY):
        return
    for draft in files.files_dir().glob(files.DRAFTS):
        if _is_older(draft, now - KEEP_DRAFTS):
            draft.unlink(missing_ok=True)
    stored, named = list(files.files_dir().glob(files.STORED)), set(named_files())
    if not _is_our_folder(stored, named):
        logger.warning(
            "%s holds another database's files, so none is cleared away. "
            "Check DATABASE_URL and PORTAL_DATA_DIR.",
            files.files_dir(),
        )
        mark_file().touch()
        return
    adopt_folder()
    since = _note_unnamed({path.name for path in stored} - named, now)
    storage.discard(digest for digest, moment in since.items() if moment < now - KEEP_UNNAMED)


def _note_unnamed(digests: set[str], now: datetime) -> dict[str, datetime]:
    """Record and return since when sweeps have found each of these files unnamed."""
    notes = files.files_dir() / "unnamed.json"
    try:
        earlier = json.loads(notes.read_bytes())
        since = {digest: datetime.fromisoformat(earlier[digest]) for digest in digests & earlier.keys()}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        # Losing the notes only makes the files wait longer.
        since = {}
    since = dict.fromkeys(digests, now) | since
    notes.write_text(json.dumps({digest: moment.isoformat() for digest, moment in since.items()}))
    return since


def _is_our_folder(stored: list[Path], named: set[str]) -> bool:
    """A site started on the wrong database names none of the files, and must not take them for rubbish."""
    made_at = _database_made_at()
    if mark_file().exists() and (mark := mark_file().read_text().strip()):
        return mark == made_at.isoformat()
    earlier = {path.name for path in stored if _is_older(path, made_at)}
    return not earlier or not earlier.isdisjoint(named)


def _database_made_at() -> datetime:
    return min(MigrationRecorder(connection).migration_qs.values_list("applied", flat=True))


def _is_older(path: Path, moment: datetime) -> bool:
    with suppress(FileNotFoundError):
        return path.stat().st_mtime < moment.timestamp()
    return False
