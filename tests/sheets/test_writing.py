import csv
import io
import shutil
import subprocess
from dataclasses import replace
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.utils import translation

from tests.sheets import files
from tests.sheets.college import (
    BODY,
    HEADER,
    LI,
    MAJORS,
    ORDER,
    SOFTWARE,
    WANG,
    ZHAO,
    order_of,
    ranked,
    said,
    table,
)
from tests.sheets.files import RAISED, STRUCK, Formatted, Page, Rich
from transfer_portal import sheets
from transfer_portal.sheets import Direction, Mark, Part, RankingList, Scoring, Sheet
from transfer_portal.sheets.headers import recognise

HOSTILE = [
    "==1+1",
    "@SUM(A1)",
    "+1+1",
    "-1+1",
    "=1+1",
    '="x"',
    "'=1",
    "{=1+1}",
    "<r>&</r>",
    "_x0041_",
    'a,"b"',
]
HEADINGS = ["学号", "姓名", "专业", "年级"]
ROSTER = [[f"0{number}", name, "经济学", 2025] for number, name in enumerate(HOSTILE, 251000)]
WRITERS = [
    sheets.write_csv,
    lambda header, rows: sheets.write_xlsx([Sheet("名册", header, rows, title="=标题")]),
]
EXAMPLES = {
    "majors": {"code": "080902", "name": "机械（卓越班）", "college": "工学院", "english_name": "Mechanics"},
    "roster": {
        "number": "0251",
        "name": "王芳",
        "major": "080902",
        "cohort": 2025,
        "gpa": Decimal("3.65"),
        "subjects": ("物理", "化学"),
    },
    "staff": {"login": "007", "name": "Ann Lee", "roles": ("college",), "colleges": ("工学院", "理学院")},
    "quotas": {"code": "080902", "enrolled": 60, "floor": 0, "ceiling": 66, "accepting": False},
    "applications": {"number": "0251", "name": "王芳", "from_major": "经济学", "to_major": "080902"},
}


@pytest.fixture(params=["en", "zh-hans"])
def language(request):
    with translation.override(request.param):
        yield


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def test_text_stays_text_in_xlsx():
    sheet = opened(sheets.write_xlsx([Sheet("a", HOSTILE, [HOSTILE])])).active
    assert {cell.data_type for row in sheet for cell in row} == {"s"}
    assert [cell.value for cell in sheet[2]][:9] == HOSTILE[:9]


def test_text_stays_text_in_csv():
    data = sheets.write_csv(["=a"], [["==1+1", "@SUM(A1)", "\t=1", "\r=1", " =1", -3, "0251", "1/3", None]])
    assert data.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))) == [
        ["'=a"],
        ["'==1+1", "'@SUM(A1)", "'\t=1", "'\r=1", "' =1", "-3", "0251\t", "1/3\t", ""],
    ]


