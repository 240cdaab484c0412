import hashlib
import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction
from django.utils import timezone

from transfer_portal import paths
from transfer_portal.core.files import files_dir
from transfer_portal.operations.backups import rows, schema
from transfer_portal.operations.backups.archive import (
    MANIFEST,
    SECRET_KEY,
    Manifest,
    key_fingerprint,
    table_member,
)

# A session's key is as good as a password, and restoring one would undo a sign-out.
# A claim is on a file that was never submitted, which no backup holds.
LEFT_OUT = {"django_session", "core_claim"}


def back_up(target: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    if target.exists():
        raise CommandError(f"{target} already exists. Give the backup a new name.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
            draft = Path(folder) / "draft"
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED) as archive:
                    manifest = _fill(archive)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except OSError as error:
        raise CommandError(f"Cannot write the backup to {target}: {error}") from error
    return manifest


def _fill(archive: ZipFile) -> Manifest:
    with _snapshot():
        manifest = Manifest(timezone.now().isoformat(), key_fingerprint(settings.SECRET_KEY), _migrations())
        for table, model in schema.tables().items():
            if table not in LEFT_OUT:
                _add(archive, manifest, table_member(table), rows.dump(model))
                manifest.last_ids[table] = rows.last_id(model)
    # Listed after the snapshot: a file is stored before its row, so every row's file is here by now.
    for file in sorted(files_dir().glob("??/" + "[0-9a-f]" * 64)):
        _add(archive, manifest, f"files/{file.name}", [file.read_bytes()])
    # A key that comes from the environment is kept elsewhere on purpose, and stays out.
    if paths.secret_key_file().exists() and paths.secret_key_file().read_text() == settings.SECRET_KEY:
        _add(archive, manifest, SECRET_KEY, [settings.SECRET_KEY.encode()])
    archive.writestr(MANIFEST, manifest.to_json())
    return manifest


def _migrations() -> list[str]:
    applied = schema.applied()
    if not applied:
        raise CommandError("There is no site here to back up. Check PORTAL_DATA_DIR and DATABASE_URL.")
    if later := schema.unknown(applied):
        raise CommandError(
            f"The database is from a newer release, which has {later[0]}. Back it up with that."
        )
    return sorted(".".join(migration) for migration in applied)


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read sees one moment, and no writer waits."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield
        else:
            # atomic() would take SQLite's write lock.
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _add(archive: ZipFile, manifest: Manifest, name: str, chunks: Iterable[bytes]) -> None:
    entry = ZipInfo(name, time.localtime()[:6])
    entry.compress_type = ZIP_DEFLATED
    checksum = hashlib.sha256()
    with archive.open(entry, "w", force_zip64=True) as member:
        for chunk in chunks:
            member.write(chunk)
            checksum.update(chunk)
    manifest.checksums[name] = checksum.hexdigest()
