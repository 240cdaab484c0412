"""Files that bend their format and can still be read, files that have lost a part, and other formats."""

import io
import struct
from datetime import date

import pytest
import xlrd
import xlsxwriter
import xlwt

from tests.sheets import binary, files
from tests.sheets.binary import Raw
from tests.sheets.college import BODY, HEADER, ORDER, order_of, refusal_of, table
from tests.sheets.files import STRUCK, Formatted, Page, Rich
from transfer_portal.sheets.containers import load
from transfer_portal.sheets.grid import Broken, Date

PAGE = Page([HEADER, *BODY])
PARTS = {name: part.decode() for name, part in files.unzipped(files.xlsx_with_shared_strings(PAGE)).items()}
SHEET, WORKBOOK, RELATIONS = "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"


def changed(part, old, new, parts=PARTS):
    assert old in parts[part]
    return parts | {part: parts[part].replace(old, new)}


def without(*names, parts=PARTS):
    return {name: part for name, part in parts.items() if name not in names}


def renamed(new, parts=PARTS):
    return without(SHEET, parts=parts) | {new: parts[SHEET]}


def with_sheet(attributes):
    return changed(WORKBOOK, "</sheets>", f'<sheet name="二" sheetId="9" {attributes}/></sheets>')


STRICT = {
    name: part.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
    for name, part in PARTS.items()
}
READABLE_XLSX = {
    "a module of macros": with_sheet('state="veryHidden" r:id=""'),
    "a hidden sheet with no id": with_sheet('state="hidden"'),
    "no root relations": without("_rels/.rels"),
    "no styles": without("xl/styles.xml"),
    "empty styles": PARTS | {"xl/styles.xml": ""},
    "strings that no relation names": changed(RELATIONS, '/sharedStrings"', '/other"'),
    "backslashes": changed(RELATIONS, "worksheets/", "worksheets\\"),
    "a path from the root": changed(RELATIONS, '"worksheets/', '"xl/worksheets/'),
    "another case": renamed("XL/Worksheets/Sheet1.XML"),
    "an escaped name": renamed("xl/worksheets/a%20b.xml", changed(RELATIONS, "sheet1.xml", "a%20b.xml")),
    "a line before the declaration": changed(SHEET, "<?xml", "\r\n<?xml"),
    "absolute references": changed(SHEET, 'r="C2"', 'r="$C$2"'),
    "a merge of nothing": changed(SHEET, "</sheetData>", '</sheetData><mergeCell ref="#REF!"/>'),
    "a column with no number": changed(SHEET, "<sheetData>", '<cols><col hidden="1"/></cols><sheetData>'),
    "strict": STRICT,
}


@pytest.mark.parametrize("case", READABLE_XLSX)
def test_an_irregular_xlsx_is_read(case):
    data = files.zipped(READABLE_XLSX[case])
    assert order_of(data) == ORDER
    assert not load(data)[0].cautions


@pytest.mark.parametrize(
    ("whole", "usual"), [("1:1", "A1:D1"), ("$1:$1", "A1:D1"), ("D:D", "D1:D5"), ("D1:A1", "A1:D1")]
)
def test_a_merge_of_whole_rows_or_columns(whole, usual):
    rows = [["标题", None, None, "附注"], HEADER, *BODY]
    parts = {name: part.decode() for name, part in files.unzipped(files.xlsx(Page(rows))).items()}

    def merged(cells):
        merges = f'</sheetData><mergeCells><mergeCell ref="{cells}"/></mergeCells>'
        return load(files.zipped(changed(SHEET, "</sheetData>", merges, parts)))[0].rows

    assert merged(whole) == merged(usual) != merged("A9:B9")


def test_a_chart_sheet_is_passed_over():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as workbook:
        chart = workbook.add_chart({"type": "bar"})
        chart.add_series({"values": "=名单!C2:C4"})
        workbook.add_chartsheet().set_chart(chart)
        sheet = workbook.add_worksheet("名单")
        for number, row in enumerate(PAGE.rows):
            sheet.write_row(number, 0, row)
    assert [(grid.name, grid.cautions) for grid in load(output.getvalue())] == [("名单", [])]


@pytest.mark.parametrize(
    "data",
    [
        files.zipped(with_sheet('r:id=""')),
        files.zipped(with_sheet('state="hidden" r:id="rId77"')),
        files.zipped(
            without("xl/worksheets/sheet2.xml", parts=files.unzipped(files.xlsx(PAGE, Page(BODY, "二"))))
        ),
        files.zipped(
            without("xl/worksheets/sheet2.bin", parts=files.unzipped(binary.xlsb(PAGE, Page(BODY, "二"))))
        ),
    ],
    ids=["visible", "unknown relation", "xlsx", "xlsb"],
)
def test_a_lost_sheet_is_named(data):
    (grid,) = load(data)
    assert len(grid.rows) == 4
    assert "does not contain: 二." in grid.cautions[0]


