"""Columns that only a round with plans needs must not trouble any other round."""

from dataclasses import replace

import pytest

from tests.sheets.college import MAJORS, ORDER, SOFTWARE, WANG, order_of, ranked, refusal_of, said, table
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets

SETS_COHORT = replace(SOFTWARE, sets_cohort=True)


def application(header, cells):
    rows = [
        ["学号", "姓名", "原专业", "第一志愿", *header],
        [WANG.number, "王芳", "经济学", "软件工程", *cells],
    ]
    reading = sheets.read(xlsx(Page(rows)), sheets.APPLICATIONS)
    assert said(reading.messages) == ""
    return reading.rows[0]


def test_an_applications_cohort_college_and_route():
    row = application(
        ["转出年级", "转入年级", "转出院系", "转入院系", "申请类别"],
        ["2025级", 2026, "商学院", "工学院", "普通"],
    )
    assert (row.to_major, row.cohort, row.from_college, row.route) == ("软件工程", 2025, "商学院", "")
    assert application(["学院（拟转入）"], ["工学院"]).from_college == ""


@pytest.mark.parametrize("header", ["第二志愿", "志愿3", "拟转入专业（第二志愿）", "Second choice"])
def test_later_choices_are_kept_apart(header):
    assert [choice.major for choice in application([header], ["法学"]).later_choices] == ["法学"]
    assert application([header, "是否服从第二志愿"], ["无", "是"]).later_choices == ()


@pytest.mark.parametrize(
    ("header", "cells", "complaint"),
    [
        (["年级"], ["大一"], "row 2 “大一”: This is not a cohort"),
        (["年级", "所在年级"], [2025, 2026], "column F"),
    ],
)
def test_a_fault_waits_until_the_field_is_needed(header, cells, complaint):
    row, messages = application(header, cells), sheets.Messages()
    assert not row.faulty
    assert not messages.add_deferred(row, "route")
    assert messages.add_deferred(row, "cohort")
    assert complaint in said(messages.errors)


def test_the_cohort_joined_is_read_only_for_a_list_that_sets_it():
    def cohorts(content, each):
        return [standing.mark.to_cohort for standing in ranked(content, [each])[0][0].standings]

    rows = table(["排名", "编入年级"], [2, "2026级"], [3, "原年级"], [1, ""])
    assert (cohorts(rows, SETS_COHORT), cohorts(rows, SOFTWARE)) == ([None, 2026, None], [None] * 3)
    marks = [standing.mark for standing in ranked(rows, [SETS_COHORT])[0][0].standings]
    assert cohorts(sheets.ranking_workbook([SETS_COHORT], MAJORS, marks), SETS_COHORT) == [None, 2026, None]
    assert cohorts(sheets.ranking_workbook([SOFTWARE], MAJORS, marks), SETS_COHORT) == [None] * 3
    rows[1][-1] = "待定"
    assert order_of(rows) == ORDER
    assert "“待定”: This is not a cohort" in refusal_of(rows, lists=[SETS_COHORT])
