"""Writes xlsb record by record, and xls files that break their format as some exporters do."""

import struct
from dataclasses import dataclass

from tests.sheets import files
from tests.sheets.files import LOWERED, RAISED, STRUCK, Formatted, Rich

LOOKS = ("", STRUCK, RAISED, LOWERED)
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"


@dataclass
class Raw:
    """A cell record of this kind, with these bytes after the column and style."""

    kind: int
    content: bytes


def record(kind, content=b""):
    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)

    return varint(kind) + varint(len(content)) + content


def group(begin, records):
    return record(begin, struct.pack("<I", len(records))) + b"".join(records) + record(begin + 1)


def wide(text):
    units = text.encode("utf-16-le")
    return struct.pack("<I", len(units) // 2) + units


def _string(value):
    if isinstance(value, str):
        return record(19, b"\0" + wide(value))
    text, runs = "", b""
    for run, look in value:
        runs += struct.pack("<HH", len(text.encode("utf-16-le")) // 2, LOOKS.index(look))
        text += run
    return record(19, b"\1" + wide(text) + struct.pack("<I", len(value)) + runs)


def _styles(codes):
    def font(look):
        shift = {RAISED: 1, LOWERED: 2}.get(look, 0)
        return record(43, struct.pack("<4H13x", 220, 8 * (look == STRUCK), 400, shift) + wide("Arial"))

    def style(number_format, font, parent=0):
        return record(47, struct.pack("<3H6xHH", parent, number_format, font, 0x1010, 3))

    formats = [record(44, struct.pack("<H", key) + wide(code)) for key, code in enumerate(codes, 164)]
    styles = [style(0, 0), style(0, 1), *(style(key, 0) for key in range(164, 164 + len(codes)))]
    parts = group(615, formats) + group(611, [*map(font, LOOKS)]) + group(626, [style(0, 0, 0xFFFF)])
    return record(278) + parts + group(617, styles) + record(279)


def _sheet(page, strings, codes, hidden_columns):
    rows = b""
    for number in page.numbers:
        rows += record(0, struct.pack("<IIHBB5x", number - 1, 0, 300, 0, 16 * (number in page.hidden_rows)))
        for column, value, down, _across in page.cells(number):
            style = int(number in page.struck_rows)
            if isinstance(value, Formatted):
                codes.append(value.code)
                value, style = value.value, len(codes) + 1
            if isinstance(value, str | Rich):
                strings.append(_string(value))
                value = Raw(7, struct.pack("<I", len(strings) - 1))
            elif isinstance(value, int | float):
                value = Raw(5, struct.pack("<d", value))
            if down and value:
                rows += record(value.kind, struct.pack("<II", column - 1, style) + value.content)
    columns = b"".join(record(60, struct.pack("<4IH", n - 1, n - 1, 2000, 0, 1)) for n in hidden_columns)
    merges = [record(176, struct.pack("<4I", t - 1, b - 1, x - 1, r - 1)) for t, x, b, r in page.merges]
    head = record(129) + record(148, struct.pack("<4I", 0, 9, 0, 9)) + record(390) + columns + record(391)
    return head + record(145) + rows + record(146) + group(177, merges) + record(130)


def _relations(*targets):
    each = (
        f'<Relationship Id="rId{number}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(each)}</Relationships>'


def xlsb(*pages, hidden_columns=()):
    strings, codes = [], []
    sheets = {
        f"worksheets/sheet{number}.bin": _sheet(page, strings, codes, hidden_columns)
        for number, page in enumerate(pages, 1)
    }
    listed = b"".join(
        record(156, struct.pack("<II", page.hidden, number) + wide(f"rId{number}") + wide(page.name))
        for number, page in enumerate(pages, 1)
    )
    counts = struct.pack("<II", len(strings), len(strings))
    main = "application/vnd.ms-excel.sheet.binary.macroEnabled.main"
    return files.zipped(
        {
            "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
            f'<Default Extension="bin" ContentType="{main}"/></Types>',
            "_rels/.rels": _relations(("officeDocument", "xl/workbook.bin")),
            "xl/_rels/workbook.bin.rels": _relations(
                *(("worksheet", path) for path in sheets),
                ("styles", "styles.bin"),
                ("sharedStrings", "sharedStrings.bin"),
            ),
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(132),
            "xl/styles.bin": _styles(codes),
            "xl/sharedStrings.bin": record(159, counts) + b"".join(strings) + record(160),
            **{f"xl/{path}": content for path, content in sheets.items()},
        }
    )


def spoiled(data):
    """An xls file with a palette too short for its count in place of the author's name. xlrd gives up."""
    author = data.index(struct.pack("<HH", 0x5C, 112))
    return data[:author] + struct.pack("<HHH", 0x92, 112, 56) + data[author + 6 :]


def irregular_xls(*pages):
    return spoiled(files.xls(*pages))
