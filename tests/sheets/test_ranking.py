import hashlib
from dataclasses import replace
from decimal import Decimal

import pytest

from tests.sheets.college import (
    BODY,
    ECONOMICS,
    HEADER,
    LI,
    MAJORS,
    ORDER,
    SOFTWARE,
    SUN,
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
from transfer_portal.sheets import Applicant, Direction, Mark, Part, RankingList, Scoring, TieBreak

LEAVING = RankingList(Direction.OUT, "020101", [WANG, ZHAO])
WITHOUT_WANG = (ZHAO.number, LI.number)


@pytest.mark.parametrize(
    "rows",
    [
        table(["排名"], 10, 200, 4),
        table(["综合成绩"], 85, 9, 100),
        table(["绩点"], "3,5", 3.45, 4),
        table(["面试成绩"], 85, 80, 90),
        table(["笔试(30%)", "面试(70%)"], [100, 70], [90, 70], [60, 90]),
        table(["绩点（占３０％）", "Interview ×0.7"], [100, 70], [90, 70], [60, 90]),
        table(["笔试", "面试", "总成绩（笔试30%+面试70%）"], [100, 70, 79], [90, 70, 76], [60, 90, 81]),
        table(
            ["笔试(30%)", "笔试折算(30%)", "面试(70%)", "排名"],
            [100, 30, 70, 2],
            [90, 27, 70, 3],
            [60, 18, 90, 1],
        ),
    ],
)
def test_ways_to_give_an_order(rows):
    assert order_of(rows) == ORDER


@pytest.mark.parametrize("column", ["成绩", "绩点"])
def test_the_rank_decides_and_a_disagreement_is_a_warning(column):
    assert (
        order_of(table(["排名", column], [2, 3.8], [3, 3.9], [1, 3.95]), warning="2251002: 3.9 > 3.8")
        == ORDER
    )


def test_a_rank_at_home_does_not_overrule_the_receiving_colleges_scores():
    assert "may not be this list's rank" in refusal_of(
        table(["专业排名", "综合成绩"], [1, 80], [2, 70], [3, 90])
    )


def test_a_total_overrules_its_parts_but_an_average_does_not():
    marks = [100, 70, 85], [90, 70, 80], [60, 90, 75]
    by_total = order_of(table(["笔试30%", "面试70%", "总分"], *marks), warning="The total is used")
    assert by_total == (WANG.number, LI.number, ZHAO.number)
    assert order_of(table(["笔试30%", "面试70%", "平均分"], *marks), warning="The sum is used") == ORDER


@pytest.mark.parametrize("header", [["笔试", "面试"], ["笔试(30%)", "面试(60%)"]])
def test_parts_need_weights_that_add_up(header):
    rows = table(header, [100, 70], [90, 70], [60, 90])
    assert refusal_of(rows).count("add up to 100%") == 1
    weighted = replace(SOFTWARE, scoring=Scoring({"笔试成绩": Decimal(30), "面试": Decimal(70)}))
    assert order_of(rows, lists=[weighted]) == ORDER


def test_an_empty_part_is_not_a_zero():
    assert "“面试” is empty" in refusal_of(table(["笔试30%", "面试70%"], [100, None], [90, 70], [60, 90]))


def test_the_pass_mark_excludes_those_below_it_only():
    (ranking,), messages = ranked(
        table(["成绩"], 59.9, 60, 90), [replace(SOFTWARE, scoring=Scoring(pass_mark=Decimal(60)))]
    )
    assert not messages
    assert ranking.order == WITHOUT_WANG
    assert ranking.standings[-1].excluded == "Below the pass mark of 60"


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (table(["排名"], "缺考", 2, 1), "缺考"),
        (table(["笔试30%", "面试70%", "总分"], [80, "弃考", "#VALUE!"], [70, 70, 70], [90, 90, 90]), "弃考"),
        (table(["排名", "备注"], ["/", "自愿放弃"], [2, "无不及格课程"], [1, None]), "自愿放弃"),
        (table(["排名", "是否同意"], [1, "不同意"], [3, "同意转入"], [2, None]), "不同意"),
        (table(["排名", "是否同意"], [None, "否"], [3, "是"], [2, "√"]), "是否同意: 否"),
        (table(["排名", "是否合格", "备注"], [None, "×", "色盲"], [3, "合格", None], [2, "Y", None]), "色盲"),
        (table(["排名", "是否放弃"], [1, "是"], [3, "否"], [2, None]), "是否放弃: 是"),
        (table(["排名", "不予排名原因"], [None, "材料不全"], [3, "无"], [2, None]), "材料不全"),
    ],
)
def test_exclusion_with_its_reason(rows, reason):
    (ranking,), messages = ranked(rows)
    assert said(messages) == ""
    assert ranking.order == WITHOUT_WANG
    assert (ranking.standings[-1].excluded, ranking.standings[-1].position) == (reason, None)


