"""Bytes to grids. The container is told by the file's content, never by its name."""

import csv
import re
import struct
import zipfile
import zlib
from xml.parsers.expat import ExpatError

from django.utils.translation import gettext as _

from ..grid import MAX_BYTES, MEGABYTE, Book, Grid, Unreadable, damaged, locked
from .archive import Archive
from .decoding import decode
from .delimited import read_delimited
from .formats import PARTS, other_format, packed, refuse_other_formats
from .html import read_html, read_web_archive
from .ods import OdsContent, read_ods
from .package import Package
from .xls import read_xls
from .xlsb import read_xlsb
from .xlsx import read_xlsx
from .xml import text_chunks
from .xml_workbook import is_xml_workbook, read_xml_workbook

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
OLE = b"\xd0\xcf\x11\xe0"
# A server's script may print a blank line or a byte-order mark before the workbook that it sends.
BEFORE_A_WORKBOOK = re.compile(rb"(?:\s|\xef\xbb\xbf){1,1000}(?=PK\x03\x04|\xd0\xcf\x11\xe0)")
# What the parsers raise when a file is not what its own structure says.
SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    csv.Error,
    struct.error,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    ArithmeticError,
    NotImplementedError,
)


def load(data: bytes) -> list[Grid]:
    """Every sheet of the file. Raises `Unreadable`."""
    if len(data) > MAX_BYTES:
        text = _("The file is larger than %(limit)d MB. Remove pictures and unused sheets, or split it.")
        raise Unreadable(text % {"limit": MAX_BYTES // MEGABYTE})
    refuse_other_formats(data)
    if junk := BEFORE_A_WORKBOOK.match(data):
        data = data[junk.end() :]
    book = Book()
    try:
        if data.startswith(ZIP):
            _read_archive(data, book)
        elif data.startswith((OLE, b"\x09\x08", b"\x09\x04", b"\x09\x02")):
            read_xls(data, book)
        else:
            _read_text(decode(data), book)
    except SIGNS_OF_DAMAGE as error:
        raise damaged() from error
    grids = book.finish()
    if not any(grid.rows for grid in grids):
        if book.cautions:
            raise Unreadable(book.cautions[0])
        raise Unreadable(_("The file is empty. Check that it was saved, and that it is the right one."))
    return grids


def _read_archive(data: bytes, book: Book) -> None:
    archive = Archive(data, book)
    if "encrypted-package" in archive:
        raise locked()
    if name := next((name for part, name in PARTS.items() if part in archive), ""):
        raise other_format(name)
    if "content.xml" in archive:
        read_ods(archive, book)
        return
    package = Package(archive, book)
    if not package.main:
        raise damaged() if "[Content_Types].xml" in archive else packed("ZIP")
    if package.main.lower().endswith(".bin"):
        read_xlsb(data, package, book)
    else:
        read_xlsx(package, book)


def _read_text(text: str, book: Book) -> None:
    start = text.lstrip()[:8192].lower()
    if start.startswith("mime-version:"):
        read_web_archive(text, book)
    elif is_xml_workbook(start):
        read_xml_workbook(text, book)
    elif not start.startswith("<") and not re.match(r"[^\n,]*\s*<(table|html|!doctype html)[\s>]", start):
        read_delimited(text, book)
    elif re.search(r"<office:document[\s>]", start):
        OdsContent(book).parse(text_chunks(text, book), "utf-8")
    elif re.search(r"<(html|head|table|body|meta|link|style|script|div|!doctype html)\b", start):
        read_html(text, book)
    elif start.startswith("<?xml"):
        raise other_format("Word (.xml)" if "word.document" in start else "XML")
    else:
        read_delimited(text, book)
