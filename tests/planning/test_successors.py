from datetime import datetime, timedelta
from decimal import Decimal

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from tests.planning.plan_rounds import change_plans, visit, words, world_with_a_loser
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.planning.successors import draft_successor
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.rule_services import set_rule
from transfer_portal.rounds.services import delete_draft


def stored(round):
    tables = Round.objects.filter(pk=round.pk), round.plans, round.quotas, round.rules
    return [list(table.values()) for table in tables]


def test_one_click_drafts_next_years_round_and_a_second_adds_nothing(client, plan_world):
    round = plan_world.round
    set_rule(plan_world.officer, round, None, {"min_gpa": Decimal(2)}, revision=round.revision, reason="补充")
    Round.objects.update(mechanism="cmt-ec", objection_days=5, unsuccessful_shown_by="name")
    before = stored(round)
    pages = [visit(client, plan_world, "adopt_reuse", method="post") for _click in range(2)]
    draft = Round.objects.exclude(pk=round.pk).get()
    for page in pages:
        assert page.redirect_chain[0][0] == reverse("assessments:copied", args=[draft.pk, round.pk])
        assert "Before you open it, check" in words(page)
        assert "The roster has no students of cohort 2026 yet" in words(page)
    assert (draft.name, draft.name_en) == ("2027年本科生转专业", "Change of major, 2027")
    assert (draft.stage, draft.cohorts, draft.leaving) == ("draft", ["2025", "2026"], "free")
    assert (draft.mechanism, draft.objection_days, draft.rules.get().min_gpa) == ("eaem-tie", 5, 2)
    assert (draft.opens_at - round.opens_at).days in (365, 366)
    assert draft.unsuccessful_shown_by == "code"
    assert draft.lottery_seed != round.lottery_seed
    assert list(draft.plans.values_list("limit", "seats", "cohorts", "receiving_cohort", "route")) == [
        ("seats", 2, [], "2026", ""),
        ("ceiling", 1, ["2026"], "", ""),
        ("ceiling", 1, ["2025"], "by-college", ""),
        ("ceiling", 1, [], "", ""),
        ("none", None, [], "", "退役士兵"),
    ]
    assert stored(round) == before
    assert Entry.objects.filter(action="round.reuse_seats").count() == 1
    assert "A round has been drafted from this one: Change of major, 2027" in words(
        visit(client, plan_world, "reuse")
    )


@pytest.mark.parametrize(("newcomers", "enrolled", "in_finance"), [(0, 3, [3, 0]), (5, 7, [0, 3])])
def test_caps_on_leaving_are_kept_with_or_without_the_new_cohort(db, newcomers, enrolled, in_finance):
    world = world_with_a_loser()
    for _ in range(newcomers):
        world.add_student(world.history, cohort="2026")
    draft = draft_successor(world.officer, world.round)
    quota = draft.quotas.get(major=world.history)
    assert (draft.leaving, quota.enrolled, quota.most_net_out) == ("ranked", enrolled, 3)
    assert [plan.enrolled for plan in draft.plans.filter(majors=world.finance)] == in_finance


def test_an_old_round_moves_on_to_its_next_opening(plan_world):
    leap_day = datetime(2024, 2, 29, 9, tzinfo=timezone.get_current_timezone())
    Round.objects.update(opens_at=leap_day, apply_deadline=leap_day, ranking_deadline=leap_day, name="转专业")
    with time_machine.travel(leap_day + timedelta(days=400)):
        draft = draft_successor(plan_world.officer, plan_world.round)
    assert draft.opens_at == leap_day.replace(year=2026, day=28)
    assert (draft.name, draft.cohorts) == ("转专业 (2)", ["2026", "2027"])


def test_a_deleted_draft_can_be_made_again_even_from_an_archived_round(plan_world):
    first = draft_successor(plan_world.officer, plan_world.reach("archived").round)
    delete_draft(plan_world.officer, first, "重做")
    assert draft_successor(plan_world.officer, plan_world.round).plans.count() == 5


def test_a_round_without_seats_to_reuse_is_refused(plan_world):
    single = plan_world.history_plan, plan_world.finance_2025, plan_world.finance_2024
    change_plans(plan_world, {plan: {"limit": "ceiling"} for plan in single})
    with pytest.raises(Refusal, match="No plan of this round"):
        draft_successor(plan_world.officer, plan_world.round)
    assert Round.objects.count() == 1
