"""Fonts and number formats that change what a cell means."""

from decimal import Decimal

import openpyxl
import pytest
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

from tests.sheets import binary, files
from tests.sheets.college import BODY, HEADER, ORDER, order_of, ranked, refusal_of, said, table
from tests.sheets.files import LOWERED, RAISED, STRUCK, Formatted, Page, Rich
from transfer_portal import sheets
from transfer_portal.sheets.containers import load
from transfer_portal.sheets.rows import Bound

PAGE = Page([HEADER, *BODY])
WITH_FORMATS = (*files.WORKBOOKS, files.html)
WITH_RUNS = (*WITH_FORMATS, files.xlsx_with_shared_strings, binary.xlsb)
LI_IS_STRUCK = "row 3 “2251002”: This row is struck"


def quotas(*most_out):
    rows = [[f"0809{place:02}", 60, cell, 1] for place, cell in enumerate(most_out)]
    return Page([["专业代码", "现有人数", "转出名额", "接收名额"], *rows])


def rows_refused(data, kind, column):
    errors = sheets.read(data, kind).messages.errors
    assert {error.column for error in errors} <= {column}
    return sorted(row for error in errors for row, _value in error.places)


@pytest.mark.parametrize("write", WITH_RUNS)
def test_a_struck_or_raised_figure_does_not_join_the_number(write):
    page = quotas(
        Rich(("2", STRUCK), "0"),
        Rich("2", ("0", STRUCK)),
        Rich("1", ("1", RAISED)),
        Rich(("1", RAISED), "1"),
        Rich("1", ("2", LOWERED)),
        "1①",
        Rich("1", "2"),
    )
    assert rows_refused(write(page), sheets.QUOTAS, "C") == [2, 3, 4, 5, 6, 7]
    assert load(write(page))[0].rows[8][3] == "12"


@pytest.mark.parametrize("write", WITH_RUNS)
def test_a_struck_word_is_not_read(write):
    rows = table(["排名", "是否同意"], [2, "同意"], [3, Rich(("不", STRUCK), "同意")], [1, "同意"])
    assert "column C (是否同意), row 3 “不̶同意”: Part of this cell is struck" in refusal_of(write(Page(rows)))


@pytest.mark.parametrize("write", WITH_RUNS)
def test_runs_reach_the_reader_apart_from_their_neighbours(write):
    cells = [
        Rich("转出名额", ("1", RAISED)),
        Rich("0251", ("a", RAISED)),
        Rich("3", ("rd", RAISED)),
        Rich(("85", STRUCK), " 缺考"),
    ]
    (grid,) = load(write(Page([cells])))
    assert list(grid.rows[1].values()) == ["转出名额¹", "0251⁽a⁾", "3rd", "8̶5̶ 缺考"]
    assert grid.cautions == ["Some text is struck through in D1. Delete it, or remove the line through it."]


def test_runs_are_counted_in_utf16_units():
    assert load(binary.xlsb(Page([[Rich("𠮷", ("1", RAISED))]])))[0].rows == {1: {1: "𠮷¹"}}


@pytest.mark.parametrize("write", WITH_RUNS)
def test_a_cell_whose_runs_are_all_struck_is_struck(write):
    struck = [Rich(("2251", STRUCK), ("002", STRUCK)), *BODY[1][1:]]
    assert order_of(write(Page([HEADER, BODY[0], struck, BODY[2]])), warning=LI_IS_STRUCK) == ORDER


def test_a_strike_from_an_xlsx_row_or_column():
    for dimensions, key in (("row_dimensions", 3), ("column_dimensions", "C")):
        workbook = files.workbook_of(PAGE)
        getattr(workbook.active, dimensions)[key].font = Font(strike=True)
        assert "row 3 “2251002”" in said(ranked(files.saved(workbook))[1])


def li_changed(data, old, new):
    """With the last `old` before Li's student number replaced."""
    head, number, tail = data.decode().partition("2251002")
    before, found, after = head.rpartition(old)
    assert found
    return before + new + after + number + tail


