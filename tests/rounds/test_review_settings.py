"""The round's reviewer and assessments, and what a change to the table of plans does to a scheme."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from tests.rounds.drafts import as_posted, draft
from tests.support.plan_world import terms
from transfer_portal.assessments.models import Scheme, Sitting
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.amendments import describe
from transfer_portal.rounds.forms import MOMENTS, RoundForm
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import pair_with_stored, set_plans
from transfer_portal.rounds.services import delete_draft, update_round
from transfer_portal.rounds.wording import review_in_words, rule_in_words


def change(world, **values):
    world.round.refresh_from_db()
    return update_round(world.officer, world.round, values, revision=world.round.revision, reason="按通知")


def test_both_are_set_with_a_new_round(world, client):
    client.force_login(world.officer)
    data = as_posted(RoundForm()) | {"name": "下一批", "cohorts": ["2025"]}
    data |= {name: f"2031-03-0{day}T09:00" for day, name in enumerate(MOMENTS, 1)}
    client.post(reverse("rounds:create"), data | {"reviewer": "home", "has_assessments": "on"})
    round = Round.objects.get(name="下一批")
    assert (round.reviewer, round.has_assessments) == ("home", True)
    assert rule_in_words(round)[-2].startswith("The student's own college reviews")
    assert review_in_words(world.round) == []


def test_after_the_opening_a_change_is_an_amendment_until_the_rankings_are_in(world):
    with pytest.raises(Refusal):
        update_round(world.officer, world.round, {"reviewer": "office"}, revision=world.round.revision)
    with pytest.raises(Refusal, match="Choose one of the answers"):
        change(world, reviewer="dean")
    change(world, reviewer="office")
    assert describe(world.round)[-1].changes[0].after == "The academic affairs office"
    change(world, reviewer="")
    world.reach("allocating")
    assert "reviewer" not in RoundForm(world.round).fields
    with pytest.raises(Refusal, match="can no longer be changed"):
        change(world, has_assessments=True)


def test_decisions_and_schemes_do_not_lapse_through_a_setting(assessed_world):
    change(assessed_world, reviewer="home")
    change(assessed_world, reviewer="receiving")
    assessed_world.reach("reviewed")
    for reviewer in ("", "office"):
        with pytest.raises(Refusal, match="Review has begun"):
            change(assessed_world, reviewer=reviewer)
    with pytest.raises(Refusal, match="信息学院考核方案"):
        change(assessed_world, has_assessments=False)


def test_a_new_table_keeps_materials_and_schemes_and_a_draft_goes_with_its_sittings(world):
    round = draft(world, terms(world.computing, seats=2), has_assessments=True)
    plan, wanted = round.plans.get(), [{"name": "成绩单", "required": True}]
    round.plans.update(materials=wanted, questions=wanted)
    scheme = Scheme.objects.create(round=round, college=world.informatics, name="信息学院考核方案")
    scheme.uses.create(plan=plan)
    step, now = scheme.steps.create(position=1, name="笔试", weight=100), timezone.now()
    step.sittings.create(starts_at=now, ends_at=now + timedelta(hours=1), room="一教101", size=30)

    def upload(**changes):
        round.refresh_from_db()
        table = pair_with_stored(round, [replace(plan.terms, **changes)])
        set_plans(world.officer, round, table, revision=round.revision)

    upload(seats=5, cohorts=("2025",))
    kept = round.plans.get()
    assert (kept.seats, kept.materials, kept.questions, kept.assessed_by.scheme) == (
        5,
        wanted,
        wanted,
        scheme,
    )
    with pytest.raises(Refusal, match="Take it out of that scheme"):
        upload(college=world.history.college.name)
    delete_draft(world.officer, round, "建错了")
    assert not Scheme.objects.exists()
    assert not Sitting.objects.exists()
