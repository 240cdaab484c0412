"""Applications with several choices."""

import pytest

from tests.sheets.college import MAJORS, said
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets

SOFTWARE, ECONOMICS, CIVIL = "080902", "020101", "081001"
WHO, WANG = ["学号", "姓名", "原专业"], ["2251001", "王芳", "法学"]
THREE = ["第一志愿", "第二志愿", "第三志愿"]


def checked(*pages, home="030101", max_choices=10, overrides=None):
    reading = sheets.read(xlsx(*pages), sheets.APPLICATIONS, overrides)
    found = [sheets.check_choices(row, home, MAJORS, reading.messages, max_choices) for row in reading.rows]
    return found, said(reading.messages)


def page(header, *rows, **options):
    return Page([WHO + header, *(WANG + row for row in rows)], **options)


@pytest.mark.parametrize(
    "header",
    [
        "第一志愿|第二志愿|第三志愿",
        "志愿一|志愿二|志愿三",
        "志愿1|志愿2|志愿3",
        "志愿Ⅰ|志愿Ⅱ|志愿Ⅲ",
        "第I志愿|第II志愿|第III志愿",
        "拟转入专业|专业2|专业三",
        "第1志愿|第2志愿|第3志愿",
        "一志愿|二志愿|三志愿",
        "第一志愿专业|第二志愿专业（选填）|第三志愿学院及专业",
        "拟转入专业（第一志愿）|拟转入专业（第二志愿）|拟转入专业（第三志愿）",
        "申请专业1|申请专业2|申请专业3",
        "第一志愿|第二志愿不同于第一志愿|第三志愿（跨学院）",
        "第一志願|第二志願|第三个志愿",
        "第一意向|第二意向|第三意向",
        "拟转入专业|备选专业1|备选专业2",
        "4、您的第一志愿是？|5、您的第二志愿是？|6、您的第三志愿是？（不得与第一志愿相同）",
        "Choice 1|Choice 2|Choice 3",
        "First choice|Second choice|3rd choice",
        "Preference 1|Preference 2|Preference 3",
    ],
)
def test_choices_go_by_their_headers_and_not_by_the_order_of_columns(header):
    columns, cells = header.split("|"), ["土木工程", "软件工程", "经济学"]
    for step in (1, -1):
        assert checked(page(columns[::step], cells[::step])) == ([[CIVIL, SOFTWARE, ECONOMICS]], "")


@pytest.mark.parametrize("form", ["第{}志愿{}", "志愿{}（{}）"])
def test_a_choice_with_its_college_and_code(form):
    header = [form.format(n, part) for n in "一二" for part in ("学院", "专业代码", "专业")]
    cells = ["工学院", CIVIL, "土木工程", "信息学院", SOFTWARE]
    assert checked(page(header, [*cells, ""])) == ([[CIVIL, SOFTWARE]], "")
    assert "Code 080902 belongs to 软件工程" in checked(page(header, [*cells, "经济学"]))[1]
    grouped = [[*WHO, "第一志愿", "", "第二志愿", ""], ["", "", "", "学院", "专业", "学院", "专业"]]
    merges = [(1, 4, 1, 5), (1, 6, 1, 7)]
    rows = [*grouped, [*WANG, "工学院", "土木工程", "信息学院", "软件工程"]]
    assert checked(Page(rows, merges=merges)) == ([[CIVIL, SOFTWARE]], "")


@pytest.mark.parametrize("blank", ["", "无", "/", "（空）", "(跳过)", "未填报", "N/A"])
def test_a_choice_that_was_not_made(blank):
    assert checked(page(THREE, ["经济学", blank, blank]), max_choices=1) == ([[ECONOMICS]], "")