def test_lost_styles_are_mentioned_if_a_cell_had_one():
    parts = files.unzipped(files.xlsx(Page([[Formatted(1, "0%", "100%")]])))
    assert "lost its formatting" in load(files.zipped(without("xl/styles.xml", parts=parts)))[0].cautions[0]


@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml", WORKBOOK, RELATIONS])
def test_an_xlsx_that_has_lost_its_content_is_damaged(part):
    assert "damaged" in refusal_of(files.zipped(without(part)))


@pytest.mark.parametrize("write", [files.xlsx, files.xls])
def test_a_blank_line_before_a_workbook(write):
    assert order_of(b"\xef\xbb\xbf\r\n" + write(PAGE)) == ORDER


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("a&nbsp;b&middot;c&ldquo;", "a\xa0b·c“"),
        ("R&D &unknown; &amp;lt;", "R&D &unknown; &lt;"),
        ("<60", "<60"),
        ("1<br>2<br/>3&#10;4", "1\n2\n3\n4"),
        ("1&#11;2&#0;3", "1 2 3"),
        ("<![CDATA[&nbsp;<1]]>", "&nbsp;<1"),
    ],
)
def test_loose_text_in_2003_xml(written, text):
    data = files.xml_workbook(Page([["HERE"]])).replace(b"HERE", written.encode())
    assert load(data)[0].rows == {1: {1: text}}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<br />\n<b>Notice</b>: Undefined index, line 3<br />\n", ""),
        ("Warning: headers already sent\n", ""),
        ("<!-- export -->\n\ufeff", ""),
        ("<!DOCTYPE Workbook>", ""),
        ("", "\n<html><body><form></form></body></html>"),
    ],
)
def test_junk_around_2003_xml(before, after):
    assert order_of(before.encode() + files.xml_workbook(PAGE) + after.encode()) == ORDER


def test_2003_xml_that_breaks_off_is_refused():
    data = files.xml_workbook(PAGE)
    assert "damaged" in refusal_of(data.rpartition(b"<Row")[0])
    assert "damaged" in refusal_of(data + data.rpartition(b"<Row")[0])


@pytest.mark.parametrize(
    "extra",
    [
        """<script>var t = $('<table class="grid"/>'); document.write("<frameset>")</script>""",
        "<!-- <table><tr><td>old -->",
        '<div title="<table >"></div>',
        "<template><table><tr><td>2251009</td><td>某</td><td>1</td></tr></table></template>",
        "<table><tr><td>",
    ],
)
def test_a_web_page_with_other_things_that_look_like_tables(extra):
    assert order_of(files.html(PAGE).replace(b"<body>", f"<body>{extra}".encode())) == ORDER


def test_a_script_does_not_hide_that_a_web_page_breaks_off():
    script = b"<script>'</table></body>'</script>"
    assert "damaged" in refusal_of(files.html(PAGE).rpartition(b"<tr>")[0] + script)


def test_xlrd_rejects_the_irregular_xls():
    with pytest.raises(xlrd.XLRDError):
        xlrd.open_workbook(
            file_contents=binary.irregular_xls(PAGE), formatting_info=True, logfile=io.StringIO()
        )


@pytest.mark.parametrize("write", [binary.xlsb, binary.irregular_xls])
def test_calamine_gives_what_the_xlsx_reader_gives(write):
    rows = [
        [],
        [None, "标题𠮷", None, None],
        [None, *HEADER],
        *([None, *row] for row in BODY),
        [None, "", 2.5],
    ]
    pages = [Page(rows, "名单", merges=[(2, 2, 2, 4)], hidden_rows=(5,)), Page(BODY, "草稿", hidden=True)]
    grids = load(write(*pages))
    assert ["breaks the rules" in each for each in grids[0].cautions] == [True] * (write is not binary.xlsb)
    for grid in grids:
        grid.cautions = []
    assert grids == load(files.xlsx(*pages))


def test_an_xlsb_ranking_with_its_strikes_and_hidden_columns():
    assert order_of(binary.xlsb(PAGE)) == ORDER
    assert order_of(binary.xlsb(Page(PAGE.rows, struck_rows=(3,))), warning="This row is struck") == ORDER
    assert order_of(binary.xlsb(PAGE, hidden_columns=[3]), warning="(排名): This column is hidden") == ORDER


