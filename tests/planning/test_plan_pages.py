"""The desk, the overview and the report, for rounds with a table of plans or without ranked leaving."""

import re

import pytest
from django.urls import reverse

from tests.planning.plan_rounds import change_plans, rows, visit, words, world_with_a_loser
from tests.support.world import run_jobs
from transfer_portal.core.refusals import Refusal
from transfer_portal.planning.basis import Basis
from transfer_portal.planning.calculations import compare
from transfer_portal.planning.models import Scenario, Study
from transfer_portal.planning.overview import overview_context
from transfer_portal.planning.scenarios import save_scenario
from transfer_portal.rounds.models import Quota, Round

SHARED, VETERANS = "Computer Science, Software Engineering", "Computer Science · 退役士兵"
HTMX = {"HX-Request": "true"}


def test_demand_is_set_against_each_plans_seats(plan_world):
    overview = overview_context(plan_world.round)["overview"]
    assert overview["panels"]["demand"].rows == [
        (SHARED, 3, 2),
        ("Finance · cohort 2025", 2, 1),
        ("History", 2, 1),
        ("Finance · cohort 2024", 1, 1),
        (VETERANS, 1, "No limit"),
    ]
    assert (overview["applications"], overview["oversubscribed"]) == (9, 3)
    assert "leavers" not in overview["panels"]


def test_the_report_goes_by_plan_with_the_seats_that_the_run_had(client, plan_world):
    change_plans(plan_world.reach("allocating"), {plan_world.history_plan: {"limit": "ceiling", "seats": 9}})
    page = visit(client, plan_world, "report", 1)
    assert rows(page.context["table"]) == [
        [SHARED, 2, 3, 2, 66.7],
        ["Finance · cohort 2025", 1, 2, 1, 50.0],
        ["Finance · cohort 2024", 1, 1, 1, 100.0],
        ["History", 1, 2, 1, 50.0],
        [VETERANS, "No limit", 1, 1, 100.0],
        ["Total", None, 9, 6, 66.7],
    ]
    assert page.context["by_ceiling"] == [SHARED, "Finance · cohort 2025", "History"]
    export = visit(client, plan_world, "report", 1, data={"table": "leavers", "export": "csv"})
    assert export.getvalue().decode().splitlines()[1:3] == ["Finance,3,2,66.7", "History,3,2,66.7"]


def test_a_round_without_a_mechanism_shows_none(client, plan_world):
    plan_world.reach("allocating")
    for page in (visit(client, plan_world, "report", 1), visit(client, plan_world, "live", headers=HTMX)):
        assert not re.search(r"floor|ceiling|mechanism|EAEM|cycle|plan:|room", words(page), re.IGNORECASE)
    reuse = reverse("planning:reuse", args=[plan_world.round.pk])
    for route in ("desk", "what_if", "seats", "comparison"):
        page = visit(client, plan_world, route)
        assert page.redirect_chain == [(reuse, 302)]
    assert "Compare mechanisms" not in words(page)
    assert "nothing to compare" in words(visit(client, plan_world, "start_comparison", method="post"))
    assert "no other quotas to try" in words(visit(client, plan_world, "start_seats", method="post"))
    with pytest.raises(Refusal, match="no other quotas"):
        save_scenario(plan_world.officer, plan_world.round, {"060101": {"ceiling": 30}})
    assert not Study.objects.exists()


def test_with_ceiling_plans_the_comparison_and_the_report_name_them(client, plan_world):
    ceiling = {"limit": "ceiling"}
    change_plans(plan_world, {plan_world.history_plan: ceiling, plan_world.finance_2025: ceiling})
    plan_world.reach("allocating")

    def table(side):
        page = visit(client, plan_world, "comparison", data={"side": side, "mechanism": "eaem-tie"})
        return {row[0]: (row[2], row[4]) for row in rows(page.context["table"])}

    assert table("arriving") == {
        "Finance · cohort 2025": (1, 2),
        "History": (1, 2),
        SHARED: (2, 2),
        "Finance · cohort 2024": (1, 1),
        VETERANS: (1, 1),
        "Total": (6, 8),
    }
    assert table("leaving")["Finance · cohort 2025"] == (2, 2)
    page = visit(client, plan_world, "report", 1)
    report, seats = words(page), "1, and one more for each student who leaves"
    assert rows(page.context["table"])[0] == ["Finance · cohort 2025", seats, 2, 2, 100.0]
    assert "Transfers in cycles: 2." in report
    assert "floor" not in report.lower()


