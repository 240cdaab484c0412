"""A column that might matter is asked about, and the answer is followed."""

from dataclasses import replace
from decimal import Decimal

import pytest

from tests.sheets.college import (
    ASKS_ORDER,
    LI,
    MAJORS,
    ORDER,
    SOFTWARE,
    WANG,
    ZHAO,
    order_of,
    ranked,
    refusal_of,
    said,
    table,
)
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets
from transfer_portal.sheets import (
    IN_RANKING,
    OUT_RANKING,
    PLANS,
    QUOTAS,
    ROSTER,
    Direction,
    RankingList,
    Scoring,
)

ASKS_LIMIT = "It is not clear whether this column sets a limit"
LEAVING = RankingList(Direction.OUT, "020101", SOFTWARE.applicants)


@pytest.mark.parametrize(
    "header",
    [
        ["绩点", "专业测试"],
        ["绩点", "成绩（英语）"],
        ["绩点", "面试排名"],
        ["绩点", "综合成绩（含四级加分）"],
        ["综合成绩", "抽签排序"],
        ["综合成绩", "最终成绩（复核后）"],
        ["综合成绩（加分前）", "加分"],
        ["笔试总成绩", "表现分"],
        ["笔试成绩", "面试结果"],
        ["笔试排名", "最终结果"],
        ["总成绩", "更正后成绩"],
        ["总分", "标准分"],
    ],
    ids=str,
)
def test_a_column_that_may_decide_the_order_is_a_question(header):
    data = xlsx(Page(table(header, [3.5, 2], [3, 1], [4, 3] if "排" in header[1] else [4, 1.5])))
    assert ASKS_ORDER in refusal_of(data)
    answers = {"1:B": "score", "1:C": ""}
    assert order_of(data, overrides=answers) == ORDER


@pytest.mark.parametrize("header", ["排名（复议后）", "优先级", "最终结果"])
def test_a_later_rank_may_replace_the_first(header):
    data = xlsx(Page(table(["排名", header], [1, 2], [2, 3], [3, 1])))
    assert f"column C ({header}), row 1: {ASKS_ORDER}" in refusal_of(data)
    assert order_of(data, overrides={"1:C": "rank"}) == ORDER


@pytest.mark.parametrize(
    "rows",
    [
        table(["综合成绩", "遴选位次"], [80, 2], [70, 3], [90, 1]),
        table(["排名", "有机化学成绩", "高考排名"], [2, 99, 1], [3, 80, 2], [1, 60, 3]),
        table(["有机化学成绩", "总成绩", "面试排名"], [99, 80, 1], [80, 70, 2], [60, 90, 3]),
        table(["有机化学成绩", "笔试总成绩", "笔试排名"], [99, 80, 2], [80, 70, 3], [60, 90, 1]),
        table(
            ["绩点", "英语六级成绩", "获得学分", "年龄"],
            [3.5, 600, 30, 19],
            [3, 500, 20, 18],
            [4, 400, 10, 20],
        ),
        table(["面试排名"], 2, 3, 1),
        table(["排名", "名次"], [2, 20], [3, 31], [1, 7]),
        table(["排名", "排名百分比"], [2, "2.9%"], [3, "4.3%"], [1, "1.4%"]),
        table(["绩点（不含公选课）", "修读学分", "专业人数"], [3.5, 30, 60], [3, 29, 70], [4, 20, 60]),
        table(["2025-2026学年平均学分绩点"], 3.5, 3, 4),
    ],
    ids=lambda rows: str(rows[0]),
)
def test_nothing_is_asked_where_the_answer_could_not_matter(rows):
    assert order_of(rows) == ORDER


def test_figures_under_any_header_are_mentioned_beside_a_gpa():
    assert order_of(table(["绩点", "答辩"], [3.5, 90], [3, 80], [4, 70]), warning=ASKS_ORDER) == ORDER


def test_a_rank_by_gpa_does_not_overrule_a_transfer_out_total():
    rows = table(["综合成绩", "绩点排名"], [80, 1], [70, 2], [90, 3])
    assert "may not be this list's rank" in refusal_of(rows, lists=[LEAVING], kind=OUT_RANKING)


