import json

import pytest

from tests.sheets import files
from tests.sheets.college import (
    BODY,
    ECONOMICS,
    HEADER,
    ORDER,
    SOFTWARE,
    SUN,
    order_of,
    ranked,
    refusal_of,
    said,
    table,
)
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets

ROSTER = ["学号", "姓名", "专业", "年级"]


@pytest.mark.parametrize(
    "header",
    [
        ["学 号", "姓\u3000名", "名 次"],
        ["*学号", "学生姓名：", "排名\n（必填）"],
        ["Student No.", "Full Name", "RANK"],
        ["student_number", "name", "ranking"],
        ["学号 Student ID", "姓名/Name", "排名(Rank)"],
        ["學號", "姓名", "綜合排名"],
        ["ＩＤ", "考生姓名", "转专业考核最终排名"],
        ["学号（10位）", "姓名", "排名（按面试成绩）"],
    ],
)
def test_spellings(header):
    assert order_of([header, *BODY]) == ORDER


@pytest.mark.parametrize(
    "footer",
    [
        ["合计", None, 3],
        ["合 计：3人"],
        ["共3人"],
        [None, "平均分", 2],
        ["填表人：张三", None, "联系电话：13800000000"],
        ["填表人", "张三", "审核人"],
        [None, "学院负责人（签字）", None],
        [None, None, "2026年3月5日"],
        [None, None, "年  月  日"],
        ["注：1. 排名按综合成绩从高到低；缺考者不予排名。"],
        ["以下空白"],
        ["制表", "张三", "审核"],
        ["Prepared by", "A. Clerk"],
        ["Signed: A. Dean", None, "Date: 5 March"],
        ["Total", None, 3],
        ["-", "-", "-"],
    ],
)
@pytest.mark.parametrize("numbered", [False, True])
def test_lines_below_the_table_are_not_rows(footer, numbered):
    rows = [HEADER, *BODY]
    if numbered:
        rows = [["序号", *HEADER], *([n, *row] for n, row in enumerate(BODY, 1)), [4], [5]]
    assert order_of([*rows, [], footer]) == ORDER


@pytest.mark.parametrize(
    "line", [["信息学院"], [None, "信息学院"], ["学院意见", "同意"], ["2. 本表一式两份"], [None, None, 4]]
)
def test_a_line_that_is_not_plainly_a_note_is_passed_over_with_a_warning(line):
    assert order_of([HEADER, *BODY, line], warning="is not a row of the table") == ORDER


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ([None, "王芳", "经济学", 2025], "column A (学号), row 3: This cell is empty"),
        ([None, "王芳"], "column A (学号), row 3: This cell is empty"),
        (["2251009"], "column B (姓名), row 3: This cell is empty"),
        (["待定", "王芳", "经济学", 2025], "“待定”: This is not a student number"),
        (["#REF!", "#REF!", "#REF!", "#REF!"], "holds an error"),
    ],
)
def test_a_faulty_row_is_never_taken_for_a_note(row, complaint):
    reading = sheets.read(xlsx(Page([ROSTER, ["2251001", "李明", "经济学", 2025], row])), sheets.ROSTER)
    assert complaint in said(reading.messages.errors)


def test_a_row_that_begins_with_a_time_or_a_remark_is_data():
    rows = [
        ["时间", *HEADER],
        *([first, *row] for first, row in zip(["2026-03-05", "9:30", "说明：补交"], BODY, strict=True)),
    ]
    assert order_of(rows) == ORDER


@pytest.mark.parametrize("write", files.CONTAINERS)
def test_a_header_on_two_rows(write):
    rows = [
        ["转专业考核表", None, None, None, None, None],
        ["学号", "姓名", "拟转入", None, "考核成绩", None],
        [None, None, "学院", "专业", "笔试（30%）", "面试（70%）"],
        ["0251001", "王芳", "信息学院", "软件工程", 100, 70],
        ["2251002", "李明轩", None, None, 90, 70],
        ["2251003", "赵磊", None, None, 60, 90],
    ]
    merges = [
        (1, 1, 1, 6),
        (2, 1, 3, 1),
        (2, 2, 3, 2),
        (2, 3, 2, 4),
        (2, 5, 2, 6),
        (4, 3, 6, 3),
        (4, 4, 6, 4),
    ]
    (ranking,), messages = ranked(write(Page(rows, merges=merges)))
    assert not messages
    assert [(each.applicant.name, each.score) for each in ranking.standings] == [
        ("赵磊", 81),
        ("王芳", 79),
        ("李明轩", 76),
    ]
    assert [part.name for part in ranking.standings[0].mark.parts] == ["笔试", "面试"]