def test_doubtful_exclusions_are_never_silent():
    scored = table(["成绩", "备注"], [0, "缺考"], [70, None], [90, None])
    assert order_of(scored, warning="excluded because of this remark") == WITHOUT_WANG
    for column, words in (("备注", "可能放弃"), ("去向", "放弃")):
        rows = table(["排名", column], [2, words], [3, None], [1, None])
        assert order_of(rows, warning="does not exclude") == ORDER
    assert "neither yes nor no" in refusal_of(table(["排名", "是否同意"], [2, "待定"], [3, "是"], [1, "是"]))
    assert order_of(table(["排名", "是否同意降级"], [2, "否"], [3, "是"], [1, "否"])) == ORDER


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        (table(["排名"], None, 2, 1), "row 2 “0251001 王芳”: This applicant has no rank"),
        (table(["成绩"], "-", 2, 1), "row 2 “0251001 王芳”: This applicant has no rank or score"),
        (table(["排名", "成绩"], [None, 99], [2, 70], [1, 80]), "has no rank, though others do"),
        ([HEADER, *BODY[1:]], "“0251001 王芳”: Transfer-in ranking: 软件工程. This applicant is left out"),
        ([HEADER, *BODY, BODY[0]], "row 2 “0251001”, row 5 “0251001”: This stands in more than one row"),
        ([HEADER, *BODY, ["2999999", "赵某", 4]], "“2999999 赵某”: This student is not an applicant"),
        ([HEADER, [WANG.number, "王方", 2], *BODY[1:]], "Student 0251001 is 王芳"),
        (
            table(["排名", "拟转入专业"], [2, "经济学"], [3, "080902"], [1, "Software"]),
            "applied to 软件工程, not 经济学",
        ),
        (
            table(["排名", "原专业"], [2, "土木工程"], [3, "土木工程"], [1, "经济学"]),
            "current major is 经济学, not 土木工程",
        ),
        (table(["排名"], "并列1", 3, "并列1"), "“0251001 王芳”, row 4 “2251003 赵磊”"),
    ],
)
def test_each_fault_gives_one_error(rows, complaint):
    (error,) = ranked(rows)[1].errors
    assert complaint in str(error)


def test_a_column_headed_only_major_may_give_the_other_one():
    assert order_of(table(["排名", "专业"], [2, "经济学"], [3, "土木工程"], [1, "经济学"])) == ORDER


def test_an_applicant_excluded_on_the_other_side_need_not_be_ranked_and_ties_with_nobody():
    lists = [replace(SOFTWARE, excluded_elsewhere=frozenset([WANG.number]))]
    for rows in ([HEADER, *BODY[1:]], table(["排名"], None, 2, 1), table(["排名"], 1, 2, 1)):
        assert order_of(rows, lists=lists) == WITHOUT_WANG


@pytest.mark.parametrize("seed", ["2026", "秋", "x"])
def test_a_tie_falls_by_gpa_then_by_a_lottery_that_anyone_can_recompute(seed):
    (ranking,), messages = ranked(table(["成绩"], 80, "80.0", 80), seed=seed)
    drawn = sorted([WANG.number, ZHAO.number], key=lambda n: hashlib.sha256(f"{seed}:{n}".encode()).digest())
    assert not messages
    assert ranking.order == (LI.number, *drawn)
    assert [(tie.value, tie.decided_by) for tie in ranking.ties] == [(80, (TieBreak.GPA, TieBreak.LOTTERY))]


