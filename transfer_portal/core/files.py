"""Uploaded files, kept under their SHA-256.

A file reaches the disk before the row that names it is committed, and never changes afterwards.
So neither a crash nor a backup taken at any moment leaves a row without its file.
"""

import hashlib
import io
import os
import re
import tempfile
from pathlib import Path

from django.conf import settings
from django.http import FileResponse


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def files_dir() -> Path:
    return Path(settings.PORTAL_DATA_DIR) / "files"


def path_of(digest: str) -> Path:
    return files_dir() / digest[:2] / digest


def store(content: bytes) -> str:
    digest = fingerprint(content)
    target = path_of(digest)
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=".", delete=False) as draft:
            draft.write(content)
            draft.flush()
            os.fsync(draft.fileno())
        Path(draft.name).replace(target)
    return digest


def load(digest: str) -> bytes:
    return path_of(digest).read_bytes()


def download(content: bytes, name: str, *, shown_as: str | None = None) -> FileResponse:
    """An attachment, so that the browser never runs what somebody uploaded.

    A caller that has checked the content may give its type in `shown_as`, and the browser then shows it.
    """
    name = re.sub(r"[/\\\r\n]", "-", name)
    return FileResponse(io.BytesIO(content), as_attachment=not shown_as, filename=name, content_type=shown_as)
