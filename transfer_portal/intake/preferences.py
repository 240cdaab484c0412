"""Where a seat stands on a student's own list."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

from mechanisms import Problem
from transfer_portal.intake.problems import Intake

# By engine major, then by student: the position on the form of each choice that is not a first choice.
# The problem cannot tell, because it leaves out the choices from which a student is excluded.
Positions = Mapping[str, Mapping[str, int]]


def later_positions(intakes: Iterable[Intake]) -> Positions:
    """The `Positions` of these plans' applicants, in an order that no ranking changes."""
    later = {
        one.id: {
            student: one.position(student) for student in sorted(one.ranking) if one.position(student) > 1
        }
        for one in intakes
    }
    return {major: students for major, students in sorted(later.items()) if students}


def position_of(positions: Positions, student: str, major: str) -> int:
    return positions.get(major, {}).get(student, 1)


def count_by_choice(positions: Positions, seats: Mapping[str, str]) -> list[int]:
    """How many get their first choice, their second, and so on to the last that anybody has.

    It is empty where nobody has a later choice.
    """
    if not positions:
        return []
    last = max(max(students.values()) for students in positions.values())
    counts = Counter(position_of(positions, student, major) for student, major in seats.items())
    return [counts[position] for position in range(1, last + 1)]


def prefers(problem: Problem, student: str, major: str | None, other: str | None) -> bool:
    """Whether the student would rather join `major` than `other`. None is staying, which comes last."""

    def place(chosen: str | None) -> float:
        return math.inf if chosen is None else problem.choices.get(student, (chosen,)).index(chosen)

    return place(major) < place(other)


def worse_off(problem: Problem, before: Mapping[str, str], after: Mapping[str, str]) -> set[str]:
    """The students who would rather have their seat in `before`. Both give each winner's engine major."""
    return {
        student for student, major in before.items() if prefers(problem, student, major, after.get(student))
    }
