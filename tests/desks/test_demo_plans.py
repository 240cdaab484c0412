from dataclasses import replace

import pytest
from django.db.models import F
from django.urls import reverse

from tests.support.plan_world import PlanWorld
from transfer_portal.applications.models import Choice
from transfer_portal.desks.demo import people, plans
from transfer_portal.desks.demo.colleges import rank_remaining_lists
from transfer_portal.desks.demo.seeding import seed
from transfer_portal.desks.models import DemoLogin
from transfer_portal.rankings.standings import standings


@pytest.fixture
def few_applicants(monkeypatch):
    whole, table = people.cohort_of, plans.table

    def thinned(year):
        return [s if n % 20 == 0 else replace(s, target=None) for n, s in enumerate(whole(year))]

    def tightened(year):
        return [replace(terms, seats=terms.seats and 1) for terms in table(year)]

    monkeypatch.setattr(people, "cohort_of", thinned)
    monkeypatch.setattr(plans, "table", tightened)


def test_by_default_it_is_announced_and_planning_has_a_gain_to_show(db, few_applicants, client):
    [round] = seed(with_plans=True)
    assert (round.stage, round.needs_mechanism, len(round.cohorts)) == ("announced", False, 2)
    assert not round.ranking_lists.filter(direction="out").exists()
    assert round.applications.filter(route=plans.VETERAN).count() == plans.VETERANS
    assert Choice.objects.filter(plan__receiving_cohort=round.cohorts[1]).exists()
    assert any(len(plan.terms.majors) > 1 for plan in round.plans.with_terms())
    assert {len(one.majors) for one in round.applications.with_choices()} == {1, 2, 3}
    assert all(count for _label, count in round.runs.get().transfers_by_choice())
    client.force_login(DemoLogin.objects.get(part="officer").user)
    page = client.get(reverse("planning:desk", args=[round.pk]), follow=True)
    assert page.context["before"] == round.runs.get().transfer_count < page.context["after"]


@pytest.mark.parametrize("stage", ["draft", "ranking", "archived"])
def test_it_takes_a_stage(db, few_applicants, stage):
    [round] = seed(stage, with_plans=True)
    assert (round.stage, round.has_plan_table, DemoLogin.objects.count()) == (stage, True, 6)
    moved = round.applications.exclude(student__major=F("home_major"))
    assert moved.exists() == (stage == "archived")


def test_the_other_colleges_approve_their_leavers(db):
    world = PlanWorld(leaving="approval").reach("ranking")
    rank_remaining_lists(world.officer, world.round)
    state = standings(world.round)
    assert [one.is_signed_off for one in state.lists.values()] == [True] * 9
    assert not state.exclusions
