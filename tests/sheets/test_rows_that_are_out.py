"""A row that says that it does not count is excluded or pointed at, by its words or by standing out."""

import pytest

from tests.sheets import files
from tests.sheets.college import said
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets

NUMBERS = [f"22510{n:02}" for n in range(12)]
STARTS = {
    sheets.IN_RANKING: (["学号", "排名"], lambda n: [NUMBERS[n], n + 1]),
    sheets.APPLICATIONS: (
        ["学号", "姓名", "原专业", "拟转入专业"],
        lambda n: [NUMBERS[n], "某", "法学", "数学"],
    ),
    sheets.PLANS: (["专业", "接收计划数"], lambda n: [f"专业{'甲乙丙丁戊己庚辛壬癸子丑'[n]}", 5]),
}


def rows_with(kind, header, cells):
    names, start = STARTS[kind]
    return [[*names, header], *([*start(n), cell] for n, cell in enumerate(cells))]


def pointed_at(rows, kind=sheets.IN_RANKING, overrides=None):
    reading = sheets.read(xlsx(Page(rows)), kind, overrides)
    assert not reading.messages.has_errors, said(reading.messages)
    assert reading.messages.to_acknowledge == reading.messages.warnings
    return sorted(row - 2 for message in reading.messages for row, _value in message.places)


@pytest.mark.parametrize(
    ("header", "odd", "usual"),
    [
        ("审核结果", "资格不符", "通过"),
        ("备注", "作废", None),
        ("是否参加面试", "否", "是"),
        ("是否符合转专业条件", "否", "是"),
        ("是否作废", "是", "否"),
        ("是否无不及格课程", "否", "是"),
        ("报名时间", "逾期", "6月1日"),
        ("备注", "已应征入伍", None),
        ("核验", "存疑", "无误"),
        ("签到", None, "√"),
        ("标记", 1, 0),
        ("加分", 5, None),
        ("高数成绩", "免", 80),
        (None, "×", None),
    ],
)
@pytest.mark.parametrize("kind", [sheets.IN_RANKING, sheets.APPLICATIONS])
def test_one_row_in_twelve(kind, header, odd, usual):
    assert pointed_at(rows_with(kind, header, [usual] * 4 + [odd] + [usual] * 7), kind) == [4]


@pytest.mark.parametrize("remark", ["可能放弃 6.12", "已入伍", "未签到"])
def test_words_among_remarks_that_all_differ(remark):
    assert pointed_at(rows_with(sheets.IN_RANKING, "备注", ["甲", "乙", remark, "丙"])) == [2]


@pytest.mark.parametrize("mark", ["/", None, 0, -1])
def test_a_ranked_row_that_lacks_a_mark(mark):
    assert pointed_at(rows_with(sheets.IN_RANKING, "面试成绩", [90, 80, mark, 70])) == [2]


def test_words_need_not_be_rare():
    assert pointed_at(rows_with(sheets.IN_RANKING, "是否参加面试", "是否否否")) == [1, 2, 3]


def test_a_rare_value_stands_out_from_two_usual_ones():
    assert pointed_at(rows_with(sheets.IN_RANKING, "批次", ["上午"] * 6 + ["下午"] * 5 + ["另议"])) == [11]


def test_a_plan_that_may_be_closed():
    assert pointed_at(rows_with(sheets.PLANS, "备注", [None, None, "本年不招"]), sheets.PLANS) == [2]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("性别", "男男男男男女"),
        ("原学院", ["工学院"] * 5 + ["法学院"]),
        ("是否服从调剂", "是是是是是否"),
        ("四级成绩", [500, 480, 610, None, 455, 530]),
        ("是否参加过转专业", "否否否否否否"),
        ("不及格门数", [0, 1, 2, 0, 0, 0]),
        ("导师", "赵钱孙李周吴"),
        ("政治面貌", ["团员"] * 5 + ["党员"]),
    ],
)
def test_ordinary_variety_is_left_alone(header, cells):
    assert pointed_at(rows_with(sheets.IN_RANKING, header, cells)) == []


def test_an_applicant_who_is_excluded_anyway_is_left_alone():
    rows = rows_with(sheets.IN_RANKING, "签到", ["√", "√", "√", None])
    rows[-1][1] = "缺考"
    assert pointed_at(rows) == []


def test_an_answer_settles_the_column_but_not_a_row_that_says_it_is_void():
    rows = rows_with(sheets.IN_RANKING, "是否通过（CET4）", ["是", "否", "是", "作废", "是"])
    assert pointed_at(rows) == [1, 3]
    assert pointed_at(rows, overrides={"1:C": ""}) == [3]


def test_tables_too_short_to_show_what_is_usual_are_taken_together():
    header, *body = rows_with(sheets.IN_RANKING, "核验", ["无误"] * 3 + ["存疑"])
    assert pointed_at([header, *body[:2], header, *body[2:]]) == [4]


def test_blocks_side_by_side_keep_their_other_columns():
    header, *body = rows_with(sheets.IN_RANKING, "核验", ["无误"] * 5 + ["存疑"])
    assert pointed_at(
        [header * 2, *(left + right for left, right in zip(body[:3], body[3:], strict=True))]
    ) == [2]


def test_a_roster_is_looked_at_only_where_it_speaks_of_standing():
    rows = [["学号", "姓名", "专业", "年级", "国籍", "异动情况"]]
    rows += [[number, "某", "法学", 2025, "中国", None] for number in NUMBERS]
    rows[2][4], rows[5][5] = "法国", "参军"
    assert pointed_at(rows, sheets.ROSTER) == [4]


def test_what_could_not_be_seen_in_a_workbook_is_said_once():
    parts = files.unzipped(
        xlsx(Page(rows_with(sheets.IN_RANKING, "备注", [None]), struck_rows=(2,)), Page([], "空"))
    )
    del parts["xl/styles.xml"]
    (warning,) = sheets.read(files.zipped(parts), sheets.IN_RANKING).messages.to_acknowledge
    assert "lost its formatting" in warning.text
    assert len(warning.places) == 1
