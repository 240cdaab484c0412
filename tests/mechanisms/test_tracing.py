import pytest

from mechanisms import InputError, solve, trace
from tests.mechanisms.reference import Round, applicants
from tests.mechanisms.samples import any_choices, eligibility, example


@pytest.mark.parametrize(("mechanism", "first"), [("em", "em"), ("em-alt", "em-alt"), ("eaem-toe", "em")])
def test_replaying_the_steps_gives_em_and_its_classes(mechanism, first):
    for problem in any_choices(100, majors=6, applicants=30):
        traced = trace(problem, mechanism)
        state = Round(
            problem, **{"in_eligible" if first == "em-alt" else "out_eligible": applicants(problem)}
        )
        for step in traced.steps:
            assert ((step.major, step.student) in state.eligible[step.side]) == (step.action == "revoke")
            state.eligible[step.side] ^= {(step.major, step.student)}
        assert state.eligible == eligibility(problem, solve(problem, first))
        for major in problem.majors:
            whole = not state.waiting(major, "out"), not state.waiting(major, "in")
            expected = {
                (True, False): "overdemanded",
                (False, True): "underdemanded",
                (True, True): "balanced",
            }
            assert traced.classes[major.id] == expected[whole]


@pytest.mark.parametrize("mechanism", ["eaem-tie", "eaem-toe"])
def test_the_cycles_are_closed_and_are_all_that_eaem_adds(mechanism):
    seen, moved_on = set(), 0
    for problem in any_choices(200, majors=6, applicants=30):
        traced, state = trace(problem, mechanism), Round.of(problem, solve(problem, "em"))
        assert traced.outcome == solve(problem, mechanism)
        places = {student: state.place(student).id for student in applicants(problem)}
        for cycle in traced.cycles:
            assert tuple(places[s] for s in cycle.students) == cycle.majors
            moved_on += any(places[s] != state.home[s].id for s in cycle.students)
            places.update(zip(cycle.students, cycle.majors[1:] + cycle.majors[:1], strict=True))
            seen.add((cycle.process, len(cycle.majors) > 2))
        final = Round.of(problem, traced.outcome)
        assert places == {student: final.place(student).id for student in places}
    assert {("tie", True), ("toe", False)} <= seen
    assert moved_on


@pytest.mark.parametrize("mechanism", ["cmt-ec", "max-transfers"])
def test_other_mechanisms_have_no_trace(mechanism):
    with pytest.raises(InputError, match="has no trace"):
        trace(example("example-1"), mechanism)