def test_a_strike_from_an_ods_row_column_or_named_style():
    content = files.unzipped(files.ods(PAGE))["content.xml"]
    named = '<office:document-styles><style:style style:name="作废"><style:text-properties '
    named += 'style:text-line-through-style="solid"/></style:style></office:document-styles>'
    child = b'<style:style style:name="ce1" style:parent-style-name="%s"/><office:body>' % "作废".encode()
    column = b'"Sheet1"><table:table-column table:default-cell-style-name="struck"/>'
    for changed in (
        li_changed(content, "<table:table-row", '<table:table-row table:default-cell-style-name="struck"'),
        li_changed(
            content.replace(b"<office:body>", child),
            "<table:table-cell",
            '<table:table-cell table:style-name="ce1"',
        ),
        content.replace(b'"Sheet1">', column),
    ):
        data = files.zipped({"content.xml": changed, "styles.xml": named})
        assert "row 3 “2251002”" in said(ranked(data)[1])


def test_a_strike_from_a_row_or_parent_style_in_2003_xml():
    data = files.xml_workbook(PAGE).replace(b"</Styles>", b'<Style ss:ID="s1" ss:Parent="struck"/></Styles>')
    for tag in ("<Row", "<Cell"):
        assert (
            order_of(li_changed(data, tag, f'{tag} ss:StyleID="s1"').encode(), warning=LI_IS_STRUCK) == ORDER
        )


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ("", "<tr", '<tr style="TEXT-DECORATION: line-through"'),
        ("", "<td", '<td style="text-decoration-line:line-through"'),
        ("<!-- .xl65 {color:red; text-line-through:single} -->", "<td", "<td class=xl65"),
        ("/* a */ table tr.out > td, b {text-decoration: line-through red}", "<tr", '<tr class="odd out"'),
        ("#li {text-decoration: line-through}", "<tr", '<tr id="li"'),
    ],
)
def test_a_strike_from_css(rule, old, new):
    page = f"<style>{rule}</style>{li_changed(files.html(PAGE), old, new)}"
    assert order_of(page.encode(), warning=f"{LI_IS_STRUCK}") == ORDER
    assert load(page.encode())[0].struck_cells <= {(3, 1), (3, 2), (3, 3)}


def test_a_strike_beside_a_cell_that_reaches_down_stays_in_its_column():
    page = b"<table><tr><td rowspan=2>a<td>b<tr><td><s>c</s></table>"
    assert load(page)[0].struck_cells == {(2, 2)}


def test_a_rule_that_may_strike_is_mentioned():
    workbook = files.workbook_of(PAGE)
    workbook.active.conditional_formatting.add("A2:C9", FormulaRule(["$C2>2"], font=Font(strike=True)))
    page = b"<style>tr:nth-child(3) {text-decoration: line-through}</style>" + files.html(PAGE)
    for data in (files.saved(workbook), page):
        (grid,) = load(data)
        assert "rule that strikes" in grid.cautions[0]
        assert not grid.struck_cells


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<span style="display:none">003</span>3', "3"),
        ("3<span class=key>9</span><i hidden>9</i>", "3"),
        ("<span class='key shown'>1</span>3", "13"),
        ("<span class=printed>1</span>3", "13"),
        ("<ruby>1<rp>(</rp><rt>2</rt></ruby>", "1"),
        ("<div>1</div>2", "1\n2"),
        ("<ul><li>1<li>2</ul>", "1\n2"),
        ("1<br>\n 2", "1\n2"),
        ('1<span style="vertical-align:super">2</span>', "1²"),
        ('<font style="text-decoration:line-through">2</font>0', "2̶0"),
    ],
)
def test_a_web_pages_cell_is_read_as_it_is_seen(cell, text):
    css = ".key.shown {display:inline} .key {display:none} @media print {.printed {display:none}}"
    assert load(f"<style>{css}</style><table><tr><td>{cell}</td></tr></table>".encode())[0].rows == {
        1: {1: text}
    }


def test_text_that_excel_clips_in_a_web_page_is_kept():
    head = '<html><meta name=Generator content="Microsoft Excel 15">'
    cell = "2251<span style='display:none'>002</span>"
    assert load(f"{head}<table><tr><td>{cell}</table>".encode())[0].rows == {1: {1: "2251002"}}


def test_hidden_rows_and_columns_of_a_web_page_are_mentioned():
    style = "<style>.gone {display:none}</style>"
    by_row = style + li_changed(files.html(PAGE), "<tr", "<tr class=gone")
    assert order_of(by_row.encode(), warning="row 3 “2251002”: This row is hidden") == ORDER
    by_column = style.encode() + files.html(PAGE).replace(b"<table>", b"<table><col span=2><col class=gone>")
    assert order_of(by_column, warning="column C (排名): This column is hidden") == ORDER


