"""The lists of a round with a table of plans and free exit."""

import re

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.rankings.conftest import fill_in, read, saved, workbook_of
from tests.rankings.sample import Preview, client_of
from tests.support.plan_world import terms
from transfer_portal.catalog.models import College
from transfer_portal.rankings import services
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.scopes import upload_url
from transfer_portal.rankings.standings import standings
from transfer_portal.rankings.states import list_state
from transfer_portal.rounds.plans import Wanted

WITHIN = "Within the seats"


def url_of(world, name):
    return reverse(f"rankings:{name}", args=[world.round.pk])


def table_of(world, plan):
    """The list's columns, by name."""
    table = client_of(world.officer).get(list_state(world.round, plan, "in").url("list")).context["table"]
    return {name: [row.get_cell_value(name) for row in table.rows] for name in table.columns.names()}


def upload_scores(world):
    """One file for the whole round, in which later applicants score higher."""
    rows = [
        f"{each.student.number},{each.student.name},{each.majors[0].name},{60 + index / 10}\n"
        for index, each in enumerate(world.round.applications.order_by("pk"))
    ]
    preview = Preview(world.officer, world.round, "", "学号,姓名,拟转入专业,综合成绩\n" + "".join(rows))
    page = read(world.officer, preview.url)
    preview.confirm()
    return page


def add_plans(world, majors):
    """Two plans for these majors, one for each cohort, with three applicants each."""
    for major in majors:
        world.round.quotas.create(major=major, enrolled=20, floor=0)
    added = [Wanted(None, terms(*majors, seats=1, cohorts=(cohort,))) for cohort in ("2024", "2025")]
    world.set_table(*world.table(), *added, reason="增加计划")
    for cohort in ("2024", "2025"):
        for index in range(3):
            world.add_application(world.history, majors[index % len(majors)], cohort)


def test_nothing_speaks_of_leaving_where_anybody_may(plan_world):
    world = plan_world.reach("ranking")
    state, scope = list_state(world.round, world.shared, "in"), f"college-{world.informatics.pk}"
    pages = [upload_scores(world), read(world.officer, url_of(world, "progress"))]
    urls = [url_of(world, "desk"), state.url("list"), state.url("edit"), upload_url(world.round, scope)]
    pages += [read(world.college, url) for url in (*urls, url_of(world, "sign_off") + "?ready=1")]
    assert [re.findall("(?i).{0,20}(?:转出|transfer.out).{0,20}", page) for page in pages] == [[]] * 7


def test_a_plan_is_its_own_colleges_whoever_has_the_major(plan_world):
    world = plan_world.reach("ranking")
    world.round.plans.filter(pk=world.history_plan.pk).update(college=world.informatics)
    state, desk = list_state(world.round, world.history_plan, "in"), url_of(world, "desk")
    assert state.url("list") in read(world.college, desk)
    assert "没有接收计划，无需办理" in read(world.other_college, desk)
    by_major = reverse("rankings:list", args=[world.round.pk, world.history.pk, "in"])
    uploads = [upload_url(world.round, scope) for scope in (state.slug, f"{world.history.pk}-in")]
    for url in (state.url("list"), by_major, *uploads):
        statuses = [client_of(user).get(url).status_code for user in (world.college, world.other_college)]
        assert statuses == [200, 404]
    upload_scores(world)
    with pytest.raises(PermissionDenied):
        services.sign_off_several(world.other_college, world.round, [(world.history, "in", 1)])


def test_the_line_falls_after_the_seats_and_moves_with_an_exclusion(plan_world):
    world = plan_world.reach("ranking")
    upload_scores(world)
    assert table_of(world, world.shared)["seat"] == [WITHIN, WITHIN, "Beyond the seats"]
    page = read(world.college, list_state(world.round, world.shared, "in").url("list"))
    assert "2（各专业共用）" in page and "2 人在名额内，1 人在名额外" in page and "暂定" in page
    absent = {world.applications[4].pk: Marks(exclusion="缺考")}
    services.save_marks(world.college, world.round, world.shared, "in", absent)
    assert table_of(world, world.shared)["seat"] == [WITHIN, WITHIN, None]
    assert "seat" not in table_of(world, world.veterans)

    world.round.quotas.filter(major=world.history).update(leaving="ranked")
    assert "seat" not in table_of(world, world.shared)