@pytest.mark.parametrize("named", [True, False])
def test_a_student_systems_grade_ranking_asks_which_rank_counts(named):
    measures = ["算术平均分", "学分加权平均分", "平均绩点", "平均学分绩点"]
    header = [
        "总分",
        "获得学分",
        "不及格学分",
        *(name for each in measures for name in (each, each * named + "排名")),
    ]
    rows = table(
        [*header, "不及格门次", "班级"],
        [990, 30, 0, 90, 1, 88, 1, 3.9, 1, 3.5, 2, 0, "1班"],
        [980, 29, 0, 85, 2, 86, 2, 3.8, 2, 3.0, 3, 0, "1班"],
        [700, 20, 0, 80, 3, 81, 3, 3.7, 3, 4.0, 1, 0, "2班"],
    )
    data, options = xlsx(Page([["成绩排名"], *rows])), {"lists": [LEAVING], "kind": OUT_RANKING}
    (error,) = ranked(data, **options)[1].errors
    assert "column L" in str(error)
    assert "could be “Rank”" in str(error)
    (ranking,), messages = ranked(data, overrides={"1:L": "rank"}, **options)
    assert (ranking.order, messages.errors) == (ORDER, [])


@pytest.mark.parametrize("header", ["总分", "成绩", "算术平均分"])
def test_a_vague_score_does_not_overrule_the_gpas_of_leavers(header):
    rows = table([header, "平均学分绩点"], [99, 3.5], [98, 3], [70, 4])
    assert f"column B ({header}), row 1: {ASKS_ORDER}" in refusal_of(rows, lists=[LEAVING], kind=OUT_RANKING)


@pytest.mark.parametrize("header", [["四级成绩", "是否通过"], ["是否申请调剂", "是否同意"]])
def test_a_bare_verdict_may_be_about_the_column_before_it(header):
    data = xlsx(Page(table(["排名", *header], [2, None, "否"], [3, None, "是"], [1, None, "是"])))
    assert "whether this column is “Approved”" in refusal_of(data)
    assert order_of(data, overrides={"1:D": "consent"}) == (ZHAO.number, LI.number)


@pytest.mark.parametrize("marks", [["排名", 2, 3, 1], ["绩点", 3.5, 3, 4]])
def test_a_remark_overrules_marks_only_if_all_of_it_is_understood(marks):
    def rows(remark):
        return table([marks[0], "备注"], [marks[1], remark], [marks[2], None], [marks[3], None])

    for remark in ("放弃（第二志愿）", "已撤回，重新提交", "不及格（体育）"):
        assert order_of(rows(remark), warning="does not exclude") == ORDER
    for remark in ("因病，自愿放弃（已签字）", "放弃 ，2026.6.12"):
        assert order_of(rows(remark), warning="because of this remark") == (ZHAO.number, LI.number)


def test_a_sum_over_courses_is_not_a_total():
    rows = table(["总分", "获得学分", "平均学分绩点"], [990, 30, 3.5], [980, 29, 3], [700, 20, 4])
    assert f"column B (总分), row 1: {ASKS_ORDER}" in refusal_of(rows)


ALREADY_WEIGHTED = ["笔试（30%）", "面试（70%）"], [30, 49], [27, 50], [29, 51]


def test_parts_that_may_be_weighted_already_are_a_question():
    data = xlsx(Page(table(*ALREADY_WEIGHTED)))
    assert "may have been applied already" in refusal_of(data)
    assert order_of(data, overrides={"1:B": "points", "1:C": "points"}) == ORDER
    assert order_of(data, overrides={"1:B": "parts", "1:C": "parts"}) == (ZHAO.number, WANG.number, LI.number)
    (ranking,), _messages = ranked(data, overrides={"1:B": "points", "1:C": "parts"})
    assert [str(each.score) for each in ranking.standings] == ["64.7", "64.3", "62"]


def test_parts_that_may_already_carry_the_lists_own_weights_are_pointed_out():
    weighted = replace(SOFTWARE, scoring=Scoring({"笔试": Decimal(30), "面试": Decimal(70)}))
    rows = table(["笔试", "面试"], *ALREADY_WEIGHTED[1:])
    assert "applied already" in said(ranked(rows, [weighted])[1].to_acknowledge)


def test_points_beside_their_sum_need_no_question():
    header, *marks = ALREADY_WEIGHTED
    assert order_of(table([*header, "总成绩"], *([*each, sum(each)] for each in marks))) == ORDER


