"""Columns and words that look like something they are not."""

import pytest

from tests.sheets.college import LI, MAJORS, ORDER, WANG, ZHAO, order_of, ranked, said, table
from tests.sheets.files import Page, saved, workbook_of, xlsx
from transfer_portal import sheets

WITHOUT_WANG = (ZHAO.number, LI.number)
RANKED = table(["排名"], 2, 3, 1)
QUOTAS = ["专业", "现有人数"]


def with_column(header, wang, others):
    return table(["排名", header], [2, wang], [3, others], [1, others])


def merged(rows, *ranges):
    workbook = workbook_of(Page(rows))
    for cells in ranges:
        workbook.active.merge_cells(cells)
    return saved(workbook)


def quotas(data):
    reading = sheets.read(data, sheets.QUOTAS)
    found = sheets.check_quotas(reading.rows, MAJORS, reading.messages)
    return [(quota.enrolled, quota.floor, quota.ceiling) for quota in found], said(reading.messages)


@pytest.mark.parametrize(
    "header", ["是否有不合格课程", "是否有未通过课程", "是否同意（降级）", "是否同意(调剂)"]
)
def test_no_to_another_question_excludes_nobody(header):
    assert order_of(with_column(header, "否", "否")) == ORDER


@pytest.mark.parametrize(
    ("header", "wang", "others"),
    [
        ("是否通过CET4", "否", "是"),
        ("录取结果", "未录取", "拟录取"),
        ("审核结果", "×", "√"),
        ("备注", "休学", None),
    ],
)
def test_what_may_be_a_refusal_is_pointed_out(header, wang, others):
    assert order_of(with_column(header, wang, others), warning="does not exclude") == ORDER


@pytest.mark.parametrize(
    ("header", "wang", "others"),
    [
        ("学院意见", "不同意该生转入我院", "经研究，同意转入软件工程专业"),
        ("学院意见", "不予推荐", "建议录取"),
        ("体检是否合格", "否", "是"),
        ("不予排名原因", "材料不全", "正常"),
        ("不予排名原因", "材料不全", 0),
    ],
)
def test_a_colleges_own_words_for_yes_and_no(header, wang, others):
    assert order_of(with_column(header, wang, others)) == WITHOUT_WANG


@pytest.mark.parametrize("words", ["因病缺考", "因个人原因放弃", "缺", "未过线", "未进面试", "已退学"])
def test_words_in_place_of_a_score(words):
    assert order_of(table(["成绩"], words, 70, 90)) == WITHOUT_WANG


@pytest.mark.parametrize(
    "rows",
    [[*RANKED[:3], ["以下学生放弃转专业："], RANKED[3]], [*RANKED, [f"注：{ZHAO.number}已放弃。"]]],
)
def test_a_heading_or_footnote_that_excludes_is_pointed_out(rows):
    assert order_of(rows, warning=f"“{ZHAO.number}: ") == ORDER


def test_a_telephone_number_under_the_student_numbers_is_no_student():
    rows = [[serial, *row] for serial, row in zip(["序号", 1, 2, 3], RANKED, strict=True)]
    assert order_of([*rows, ["填表人：张三", "62751234"]]) == ORDER


def test_an_instruction_about_nobody_is_passed_over():
    assert order_of([["注：缺考填0"], *RANKED, ["注：缺考者不予排名。"]]) == ORDER


@pytest.mark.parametrize("header", ["转专业考核排名", "总评排名", "录取顺位"])
def test_the_lists_own_rank_decides_whatever_it_is_called(header):
    rows = table([header, "综合成绩"], [2, 70], [3, 80], [1, 90])
    assert order_of(rows, warning="The rank decides") == ORDER


@pytest.mark.parametrize("header", ["原专业排名", "排名（原专业）"])
def test_a_rank_at_home_gives_way_to_the_scores(header):
    rows = table([header, "综合成绩"], [1, 80], [2, 70], [30, 90])
    assert order_of(rows, warning="not used for transfer in") == ORDER


