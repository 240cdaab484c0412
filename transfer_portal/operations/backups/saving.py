import hashlib
import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction
from django.utils import timezone
from pyrage.x25519 import Recipient

from transfer_portal import paths
from transfer_portal.core import files
from transfer_portal.core.file_references import references
from transfer_portal.operations.backups import rows, schema
from transfer_portal.operations.backups.archive import (
    MANIFEST,
    SECRET_KEY,
    Manifest,
    key_fingerprint,
    table_member,
)
from transfer_portal.operations.backups.encryption import encrypting
from transfer_portal.operations.backups.lost_files import Named, listing

# A session's key is as good as a password, and restoring one would undo a sign-out.
# A claim is on a file that was never submitted, which no backup holds.
# An unsent form is kept for a day, and a backup for longer.
LEFT_OUT = {"django_session", "core_claim", "accounts_unsentform"}
DRAFT_PREFIX = ".backup-"
KEEP_DRAFT_SECONDS = 24 * 3600
MAX_ATTEMPTS = 5


class FileDiscarded(Exception):
    """The site has let a file go since the records were read, so they must be read again."""


def back_up(
    target: Path, keys: list[Recipient] | None = None, *, allow_missing: bool = False
) -> tuple[Manifest, Named]:
    """Write the backup, and return its manifest and the files that it lacks.

    The file appears whole or not at all, and only its owner can read it.
    """
    if target.exists():
        raise CommandError(f"{target} already exists. Give the backup a new name.")
    for _attempt in range(MAX_ATTEMPTS):
        try:
            _remove_old_drafts(target.parent)
            with (
                _drafting(target) as file,
                encrypting(file, keys) if keys else nullcontext(file) as stream,
                ZipFile(stream, "w", ZIP_DEFLATED) as archive,
            ):
                saved = _fill(archive, allow_missing)
        except FileDiscarded:
            continue
        except OSError as error:
            raise CommandError(f"Cannot write the backup to {target}: {error}") from error
        return saved
    raise CommandError("Files kept being erased while the backup was made. Try again when that has finished.")


@contextmanager
def _drafting(target: Path) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=DRAFT_PREFIX) as folder:
        draft = Path(folder) / "draft"
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def _remove_old_drafts(folder: Path) -> None:
    """A backup that was killed leaves one."""
    for draft in list(folder.glob(f"{DRAFT_PREFIX}*/draft")):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - KEEP_DRAFT_SECONDS:
                draft.unlink()
                draft.parent.rmdir()


def _fill(archive: ZipFile, allow_missing: bool) -> tuple[Manifest, Named]:
    with _snapshot():
        manifest = Manifest(timezone.now().isoformat(), key_fingerprint(settings.SECRET_KEY), _migrations())
        tables = schema.tables()
        for table, model in tables.items():
            if table not in LEFT_OUT:
                _add(archive, manifest, table_member(table), rows.dump(model))
                manifest.last_ids[table] = rows.last_id(model)
        named = dict(references(tables.values()))
    lost = {}
    for digest, record in sorted(named.items()):
        if (content := _read(digest)) is None:
            lost[digest] = record
        else:
            _add(archive, manifest, f"files/{digest}", [content])
    if lost:
        _require_really_lost(lost, tables)
        if not allow_missing:
            raise CommandError(_about_lost(lost, named))
    # A key that comes from the environment is kept elsewhere on purpose, and stays out.
    if paths.secret_key_file().exists() and paths.secret_key_file().read_text() == settings.SECRET_KEY:
        _add(archive, manifest, SECRET_KEY, [settings.SECRET_KEY.encode()])
    archive.writestr(MANIFEST, manifest.to_json())
    return manifest, lost


def _read(digest: str) -> bytes | None:
    try:
        return files.read(digest)
    except OSError as error:
        path = files.path_of(digest)
        raise CommandError(f"Cannot read the stored file {path}: {error.strerror}.") from error


def _require_really_lost(lost: Named, tables: schema.Tables) -> None:
    """A file that was erased meanwhile is named no longer or, if it was stored again, is back."""
    still_named = dict(references(tables.values()))
    if any(digest not in still_named or _read(digest) is not None for digest in lost):
        raise FileDiscarded


def _about_lost(lost: Named, named: Named) -> str:
    if not any(files.path_of(digest).exists() for digest in named):
        return (
            f"No backup was made: none of the {len(named)} files that the records name is in "
            f"{files.files_dir()}. PORTAL_DATA_DIR is probably not this database's data folder. "
            "If the files are really lost, add --allow-missing-files."
        )
    return (
        f"No backup was made: of the {len(named)} files that the records name, {files.files_dir()} lacks "
        f"{len(lost)} or has them damaged:\n{listing(lost)}\n"
        "Check PORTAL_DATA_DIR and the disk, and put them back from an earlier backup. "
        "To save the rest without them, add --allow-missing-files."
    )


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
