import random
from dataclasses import replace

import pytest

from mechanisms import Outcome, solve, verification, verify
from tests.mechanisms.reference import (
    LOCK_STEP,
    Round,
    all_rounds,
    applicants,
    is_efficient,
    possible_rounds,
)
from tests.mechanisms.samples import any_choices, any_exit, as_outcome, example, some_permissible, stored


def found(problem, outcome):
    return [(fault.kind, fault.major, fault.students) for fault in verify(problem, outcome)]


def test_true_outcomes_pass():
    for problem in any_choices(60, majors=6, applicants=30):
        for mechanism in LOCK_STEP:
            assert verify(problem, solve(problem, mechanism)) == []


def test_permissibility_agrees_with_brute_force():
    draw = random.Random(0)
    for problem in (*any_exit(40, applicants=6), *any_exit(16, applicants=5, choices=3)):
        permissible = [state.eligible for state in all_rounds(problem) if state.within_limits()]
        everyone = applicants(problem)
        # With several choices an outcome gives cut-offs, and so cannot skip a student.
        arbitrary = (
            Round(problem, *(draw.sample(everyone, draw.randint(0, len(everyone))) for _ in "EA"))
            for _ in range(0 if problem.choices else 50)
        )
        for state in (*all_rounds(problem), *arbitrary):
            assert (verify(problem, as_outcome(state)) == []) == (state.eligible in permissible)


def test_efficiency_agrees_with_brute_force():
    draw, verdicts = random.Random(0), set()
    for problem in (*any_exit(120), *any_exit(40, choices=3, applicants=6)):
        possible = possible_rounds(problem)
        for state in some_permissible(problem, draw, 4):
            faults = verify(problem, as_outcome(state, "max-transfers"))
            gained = {s for fault in faults if fault.kind == "inefficient" for s in fault.students}
            assert (not gained) == is_efficient(state, possible)
            # Some permissible outcome serves exactly those students better, and nobody worse.
            changes = [-(student in gained) for student in applicants(problem)]
            assert changes in (
                [max(-1, b - a) for a, b in zip(state.positions, other, strict=True)] for other in possible
            )
            verdicts.add(not gained)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("out_eligible", "in_eligible", "transferred", "fault"),
    [
        ("i2", "", "", ("out-order", "m1", ("i1",))),
        ("", "i4", "", ("in-order", "m1", ("i3",))),
        ("i1", "", "i1", ("not-eligible", "m2", ("i1",))),
        ("i1", "i1", "", ("not-transferred", "m2", ("i1",))),
        ("i1 i2", "i1 i2", "i1 i2", ("floor", "m1", ("i1", "i2"))),
        ("i3 i4", "i3 i4", "i3 i4", ("ceiling", "m1", ("i3", "i4"))),
        ("i9", "", "", ("unknown-student", None, ("i9",))),
        ("i1 i1", "", "", ("repeated-student", None, ("i1",))),
    ],
)
def test_a_fault_names_its_major_and_students(out_eligible, in_eligible, transferred, fault):
    outcome = Outcome("by-hand", *(tuple(ids.split()) for ids in (out_eligible, in_eligible, transferred)))
    assert found(example("example-1"), outcome) == [fault]
    (message,) = map(str, verify(example("example-1"), outcome))
    assert all(name in message for name in (fault[1] or "", *fault[2]))


def test_another_mechanisms_outcome_is_caught():
    problem = example("example-4")
    assert found(problem, replace(solve(problem, "em"), mechanism="eaem-tie")) == [
        ("differs", "m1", ("i2",)),
        ("differs", "m2", ("i1",)),
        ("inefficient", "m1", ("i2",)),
        ("inefficient", "m2", ("i1",)),
    ]


def test_a_mistake_in_eaem_itself_would_be_caught(monkeypatch):
    monkeypatch.setattr("mechanisms.deterministic.exchange_cycles", lambda *arguments: None)
    problem = example("example-4")
    assert {fault.kind for fault in verify(problem, solve(problem))} == {"inefficient"}


@pytest.mark.parametrize("claim", [{"bound": 1, "optimal": False}, {"bound": 3}, {"bound": None}])
def test_a_false_bound_is_caught(claim):
    problem = example("example-4")
    assert found(problem, replace(solve(problem, "max-transfers"), **claim)) == [("bound", None, ())]


def test_max_transfers_lists_must_end_at_a_transfer():
    problem = example("example-2")
    outcome = replace(solve(problem, "max-transfers"), in_eligible=("i1",))
    assert found(problem, outcome) == [("overlong", "m2", ("i1",))]


def test_an_efficiency_check_that_runs_out_of_time_does_not_pass(monkeypatch):
    monkeypatch.setattr(verification, "_EFFICIENCY_SECONDS", 0)
    assert found(stored("balanced"), Outcome("max-transfers", (), (), ())) == [("undecided", None, ())]