def test_gpa_is_passed_over_when_the_rule_says_so_or_one_is_missing():
    rows = table(["排名"], 1, 1, 1)
    unknown = replace(SOFTWARE, applicants=[replace(WANG, gpa=None), LI, ZHAO])
    for (ranking,), _messages in (ranked(rows, seed="s", by_gpa=False), ranked(rows, [unknown], seed="s")):
        assert list(ranking.order) == sorted(ORDER, key=lambda number: sheets.lottery_ticket("s", number))
        assert ranking.ties[0].decided_by == (TieBreak.LOTTERY, TieBreak.LOTTERY)


def test_marks_typed_on_a_page():
    marks = [
        Mark(number=WANG.number, parts=(Part("笔试", Decimal(100)), Part("面试", Decimal(70)))),
        Mark(number=LI.number, excluded="缺考"),
        Mark(number=ZHAO.number, score=Decimal("79.5")),
    ]
    messages = sheets.Messages()
    lists = [replace(SOFTWARE, scoring=Scoring({"笔试": Decimal(30), "面试": Decimal(70)}))]
    (ranking,) = sheets.rank(marks, lists, MAJORS, messages)
    assert not messages
    assert [(each.position, each.score) for each in ranking.standings] == [
        (1, Decimal("79.5")),
        (2, 79),
        (None, None),
    ]


@pytest.mark.parametrize("names", [("软件工程转入", "经济学转出"), ("软件工程", "经济学")])
def test_one_workbook_for_both_directions(names):
    leaving = Page([["学号", "排名"], [WANG.number, 1], [ZHAO.number, "不同意"]], names[1])
    data = xlsx(Page([HEADER, *BODY], names[0]), leaving)
    rankings, messages = ranked(data, [SOFTWARE, ECONOMICS, LEAVING], sheets.RANKINGS, every_list=False)
    assert said(messages) == ""
    assert [(r.list, r.order) for r in rankings] == [
        (SOFTWARE, (WANG.number, LI.number)),
        (LEAVING, (WANG.number,)),
    ]


def test_a_sheet_that_fits_both_directions_is_refused():
    rows = [["学号", "排名"], [WANG.number, 1], [ZHAO.number, 2]]
    assert "not clear whether" in refusal_of(rows, lists=[SOFTWARE, LEAVING], kind=sheets.RANKINGS)


def test_the_other_directions_list_is_not_read_as_this_one():
    leaving = Page(table(["排名"], 1, 2, 3), "转出排名")
    assert order_of(xlsx(leaving, Page([HEADER, *BODY])), warning="other direction") == ORDER
    assert "other direction" in refusal_of(xlsx(leaving))
    assert "other direction" in refusal_of(table(["转出排名"], 1, 2, 3))


def test_swapped_files_do_not_pass_as_ties():
    applicants = [
        Applicant(f"{home}{n}", "某", f"home{home}", "080902") for home in (1, 2, 3) for n in (1, 2, 3)
    ]
    rows = [["学号", "排名"], *([each.number, int(each.number[1])] for each in applicants)]
    assert "other direction" in refusal_of(
        rows, lists=[RankingList(Direction.IN, "080902", applicants)], seed="s"
    )


def test_every_list_is_needed_unless_the_caller_says_otherwise():
    assert SUN.number in refusal_of([HEADER, *BODY], lists=[SOFTWARE, ECONOMICS])
    assert order_of([HEADER, *BODY], lists=[SOFTWARE, ECONOMICS], every_list=False) == ORDER


def test_ranks_out_of_different_groups_are_mentioned():
    assert order_of(table(["排名"], "5/120", "6/30", "2/120"), warning="“2/120, 6/30”") == ORDER


def test_a_colleges_own_words_for_consent_count_and_last_years_admissions_do_not():
    assert (
        order_of(table(["排名", "转出学院审核意见"], [2, "不同意"], [3, "同意"], [1, "同意"])) == WITHOUT_WANG
    )
    admitted = table(["排名", "是否拟录取"], [2, "是"], [3, "否"], [1, "是"])
    assert order_of(admitted, warning="row 3 “2251002: 否”: This does not exclude") == ORDER