def test_a_comment_or_a_phonetic_guide_in_an_ods_paragraph_is_not_part_of_it():
    comment = "<office:annotation><text:p>7</text:p></office:annotation>"
    ruby = "<text:ruby><text:ruby-base>2</text:ruby-base><text:ruby-text>8</text:ruby-text></text:ruby>"
    cell = f"<table:table-cell><text:p>1{comment}{ruby}</text:p></table:table-cell>"
    data = files.ods_of(f"<table:table><table:table-row>{cell}</table:table-row></table:table>")
    assert load(data)[0].rows == {1: {1: "12"}}


SHOWN = [
    (Formatted(5, '0"%"', "5%"), "5%"),
    (Formatted(5, "0\\%", "5%"), "5%"),
    (Formatted(2.5, '0.00" ％"', "2.50 ％"), "2.5%"),
    (Formatted(0.125, "0%", "13%"), "12.5%"),
    (Formatted(5, "0_%", "5 "), "5"),
    (Formatted(5, "[<1]0%;0", "5"), "5"),
    (Formatted(0.05, "[>=1]0;0%", "5%"), "5%"),
    (Formatted(0, '[=0]"不限";0', "不限"), "不限"),
    (Formatted(5, '[=0]"不限"', "5"), "5"),
    (Formatted(0, '0;-0;"缺考"', "缺考"), "缺考"),
    (Formatted(0, '_ * #,##0_ ;_ * \\-#,##0_ ;_ * "-"??_ ;_ @_ ', " - "), "0"),
    (Formatted(0, "0;-0;;@", ""), "0"),
    (Formatted(1200, '#,##0"人"', "1,200人"), "1200"),
    (Formatted(85.55, '0.0"分";[Red]-0.0', "85.6分"), "85.55"),
    (Formatted(3, '"第"0"名"', "第3名"), "3"),
    (Formatted(251001, '"0"#', "0251001"), "0251001"),
    (Formatted(251001, "#0000000_ ;@", "0251001 "), "0251001"),
    (Formatted(17, '"2025"0000', "20250017"), "20250017"),
    (Formatted(20301, '000000"K"', "020301K"), "020301K"),
]
DISGUISED = [
    Formatted(5000, "0,", "5"),
    Formatted(15, '0"."0', "1.5"),
    Formatted(5, ";;;", ""),
    Formatted(5, "[<3]0;;", ""),
    Formatted(5, '0"‰"', "5‰"),
    Formatted(1, '0"①"', "1①"),
]


@pytest.mark.parametrize("write", [*WITH_FORMATS, binary.xlsb, binary.irregular_xls])
def test_a_number_is_read_as_its_format_shows_it(write):
    (grid,) = load(write(Page([[cell] for cell, _text in SHOWN])))
    assert [cells[1] for cells in grid.rows.values()] == [text for _cell, text in SHOWN]


@pytest.mark.parametrize("write", [*WITH_FORMATS, binary.xlsb, binary.irregular_xls])
def test_a_format_that_hides_or_scales_a_number_is_refused(write):
    assert rows_refused(write(quotas(*DISGUISED, 1)), sheets.QUOTAS, "C") == [2, 3, 4, 5, 6, 7]


def test_a_percent_sign_in_the_format_makes_a_quota_a_percentage():
    (row,) = sheets.read(files.xlsx(quotas(Formatted(5, '0"%"', "5%"))), sheets.QUOTAS).rows
    assert row.most_out == Bound(Decimal(5), percent=True)


def test_a_format_can_hide_text_or_add_to_it():
    workbook = openpyxl.Workbook()
    for cell, code in (("A1", '@"%"'), ("B1", '"0"@'), ("C1", '@"人"')):
        workbook.active[cell] = "5"
        workbook.active[cell].number_format = code
    assert load(files.saved(workbook))[0].rows == {1: {1: "5%", 2: "05", 3: "5"}}
    assert "format hides this value" in refusal_of(table(["排名"], Formatted("2", ";;;", ""), 3, 1))


def test_the_named_formats_of_2003_xml():
    cells = [Formatted(5, name, "") for name in ("Currency", "Yes/No", "Percent", "General Date")]
    assert list(load(files.xml_workbook(Page([cells])))[0].rows[1].values()) == [
        "5",
        "TRUE",
        "500%",
        "1900-01-04",
    ]
