"""Rankings in which a student stands on several lists."""

from dataclasses import replace

import pytest

from tests.sheets.college import LI, MAJORS, WANG, ZHAO, ranked, refusal_of, said
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets
from transfer_portal.sheets import Direction, Mark, RankingList

W, L, Z = WANG.number, LI.number, ZHAO.number


def lists(rule="in-turn"):
    """Wang puts software first and civil engineering second, and Zhao the other way round."""
    software = [replace(one, position=n) for one, n in ((WANG, 1), (LI, 1), (ZHAO, 2))]
    civil = [replace(one, to_major="081001", position=n) for one, n in ((WANG, 2), (ZHAO, 1))]
    return [
        RankingList(Direction.IN, "080902", software, choice_rule=rule),
        RankingList(Direction.IN, "081001", civil, choice_rule=rule),
    ]


LEAVING = RankingList(
    Direction.OUT, "020101", [replace(one, to_major="") for one in (WANG, ZHAO)], choice_rule="parallel"
)


def orders(content, listed):
    rankings, messages = ranked(content, listed)
    assert said(messages) == ""
    return [ranking.order for ranking in rankings]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("拟转入专业", ["软件工程"] * 3 + ["土木工程"] * 2),
        ("专业", ["软件工程"] * 3 + ["081001"] * 2),
        ("志愿", [1, 1, 2, 2, 1]),
        ("志愿顺序", ["第一志愿", "一志愿", "第二志愿", "志愿2", "First choice"]),
    ],
)
def test_a_row_for_each_choice(header, cells):
    rows = zip([W, L, Z, W, Z], cells, [70, 80, 90, 85, 60], strict=True)
    assert orders([["学号", header, "综合成绩"], *map(list, rows)], lists()) == [(Z, L, W), (W, Z)]


def test_a_sheet_for_each_major():
    software = Page([["学号", "排名"], [W, 2], [L, 1], [Z, 3]], name="软件工程")
    civil = Page([["学号", "排名"], [W, 1], [Z, 2]], name="转入-土木工程")
    assert orders(xlsx(software, civil), lists("parallel")) == [(L, W, Z), (W, Z)]


def test_a_row_that_does_not_fit_one_list_is_refused():
    assert "does not say which it is for" in refusal_of([["学号", "排名"], [W, 1]], lists=lists())
    rows = [["学号", "拟转入专业", "志愿", "排名"], [W, "土木工程", 1, 1]]
    assert "(志愿), row 2 “1”: On the student's application this is “Second" in refusal_of(
        rows, lists=lists()
    )


def test_the_number_of_a_choice_is_no_rank():
    rows = [["学号", "志愿排序"], [W, 1], [L, 1], [Z, 2]]
    assert "no column was recognised as “Rank" in refusal_of(rows, lists=lists()[:1])


BY_CHOICE = [["学号", "志愿", "排名", "综合成绩"], [Z, 2, 1, 99], [W, 1, 2, 70], [L, 1, 1, 80]]


def test_in_turn_each_choice_may_be_ranked_apart():
    assert orders(BY_CHOICE, lists()[:1]) == [(L, W, Z)]
    first = Page([["学号", "排名"], [W, 2], [L, 1]], name="软件工程（第一志愿）")
    second = Page([["学号", "排名"], [Z, 1]], name="软件工程（第二志愿）")
    assert orders(xlsx(second, first), lists()[:1]) == [(L, W, Z)]


def test_parallel_choices_refuse_ranks_by_choice_even_with_a_lottery():
    software = lists("parallel")[0]
    unnumbered = replace(software, applicants=[WANG, LI, ZHAO])
    assert "need one order" in refusal_of(BY_CHOICE, lists=[unnumbered], seed="s")
    assert "need one order" in refusal_of([row[::2] for row in BY_CHOICE], lists=[software], seed="s")


def test_equal_scores_tie_only_among_rivals():
    rows = [["学号", "综合成绩"], [Z, 80], [W, 80], [L, 70]]
    assert orders(rows, lists()[:1]) == [(W, Z, L)]
    assert "tied at 80" in refusal_of(rows, lists=lists("parallel")[:1])


def marks(*excluded):
    return [
        Mark(
            number=one.number,
            direction=each.direction,
            to_major=one.to_major,
            rank=rank,
            excluded="缺考" if (one.number, each.major) in excluded else "",
        )
        for each in (*lists("parallel"), LEAVING)
        for rank, one in enumerate(each.applicants, 1)
    ]


@pytest.mark.parametrize(
    ("excluded", "open_choices", "expected"),
    [
        (["080902"], {}, [(L, Z), (W, Z), (W, Z)]),
        (["080902", "081001"], {}, [(L, Z), (Z,), (Z,)]),
        (["080902", "081001"], {W: {"080902", "081001", "elsewhere"}}, [(L, Z), (Z,), (W, Z)]),
        (["020101"], {}, [(L, Z), (Z,), (Z,)]),
    ],
)
def test_exclusion_from_one_choice_leaves_the_others(excluded, open_choices, expected):
    listed, messages = [*lists("parallel"), replace(LEAVING, open_choices=open_choices)], sheets.Messages()
    rankings = sheets.rank(marks(*((W, key) for key in excluded)), listed, MAJORS, messages)
    assert ([ranking.order for ranking in rankings], said(messages)) == (expected, "")


def test_no_message_tells_a_college_of_another_choice():
    software = replace(lists("parallel")[0], applicants=[WANG])

    def told(major, position=1, listed=software, kind=sheets.IN_RANKING):
        rows = [["学号", "拟转入专业", "志愿", "排名"], [W, major, position, 1]]
        return said(ranked(rows, [listed], kind)[1]).replace(major, "")

    assert "on none of these lists" in told("土木工程") == told("经济学")
    assert told("软件工程", 1) == told("软件工程", 2) == ""
    home = replace(LEAVING, applicants=LEAVING.applicants[:1])
    assert told("经济学", listed=home, kind=sheets.OUT_RANKING) == ""


@pytest.mark.parametrize("rule", ["in-turn", "parallel"])
def test_the_workbook_is_read_back_and_shows_only_what_a_college_may_know(rule):
    listed = [*lists(rule), LEAVING]
    data = sheets.ranking_workbook(listed, MAJORS, marks((W, "081001")))
    rankings, messages = ranked(data, listed, sheets.RANKINGS)
    assert ([ranking.order for ranking in rankings], said(messages)) == ([(W, L, Z), (Z,), (W, Z)], "")
    software, _civil, leaving = (
        {column.field for column in layout.columns} for layout in sheets.read(data, sheets.RANKINGS).layouts
    )
    assert ("position" in software) == (rule == "in-turn")
    assert leaving.isdisjoint(("position", "to_major"))