def test_ranks_of_the_parts_give_way_to_the_total():
    body = table([], [90, 1, 70, 2, 80], [80, 2, 60, 3, 70], [70, 3, 99, 1, 90])[1:]
    header = [["学号", "笔试", None, "面试", None, "总成绩"], [None, "成绩", "排名", "成绩", "排名"]]
    assert order_of(merged(header + body, "A1:A2", "B1:C1", "D1:E1", "F1:F2")) == ORDER


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (table(["专业排名", "笔试", "面试"], [20, 1, 1], [31, 2, 2], [4, 3, 3]), "rank at home"),
        (table(["学业成绩", "面试成绩"], [80, 1], [70, 2], [90, 3]), "this column alone"),
        (table(["成绩", "面试成绩"], [80, 1], [70, 2], [90, 3]), "this column alone"),
        (table(["笔试", "分数（百分制）"], [1, 80], [2, 70], [3, 90]), "this column alone"),
        (table(["成绩", "面试(30%)"], [80, 1], [70, 2], [90, 3]), "this column alone"),
        (table(["成绩", "面试成绩"], [80, None], [70, 2], [90, 3]), "this column alone"),
        (table(["总成绩", "面试成绩"], [80, 1], [70, 2], [90, 3]), None),
        (table(["成绩", "笔试", "面试"], [80, 1, 1], [70, 2, 2], [90, 3, 3]), None),
        (table(["成绩"], 85.5, 70, 605), "far from the others"),
        (table(["成绩"], 80, -1, 90), "far from the others"),
        (table(["排名"], "1,000", "1,100", 999), None),
        (table(["绩点", "是否前30%"], [3.5, "是"], [3, "否"], [4, "是"]), "Few rows differ"),
    ],
)
def test_an_order_in_doubt_comes_with_a_warning(rows, warning):
    assert order_of(rows, warning=warning) == ORDER


def test_a_rank_at_home_is_doubted_where_the_direction_is_inferred():
    rows = table(["专业排名", "综合成绩"], [1, 80], [2, 70], [3, 90])
    assert "may not be this list's rank" in said(ranked(rows, kind=sheets.RANKINGS)[1].errors)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        (["下限", "上限"], ["1,200", "1,000", "2,000"], (1200, 1000, 2000)),
        (["下限(%)", "上限（％）"], [95, 90, 110], (95, 86, 104)),
        (["转出比例", "转入比例"], [200, 10, "5%"], (200, 180, 210)),
        (["转出名额（不超过10%）", "接收名额"], [200, "≤6", "不超过8人"], (200, 194, 208)),
        (["下限", "接收名额"], [60, "不少于55人", "不接收"], (60, 55, 60)),
    ],
)
def test_quotas_as_offices_write_them(header, cells, expected):
    assert quotas(xlsx(Page([QUOTAS + header, ["经济学", *cells]]))) == ([expected], "")


def test_a_quota_merged_across_majors_is_pointed_out():
    rows = [[*QUOTAS, "转出名额", "接收名额"], ["经济学", 60, 5, 10], ["软件工程", 60, 5]]
    found, messages = quotas(merged(rows, "D2:D3"))
    assert found == [(60, 55, 70)] * 2
    assert "Each of them gets the whole number" in messages


def test_a_roster_from_a_form_or_the_student_system():
    header = ["1、您的学号：", "姓名", "专业", "年级", "绩点", "选考科目", "学籍状态"]
    rows = [header, [WANG.number, "王芳", "经济学", 2025, "暂无", "物理-化学生物", "退学"]]
    reading = sheets.read(xlsx(Page(rows)), sheets.ROSTER)
    assert [(row.gpa, row.subjects, row.status) for row in reading.rows] == [
        (None, ("物理", "化学", "生物"), "退学")
    ]
    assert not reading.messages
