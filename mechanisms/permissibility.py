"""The rules that every outcome must keep, checked from their definition with sets of ids.

Nothing here is shared with the mechanisms, so a mistake in them cannot hide itself.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mechanisms.errors import InputError
from mechanisms.outcome import CUTOFFS, LISTS, Outcome
from mechanisms.problem import Major, Problem

_MOST_NAMED = 10

ByMajor = dict[str, set[str]]


@dataclass(frozen=True)
class Fault:
    """`students` is complete; `message` is in English and names the first few."""

    kind: str
    major: str | None
    students: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return self.message


def fault(kind: str, major: Major | None, text: str, students: Iterable[str] = ()) -> Fault:
    students = tuple(students)
    message = f"major {major.id}: {text}" if major else text
    if students:
        message += ": " + ", ".join(students[:_MOST_NAMED])
    if len(students) > _MOST_NAMED:
        message += f" and {len(students) - _MOST_NAMED} more"
    return Fault(kind, major.id if major else None, students, message)


def permissibility_faults(problem: Problem, outcome: Outcome) -> Iterator[Fault]:
    yield from _list_faults(problem, outcome)
    if problem.choices and outcome.in_cutoffs is None:
        yield fault("cutoff", None, 'students have several choices, so it needs format 2 and "in_cutoffs"')
        return
    may_leave, may_arrive, moved = (set(getattr(outcome, name)) for name in LISTS)
    both = may_leave & may_arrive
    released, admitted = eligible_at(problem, outcome)
    arrivals, due = arrivals_of(problem, moved, admitted), arrivals_of(problem, both - moved, admitted)
    for major in problem.majors:
        yield from _order_faults(major, "out", major.out_ranking, may_leave)
        yield from _order_faults(major, "in", major.in_ranking, admitted[major.id])
        if major.free_exit and (held := [s for s in major.out_ranking if s not in may_leave]):
            yield fault("free-exit", major, "exit is free, but transfer-out eligibility leaves out", held)
        left, arrived = [s for s in major.out_ranking if s in moved], arrivals[major.id]
        if wrong := [s for s in arrived if s not in both]:
            yield fault("not-eligible", major, "transferred in without both eligibilities", wrong)
        if wrong := due[major.id]:
            yield fault("not-transferred", major, "not transferred in despite both eligibilities", wrong)
        count = major.enrolled - len(left) + len(arrived)
        if count < major.floor:
            yield fault("floor", major, f"ends at {count}, below its floor of {major.floor}; leaving", left)
        if major.ceiling is not None and count > major.ceiling:
            text = f"ends at {count}, above its ceiling of {major.ceiling}; arriving"
            yield fault("ceiling", major, text, arrived)
    yield from _cutoff_faults(problem, outcome, released, admitted)
    anywhere = set().union(*admitted.values())
    if wrong := [s for s in problem.choices if (s in may_arrive) != (s in anywhere)]:
        yield fault("cutoff", None, '"in_eligible" and "in_cutoffs" disagree on', wrong)
    if outcome.placed is not None:
        yield from _placement_faults(problem, outcome.placed, moved, arrivals)


def eligible_at(problem: Problem, outcome: Outcome) -> tuple[ByMajor, ByMajor]:
    """Who may leave each major, and whom each admits.

    Of a student with several choices, only the cut-offs say which of them admit.
    """
    may_leave, may_arrive = set(outcome.out_eligible), set(outcome.in_eligible).difference(problem.choices)
    released, admitted = {}, {}
    for major in problem.majors:
        top = major.in_ranking[: (outcome.in_cutoffs or {}).get(major.id, 0)]
        released[major.id] = may_leave.intersection(major.out_ranking)
        admitted[major.id] = may_arrive.intersection(major.in_ranking)
        admitted[major.id].update(student for student in top if student in problem.choices)
    return released, admitted


def arrivals_of(problem: Problem, students: set[str], admitted: ByMajor) -> dict[str, list[str]]:
    """By major, those of the students whose first admitting choice it is, or else their first choice."""
    joined = {
        student: next((major for major in chosen if student in admitted[major]), chosen[0])
        for student, chosen in problem.choices.items()
        if student in students
    }
    return {
        major.id: [s for s in major.in_ranking if s in students and joined.get(s, major.id) == major.id]
        for major in problem.majors
    }


def require_permissible(problem: Problem, outcome: Outcome) -> None:
    if first := next(permissibility_faults(problem, outcome), None):
        raise InputError(f"the outcome is not permissible for this problem: {first}")


def _list_faults(problem: Problem, outcome: Outcome) -> Iterator[Fault]:
    applicants = {student for major in problem.majors for student in major.out_ranking}
    for name in LISTS:
        times = Counter(getattr(outcome, name))
        if unknown := [student for student in times if student not in applicants]:
            yield fault(
                "unknown-student", None, f'"{name}" lists students who are not in the problem', unknown
            )
        if repeated := [student for student, count in times.items() if count > 1]:
            yield fault("repeated-student", None, f'"{name}" lists students more than once', repeated)


def _order_faults(major: Major, side: str, ranking: tuple[str, ...], eligible: set[str]) -> Iterator[Fault]:
    last = max((index for index, student in enumerate(ranking) if student in eligible), default=0)
    if skipped := [student for student in ranking[:last] if student not in eligible]:
        text = f"transfer-{side} eligibility goes to {ranking[last]} but skips students ranked above"
        yield fault(f"{side}-order", major, text, skipped)


def _cutoff_faults(problem: Problem, outcome: Outcome, *eligible: ByMajor) -> Iterator[Fault]:
    for side, name in enumerate(CUTOFFS):
        if (cutoffs := getattr(outcome, name)) is None:
            continue
        for unknown in sorted(cutoffs.keys() - {major.id for major in problem.majors}):
            yield fault("cutoff", None, f'"{name}" lists major {unknown}, which is not in the problem')
        for major in problem.majors:
            count = len(eligible[side][major.id])
            if (given := cutoffs.get(major.id, "nothing")) != count:
                yield fault("cutoff", major, f'"{name}" gives {given}, but "{LISTS[side]}" gives {count}')


def _placement_faults(
    problem: Problem, placed: dict[str, str], moved: set[str], arrivals: dict[str, list[str]]
) -> Iterator[Fault]:
    if staying := [student for student in placed if student not in moved]:
        yield fault("placed", None, '"placed" lists students who do not transfer', staying)
    for major in problem.majors:
        if wrong := [s for s in arrivals[major.id] if placed.get(s) != major.id]:
            yield fault("placed", major, 'transferred in, but not "placed" here', wrong)