@pytest.mark.parametrize(
    ("cells", "options", "complaint"),
    [
        (["经济学", "无", "软件工程"], {}, "(第三志愿), row 2 “2251001 软件工程”: “Second choice” is empty"),
        (["", "软件工程", ""], {}, "(第一志愿), row 2: This cell is empty"),
        (["经济学", ECONOMICS, ""], {}, "(第二志愿), row 2 “2251001 020101”: The student has already chosen"),
        (
            ["经济学", "土木工程", ""],
            {"home": CIVIL},
            "(第二志愿), row 2 “2251001 土木工程”: The student appl",
        ),
        (
            ["经济学", "软件", ""],
            {},
            "(第二志愿), row 2 “软件”: There is no such major. Did you mean 软件工程",
        ),
        (["经济学", "#REF!", ""], {}, "(第二志愿), row 2 “#REF!”: The cell holds an error"),
        (["经济学", "软件工程", "土木工程"], {"max_choices": 2}, "土木工程”: This is more choices than"),
    ],
)
def test_a_faulty_choice_is_reported_at_its_cell(cells, options, complaint):
    found, messages = checked(page(THREE, cells), **options)
    assert found == [None]
    assert complaint in messages


def test_the_tenth_choice_is_the_last():
    header = [f"志愿{n}" for n in range(1, 11)]
    (row,) = sheets.read(xlsx(page(header, list("甲乙丙丁戊己庚辛壬癸"))), sheets.APPLICATIONS).rows
    assert [(each.position, each.major) for each in row.choices] == list(enumerate("甲乙丙丁戊己庚辛壬癸", 1))
    assert checked(page(["第一志愿", "第十二志愿"], ["经济学", "软件工程"]))[0] == [None]


def test_a_column_in_doubt_is_never_passed_over():
    cells = ["经济学", "软件工程", "土木工程"]
    assert "could be “Second choice”" in checked(page(["第一志愿", "第二志愿", "备选专业"], cells))[1]
    assert (
        "whether this column is “Second choice”" in checked(page(["第一志愿", "第二志愿学院"], cells[:2]))[1]
    )
    answers = {"1:E": "choice_3", "1:F": "later_choices"}
    assert checked(page(["第一志愿", "乙", "甲"], cells), overrides=answers)[0] == [
        [ECONOMICS, CIVIL, SOFTWARE]
    ]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("志愿顺序", 1, 2), ("志愿", "第一志愿", "第二志愿"), ("志愿", "1", "2"), ("第几志愿", "一", "二")],
)
def test_a_row_for_each_choice(header, first, second):
    rows = page([header, "拟转入专业"], [second, "经济学"], [first, "软件工程"])
    assert checked(rows) == ([[SOFTWARE, ECONOMICS]], "")


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([[1, "经济学", ""], [3, "软件工程", ""]], "row 3 “2251001 软件工程”: “Second choice” is empty"),
        ([[2, "经济学", ""]], "“First choice” is empty"),
        ([[1, "经济学", ""], [1, "软件工程", ""]], "stands in more than one row"),
        ([["", "经济学", ""], ["", "软件工程", ""]], "number them 1, 2 and so on"),
        ([["调剂", "经济学", ""]], "does not say which choice it is"),
        ([[1, "经济学", "是"], [2, "软件工程", "否"]], "(是否同意降级), row 3 “2251001”: This differs"),
    ],
)
def test_faulty_rows_for_each_choice(rows, complaint):
    assert complaint in checked(page(["志愿顺序", "拟转入专业", "是否同意降级"], *rows))[1]


def test_a_summary_sheet_neither_drops_nor_changes_a_later_choice():
    summary = page(THREE[:1], ["经济学"], name="汇总")
    full = page(THREE[:2], ["经济学", "软件工程"], name="法学院")
    assert checked(summary, full)[0] == [[ECONOMICS, SOFTWARE]]
    assert "more than one row" in checked(page(THREE[:2], ["经济学", "土木工程"], name="汇总"), full)[1]


def test_the_template_is_read_back():
    row = {"number": "2251001", "name": "王芳", "from_major": "法学", "choices": ["经济学", "软件工程"]}
    reading = sheets.read(sheets.applications_template([row], 3), sheets.APPLICATIONS)
    headers = [column.header for column in reading.layouts[0].columns]
    assert headers[3:] == ["First choice", "Second choice", "Third choice"]
    assert [choice.major for choice in reading.rows[0].choices] == row["choices"]
