from dataclasses import asdict

import pytest

from mechanisms import MECHANISMS, Breach, InputError, Outcome, explain, explain_all, solve
from tests.mechanisms.generated import with_fixed_seats
from tests.mechanisms.reference import Round, applicants
from tests.mechanisms.samples import any_exit, example


def check(problem, outcome, told):
    """Recompute everything that an explanation states."""
    student = told.student
    before = Round(problem, outcome.out_eligible, outcome.in_eligible)
    home, target = before.owner(student, "out"), before.owner(student, "in")
    assert (told.home, told.target) == (home.id, target.id)
    assert home.out_ranking[told.out_rank - 1] == target.in_ranking[told.in_rank - 1] == student
    assert set(home.out_ranking[: told.out_cutoff]) == before.eligible["out"] & set(home.out_ranking)
    assert set(target.in_ranking[: told.in_cutoff]) == before.eligible["in"] & set(target.in_ranking)
    assert told.out_eligible == (student in outcome.out_eligible)
    assert told.in_eligible == (student in outcome.in_eligible)
    assert told.transferred == (student in outcome.transferred) == (told.reason == "transferred")

    after = Round(
        problem,
        outcome.out_eligible + home.out_ranking[: told.out_rank],
        outcome.in_eligible + target.in_ranking[: told.in_rank],
    )
    added = after.moved - before.moved
    assert told.out_ahead == len(added & set(home.out_ranking[told.out_cutoff : told.out_rank - 1]))
    assert told.in_ahead == len(added & set(target.in_ranking[told.in_cutoff : told.in_rank - 1]))
    broken = [
        Breach(
            m.id,
            kind,
            limit,
            after.head_count(m),
            *(len(added & set(r)) for r in (m.in_ranking, m.out_ranking)),
        )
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
        assert told.cap == target.ceiling - target.enrolled == len(before.moved & set(target.in_ranking))
    elif told.reason == "out-cutoff":
        assert told.out_rank > told.out_cutoff
    elif told.reason == "in-cutoff":
        assert told.in_rank > told.in_cutoff
    else:
        assert told.reason == "transferred"


REASONS_WITHOUT_A_BREACH = {
    "cmt-ec": {"out-cap", "in-cap"},
    "em": {"out-cutoff", "in-cutoff"},
    "em-alt": {"out-cutoff", "in-cutoff"},
}


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_stated_reason_is_true(mechanism):
    reasons = set()
    plans = map(with_fixed_seats, any_exit(30, applicants=20))
    for problem in (*any_exit(150), *any_exit(40, majors=6, applicants=40), *plans):
        outcome = solve(problem, mechanism)
        everyone = explain_all(problem, outcome)
        assert list(everyone) == applicants(problem)
        for student, told in everyone.items():
            assert told == explain(problem, outcome, student)
            check(problem, outcome, told)
            reasons.add(told.reason)
    # An efficient outcome always has a floor or ceiling to point to.
    assert {"transferred", "floor", "ceiling"} <= reasons
    assert reasons - {"transferred", "floor", "ceiling"} <= REASONS_WITHOUT_A_BREACH.get(mechanism, set())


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
