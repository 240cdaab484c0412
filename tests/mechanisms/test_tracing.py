import pytest

from mechanisms import InputError, solve, trace
from tests.mechanisms.reference import Round, applicants
from tests.mechanisms.samples import any_exit, eligibility, example


@pytest.mark.parametrize(("mechanism", "first"), [("em", "em"), ("em-alt", "em-alt"), ("eaem-toe", "em")])
def test_replaying_the_steps_gives_em_and_its_classes(mechanism, first):
    for problem in any_exit(100, majors=6, applicants=30):
        traced = trace(problem, mechanism)
        state = Round(problem)
        state.eligible["in" if first == "em-alt" else "out"].update(applicants(problem))
        for step in traced.steps:
            assert state.owner(step.student, step.side).id == step.major
            assert (step.student in state.eligible[step.side]) == (step.action == "revoke")
            state.eligible[step.side] ^= {step.student}
        assert state.eligible == eligibility(solve(problem, first))
        for major in problem.majors:
            whole = (
                set(major.out_ranking) <= state.eligible["out"],
                set(major.in_ranking) <= state.eligible["in"],
            )
            expected = {
                (True, False): "overdemanded",
                (False, True): "underdemanded",
                (True, True): "balanced",
            }
            assert traced.classes[major.id] == expected[whole]


@pytest.mark.parametrize("mechanism", ["eaem-tie", "eaem-toe"])
def test_the_cycles_are_closed_and_are_all_that_eaem_adds(mechanism):
    seen = set()
    for problem in any_exit(200, majors=6, applicants=30):
        traced, state = trace(problem, mechanism), Round(problem)
        assert traced.outcome == solve(problem, mechanism)
        moved = list(solve(problem, "em").transferred)
        for cycle in traced.cycles:
            assert tuple(state.owner(s, "out").id for s in cycle.students) == cycle.majors
            assert (
                tuple(state.owner(s, "in").id for s in cycle.students) == cycle.majors[1:] + cycle.majors[:1]
            )
            moved += cycle.students
            seen.add((cycle.process, len(cycle.majors) > 2))
        assert sorted(moved) == sorted(traced.outcome.transferred)
    assert {("tie", True), ("toe", False)} <= seen


@pytest.mark.parametrize("mechanism", ["cmt-ec", "max-transfers"])
def test_other_mechanisms_have_no_trace(mechanism):
    with pytest.raises(InputError, match="has no trace"):
        trace(example("example-1"), mechanism)
