"""Uploaded files, kept under their SHA-256.

A file reaches the disk before the row that names it is committed, and never changes afterwards.
So a crash never leaves a row without its file. `core.storage` decides what is stored, and for how long.
"""

import errno
import hashlib
import io
import logging
import os
import re
import tempfile
from pathlib import Path

from django.conf import settings
from django.http import FileResponse
from django.utils.translation import gettext as _

from transfer_portal.core.refusals import Refusal

logger = logging.getLogger(__name__)
# Where the stored files lie in `files_dir()`, and those that are still being written.
STORED, DRAFTS = "??/" + "[0-9a-f]" * 64, "??/.*"


class MissingFile(Refusal):
    """A file is not in the store, or is no longer what was stored."""

    def __init__(self) -> None:
        super().__init__(
            _(
                "The file is missing from the server, or is damaged. "
                "Tell the site's administrator, who may have it in a backup, or upload it again."
            )
        )


class DiskFull(Refusal):
    def __init__(self) -> None:
        super().__init__(
            _(
                "The server is short of disk space, so no file can be stored now. "
                "Tell the site's administrator, and send the file again later."
            )
        )


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def files_dir() -> Path:
    return Path(settings.PORTAL_DATA_DIR) / "files"


def path_of(digest: str) -> Path:
    return files_dir() / digest[:2] / digest


def size_of(digest: str) -> int:
    """In bytes. A missing file takes no room."""
    try:
        return path_of(digest).stat().st_size
    except FileNotFoundError:
        return 0


def store(content: bytes) -> str:
    """Write the file whole or not at all. It replaces a damaged copy."""
    digest = fingerprint(content)
    if read(digest) is None:
        try:
            _write(path_of(digest), content)
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                logger.error("The disk of %s is full", files_dir())
                raise DiskFull from error
            raise
    return digest


def _write(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=target.parent, prefix=".")
    try:
        with os.fdopen(handle, "wb") as draft:
            draft.write(content)
            draft.flush()
            os.fsync(draft.fileno())
        Path(name).replace(target)
    finally:
        Path(name).unlink(missing_ok=True)


def read(digest: str) -> bytes | None:
    """The file's content, or None if it is absent or has changed."""
    if not re.fullmatch("[0-9a-f]{64}", digest):
        return None
    try:
        content = path_of(digest).read_bytes()
    except FileNotFoundError:
        return None
    return content if fingerprint(content) == digest else None


def load(digest: str) -> bytes:
    """The file's content. Raises `MissingFile`, whatever keeps it from being read."""
    try:
        content = read(digest)
    except OSError as error:
        logger.error("The stored file %s cannot be read: %s", path_of(digest), error.strerror)
        raise MissingFile from error
    if content is None:
        logger.error("The stored file %s is missing or damaged", path_of(digest))
        raise MissingFile
    return content


def download(content: bytes, name: str, *, shown_as: str | None = None) -> FileResponse:
    """An attachment, so that the browser never runs what somebody uploaded.

    A caller that has checked the content may give its type in `shown_as`, and the browser then shows it.
    """
    name = re.sub(r"[/\\\r\n]", "-", name)
    return FileResponse(io.BytesIO(content), as_attachment=not shown_as, filename=name, content_type=shown_as)