@pytest.mark.parametrize("write", WRITERS)
def test_what_is_written_is_read_back_unchanged(write):
    reading = sheets.read(write(HEADINGS, ROSTER), sheets.ROSTER)
    assert said(reading.messages) == ""
    assert [[row.number, row.name, row.major, row.cohort] for row in reading.rows] == ROSTER


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_finds_no_formula_and_keeps_the_zeros(tmp_path):
    (tmp_path / "a.csv").write_bytes(WRITERS[0](HEADINGS, ROSTER))
    (tmp_path / "b.xlsx").write_bytes(WRITERS[1](HEADINGS, ROSTER))
    office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    for name, options in (("a.csv", ["--infilter=CSV:44,34,76"]), ("b.xlsx", [])):
        command = [*office, *options, "--convert-to", "xlsx", "--outdir", "saved", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        data = (tmp_path / "saved" / f"{name[0]}.xlsx").read_bytes()
        assert "f" not in {cell.data_type for row in opened(data).active for cell in row}
        assert [row.number for row in sheets.read(data, sheets.ROSTER).rows] == [row[0] for row in ROSTER]


def test_sheet_names_are_made_legal_and_distinct():
    names = ["a/b", "A:B", "长" * 40, "长" * 41, "'", "History"]
    assert opened(sheets.write_xlsx(Sheet(name, ["x"], []) for name in names)).sheetnames == [
        "a b",
        "A B (2)",
        "长" * 31,
        "长" * 27 + " (2)",
        "Sheet1",
        "History (2)",
    ]


@pytest.mark.parametrize("kind", sheets.KINDS.values(), ids=sheets.KINDS)
def test_every_label_is_known_and_a_blank_template_can_be_uploaded(kind, language):
    assert [recognise(kind, field.label)[0].name for field in kind.fields] == [
        field.name for field in kind.fields
    ]
    reading = sheets.read(sheets.template(kind), kind)
    assert (reading.rows, reading.messages.errors, len(reading.messages)) == ([], [], 1)
    assert tuple(column.field for column in reading.layouts[0].columns) == kind.template


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_filled_template_is_read_back_unchanged(name, language):
    kind, values = sheets.KINDS[name], EXAMPLES[name]
    reading = sheets.read(sheets.template(kind, [values]), kind)
    assert said(reading.messages) == ""
    assert {key: str(getattr(reading.rows[0], key)) for key in values} == {
        k: str(v) for k, v in values.items()
    }


def test_what_is_typed_into_a_templates_number_column_stays_text():
    assert opened(sheets.template(sheets.ROSTER)).active.column_dimensions["A"].number_format == "@"


def test_a_colleges_workbook_round_trip(language):
    weighted = replace(SOFTWARE, scoring=Scoring({"笔试": Decimal(30), "Interview": Decimal(70)}))
    lists = [weighted, RankingList(Direction.OUT, "020101", [WANG, ZHAO])]

    def upload(marks):
        data = sheets.ranking_workbook(lists, MAJORS, marks)
        return ranked(data, lists, sheets.RANKINGS, every_list=False)

    rankings, messages = upload([])
    assert (rankings, messages.errors, len(messages.warnings)) == ([], [], 2)
    parts = (Part("笔试", Decimal(100), Decimal(30)), Part("Interview", Decimal(70), Decimal(70)))
    marks = [
        Mark(number=WANG.number, direction=Direction.IN, parts=parts, remark="=好"),
        Mark(number=LI.number, direction=Direction.IN, excluded="材料不全"),
        Mark(number=ZHAO.number, direction=Direction.IN, score=Decimal("80.5")),
        Mark(number=WANG.number, direction=Direction.OUT, rank=1),
        Mark(number=ZHAO.number, direction=Direction.OUT, rank=2),
    ]
    (arriving, leaving), messages = upload(marks)
    assert said(messages) == ""
    assert (arriving.order, leaving.order) == ((ZHAO.number, WANG.number), (WANG.number, ZHAO.number))
    _zhao, wang, li = arriving.standings
    assert (wang.mark.parts, wang.mark.remark, li.excluded) == (parts, "=好", "材料不全")


def test_a_marked_copy_shows_each_fault_and_can_be_mended(language):
    rows = [["标题", None, None], HEADER, [WANG.number, "==1+1", "优"], *BODY[1:]]
    data = files.xls(Page(rows, "汇总", merges=[(1, 1, 1, 3)]))
    messages = ranked(data)[1]
    workbook = opened(sheets.marked_copy(data, messages))
    copy, listed = workbook.worksheets
    assert [cell.coordinate for row in copy for cell in row if cell.fill.fill_type] == ["B3", "C3"]
    assert (copy["B3"].value, copy["B3"].data_type) == ("==1+1", "s")
    assert {copy[cell].comment.text for cell in ("B3", "C3")} == {message.text for message in messages}
    assert [row[1:3] for row in listed.values][1:] == [("汇总", 3), ("汇总", 3)]
    copy["B3"], copy["C3"] = "王芳", 2
    assert order_of(files.saved(workbook)) == ORDER


def test_names_and_text_are_cut_in_the_units_that_excel_counts():
    names = ["𠮷" * 20, "𠮷" * 21, "长" * 30 + "𠮷", "长" * 29 + "' 名", "a'b!c", "ß", "SS"]
    long = ["𠮷" * 20_000, f"<r>{'𠮷' * 20_000}</r>"]
    workbook = opened(sheets.write_xlsx(Sheet(name, ["x", "y"], [long]) for name in names))
    assert workbook.sheetnames == [
        "𠮷" * 15,
        "𠮷" * 13 + " (2)",
        "长" * 30,
        "长" * 29,
        "a'b!c",
        "ß",
        "SS (2)",
    ]
    assert [cell.value for cell in workbook.active[2]] == ["𠮷" * 16_383, "<r>" + "𠮷" * 16_382]


def test_a_marked_copy_keeps_a_hidden_first_sheet_hidden():
    data = files.ods(Page(table(["排名"], 1, 2, 3), "草稿", hidden=True), Page([HEADER, *BODY], "𠮷" * 20))
    copy = sheets.marked_copy(data, ranked(data)[1])
    assert [sheet.sheet_state for sheet in opened(copy)] == ["hidden", "visible", "visible"]
    assert order_of(copy, warning="sheet “草稿”: This sheet is hidden") == ORDER


def with_a_hidden_column():
    workbook = files.workbook_of(Page([HEADER, *BODY]))
    workbook.active.column_dimensions["C"].hidden = True
    return files.saved(workbook)


SEATS = Page([["接收专业", "接收计划数"], ["经济学", 5], ["软件工程", None]], merges=[(2, 2, 3, 2)])
NAMES = [
    ["学号", "姓名", "排名"],
    [WANG.number, date(2026, 3, 12), 2],
    [LI.number, "=B9", 3],
    [ZHAO.number, "#REF!", 1],
]
UPLOADS = {
    "hidden row": (files.xlsx(Page([HEADER, *BODY], hidden_rows=(3,))), sheets.IN_RANKING),
    "struck row": (files.xls(Page([HEADER, *BODY], struck_rows=(3,))), sheets.IN_RANKING),
    "hidden column": (with_a_hidden_column(), sheets.IN_RANKING),
    "merged seats": (files.xlsx(SEATS), sheets.KINDS["plans"]),
    "no names": (files.xlsx(Page(NAMES)), sheets.IN_RANKING),
    "runs": (
        files.xlsx(Page(table(["排名"], Rich(("2", STRUCK), "1"), Rich("1", ("1", RAISED)), 3))),
        sheets.IN_RANKING,
    ),
}


@pytest.mark.parametrize("case", UPLOADS)
def test_a_marked_copy_reads_as_the_original_did(case):
    data, kind = UPLOADS[case]
    first = sheets.read(data, kind)
    again = sheets.read(sheets.marked_copy(data, first.messages), kind)
    assert first.messages
    assert [(m.text, m.column, m.row) for m in again.messages] == [
        (m.text, m.column, m.row) for m in first.messages
    ]


@pytest.mark.parametrize(
    "data",
    [
        files.xlsx(Page(table(["成绩"], Formatted(90, ";;;", ""), 80, 70))),
        files.xlsx(Page(table(["成绩"], Formatted(0.5, "h:mm", "12:00"), 80, 70))),
        "学号,成绩\n0251001,90,5\n2251002,80\n2251003,70\n".encode(),
    ],
    ids=["hidden by its format", "a time", "a decimal comma"],
)
def test_a_marked_copy_does_not_turn_a_fault_into_a_number(data):
    copy = sheets.marked_copy(data, sheets.read(data, sheets.IN_RANKING).messages)
    assert [(error.column, error.row) for error in sheets.read(copy, sheets.IN_RANKING).messages.errors] == [
        ("B", 2)
    ]
