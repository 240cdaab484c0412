"""Runs in a round with a table of plans."""

from django.urls import reverse
from lxml import html

from tests.publication.plan_steps import change_plan, words
from tests.publication.steps import change_settings, visitor
from tests.support.plan_world import PlanWorld
from transfer_portal.allocation.inputs import current_runs, input_blockers
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.rankings.services import approve_all
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import Round


def page(world, route, *args):
    return visitor(world.officer).get(reverse(f"allocation:{route}", args=[world.round.pk, *args]))


def transfer_of(world, position):
    number = world.applications[position].student.number
    cells = html.fromstring(page(world, "run", 1).text).xpath("//tr[td[normalize-space()=$n]]/td", n=number)
    return [cell.text_content().strip() for cell in cells[2:]]


def test_with_no_mechanism_to_choose_no_page_names_one(plan_world):
    pages = [page(plan_world, "runs")]
    plan_world.reach("ranking").rank_everyone()
    pages.append(page(plan_world, "runs"))
    plan_world.reach("allocating")
    pages += [page(plan_world, "runs"), page(plan_world, "run", 1)]
    change_plan(plan_world, plan_world.shared, seats=3)
    pages.append(page(plan_world, "run", 1))
    assert "cannot be announced" in words(pages[-1])
    for text in map(words, pages):
        assert not [word for word in ("mechanism", "eaem", "solver", "quota") if word in text.lower()]


def test_a_stored_mechanism_starts_no_search_and_makes_no_run_stale(plan_world):
    world = plan_world
    Round.objects.update(mechanism="max-transfers", keeps_todays_winners=True)
    run = world.reach("allocating").run
    assert (run.outcome.bound, run.transfer_count) == (None, 6)
    assert start_run(world.officer, world.round, keep_winners_of=run) == run
    change_settings(world, mechanism="cmt-ec", keeps_todays_winners=False)
    assert current_runs(world.round) == [run]


def test_the_run_lists_the_major_and_cohort_joined_whatever_the_engine_calls_them(plan_world):
    world = plan_world
    change_plan(world, world.finance_2025, limit="ceiling")
    world.reach("allocating")
    assert transfer_of(world, 0) == ["2025", "Finance", "Computer Science", "2025"]
    assert transfer_of(world, 1) == ["2024", "History", "Software Engineering", "2025"]
    assert transfer_of(world, 5) == ["2025", "History", "Finance", "2025"]
    form = (world.applications[0].student, Answers([world.history], "", True))
    enter_paper_applications(world.officer, world.round, [form], reason="更正")
    assert transfer_of(world, 0) == ["2025", "Finance", "Computer Science, Software Engineering", "—"]


def test_an_approval_list_is_in_the_way_in_its_own_words(db):
    world = PlanWorld("approval").reach("ranking")
    approve_all(world.officer, world.round, world.history)
    texts = [blocker.text for blocker in input_blockers(world.round, standings(world.round))]
    assert "Finance, approval of leavers (School of Economics): not yet approved or refused: 3." in texts
    assert "History, approval of leavers (School of Humanities): not signed off." in texts