def test_under_fixed_caps_the_report_promises_no_leavers_seat(client, plan_world):
    change_plans(plan_world, {plan_world.history_plan: {"limit": "ceiling"}})
    Round.objects.update(mechanism="cmt-ec")
    plan_world.reach("allocating")
    # The run's own mechanism counts, whatever the round declares later.
    Round.objects.update(mechanism="eaem-tie")
    assert ["History", 1, 2, 1, 50.0] in rows(visit(client, plan_world, "report", 1).context["table"])


def test_with_ranked_leaving_the_limits_on_leavers_are_shown(client, db):
    world = world_with_a_loser()
    visit(client, world, "start_comparison", method="post")
    run_jobs()
    assert SHARED in words(visit(client, world, "comparison"))
    assert overview_context(world.round)["overview"]["panels"]["leavers"].rows[0] == ("Finance", 3, 0)
    assert "Leavers against their limit" in words(visit(client, world, "live", headers=HTMX))
    report = visit(client, world.reach("allocating"), "report", 1)
    assert report.context["by_floor"] == ["Finance", "Software Engineering"]
    assert rows(report.context["leavers"])[0] == ["Finance", 3, 0, 0.0, 0]


@pytest.mark.parametrize("leaving", ["free", "approval"])
def test_head_counts_without_ranked_leaving_show_no_floor(client, world, leaving):
    Round.objects.update(leaving=leaving)
    world.reach("allocating")
    ceilings = {f"ceiling_{quota.major_id}": quota.ceiling for quota in world.round.quotas.all()}
    typed = {**ceilings, f"ceiling_{world.software.pk}": 21, "revision": world.round.revision, "save": ""}
    visit(client, world, "what_if", method="post", data=typed)
    assert Scenario.objects.get().changes == {"080902": {"ceiling": 21}}
    visit(client, world, "start_seats", method="post")
    run_jobs()
    pages = [("desk",), ("comparison",), ("seats",), ("scenario", Scenario.objects.get().pk), ("report", 1)]
    shown = [visit(client, world, *page) for page in pages]
    shown.append(visit(client, world, "live", headers=HTMX))
    shown.append(visit(client, world, "what_if", data={"fill": "percent", "low": 99, "high": 120}))
    assert [re.findall(r".{0,40}(?:[fF]loor|to shrink)", words(page)) for page in shown] == [[]] * 7
    assert "→ 7" in words(shown[-1])


def test_a_floor_is_refused_where_exit_has_become_free(client, world):
    scenario = save_scenario(world.officer, world.round, {"060101": {"floor": 18}})
    Quota.objects.filter(major=world.history).update(leaving="free")
    for route in ("scenario", "vary"):
        page = visit(client, world, route, scenario.pk)
        assert "History does not rank its leavers, so it has no floor." in words(page)
    assert f'name="floor_{world.history.pk}"' not in page.text
    assert f'name="floor_{world.finance.pk}"' in page.text


def test_a_basis_stored_by_the_first_release_is_read_and_written_the_same():
    problem = (
        r"{\"format\":1,\"majors\":[{\"id\":\"A\",\"enrolled\":2,\"floor\":1,\"ceiling\":2,\"out\":[\"s\"],\"in\":[]},"
        r"{\"id\":\"B\",\"enrolled\":2,\"floor\":2,\"ceiling\":3,\"out\":[],\"in\":[\"s\"]}]}"
    )
    basis = Basis.from_json(f'["{problem}", {{"A": [1, 0]}}, "eaem-tie"]')
    assert compare(basis)["methods"]["eaem-tie"]["total"]["transfers"] == (1, 1, 1)
    assert basis.to_json().endswith('{"A": [1, 0]}, "eaem-tie"]')


@pytest.mark.parametrize("fixture", ["world", "plan_world"])
def test_under_fixed_caps_the_overview_promises_no_leavers_seat(client, request, db, fixture):
    world = request.getfixturevalue(fixture)
    if fixture == "plan_world":
        change_plans(world, {world.history_plan: {"limit": "ceiling"}})
    assert "frees a seat" in words(visit(client, world, "live", headers=HTMX))
    Round.objects.update(mechanism="cmt-ec")
    assert "frees a seat" not in words(visit(client, world, "live", headers=HTMX))
