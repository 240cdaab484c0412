"""The paper's mechanisms against brute force and against their lock-step definition."""

import random

import pytest

from mechanisms import InputError, Problem, exchange, solve
from tests.mechanisms import generated
from tests.mechanisms.reference import LOCK_STEP, Round, all_rounds, cycles, is_efficient, possible_transfers
from tests.mechanisms.samples import any_exit, as_outcome, eligibility, example


def test_every_mechanism_is_permissible_and_eaem_is_efficient():
    em_fell_short = 0
    for problem in any_exit(300):
        possible = possible_transfers(problem)
        for mechanism in LOCK_STEP:
            outcome = solve(problem, mechanism)
            assert eligibility(outcome) in (state.eligible for state in all_rounds(problem))
            assert set(outcome.transferred) == set(outcome.out_eligible) & set(outcome.in_eligible)
            assert frozenset(outcome.transferred) in possible
            efficient = is_efficient(outcome.transferred, possible)
            assert efficient or not mechanism.startswith("eaem"), problem.to_json()
            em_fell_short += mechanism == "em" and not efficient
    assert em_fell_short > 20


@pytest.mark.parametrize("mechanism", LOCK_STEP)
def test_cut_offs_equal_lock_step(mechanism):
    for problem in (*any_exit(500), *any_exit(150, majors=9, applicants=60)):
        assert eligibility(solve(problem, mechanism)) == LOCK_STEP[mechanism](problem).eligible


@pytest.mark.parametrize("mechanism", LOCK_STEP)
def test_order_of_majors_does_not_matter(mechanism):
    for problem in any_exit(100, majors=9, applicants=60):
        backwards = Problem(problem.majors[::-1])
        assert eligibility(solve(problem, mechanism)) == eligibility(solve(backwards, mechanism))


@pytest.mark.parametrize(("process", "side"), [("tie", "in"), ("toe", "out")])
def test_a_process_runs_from_any_permissible_outcome(process, side):
    draw = random.Random(0)
    for problem in any_exit(100):
        for state in draw.choices([state for state in all_rounds(problem) if state.within_limits()], k=5):
            result = exchange(problem, as_outcome(state), process)
            assert state.moved <= set(result.transferred)
            assert eligibility(result) == cycles(state, side).eligible


def test_eaem_is_efficient_from_every_outcome_that_it_accepts():
    refused = 0
    for problem in any_exit(60, applicants=6):
        possible = possible_transfers(problem)
        known = [eligibility(solve(problem, mechanism)) for mechanism in ("em", "em-alt")]
        for state in filter(Round.within_limits, all_rounds(problem)):
            for process in ("eaem-tie", "eaem-toe"):
                try:
                    result = exchange(problem, as_outcome(state), process)
                except InputError:
                    assert state.eligible not in known
                    refused += 1
                else:
                    assert state.moved <= set(result.transferred)
                    assert is_efficient(result.transferred, possible)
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