def test_group_names_above_the_header_tell_two_majors_apart():
    rows = [
        ["学生", None, "现所在学院及专业", None, "申请转入学院及专业", None],
        ["学号", "姓名", "学院", "专业", "学院", "专业"],
        ["1", "王芳", "经济学院", "经济学", "信息学院", "软件工程"],
    ]
    data = xlsx(Page(rows, merges=[(1, 1, 1, 2), (1, 3, 1, 4), (1, 5, 1, 6)]))
    (row,) = sheets.read(data, sheets.APPLICATIONS).rows
    assert (row.from_major, row.to_major) == ("经济学", "软件工程")


def test_a_second_header_row_in_english_or_of_weights():
    assert order_of([HEADER, ["Student ID", "Name", "Rank"], *BODY]) == ORDER
    header, *body = table(["笔试", "面试"], [100, 70], [90, 70], [60, 90])
    assert order_of([header, [None, "30%", "70%"], *body]) == ORDER


def test_a_header_merged_across_two_columns_is_one_column():
    rows = [["学号", None, "排名"], *([number, None, rank] for number, _name, rank in BODY)]
    assert order_of(xlsx(Page(rows, merges=[(n, 1, n, 2) for n in range(1, 5)]))) == ORDER


def test_tables_one_below_another_may_differ_in_their_columns():
    rows = [["一、软件工程（3人）"], HEADER, *BODY, [], ["二、经济学"], ["名次", "学号"], [1, SUN.number]]
    rankings, messages = ranked(rows, [SOFTWARE, ECONOMICS])
    assert said(messages) == ""
    assert [ranking.order for ranking in rankings] == [ORDER, (SUN.number,)]


def test_a_row_under_the_wrong_title_or_on_the_wrong_sheet():
    wrong = [HEADER, *BODY, [SUN.number, SUN.name, 4]]
    for content in ([["软件工程专业转入排名"], *wrong], xlsx(Page(wrong, "软件工程"))):
        assert "applied to 经济学, not 软件工程" in refusal_of(content, lists=[SOFTWARE, ECONOMICS])


def test_tables_side_by_side():
    assert order_of([[*HEADER, None, *HEADER], [*BODY[0], None, *BODY[2]], BODY[1]]) == ORDER


def test_sheets_with_no_table_are_passed_over_but_a_list_without_a_header_is_mentioned():
    guide = Page([["填表说明"], ["学号", "请设为文本格式"], ["排名", "从1开始"]], "说明")
    assert order_of(xlsx(guide, Page([], "空"), Page([HEADER, *BODY]))) == ORDER
    more = Page([["2251008", "周平", 4]], "续表")
    assert (
        order_of(xlsx(Page([HEADER, *BODY]), more), warning="sheet “续表”: This table was not read") == ORDER
    )


def test_a_summary_sheet_may_repeat_the_others_but_not_contradict_them():
    summary = Page([HEADER, *BODY], "汇总")
    assert order_of(xlsx(summary, Page([HEADER, *BODY], "软件工程")), warning="is read once") == ORDER
    assert "more than one row" in refusal_of(xlsx(summary, Page(table(["排名"], 1, 2, 3), "软件工程")))


def test_a_roster_with_a_sheet_for_each_major():
    pages = [
        Page([["学号", "姓名", "年级"], [n, "王芳", 2025]], name)
        for n, name in (("1", "经济学"), ("2", "金融学"))
    ]
    reading = sheets.read(xlsx(*pages), sheets.ROSTER)
    assert [row.major for row in reading.rows] == ["经济学", "金融学"]
    assert "the sheet's name is used" in said(reading.messages.warnings)
    assert not reading.messages.has_errors


