import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple
from zipfile import ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction

from transfer_portal import paths
from transfer_portal.core import files, storage
from transfer_portal.core.append_only import truncate
from transfer_portal.core.file_references import references
from transfer_portal.core.locks import lock
from transfer_portal.operations.backups import encryption, rows, schema
from transfer_portal.operations.backups.archive import (
    DAMAGE,
    SECRET_KEY,
    Manifest,
    checked_manifest,
    table_member,
)
from transfer_portal.operations.backups.lost_files import Named, listing
from transfer_portal.operations.backups.saving import LEFT_OUT
from transfer_portal.operations.sweeping import adopt_folder

ACCESS_LOG = "audit_access"
# Filled by migrating, or by a visit to an empty site. Rows here do not make a site's data.
HOUSEKEEPING = {"django_content_type", "auth_permission", "django_session", "accounts_attempts", ACCESS_LOG}


class Restored(NamedTuple):
    manifest: Manifest
    record_count: int
    file_count: int
    lost: Named


def restore(source: Path, key_file: Path | None = None, *, allow_missing: bool = False) -> Restored:
    """Load the rows into the schema that they were saved from, then migrate them like any older site's."""
    with _opened(source, key_file) as archive:
        manifest = checked_manifest(archive)
        _require_empty(schema.tables())
        _require_room(archive)
        schema.rebuild_as(manifest.migration_keys)
        restored = _load(archive, manifest, allow_missing)
    call_command("migrate", interactive=False, verbosity=0)
    return restored


@contextmanager
def _opened(source: Path, key_file: Path | None = None) -> Iterator[ZipFile]:
    if not source.is_file():
        raise CommandError(f"There is no file {source}.")
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(source.open("rb"))
        except OSError as error:
            raise CommandError(f"Cannot read {source}: {error.strerror}.") from error
        if encryption.is_encrypted(file):
            if key_file is None:
                raise CommandError("This backup is encrypted. Give its private key with --key KEY_FILE.")
            with _naming("decrypting it into the data folder"):
                file = stack.enter_context(encryption.decrypted(file, key_file, settings.PORTAL_DATA_DIR))
        try:
            archive = stack.enter_context(ZipFile(file))
        except DAMAGE as error:
            raise CommandError(f"{source} is not a zip file, or is damaged or cut short.") from error
        yield archive


def _require_empty(tables: schema.Tables) -> None:
    if any(model._base_manager.exists() for table, model in tables.items() if table not in HOUSEKEEPING):
        raise CommandError(
            "This site already has data, and restore never overwrites it. "
            "Restore into an empty site: a new PORTAL_DATA_DIR, and on PostgreSQL a new database."
        )


def _require_room(archive: ZipFile) -> None:
    needed = sum(entry.file_size for entry in archive.infolist())
    if needed > shutil.disk_usage(settings.PORTAL_DATA_DIR).free:
        raise CommandError(f"The backup needs {needed / 2**20:,.0f} MB, more than the data folder has free.")


def _load(archive: ZipFile, manifest: Manifest, allow_missing: bool) -> Restored:
    tables = schema.tables()
    if odd := (tables.keys() - LEFT_OUT) ^ manifest.last_ids.keys():
        raise CommandError(f"The backup is damaged: the table {min(odd)} does not match its migrations.")
    count = 0
    with ExitStack() as undo:
        with _naming("its records"), transaction.atomic():
            _clear_for_loading(tables)
            for table, last_id in manifest.last_ids.items():
                with _naming(f"the table {table}"), archive.open(table_member(table)) as lines:
                    count += rows.load(tables[table], lines)
                    rows.set_last_id(tables[table], last_id)
            connection.check_constraints()
            with _naming("its files"):
                named = dict(references(tables.values()))
                lost = _load_files(archive, manifest, named, undo)
                if lost and not allow_missing:
                    raise CommandError(
                        f"Nothing was restored: of the {len(named)} files that its records name, the backup "
                        f"lacks {len(lost)} or has them damaged:\n{listing(lost)}\n"
                        "Use another backup, or add --allow-missing-files to restore the rest."
                    )
                adopt_folder()
                if SECRET_KEY in manifest.checksums:
                    _replace_secret_key(archive.read(SECRET_KEY))
        undo.pop_all()
    return Restored(manifest, count, len(named) - len(lost), lost)


def _load_files(archive: ZipFile, manifest: Manifest, named: Named, undo: ExitStack) -> Named:
    """Store the files that records name, and return those that neither the backup nor the folder has."""
    # A site that is running must not sweep them away before the records are committed.
    lock(storage.LOCK, shared=True)
    intact = {digest: name for name, digest in manifest.uploads.items() if manifest.checksums[name] == digest}
    lost = {}
    for digest, record in named.items():
        if digest in intact:
            if not files.path_of(digest).exists():
                undo.callback(files.path_of(digest).unlink, missing_ok=True)
            files.store(archive.read(intact[digest]))
        elif files.read(digest) is None:
            lost[digest] = record
    return lost


def _clear_for_loading(tables: schema.Tables) -> None:
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"LOCK TABLE {', '.join(map(quote, tables))} IN EXCLUSIVE MODE")
        # Asked again now that nobody else can write.
        _require_empty(tables)
        for table in HOUSEKEEPING & tables.keys():
            if table == ACCESS_LOG:
                truncate(table)
            else:
                cursor.execute(f"DELETE FROM {quote(table)}")


@contextmanager
def _naming(part: str) -> Iterator[None]:
    try:
        yield
    except files.DiskFull as error:
        raise CommandError("Nothing was restored, because the data folder's disk is full.") from error
    except (DatabaseError, ValidationError, ValueError, TypeError, ArithmeticError, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise CommandError(f"Nothing was restored, because of a fault in {part}: {cause}") from error


def _replace_secret_key(key: bytes) -> None:
    draft = paths.secret_key_file().with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_bytes(key)
    draft.replace(paths.secret_key_file())
