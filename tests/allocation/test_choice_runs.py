"""Runs in a round with several choices."""

import csv
from dataclasses import replace

import pytest
from django.urls import reverse

from mechanisms import Major, Problem, solve
from tests.publication.plan_steps import change_plan, words
from tests.publication.steps import visitor
from tests.support.choice_world import ChoiceWorld
from tests.support.world import run_jobs
from transfer_portal.allocation import tasks
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import withdraw_late
from transfer_portal.intake.preferences import worse_off
from transfer_portal.rankings.models import RankingEntry


def page(world, number=1, **query):
    return visitor(world.officer).get(reverse("allocation:run", args=[world.round.pk, number]), query)


def exported(world, number=1):
    """The major and the choice of each winner, by their place among the world's applicants."""
    place = {one.student.name: n for n, one in enumerate(world.applications)}
    rows = csv.DictReader(page(world, number, export="csv").getvalue().decode("utf-8-sig").splitlines())
    return {place[row["Name"]]: (row["Applied major"], row.get("Choice obtained")) for row in rows}


def run_again(world):
    world.rank_everyone()
    run = start_run(world.officer, world.round)
    run_jobs()
    return world.round.runs.get(pk=run.pk)


def test_a_run_counts_people_and_says_which_choice_each_winner_got(choice_world):
    world = choice_world.reach("allocating")
    assert (world.run.applicant_count, world.run.transfer_count) == (6, 4)
    assert exported(world) == {
        0: ("Computer Science", "First choice"),
        1: ("Finance", "Second choice"),
        3: ("Software Engineering", "First choice"),
        5: ("History", "First choice"),
    }
    assert "First choice3Second choice1" in words(page(world))


def test_a_round_with_one_choice_names_none(plan_world):
    assert "choice" not in words(page(plan_world.reach("allocating"))).lower()


def test_the_position_is_the_forms_although_an_earlier_choice_is_excluded(choice_world):
    world = choice_world.reach("allocating")
    RankingEntry.objects.filter(
        application=world.applications[1], ranking_list__plan=world.plan_of(world.computing)
    ).update(position=None, exclusion="缺考", marks={"exclusion": "缺考"})
    run = run_again(world)
    assert (run.number, run.applicant_count) == (2, 6)
    assert world.applications[1].code not in run.problem.choices
    assert exported(world, 2)[1] == ("Finance", "Second choice")


def test_another_position_is_another_input_and_the_stale_run_keeps_its_own(db):
    world = ChoiceWorld("parallel")
    change_plan(world, world.plan_of(world.history), takes_later_choices=True)
    world.reach("allocating")
    world.applications[5].choices.update(position=2)
    assert not current_runs(world.round)
    later = run_again(world)
    assert later.problem_fingerprint == world.run.problem_fingerprint
    assert world.run.replacement() is None
    assert [exported(world, number)[5][1] for number in (1, 2)] == ["First choice", "Second choice"]


def test_a_winner_keeps_the_seat_that_they_got_under_the_id_that_it_has_later(choice_world):
    world = choice_world.reach("allocating")
    withdraw_late(world.officer, world.applications[0], "本人放弃")
    change_plan(world, world.plan_of(world.finance), limit="ceiling")
    later = run_again(world)
    codes = [one.code for one in world.applications]
    assert world.run.winners_still_applying_in(later) == {
        codes[1]: world.finance.code,
        codes[3]: world.plan_of(world.software).engine_id,
        codes[5]: world.plan_of(world.history).engine_id,
    }
    assert later.placements[codes[1]] == world.plan_of(world.computing).engine_id


def two_seats(first, second):
    """`a` and `b` both want X before Y, and each has one seat."""
    home = Major("H", 2, 0, 2, ("a", "b"), (), free_exit=True)
    plans = (Major(name, 0, 0, 1, (), (first, second)) for name in "XY")
    return Problem((home, *plans), {"a": ("X", "Y"), "b": ("X", "Y")})


@pytest.mark.parametrize(
    ("after", "expected"),
    [({"a": "X", "b": "Y"}, set()), ({"a": "Y", "b": "X"}, {"a"}), ({"a": "X"}, {"b"})],
)
def test_a_later_choice_is_a_loss_and_an_earlier_one_is_not(after, expected):
    assert worse_off(two_seats("a", "b"), {"a": "X", "b": "Y"}, after) == expected


def test_of_two_searches_the_one_that_keeps_a_winners_choice_is_the_better():
    problem = two_seats("a", "b")
    keeping = solve(problem)
    swapped = replace(keeping, placed={"a": "Y", "b": "X"})
    for earlier, later in ((keeping, swapped), (swapped, keeping)):
        assert tasks._better_of(problem, earlier, later, {"a": "X"}) == keeping
