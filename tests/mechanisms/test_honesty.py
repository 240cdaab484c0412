"""Whether a student can gain by reordering or shortening their list. docs/mechanisms.md quotes the counts."""

from dataclasses import replace
from itertools import permutations

import pytest

from mechanisms import Problem, solve
from tests.mechanisms.generated import with_fixed_seats
from tests.mechanisms.reference import Round
from tests.mechanisms.samples import problems


def with_list(problem, student, chosen):
    majors = [
        m if m.id in chosen else replace(m, in_ranking=[s for s in m.in_ranking if s != student])
        for m in problem.majors
    ]
    return Problem(majors, {**problem.choices, student: chosen})


def someone_gains(problem, mechanism):
    honest = Round.of(problem, solve(problem, mechanism))
    for student, chosen in problem.choices.items():
        better = chosen[: honest.lists[student].index(honest.place(student).id)]
        lists = (
            one for size in range(len(chosen) if better else 0) for one in permutations(chosen, size + 1)
        )
        for other in (with_list(problem, student, one) for one in lists):
            if Round.of(other, solve(other, mechanism)).place(student).id in better:
                return True
    return False


@pytest.mark.parametrize(
    ("mechanism", "count"), [("cmt-ec", 0), ("em-alt", 0), ("em", 22), ("eaem-tie", 18), ("eaem-toe", 18)]
)
def test_with_head_counts_only_some_mechanisms_reward_tactics(mechanism, count):
    assert sum(someone_gains(one, mechanism) for one in problems(150, applicants=9, choices=3)) == count


def test_with_fixed_seats_and_free_exit_nobody_gains():
    for problem in map(with_fixed_seats, problems(100, applicants=9, choices=3, free=1)):
        assert not someone_gains(problem, "eaem-tie")
