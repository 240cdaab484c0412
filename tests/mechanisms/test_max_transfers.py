import math
import random
import threading
from contextlib import suppress
from itertools import product

import pytest

from benchmarks.engine.plain_program import solve_plainly
from mechanisms import InputError, Outcome, Problem, solve, verify
from mechanisms.exact import search, tightening
from mechanisms.exact.candidate import assess
from mechanisms.exact.improvement import find_improvement
from mechanisms.exact.program import Program
from mechanisms.exact.region import region_meeting
from mechanisms.outcome import cuts_of
from tests.mechanisms.generated import random_problem, with_fixed_seats, without
from tests.mechanisms.reference import Round, applicants, is_efficient, possible_rounds, possible_transfers
from tests.mechanisms.samples import DATA, all_free, any_choices, any_exit, as_outcome, example, stored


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


def with_choices(name):
    return Problem.from_json((DATA / "choices" / f"{name}.json").read_bytes())


def count_kept(state, keep):
    """Those who get their major or a better one, or any choice if that major is not on their list."""

    def good_enough(student):
        chosen = [major.id for major in state.choices[student]]
        return chosen[: chosen.index(keep[student]) + 1] if keep[student] in chosen else chosen

    placed = state.placed
    return sum(placed.get(student) in good_enough(student) for student in keep)


@pytest.mark.parametrize("annealing", [False, True])
def test_with_several_choices_it_equals_brute_force_and_is_efficient(annealing, monkeypatch):
    if annealing:
        monkeypatch.setattr(search, "_SIZE_PER_RETRY", 8)
    draw, beat_eaem, lost_some, had_worse_rivals = random.Random(0), 0, 0, 0
    for problem in any_exit(50 if annealing else 100, applicants=7, choices=3):
        possible, everyone = possible_rounds(problem), applicants(problem)
        majors = [None, *(major.id for major in problem.majors)]
        drawn = {student: draw.choice(majors) for student in draw.sample(everyone, len(everyone) // 2 + 1)}
        for keep in ({}, Round.of(problem, solve(problem, "cmt-ec")).placed, drawn):
            outcome = solve(problem, "max-transfers", keep=keep)
            state = Round.of(problem, outcome)
            scores = {key: (count_kept(other, keep), len(other.moved)) for key, other in possible.items()}
            kept, total = best = scores[state.positions]
            assert best == max(scores.values())
            assert is_efficient(state, possible)
            assert (outcome.optimal, outcome.bound) == (True, total)
            assert verify(problem, Outcome.from_json(outcome.to_json())) == []
            beat_eaem += total > len(solve(problem).transferred)
            lost_some += kept < len(keep)
            had_worse_rivals += any(
                scores[key] == best and not is_efficient(other, possible) for key, other in possible.items()
            )
    assert beat_eaem and lost_some and had_worse_rivals


def test_the_plain_program_agrees_on_problems_too_large_for_brute_force():
    for seed, (choices, slack) in enumerate(product((1, 3), (0.0, 0.03, 0.06))):
        problem = random_problem(45, 5, slack, seed, choices)
        plain, outcome = solve_plainly(problem, 500), solve(problem, "max-transfers", time_limit=500)
        assert plain.optimal and outcome.optimal
        assert len(outcome.transferred) == plain.transfers
        assert verify(problem, outcome) == []


def test_tightening_rows_hold_for_every_permissible_outcome(monkeypatch):
    monkeypatch.setattr(tightening, "_LEAST_BREACH", -math.inf)
    draw, checked = random.Random(0), 0
    for problem in any_choices(40, applicants=7):
        market = problem._market
        program = Program(market, region_meeting(market, ()))
        rows = [
            row
            for _ in range(5)
            for row in tightening.broken_rows(program, [draw.random() for _ in range(program.columns)])
        ]
        for state in possible_rounds(problem).values():
            values = program.encode(assess(market, cuts_of(problem, as_outcome(state)), ()).cuts)
            for terms, least, most in (*program.rows, *rows):
                assert least <= sum(values[column] * n for column, n in terms.items()) <= most
        checked += len(rows)
    assert checked > 500


def test_tightening_alone_proves_eaem_the_best_on_caps(monkeypatch):
    monkeypatch.setattr(search, "maximise", None)
    outcome = solve(stored("caps"), "max-transfers", time_limit=500)
    assert (len(outcome.transferred), outcome.bound, outcome.optimal) == (746, 746, True)


def test_a_round_of_fixed_seats_and_free_exit_is_settled_without_highs(monkeypatch):
    monkeypatch.setattr("mechanisms.exact.improvement.maximise", None)
    problem = all_free(with_fixed_seats(random_problem(2000, 90, 0.1, choices=5)))
    assert find_improvement(problem._market, cuts_of(problem, solve(problem)), 500) == (set(), True)


def test_the_bound_for_large_problems_is_true(monkeypatch):
    monkeypatch.setattr(search, "_LARGEST_TO_BRANCH", 0)
    unproven = 0
    for problem in (*any_exit(100, applicants=10), *any_exit(30, applicants=7, choices=3)):
        outcome = solve(problem, "max-transfers")
        assert outcome.bound >= max(map(len, possible_transfers(problem)))
        assert outcome.optimal == (outcome.bound == len(outcome.transferred))
        unproven += not outcome.optimal
    assert unproven


class Reached(Exception):
    pass


@pytest.mark.parametrize(
    ("load", "name", "most"),
    [
        (stored, "net", 648),
        (stored, "ten-percent", 489),
        (stored, "balanced", 258),
        (with_choices, "ten-percent", 576),
        (with_choices, "balanced", 353),
    ],
)
@pytest.mark.slow
def test_reaches_the_best_known(load, name, most):
    def stop_there(progress):
        assert progress.best <= progress.bound >= most
        if progress.best >= most:
            raise Reached

    # The search is seeded, so a generous limit makes this a test of the search and not of the machine.
    with suppress(Reached):
        outcome = solve(load(name), "max-transfers", time_limit=500, progress=stop_there)
        assert len(outcome.transferred) >= most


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


@pytest.mark.parametrize(("name", "least"), [("balanced", 12), ("ten-percent", 567)])
@pytest.mark.parametrize("time_limit", [1e-6, 1.0])
def test_cut_short_with_several_choices_it_is_efficient_and_no_worse_than_eaem(name, least, time_limit):
    problem = with_choices(name)
    outcome = solve(problem, "max-transfers", time_limit=time_limit)
    assert verify(problem, outcome) == []
    assert least <= len(outcome.transferred) < outcome.bound


@pytest.mark.parametrize("with_majors", [False, True])
def test_cut_short_with_several_choices_it_still_keeps_todays_winners(with_majors):
    problem = with_choices("ten-percent")
    placed = solve(problem, "cmt-ec").placed
    keep = placed if with_majors else dict.fromkeys(placed)
    outcome = solve(problem, "max-transfers", keep=keep, time_limit=1e-6)
    assert count_kept(Round.of(problem, outcome), keep) == len(keep)
    assert verify(problem, outcome) == []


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
    monkeypatch.setattr(search, "_MAX_RETRIES", 0)
    caller, before = threading.current_thread(), set(threading.enumerate())
    solvers = []

    def cancel_in_highs(progress):
        assert threading.current_thread() is caller
        solvers.extend(set(threading.enumerate()) - before)
        if solvers:
            raise Reached

    with pytest.raises(Reached):
        solve(stored("net"), "max-transfers", time_limit=5000, progress=cancel_in_highs)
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