def test_a_list_has_only_the_columns_that_bear_on_it(plan_world):
    world = plan_world.reach("ranking")
    optional = {"cohort", "route", "target_major", "lower_year", "to_cohort"}
    for plan, expected in [
        (world.shared, {"cohort", "target_major", "to_cohort"}),
        (world.finance_2025, set()),
        (world.finance_2024, {"cohort", "lower_year", "to_cohort"}),
        (world.history_plan, {"cohort"}),
    ]:
        assert table_of(world, plan).keys() & optional == expected
    desk = client_of(world.college).get(url_of(world, "desk")).context["table"]
    assert [row.get_cell_value("seats") for row in desk.rows] == ["2", "No limit"]


@pytest.mark.parametrize(("language", "heading"), [("zh-CN", "排名"), ("en", "Rank")])
def test_plans_with_long_and_like_names_come_back_from_a_workbook(plan_world, language, heading):
    world = plan_world
    names = ["土木、水利与海洋工程", "机械设计制造及其自动化（中外合作办学）", "电气工程及其自动化/卓越班"]
    add_plans(
        world, [world.add_major(f"0810{n}", name, "", world.informatics) for n, name in enumerate(names)]
    )
    add_plans(world, [world.add_major("030101K", "法学", "Law", world.arts)])
    world.reach("ranking")
    book = workbook_of(world.officer, world.round, language=language)
    orders = [fill_in(sheet, heading, [3, 2, 1])[::-1] for sheet in book]
    assert len({sheet["A1"].value for sheet in book}) == len(orders) == 9
    Preview(world.officer, world.round, "", saved(book), "排名.xlsx").confirm()
    numbers = dict(world.round.applications.values_list("pk", "student__number"))
    ranked = [[numbers[pk] for pk in each.ranked] for each in standings(world.round).lists.values()]
    assert sorted(ranked) == sorted(orders)


def test_an_officer_signs_off_the_ready_lists_that_the_page_showed(plan_world):
    world = plan_world.reach("ranking")
    client, url = client_of(world.officer), url_of(world, "sign_off") + "?ready=1"
    assert "没有待确认提交的名单" in read(world.officer, url)
    upload_scores(world)
    assert url in read(world.officer, url_of(world, "progress"))

    def signed():
        return set(world.round.ranking_lists.exclude(signed_off_at=None).values_list("plan", flat=True))

    key, veteran = (world.college, world.round, world.veterans, "in"), world.applications[8].pk
    stale = client.get(url).context["tickets"]
    services.save_marks(*key, {veteran: Marks()})
    client.post(url, {"lists": stale})
    assert signed() == set()

    shown = client.get(url).context["tickets"]
    services.save_marks(*key, {veteran: Marks(rank=1)})
    assert client.post(url, {"lists": shown}).url == url_of(world, "progress")
    assert signed() == set(world.round.plans.values_list("pk", flat=True)) - {world.veterans.pk}


def test_more_plans_and_colleges_cost_the_pages_no_more_queries(plan_world):
    world = plan_world.reach("ranking")
    client = client_of(world.officer)
    urls = [
        url_of(world, "progress"),
        url_of(world, "sign_off") + "?ready=1",
        upload_url(world.round) + "?template=xlsx",
    ]

    def queries():
        upload_scores(world)
        client.get(urls[0])
        with CaptureQueriesContext(connection) as made:
            assert [client.get(url).status_code for url in urls] == [200] * 3
        return len(made)

    before = queries()
    add_plans(world, [world.add_major("030101K", "法学", "Law", College.objects.create(name="法学院"))])
    assert queries() == before
