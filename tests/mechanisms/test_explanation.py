from dataclasses import asdict

import pytest

from mechanisms import MECHANISMS, Breach, InputError, Outcome, explain, explain_all, explain_choices, solve
from tests.mechanisms.generated import with_fixed_seats
from tests.mechanisms.reference import Round, applicants
from tests.mechanisms.samples import any_choices, example


def check(problem, outcome, told):
    """Recompute everything that an explanation states."""
    student = told.student
    before, after = Round.of(problem, outcome), Round.of(problem, outcome)
    home, (target,) = before.home[student], (m for m in before.choices[student] if m.id == told.target)
    assert told.home == home.id
    assert home.out_ranking[told.out_rank - 1] == target.in_ranking[told.in_rank - 1] == student
    assert (told.out_cutoff, told.in_cutoff) == (before.cutoff(home, "out"), before.cutoff(target, "in"))
    assert told.out_eligible == (student in outcome.out_eligible)
    assert told.in_eligible == ((target.id, student) in before.eligible["in"])
    assert told.transferred == (before.place(student) is target) == (told.reason == "transferred")
    assert (told.reason == "better-choice") == before.prefers(student, before.offer(student), target)

    if told.reason != "better-choice":
        after.extend(home, "out", told.out_rank)
        after.extend(target, "in", told.in_rank)
        assert after.place(student) is target
    moves = {s: (before.place(s), after.place(s)) for s in before.home if before.place(s) != after.place(s)}
    origins, destinations = ([move[end] for move in moves.values()] for end in (0, 1))
    assert told.out_ahead == sum(s in moves for s in home.out_ranking[told.out_cutoff : told.out_rank - 1])
    assert told.in_ahead == sum(
        after.place(s) is target for s in target.in_ranking[told.in_cutoff : told.in_rank - 1]
    )
    broken = [
        Breach(m.id, kind, limit, after.head_count(m), destinations.count(m), origins.count(m))
        for m in dict.fromkeys((target, home, *problem.majors))
        for side, kind, limit in (("out", "floor", m.floor), ("in", "ceiling", m.ceiling))
        if after.breaks(m, side)
    ]
    assert list(told.breaches) == broken

    if broken:
        assert told.reason == broken[0].kind
    elif told.reason == "out-cap":
        assert told.out_rank > told.cap == home.enrolled - home.floor
    elif told.reason == "in-cap":
        assert told.cap == target.ceiling - target.enrolled == len(before.transferring(target, "in"))
    elif told.reason == "out-cutoff":
        assert told.out_rank > told.out_cutoff
    elif told.reason == "in-cutoff":
        assert told.in_rank > told.in_cutoff
    else:
        assert told.reason in ("transferred", "better-choice")


REASONS_WITHOUT_A_BREACH = {
    "cmt-ec": {"out-cap", "in-cap"},
    "em": {"out-cutoff", "in-cutoff"},
    "em-alt": {"out-cutoff", "in-cutoff"},
}


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_stated_reason_is_true(mechanism):
    reasons = set()
    plans = map(with_fixed_seats, any_choices(30, applicants=20))
    for problem in (*any_choices(150), *any_choices(40, majors=6, applicants=40), *plans):
        outcome = solve(problem, mechanism)
        results, everyone = explain_all(problem, outcome), explain_choices(problem, outcome)
        assert list(results) == list(everyone) == applicants(problem)
        for student, choices in everyone.items():
            assert results[student] == next((told for told in choices if told.transferred), choices[0])
            assert results[student] == explain(problem, outcome, student)
            assert tuple(told.target for told in choices) == problem.choices.get(
                student, (choices[0].target,)
            )
            for told in choices:
                check(problem, outcome, told)
                reasons.add(told.reason)
    # An efficient outcome always has a floor or ceiling to point to.
    always = {"transferred", "better-choice", "floor", "ceiling"}
    assert always <= reasons
    assert reasons - always <= REASONS_WITHOUT_A_BREACH.get(mechanism, set())


def test_no_other_student_is_named():
    problem = example("example-5")
    for student, told in explain_all(problem, solve(problem)).items():
        assert [other for other in applicants(problem) if repr(other) in str(asdict(told))] == [student]


def test_an_unknown_student_or_a_wrong_outcome_is_refused():
    problem = example("example-1")
    with pytest.raises(InputError, match="'i9' is not in the problem"):
        explain(problem, solve(problem), "i9")
    with pytest.raises(InputError, match="not permissible"):
        explain(problem, Outcome("em", ("i2",), (), ()), "i1")
