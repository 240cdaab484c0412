"""What free exit and fixed seats promise. The other property tests include free exit too."""

import random
from dataclasses import replace

import pytest

from mechanisms import (
    MECHANISMS,
    Breach,
    InputError,
    Major,
    Outcome,
    Problem,
    exchange,
    explain,
    explain_all,
    solve,
    verify,
)
from mechanisms.deterministic import DETERMINISTIC
from tests.mechanisms.generated import with_fixed_seats
from tests.mechanisms.reference import resident_optimal
from tests.mechanisms.samples import all_free, problems, stored


def free_leavers(problem):
    return {student for major in problem.majors if major.free_exit for student in major.out_ranking}


def plans(problem):
    return [major for major in problem.majors if major.id.endswith("/2025")]


def rounds(free):
    """Head-count limits, fixed seats, and both in one round."""
    for problem in problems(40, majors=6, applicants=30, free=free):
        fixed = with_fixed_seats(problem)
        split = {major.id for major in problem.majors[::2]}
        yield problem
        yield fixed
        yield Problem(
            [m for m in problem.majors if m.id not in split]
            + [m for m in fixed.majors if m.id.partition("/")[0] in split]
        )


@pytest.mark.parametrize("free", [0, 0.5, 1])
@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_fixed_seats_are_never_exceeded_and_free_leavers_never_passed_over(mechanism, free):
    full = 0
    for problem in rounds(free):
        outcome = solve(problem, mechanism)
        moved = set(outcome.transferred)
        assert free_leavers(problem) <= set(outcome.out_eligible)
        left_out = free_leavers(problem) - moved
        for major in problem.majors:
            admitted = [s in moved for s in major.in_ranking if s in moved or s in left_out]
            assert admitted == sorted(admitted, reverse=True)
        for plan in plans(problem):
            arrivals = len(moved.intersection(plan.in_ranking))
            assert plan.ceiling is None or arrivals <= plan.ceiling
            if left_out.intersection(plan.in_ranking) and (mechanism in DETERMINISTIC or free == 1):
                assert arrivals == plan.ceiling
            full += 0 < arrivals == plan.ceiling
    assert full


def test_with_some_ranked_exit_the_most_transfers_can_leave_a_fixed_seat_empty():
    problem = Problem(
        (
            Major("ranked", 3, 3, 3, ("blocked", "swap"), ("back",)),
            Major("free", 1, 0, 1, ("waiting",), (), free_exit=True),
            Major("other", 1, 1, 1, ("back",), ("swap",)),
            Major("plan", 0, 0, 2, (), ("blocked", "waiting")),
        )
    )
    assert solve(problem).placed == {"waiting": "plan"}
    outcome = solve(problem, "max-transfers")
    assert outcome.placed == {"back": "ranked", "swap": "other"}
    assert explain(problem, outcome, "waiting").breaches == (Breach("ranked", "floor", 3, 2, 0, 1),)


@pytest.mark.parametrize("mechanism", DETERMINISTIC)
def test_the_order_of_a_free_list_changes_nothing(mechanism):
    draw = random.Random(0)
    for problem in rounds(0.5):
        shuffled = Problem(
            [
                replace(m, out_ranking=draw.sample(m.out_ranking, len(m.out_ranking))) if m.free_exit else m
                for m in problem.majors
            ]
        )
        first, second = solve(problem, mechanism), solve(shuffled, mechanism)
        assert set(first.transferred) == set(second.transferred)
        assert (first.out_cutoffs, first.in_cutoffs) == (second.out_cutoffs, second.in_cutoffs)


@pytest.mark.parametrize(
    ("mechanism", "choices"),
    [
        *((name, 1) for name in MECHANISMS),
        *((name, 4) for name in MECHANISMS if name != "em"),
    ],
)
def test_fixed_seats_with_free_exit_equal_the_matching_package(mechanism, choices):
    for problem in map(with_fixed_seats, problems(60, majors=6, applicants=20, free=1, choices=choices)):
        assert solve(problem, mechanism).placed == resident_optimal(problem)()


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_each_plan_takes_its_best_and_the_rest_are_told_that_it_is_full(mechanism):
    turned_away = 0
    for problem in map(with_fixed_seats, problems(60, majors=6, applicants=20, free=1)):
        outcome = solve(problem, mechanism)
        reasons = explain_all(problem, outcome)
        for plan in plans(problem):
            best = plan.in_ranking[: plan.ceiling]
            assert outcome.in_cutoffs[plan.id] == len(best)
            assert all(outcome.placed[student] == plan.id for student in best)
            for ahead, student in enumerate(plan.in_ranking[len(best) :]):
                told = reasons[student]
                assert (told.reason, told.in_cutoff, told.in_ahead) == ("ceiling", len(best), ahead)
                assert (told.out_eligible, told.out_ahead) == (True, 0)
                assert told.breaches == (
                    Breach(plan.id, "ceiling", plan.ceiling, told.in_rank, ahead + 1, 0),
                )
                turned_away += 1
    assert turned_away


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_reusing_seats_loses_no_winner(mechanism):
    gained = 0
    for problem in problems(100, majors=6, applicants=30, free=1):
        fixed = set(solve(with_fixed_seats(problem), mechanism).transferred)
        reused = set(solve(problem, mechanism).transferred)
        assert fixed <= reused
        gained += len(reused - fixed)
    assert bool(gained) == (mechanism != "cmt-ec")


@pytest.mark.parametrize("mechanism", ["eaem-tie", "eaem-toe", "max-transfers"])
def test_reused_seats_move_800_of_the_caps_problem_and_fixed_seats_617(mechanism):
    problem = all_free(stored("caps"))
    fixed = set(solve(with_fixed_seats(problem), mechanism).transferred)
    reused = set(solve(problem, mechanism).transferred)
    assert (len(fixed), len(reused), len(fixed - reused)) == (617, 800, 0)


# With a low floor alone, TiE takes a's eligibility, so that "full" can pass over a and swap b for c.
SWAP = Problem(
    (
        Major("home", 5, 0, 5, ("a",), (), free_exit=True),
        Major("full", 5, 5, 5, ("c",), ("a", "b")),
        Major("other", 5, 5, 5, ("b",), ("c",)),
    )
)
PASSING_OVER = Outcome("by-hand", ("b", "c"), ("a", "b", "c"), ("b", "c"))


@pytest.mark.parametrize("mechanism", ["eaem-tie", "eaem-toe", "max-transfers"])
def test_free_exit_is_more_than_a_low_floor(mechanism):
    ranked = Problem([replace(major, free_exit=False) for major in SWAP.majors])
    assert set(solve(ranked, mechanism).transferred) == {"b", "c"}
    assert solve(SWAP, mechanism).transferred == ()


def test_an_outcome_that_cuts_a_free_list_is_refused_everywhere():
    assert [(f.kind, f.major, f.students) for f in verify(SWAP, PASSING_OVER)] == [
        ("free-exit", "home", ("a",))
    ]
    with pytest.raises(InputError, match="exit is free"):
        explain(SWAP, PASSING_OVER, "a")
    with pytest.raises(InputError, match="exit is free"):
        exchange(SWAP, PASSING_OVER, "tie")
