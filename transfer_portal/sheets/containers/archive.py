"""A zip file whose unpacked size is known to be within the limit."""

import io
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote

from django.utils.translation import gettext as _

from ..grid import MAX_UNPACKED_BYTES, MEGABYTE, Book, Unreadable, damaged, locked
from .xml import CHUNK, count_elements


class Archive:
    def __init__(self, data: bytes, book: Book) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._book = book
        self._unpacked = 0
        entries = self._zip.infolist()
        self._entries = {_key(entry.filename): entry for entry in entries if entry.file_size}
        if any(entry.flag_bits & 1 for entry in entries):
            raise locked()
        # zipfile unpacks these two piecemeal and stops at the declared size, so that size can be trusted.
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise damaged()
        _check_size(sum(entry.file_size for entry in entries))

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._entries

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._zip.open(self._entries[_key(name)]) as part:
            while chunk := part.read(CHUNK):
                yield chunk

    def xml(self, name: str) -> Iterator[bytes]:
        """A part to parse. Counting its elements first costs little beside parsing it."""
        self._count(name)
        self._book.count_elements(sum(map(count_elements, self.chunks(name))))
        return self.chunks(name)

    def whole(self, name: str) -> bytearray:
        self._count(name)
        content = bytearray()
        for chunk in self.chunks(name):
            content += chunk
        return content

    def _count(self, name: str) -> None:
        # A workbook can name one part many times.
        self._unpacked += self._entries[_key(name)].file_size
        _check_size(self._unpacked)


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").removeprefix("./").lstrip("/").lower()


def _check_size(unpacked: int) -> None:
    if unpacked > MAX_UNPACKED_BYTES:
        text = _(
            "The file unpacks to more than %(limit)d MB. Copy just the table into a new workbook and use "
            "that."
        )
        raise Unreadable(text % {"limit": MAX_UNPACKED_BYTES // MEGABYTE})