def test_rival_columns():
    rows = table(["专业排名", "排名"], [1, 2], [2, 3], [3, 1])
    assert order_of(rows, warning="column B (专业排名), row 1: This column is not read") == ORDER
    assert "could be “Rank”" in refusal_of(table(["名次", "排名"], [1, 2], [2, 3], [3, 1]))
    assert order_of(table(["班级排名", "笔试排名", "排名"], [1, 1, 2], [2, 2, 3], [3, 3, 1])) == ORDER


def test_a_serial_number_is_not_a_rank():
    assert "“Rank / Score" in refusal_of(table(["序号"], 1, 2, 3))


@pytest.mark.parametrize("header", [[["编码", "人", "第几"]], []])
def test_the_user_says_which_column_is_which(header):
    data = xlsx(Page([["考核结果"], *header, *BODY, ["填表人：张三", None, "2026年3月5日"]]))
    reading = sheets.read(data, sheets.IN_RANKING)
    assert not reading.understood
    assert "no column was recognised as “Student number”" in said(reading.messages.errors)
    columns = json.loads(json.dumps(reading.layouts[0].to_json()))["columns"]
    assert columns[1]["samples"] == ["王芳", "李明轩", "赵磊"]
    overrides = {
        column["key"]: name for column, name in zip(columns, ["number", "name", "rank"], strict=True)
    }
    assert order_of(data, overrides=overrides) == ORDER


def test_overrides_can_drop_a_column_or_a_sheet_and_nonsense_in_them_is_ignored():
    data = xlsx(Page(table(["名次", "排名"], [1, 2], [2, 3], [3, 1])), Page(table(["排名"], 1, 2, 3), "旧"))
    assert order_of(data, overrides={"1:B": "", "2": "skip", "1:A": "origin", "9:Z": "rank"}) == ORDER


def test_faults_are_reported_at_once_and_repeats_fold():
    rows = [
        ROSTER,
        *([str(2251000 + n), "王芳", "经济学", "大一"] for n in range(30)),
        ["2251000", None, "经济学", 2025],
    ]
    messages = sheets.read(xlsx(Page(rows, "名册")), sheets.ROSTER).messages
    cohort, name, twice = messages.errors
    assert (cohort.sheet, cohort.column, cohort.row, cohort.value, len(cohort.places)) == (
        "名册",
        "D",
        2,
        "大一",
        30,
    )
    assert "and 10 more" in str(cohort)
    assert (name.row, [row for row, _value in twice.places]) == (32, [2, 32])
    assert list(sheets.Messages.from_json(json.loads(json.dumps(messages.to_json())))) == list(messages)


@pytest.mark.parametrize(
    "header",
    [
        [["专业代码", "专业名称", "名额", None], [None, None, "转出", "接收"]],
        [["专业", None, "转出名额", "接收名额"], ["代码", "名称", None, None]],
    ],
)
def test_a_header_on_two_rows_that_has_lost_its_merges(header):
    reading = sheets.read(files.text(Page([*header, ["080902", "软件工程", 2, 5]])), sheets.QUOTAS)
    assert said(reading.messages) == ""
    assert [(row.code, row.name, str(row.most_out), str(row.most_in)) for row in reading.rows] == [
        ("080902", "软件工程", "2", "5")
    ]


def test_a_first_row_without_its_number_is_not_taken_for_more_of_the_header():
    rows = [["学号", "姓名", "原专业", "拟转入专业"], [None, "王芳", "经济学", "软件工程"]]
    assert "row 2: This cell is empty" in said(
        sheets.read(xlsx(Page(rows)), sheets.APPLICATIONS).messages.errors
    )


def test_ditto_stands_for_the_major_above():
    rows = [ROSTER, ["1", "甲", "经济学", 2025], ["2", "乙", "同上", "同上"], ["3", "Nan", "〃", 2024]]
    reading = sheets.read(xlsx(Page(rows)), sheets.ROSTER)
    assert [(row.name, row.major, row.cohort) for row in reading.rows][1:] == [
        ("乙", "经济学", 2025),
        ("Nan", "经济学", 2024),
    ]
