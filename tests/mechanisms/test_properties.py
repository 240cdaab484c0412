"""The paper's mechanisms against brute force and against their lock-step definition."""

import random
from operator import le

import pytest

from mechanisms import InputError, Problem, exchange, solve
from tests.mechanisms import generated
from tests.mechanisms.reference import (
    LOCK_STEP,
    SIDES,
    Round,
    all_cut_offs,
    all_rounds,
    cycles,
    is_efficient,
    possible_rounds,
)
from tests.mechanisms.samples import any_choices, any_exit, as_outcome, eligibility, example, some_permissible


@pytest.mark.parametrize(("how_many", "sizes"), [(300, {}), (100, {"choices": 3, "applicants": 6})])
def test_every_mechanism_is_permissible_and_eaem_is_efficient(how_many, sizes):
    em_fell_short = 0
    for problem in any_exit(how_many, **sizes):
        possible = possible_rounds(problem)
        allowed = {side: all_cut_offs(problem, side) for side in SIDES}
        for mechanism in LOCK_STEP:
            outcome = solve(problem, mechanism)
            state = Round.of(problem, outcome)
            assert all(state.eligible[side] in allowed[side] for side in SIDES)
            assert set(outcome.transferred) == set(outcome.out_eligible) & set(outcome.in_eligible)
            assert set(outcome.transferred) == state.moved
            assert outcome.placed in (None, state.placed)
            assert state.within_limits()
            efficient = is_efficient(state, possible)
            assert efficient or not mechanism.startswith("eaem"), problem.to_json()
            em_fell_short += mechanism == "em" and not efficient
    assert em_fell_short > 20


@pytest.mark.parametrize("mechanism", LOCK_STEP)
def test_cut_offs_equal_lock_step(mechanism):
    for problem in (*any_choices(500), *any_choices(150, majors=9, applicants=60)):
        assert eligibility(problem, solve(problem, mechanism)) == LOCK_STEP[mechanism](problem).eligible


@pytest.mark.parametrize("mechanism", LOCK_STEP)
def test_order_of_majors_does_not_matter(mechanism):
    for problem in any_choices(100, majors=9, applicants=60):
        backwards = Problem(problem.majors[::-1], problem.choices)
        forth, back = (eligibility(problem, solve(one, mechanism)) for one in (problem, backwards))
        assert forth == back


@pytest.mark.parametrize(("process", "side"), [("tie", "in"), ("toe", "out")])
def test_a_process_runs_from_any_permissible_outcome(process, side):
    draw = random.Random(0)
    for problem in (*any_exit(100), *any_exit(40, choices=3, applicants=6)):
        for state in some_permissible(problem, draw, 5):
            result = Round.of(problem, exchange(problem, as_outcome(state), process))
            assert all(map(le, result.positions, state.positions))
            assert result.eligible == cycles(state, side).eligible


@pytest.mark.parametrize(
    ("how_many", "sizes"), [(60, {"applicants": 6}), (30, {"applicants": 5, "choices": 3})]
)
def test_eaem_is_efficient_from_every_outcome_that_it_accepts(how_many, sizes):
    refused = 0
    for problem in any_exit(how_many, **sizes):
        possible = possible_rounds(problem)
        known = [eligibility(problem, solve(problem, mechanism)) for mechanism in ("em", "em-alt")]
        for state in filter(Round.within_limits, all_rounds(problem)):
            for process in ("eaem-tie", "eaem-toe"):
                try:
                    result = Round.of(problem, exchange(problem, as_outcome(state), process))
                except InputError:
                    assert state.eligible not in known
                    refused += 1
                else:
                    assert all(map(le, result.positions, state.positions))
                    assert is_efficient(result, possible)
    assert refused


def test_a_process_refuses_an_impermissible_start():
    problem = example("example-2")
    with pytest.raises(InputError, match=r"not permissible.*m1.*below its floor"):
        exchange(problem, as_outcome(Round(problem, ["i1"], ["i1"])), "tie")


@pytest.mark.parametrize(
    ("build", "transfers"),
    [
        (generated.revocation_chain, 0),
        (generated.one_long_cycle, 30_000),
        (generated.many_swaps, 30_000),
        (generated.swaps_behind_a_path, 20_000),
    ],
)
def test_long_chains_and_many_cycles_need_no_recursion(build, transfers):
    problem = build(30_000)
    for mechanism in ("eaem-tie", "eaem-toe"):
        assert len(solve(problem, mechanism).transferred) == transfers
