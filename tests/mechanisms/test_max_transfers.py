import random
import threading

import pytest

from mechanisms import InputError, Outcome, solve, verify
from mechanisms.exact import search
from tests.mechanisms.generated import random_problem, without
from tests.mechanisms.reference import applicants, possible_transfers
from tests.mechanisms.samples import any_exit, example, stored


def keep_sets(problem, draw):
    everyone = applicants(problem)
    return set(), set(solve(problem, "cmt-ec").transferred), set(draw.sample(everyone, len(everyone) // 2))


@pytest.mark.parametrize("annealing", [False, True])
def test_equals_brute_force(annealing, monkeypatch):
    if annealing:  # Problems this small would otherwise go straight to HiGHS.
        monkeypatch.setattr(search, "_SIZE_PER_RETRY", 8)
    draw, beat_eaem, lost_some = random.Random(0), 0, 0
    for problem in any_exit(80 if annealing else 200, applicants=10):
        possible = possible_transfers(problem)
        for keep in keep_sets(problem, draw):
            outcome = solve(problem, "max-transfers", keep=keep)
            moved = frozenset(outcome.transferred)
            assert moved in possible
            assert (len(moved & keep), len(moved)) == max((len(m & keep), len(m)) for m in possible)
            assert (outcome.optimal, outcome.bound) == (True, len(moved))
            assert verify(problem, Outcome.from_json(outcome.to_json())) == []
            beat_eaem += len(moved) > len(solve(problem).transferred)
            lost_some += not keep <= moved
    assert beat_eaem and lost_some


def test_the_bound_for_large_problems_is_true(monkeypatch):
    monkeypatch.setattr(search, "_LARGEST_TO_BRANCH", 0)
    unproven = 0
    for problem in any_exit(100, applicants=10):
        outcome = solve(problem, "max-transfers")
        assert outcome.bound >= max(map(len, possible_transfers(problem)))
        assert outcome.optimal == (outcome.bound == len(outcome.transferred))
        unproven += not outcome.optimal
    assert unproven


class Reached(Exception):
    pass


@pytest.mark.parametrize(
    ("name", "most"), [("caps", 746), ("net", 648), ("ten-percent", 489), ("balanced", 258)]
)
@pytest.mark.slow
def test_reaches_the_best_known(name, most):
    def stop_there(progress):
        assert progress.best <= progress.bound >= most
        if progress.best >= most:
            raise Reached

    # The search is seeded, so a generous limit makes this a test of the search and not of the machine.
    with pytest.raises(Reached):
        solve(stored(name), "max-transfers", time_limit=500, progress=stop_there)


@pytest.mark.parametrize(("name", "most"), [("caps", 636), ("net", 346), ("ten-percent", 361)])
@pytest.mark.slow
def test_keeps_todays_winners_and_proves_the_most(name, most):
    problem = stored(name)
    winners = solve(problem, "cmt-ec").transferred
    outcome = solve(problem, "max-transfers", keep=winners, time_limit=500)
    assert set(winners) <= set(outcome.transferred)
    assert (len(outcome.transferred), outcome.bound, outcome.optimal) == (most, most, True)
    assert verify(problem, outcome) == []


@pytest.mark.parametrize("time_limit", [1e-6, 0.3, 1.5])
def test_cut_short_it_is_efficient_honest_and_no_worse_than_eaem(time_limit):
    problem = stored("balanced")
    outcome = solve(problem, "max-transfers", time_limit=time_limit)
    assert verify(problem, outcome) == []
    assert len(outcome.transferred) >= 30
    assert outcome.bound >= 258
    assert outcome.optimal is False


def test_cut_short_it_still_keeps_todays_winners():
    problem = stored("ten-percent")
    winners = solve(problem, "cmt-ec").transferred
    outcome = solve(problem, "max-transfers", keep=winners, time_limit=1e-6)
    assert set(winners) <= set(outcome.transferred)
    assert outcome.bound >= 361
    assert verify(problem, outcome) == []


def test_after_a_withdrawal_as_few_winners_as_possible_are_disturbed():
    for problem in any_exit(100, applicants=10):
        winners = solve(problem).transferred
        corrected = without(problem, winners[:1])
        outcome = solve(corrected, "max-transfers", keep=winners)
        most = max(len(moved.intersection(winners)) for moved in possible_transfers(corrected))
        assert len(set(outcome.transferred).intersection(winners)) == most
        assert outcome.optimal


def test_a_proven_outcome_repeats():
    problem = random_problem(90, 6, 0.0)
    first, second = (solve(problem, "max-transfers", time_limit=500) for _ in range(2))
    assert first.optimal
    assert first == second


def test_cancelling_while_highs_runs_propagates_and_ends_its_thread(monkeypatch):
    monkeypatch.setattr(search, "_MOST_RETRIES", 0)
    caller, before = threading.current_thread(), set(threading.enumerate())
    solvers = []

    def cancel_in_highs(progress):
        assert threading.current_thread() is caller
        solvers.extend(set(threading.enumerate()) - before)
        if solvers:
            raise Reached

    with pytest.raises(Reached):
        solve(stored("caps"), "max-transfers", time_limit=5000, progress=cancel_in_highs)
    for thread in solvers:
        thread.join(200)
        assert not thread.is_alive()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mechanism": "best"}, "unknown mechanism 'best'"),
        ({"keep": ["i1"]}, "only max-transfers"),
        ({"mechanism": "max-transfers", "keep": "i1"}, "not one string"),
        *(({"time_limit": limit}, "time limit") for limit in (0, -1, float("nan"), float("inf"))),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(example("example-1"), **options)