def test_empty_points_are_not_a_zero():
    rows = table(["甲", "乙"], [30, None], [27, 50], [29, 51])
    assert "“乙” is empty" in refusal_of(rows, overrides={"1:B": "points", "1:C": "points"})


def test_a_part_without_a_weight_is_not_dropped_in_silence():
    rows = table(["笔试(30%)", "面试(70%)", "机试"], [100, 70, 1], [90, 70, 99], [60, 90, 1])
    assert order_of(rows, warning="“机试” has no weight") == ORDER


def limits(header, cells, overrides=None):
    data = xlsx(Page([["专业", "现有人数", *header], ["经济学", 200, *cells]]))
    reading = sheets.read(data, QUOTAS, overrides)
    found = sheets.check_quotas(reading.rows, MAJORS, reading.messages)
    return [(quota.floor, quota.ceiling) for quota in found], said(reading.messages.errors)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["转出比例（单位：%）", "接收比例（单位：%）"], [5, 10]),
        (["转出名额（%）", "接收名额（百分比）"], [5, 10]),
        (["转出比例上限", "接收比例（%）"], [5.25, 10.4]),
        (["转出名额（比例不超过5%）", "接收名额（人）"], [10, 20]),
        (["转出比例上限（人）", "接收人数/比例"], [10, 20]),
        (["转出人数（比例）", "接收人数比例"], [10, 10]),
        (["转出比例", "转出人数", "接收比例", "接收人数"], ["5.2%", 10, "10%", 20]),
        (["转出名额", "接收名额", "去年接收名额", "报名人数", "面试比例"], [10, 20, 5, 90, "120%"]),
    ],
    ids=str,
)
def test_a_limit_is_read_in_its_unit(header, cells):
    assert limits(header, cells) == ([(190, 220)], "")


@pytest.mark.parametrize(
    ("header", "cells", "complaint"),
    [
        (["接收名额", "接收名额（调整后）"], [5, 20], ASKS_LIMIT),
        (["接收名额", "追加后的指标"], [5, 20], ASKS_LIMIT),
        (["接收名额", "学校核定"], [5, 20], ASKS_LIMIT),
        (["转入人数", "能来多少"], [5, 20], ASKS_LIMIT),
        (["接收人数", "实际可接收人数"], [5, 20], ASKS_LIMIT),
        (["2024年接收名额", "接收人数"], [5, 20], "could be “Most in”"),
        (["接收人数", "接收比例"], [5, "10%"], "could be “Most in”"),
    ],
    ids=str,
)
def test_a_column_that_may_be_the_limit_is_a_question(header, cells, complaint):
    found, errors = limits(["转出名额", *header], [10, *cells])
    assert not found
    assert complaint in errors
    assert limits(["转出名额", *header], [10, *cells], {"1:E": "most_in"}) == ([(190, 220)], "")


@pytest.mark.parametrize("header", ["申请年级（仅限理科）", "类别（内部）", "接收计划（退役士兵）"])
def test_a_plans_terms_are_not_dropped_in_silence(header):
    reading = sheets.read(xlsx(Page([["专业", "接收计划数", header], ["法学", 5, 2025]])), PLANS)
    assert not reading.understood
    assert f"column C ({header})" in said(reading.messages.errors)


def test_a_needed_column_that_is_understood_in_part_is_asked_about():
    data = xlsx(Page([["学号（校园卡上的）", "姓名", "专业", "年级"], ["1", "王芳", "经济学", 2025]]))
    assert "whether this column is “Student number”" in said(sheets.read(data, ROSTER).messages.errors)
    assert [row.number for row in sheets.read(data, ROSTER, {"1:A": "number"}).rows] == ["1"]


def test_an_answer_serves_only_the_tables_with_that_header():
    first, second = table(["遴选位次"], 2, 3, 1), [["学号", "排名"], ["2251004", 1]]
    data = xlsx(
        Page([["学号", "排名", "抽签排序"], ["2251009", 1, 5], ["2251008", 2, 4], [], *first, [], *second])
    )
    reading = sheets.read(data, IN_RANKING)
    asked = [column.key for layout in reading.layouts for column in layout.columns if column.is_asked]
    assert asked == ["1:C", "1.2:B"]
    reading = sheets.read(data, IN_RANKING, {"1:C": "", "1.2:B": "rank"})
    assert ([row.rank for row in reading.rows], said(reading.messages)) == ([1, 2, 2, 3, 1, 1], "")