def test_every_kind_of_xlsb_cell():
    formula = bytes(2) + struct.pack("<IBHI", 3, 0x1E, 1, 0)
    cells = {
        "7": Raw(2, struct.pack("<I", 7 << 2 | 2)),
        "#DIV/0!": Raw(3, b"\x07"),
        "TRUE": Raw(4, b"\x01"),
        "文": Raw(6, binary.wide("文")),
        "字": Raw(8, binary.wide("字") + formula),
        "1.5": Raw(9, struct.pack("<d", 1.5) + formula),
        "#N/A": Raw(11, b"\x2a" + formula),
        "2026-03-12": Formatted(46093, "m/d", "3/12"),
    }
    read = list(
        load(binary.xlsb(Page([[*cells.values(), Raw(8, binary.wide("") + formula)]])))[0].rows[1].values()
    )
    assert read == list(cells)
    assert [type(cell) for cell in read if type(cell) is not str] == [Broken, Broken, Date]


def test_an_irregular_xls_keeps_its_errors_and_dates():
    workbook = xlwt.Workbook()
    row = workbook.add_sheet("a").row(0)
    row.set_cell_error(0, "#DIV/0!")
    row.write(1, date(2026, 3, 12), xlwt.easyxf(num_format_str="m/d"))
    row.write(2, xlwt.Formula("1+1"))
    row.write(3, "长" * 9000)
    row.write(4, True)
    cells = load(binary.spoiled(files.saved(workbook)))[0].rows[1]
    assert cells == {1: "#DIV/0!", 2: "2026-03-12", 4: "长" * 9000, 5: "TRUE"}
    assert (type(cells[1]), type(cells[2])) == (Broken, Date)


def test_an_empty_shared_string_is_not_taken_for_a_lost_one():
    data = files.xls(Page([["长" * 9000, "ab", "z"]]))
    emptied = data.replace(b"\x02\0\0ab\x01\0\0z", b"\0\0\0\x03\0\0xyz")
    assert load(binary.spoiled(emptied))[0].rows == {1: {1: "长" * 9000, 3: "xyz"}}


def test_what_calamine_would_misread_is_refused_by_its_format():
    struck = binary.irregular_xls(Page(table(["排名"], Rich(("2", STRUCK), "0"), 3, 1)))
    whole = binary.irregular_xls(Page([*PAGE.rows, ["x"]]))
    last = whole.rindex(struct.pack("<HHHH", 0xFD, 10, 4, 0))
    lost_string = whole[: last + 10] + struct.pack("<I", 999) + whole[last + 14 :]
    for data in (struck, lost_string):
        assert "Excel 97-2003 (.xls) workbook cannot be read safely" in refusal_of(data)
    past_the_strings = binary.xlsb(Page([[Raw(7, struct.pack("<I", 999))]]))
    assert "Excel (.xlsb) workbook cannot be read safely" in refusal_of(past_the_strings)


def test_an_xlsb_sheet_that_breaks_off_is_refused():
    parts = files.unzipped(binary.xlsb(PAGE))
    sheet = "xl/worksheets/sheet1.bin"
    assert "damaged" in refusal_of(files.zipped(parts | {sheet: parts[sheet].rpartition(b"\x00\x11")[0]}))


def ole_with(stream):
    return files.xls(PAGE).replace(
        "Workbook".encode("utf-16-le").ljust(64, b"\0") + b"\x12\0",
        stream.encode("utf-16-le").ljust(64, b"\0") + struct.pack("<H", 2 * len(stream) + 2),
    )


OTHER_FORMATS = {
    "PDF": b"%PDF-1.7\n",
    "JPEG": b"\xff\xd8\xff\xe0",
    "HEIC": b"\0\0\0\x18ftypheic",
    "RAR archive": b"Rar!\x1a\x07\0",
    "7z archive": b"7z\xbc\xaf\x27\x1c",
    "ZIP archive": files.zipped({"名单.xlsx": files.xlsx(PAGE)}),
    ".dbf": b"\x03\x7e\x03\x0c" + struct.pack("<IHH20x", 3, 97, 21),
    "Numbers": files.zipped({"Index/Document.iwa": b"\0"}),
    ".docx": files.zipped({"_rels/.rels": "<a/>", "word/document.xml": "<a/>"}),
    ".odt": files.zipped({"content.xml": "<office:text/>"}),
    "OFD": files.zipped({"OFD.xml": "<a/>"}),
    ".doc": ole_with("WordDocument"),
    ".et": ole_with("Other"),
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_a_format_that_is_not_read_is_named(name):
    refusal = refusal_of(OTHER_FORMATS[name])
    assert name in refusal
    assert "not a spreadsheet" in refusal
