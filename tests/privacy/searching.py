"""Searches a site as an investigator would: every table, every file, and whatever is packed inside them."""

import html
import io
import re
import subprocess
import tempfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection

from transfer_portal.operations.backups.saving import back_up

# JSON inside JSON, as in a backup, doubles the backslash.
ESCAPE = re.compile(r"\\+u([0-9a-fA-F]{4})")


def unpacked(content):
    """The content as text in each encoding that a sheet may have, and the same of all that it holds."""
    for encoding in ("utf-8", "gb18030", "utf-16-le"):
        text = content.decode(encoding, errors="ignore")
        yield html.unescape(ESCAPE.sub(lambda found: chr(int(found[1], 16)), text))
    if content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from unpacked(archive.read(name))
    with suppress(zlib.error):
        yield from unpacked(zlib.decompress(content))


def tables():
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            yield table, "\n".join(str(cell) for row in cursor.fetchall() for cell in row).encode()
    yield "sessions", str([session.get_decoded() for session in Session.objects.all()]).encode()


def sqlite_files():
    """Read by a copying process: closing a descriptor of its own would drop this process's locks."""
    name = Path(connection.settings_dict["NAME"])
    for path in name.parent.glob(f"{name.name}*") if connection.vendor == "sqlite" else ():
        yield path.name, subprocess.run(["cat", path], capture_output=True, check=True).stdout


def data_folder():
    for path in Path(settings.PORTAL_DATA_DIR).rglob("*"):
        if path.is_file():
            yield path.name, path.read_bytes()


def new_backup():
    with tempfile.TemporaryDirectory() as folder:
        back_up(Path(folder) / "site.zip")
        yield "backup", (Path(folder) / "site.zip").read_bytes()


def found_in(secrets, *places):
    """For each secret that is found, by its name: where."""
    found = {}
    for place in places:
        for where, content in place():
            text = "\n".join(unpacked(content))
            for name, secret in secrets.items():
                if secret in text:
                    found.setdefault(name, set()).add(where)
    return found


def found_anywhere(secrets):
    return found_in(secrets, tables, sqlite_files, data_folder, new_backup)
