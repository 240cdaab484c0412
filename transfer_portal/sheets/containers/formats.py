"""Names the files that are not read."""

import re

from django.utils.translation import gettext as _

from ..grid import Unreadable

SIGNATURES = {
    "PDF": rb"%PDF",
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM.{4}\0{4}",
    "TIFF": rb"II\*\0|MM\0\*",
    "WebP": rb"RIFF.{4}WEBP",
    "HEIC": rb".{4}ftyp(hei[cx]|mif1)",
    "RAR": rb"Rar!\x1a",
    "7z": rb"7z\xbc\xaf",
    "gzip": rb"\x1f\x8b",
    "RTF": rb"\{\\rtf",
    "Access": rb"\0\x01\0\0Standard (Jet|ACE) DB",
    "SQLite": rb"SQLite format 3\0",
    "dBASE/FoxPro (.dbf)": rb"[\x03\x04\x30-\x32\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{8}\0\0",
}
# By a part of a zip file, or a stream of an OLE file.
PARTS = {
    "word/document.xml": "Word (.docx)",
    "ppt/presentation.xml": "PowerPoint (.pptx)",
    "Index/CalculationEngine.iwa": "Apple Numbers",
    "Index/Document.iwa": "Apple Numbers",
    "Index.zip": "Apple Numbers",
    "OFD.xml": "OFD",
    "uof.xml": "UOF",
    "WordDocument": "Word/WPS (.doc, .wps)",
    "PowerPoint Document": "PowerPoint/WPS (.ppt, .dps)",
}


def other_format(name: str) -> Unreadable:
    text = _(
        "This file's format is %(format)s, which is not a spreadsheet that can be read. "
        "Put the table in Excel or WPS and save it as .xlsx or .csv."
    )
    return Unreadable(text % {"format": name})


def packed(name: str) -> Unreadable:
    text = _("This is a %(format)s archive, not a spreadsheet. Unpack it, and use the spreadsheet inside.")
    return Unreadable(text % {"format": name})


def irregular(name: str) -> Unreadable:
    text = _(
        "This %(format)s workbook cannot be read safely. Open it in Excel or WPS, save it as .xlsx and use "
        "that copy."
    )
    return Unreadable(text % {"format": name})


def refuse_other_formats(data: bytes) -> None:
    for name, signature in SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            raise packed(name) if name in ("RAR", "7z", "gzip") else other_format(name)
