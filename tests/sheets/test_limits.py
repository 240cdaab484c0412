"""Each file is read in a process of its own, under a 1 GB cap on memory."""

import struct
import subprocess
import sys
from itertools import chain, repeat
from pathlib import Path

import pytest

from tests.sheets import binary, files
from tests.sheets.college import BODY, HEADER
from tests.sheets.files import Page

READER = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from django.conf import settings
settings.configure(USE_I18N=False)
from transfer_portal import sheets
reading = sheets.read(sys.stdin.buffer.read(), sheets.IN_RANKING)
print(len(reading.rows), "rows", *(message.text for message in reading.messages))
"""
SAVED = Path(__file__).parent / "saved"
PAGE = Page([HEADER, *BODY])
PARTS = files.unzipped(files.xlsx(PAGE))
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
ENTITIES = '<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;&a;">]>'


def inserted(part, before, pieces):
    parts = PARTS if part in PARTS else files.unzipped((SAVED / "faults.xlsx").read_bytes())
    head, marker, tail = parts[part].partition(before.encode())
    assert marker
    return files.zipped(parts | {part: chain([head], pieces, [marker, tail])})


def with_rows(pieces):
    return inserted(SHEET, "</sheetData>", pieces)


def merged(*ranges):
    merges = "".join(f'<mergeCell ref="{each}"/>' for each in ranges)
    return inserted(SHEET, "<pageMargins", [f"<mergeCells>{merges}</mergeCells>"])


def ods_with(rows, columns, content):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}">{content}</table:table-cell>'
    extra = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row></table:table>'
    content = files.unzipped(files.ods(PAGE))["content.xml"].decode()
    return files.zipped({"content.xml": content.replace("</table:table>", extra)})


def understated_bomb():
    data = bytearray(with_rows(repeat(" " * 2**20, 300)))
    struct.pack_into("<I", data, data.rindex(SHEET.encode()) - 22, 2000)
    return bytes(data)


def looping_xls():
    data = bytearray(files.xls(PAGE))
    struct.pack_into("<I", data, 44, 2**31)
    struct.pack_into("<II", data, 68, 0, 2**24)
    return bytes(data)


def xlsb_with(part, before, records):
    parts = files.unzipped(binary.xlsb(PAGE))
    head, marker, tail = parts[part].rpartition(binary.record(before))
    assert marker
    return files.zipped(parts | {part: chain([head], records, [marker, tail])})


def xlsb_with_rows(numbers, columns, kind=5, content=bytes(8)):
    cells = b"".join(binary.record(kind, struct.pack("<II", column, 0) + content) for column in columns)
    rows = (binary.record(0, struct.pack("<I13x", number)) + cells for number in numbers)
    return xlsb_with("xl/worksheets/sheet1.bin", 146, rows)


def xlsb_with_one_string_everywhere():
    parts = files.unzipped(xlsb_with_rows(range(9, 509), range(100), 7, bytes(4)))
    first, long = (binary.record(19, b"\0" + binary.wide(text)) for text in (HEADER[0], "长" * 30_000))
    return files.zipped(parts | {"xl/sharedStrings.bin": parts["xl/sharedStrings.bin"].replace(first, long)})


CASES = {
    "too large": (lambda: b"1,2\n" * 5_300_000, "larger than 20 MB"),
    "csv rows": (lambda: files.text(PAGE) + b"1,a,2\n" * 200_200, "more than 200,000 rows"),
    "csv one row too many": (lambda: files.text(PAGE) + b"1,a,2\n" * 199_998, "more than 200,000 rows"),
    "csv columns": (lambda: files.text(PAGE) + b"x," * 201, "more than 200 columns"),
    "csv one long line": (lambda: files.text(PAGE) + b"xy," * 6_000_000, "more than 200 columns"),
    "csv empty lines": (lambda: files.text(PAGE) + b"\n" * 20_000_000, "3 rows"),
    "csv empty columns": (lambda: files.text(Page([row + [None] * 16_000 for row in PAGE.rows])), "3 rows"),
    "xlsx rows": (
        lambda: with_rows(repeat("<row>" + "<c><v>1</v></c>" * 8 + "</row>", 210_000)),
        "200,000 rows",
    ),
    "xlsx columns": (lambda: with_rows(["<row>" + "<c><v>1</v></c>" * 201 + "</row>"]), "200 columns"),
    "zip bomb": (lambda: with_rows(repeat(" " * 2**20, 201)), "unpacks to more than 200 MB"),
    "zip bomb that lies": (understated_bomb, "damaged"),
    "empty elements": (lambda: with_rows(repeat("<c/>" * 100_000, 400)), "too many cells"),
    "deep nesting": (lambda: with_rows(repeat("<a>" * 100_000, 70)), "damaged"),
    "one huge attribute": (lambda: with_rows(['<a b="', *repeat("x" * 2**20, 150), '"/>']), "too much text"),
    "one huge string": (lambda: inserted(STRINGS, "</t>", repeat("x" * 2**20, 150)), "too much text"),
    "many long strings": (
        lambda: inserted(STRINGS, "</sst>", repeat(f"<si><t>😀{'x' * 30_000}</t></si>", 6000)),
        "too much text",
    ),
    "far cell": (lambda: with_rows(['<row r="1048576"><c r="XFD1048576" s="0"/></row>']), "3 rows"),
    "huge merge": (lambda: merged("D1:XFD1048576", "A5:C1048576"), "3 rows"),
    "entities in xlsx": (lambda: inserted(SHEET, "<worksheet", [ENTITIES]), "damaged"),
    "entities in xml": (lambda: files.xml_workbook(PAGE).replace(b"\n", ENTITIES.encode(), 1), "damaged"),
    "ods blank repeats": (lambda: ods_with(1_048_576, 16_384, ""), "3 rows"),
    "ods repeated rows": (lambda: ods_with(10**9, 1, "<text:p>x</text:p>"), "200,000 rows"),
    "ods repeated columns": (lambda: ods_with(1, 10**9, "<text:p>x</text:p>"), "200 columns"),
    "ods repeated both": (lambda: ods_with(199_000, 200, "<text:p>x</text:p>"), "too many cells"),
    "html spans": (
        lambda: files.html(PAGE).replace(
            b"</table>", b"<tr><td rowspan=999999999 colspan=999999999>Total</table>"
        ),
        "3 rows",
    ),
    "html rows": (lambda: b"<table>" + b"<tr><td>1" * 210_000 + b"</table>", "200,000 rows"),
    "xlsb far cell": (lambda: xlsb_with_rows([1_048_575], [16_383]), "cannot be read safely"),
    "xlsb rows": (lambda: xlsb_with_rows(range(9, 200_200), [0]), "200,000 rows"),
    "xlsb columns": (lambda: xlsb_with_rows([9], range(201)), "200 columns"),
    "xlsb one string everywhere": (xlsb_with_one_string_everywhere, "cannot be read safely"),
    "xml ampersands": (
        lambda: files.xml_workbook(PAGE).replace(b"2251002", b"&" * 19_000_000),
        "too much text",
    ),
    "css rules": (
        lambda: b"<style>" + b"a,b{display:none}" * 300_000 + b"</style><table></table>",
        "too many cells",
    ),
    "xls sector loop": (looping_xls, "damaged"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize("case", CASES)
def test_limits(case):
    make, expected = CASES[case]
    run = subprocess.run([sys.executable, "-c", READER], input=make(), capture_output=True, timeout=120)
    assert run.stderr.decode() == ""
    assert expected in run.stdout.decode()
