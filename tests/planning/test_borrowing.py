"""A draft is planned on an earlier round's applications."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from tests.planning.plan_rounds import change_plans, visit, words, world_with_a_loser
from tests.support.plan_world import terms
from tests.support.world import run_jobs
from transfer_portal.assessments.copying import copy_round
from transfer_portal.planning.basis import read_basis
from transfer_portal.planning.models import Borrowing
from transfer_portal.planning.scenarios import save_scenario
from transfer_portal.privacy.erasure.services import erase_due_rounds
from transfer_portal.privacy.policy import set_period
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rounds.copying import next_opening
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted


def to_draft(world, **settings):
    """From here on the world's round is next year's copy."""
    world.source = world.round
    world.round = copy_round(world.officer, world.source, next_opening(world.source) | settings)
    return world


@pytest.mark.parametrize("fixture", ["world", "plan_world", "choice_world"])
def test_an_unchanged_copy_has_the_problem_of_last_years_run_even_after_erasure(request, data_dir, fixture):
    world = request.getfixturevalue(fixture).reach("ranking")
    RankingEntry.objects.all().delete()
    world.rank_everyone()
    excluded = RankingEntry.objects.filter(application=world.applications[4], ranking_list__direction="in")
    excluded.filter(pk=excluded.first().pk).update(
        position=None, exclusion="缺考", marks={"exclusion": "缺考"}
    )
    to_draft(world.reach("archived"))
    set_period(world.administrator, 1, revision=0, confirmed=True)
    with time_machine.travel(timezone.now() + timedelta(days=30)):
        erase_due_rounds()
    assert world.source.erased_count == len(world.applications)
    basis = read_basis(world.round)
    assert (basis.problem, basis.positions, basis.gaps) == (world.run.problem, world.run.positions, {})
    assert (basis.loan.used, basis.loan.left_out) == (world.run.applicant_count, [])


def test_a_drafts_own_quotas_are_compared_tried_and_adopted(client, world):
    to_draft(world.reach("final"))
    text = words(visit(client, world, "comparison"))
    assert "rankings of “Change of major, 2025 cohort” through the draft's own seats" in text
    assert "Its cohort 2025 stands for 2026." in text
    assert "transfers would rise by 3, to 4." in text
    changes = {"060101": {"floor": 17}, "080902": {"ceiling": 21}}
    scenario = save_scenario(world.officer, world.round, changes)
    page = visit(client, world, "scenario", scenario.pk)
    assert "With this scenario, transfers would rise by 1, to 5." in words(page)
    assert "the real run gives" not in words(page)
    seen = {name: page.context["form"][name].value() for name in ("revision", "promise")}
    visit(client, world, "scenario", scenario.pk, method="post", data={**seen, "reason": "扩招"})
    assert "transfers would rise by 3, to 5." in words(visit(client, world, "desk"))
    assert world.source.quotas.get(major=world.history).floor == 19
    visit(client, world, "start_seats", method="post")
    run_jobs()
    assert visit(client, world, "seats").context["result"]["applicants"] == 7


def test_majors_that_are_gone_are_left_out_and_named(client, world):
    draft = to_draft(world.reach("final")).round
    draft.quotas.filter(major=world.history).delete()
    draft.quotas.filter(major=world.software).update(takes_applications=False)
    text = words(visit(client, world, "what_if"))
    assert "3 of its 7 ranked applicants are used." in text
    assert "From History, which is not in the draft (choices left out: 3)" in text
    assert "To Software Engineering, which takes no applications in the draft (choices left out: 1)" in text


def test_plans_that_are_split_keep_their_order_and_joined_ones_give_an_estimate(plan_world):
    world = to_draft(plan_world.reach("final"))
    world.set_table(
        Wanted(None, terms(world.computing, seats=1)), Wanted(None, terms(world.finance, seats=1))
    )
    basis, codes = read_basis(world.round), [one.code for one in world.applications]
    computing, finance = (plan.engine_id for plan in world.round.plans.with_terms())
    lists = {major.id: [*map(codes.index, major.in_ranking)] for major in basis.as_ranked.majors}
    assert (lists[computing], lists[finance], basis.gaps) == ([0, 4], [2, 5, 3], {finance: [0, 1]})
    assert dict(basis.loan.left_out) == {
        "To History, which takes no applications in the draft": 2,
        "To Software Engineering, which takes no applications in the draft": 1,
        "To Computer Science, where no plan of the draft is open to them": 1,
    }


def test_later_choices_move_up_and_a_draft_with_one_choice_takes_the_first(choice_world):
    world = to_draft(choice_world.reach("final"))
    world.set_table(*(one for one in world.table() if one.terms.majors != (world.computing.code,)))
    world.round.max_choices = 1
    basis = read_basis(world.round)
    finance = world.plan_of(world.finance).engine_id
    (ranking,) = (major.in_ranking for major in basis.problem.majors if major.id == finance)
    assert world.applications[1].code in ranking
    assert (basis.positions, basis.problem.choices) == ({}, {})


def test_leavers_who_were_not_ranked_then_are_drawn_at_random(plan_world):
    basis = read_basis(to_draft(plan_world.reach("final"), leaving="ranked").round)
    assert sum(out for out, _in in basis.gaps.values()) == 9


def test_reused_seats_follow_the_drafts_plans_and_name_nobody(client, db):
    world = to_draft(world_with_a_loser().reach("announced"))
    text = words(visit(client, world, "reuse"))
    assert "rise by 2, to 6. Students who would lose their transfer: 1." in text
    assert world.applications[1].student.name not in text
    assert "Draft the next round" not in text
    change_plans(world, {world.shared: {"seats": 3}})
    assert "Nobody would lose their transfer." in words(visit(client, world, "reuse"))


def test_an_officer_chooses_the_round_and_is_told_when_nothing_fits(client, world):
    first = world.reach("final").round
    other = to_draft(world, name="秋季", name_en="Autumn").round
    Round.objects.filter(pk=other.pk).update(stage="applying")
    world.add_application(world.finance, world.history)
    world.round = first
    draft = to_draft(world).round
    assert read_basis(draft).loan.source == first
    for bad in (draft.pk, "x", ""):
        page = visit(client, world, "borrow", method="post", data={"source": bad})
        assert "Choose a round that has applications." in words(page)
    assert not Borrowing.objects.exists()
    text = words(visit(client, world, "borrow", method="post", data={"source": other.pk}))
    assert "None of the applications of “Autumn” fits" in text
    assert "Use the applications of" in text
    Round.objects.filter(pk=draft.pk).update(stage="applying", revision=99)
    assert "the round has no applicants" in words(visit(client, world, "desk"))
