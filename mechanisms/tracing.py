"""A run of EM or EAEM, step by step. `solve` records none of this."""

from dataclasses import dataclass
from typing import Literal

from mechanisms.cycles import exchange_cycles
from mechanisms.deterministic import GRANTING, PROCESSES
from mechanisms.eligibility import maximise_eligibility
from mechanisms.errors import InputError, quote
from mechanisms.market import IN, OUT, SIDE_NAMES
from mechanisms.outcome import Outcome, outcome_at
from mechanisms.problem import Problem

Demand = Literal["overdemanded", "underdemanded", "balanced"]


@dataclass(frozen=True)
class Step:
    action: Literal["grant", "revoke"]
    side: str  # "out" or "in"
    major: str
    student: str


@dataclass(frozen=True)
class Cycle:
    """`students[k]` moves from `majors[k]` to the next major, and the last student to the first.

    With several choices, a student may already have moved, and then leaves that major and not their home.
    """

    process: Literal["tie", "toe"]
    majors: tuple[str, ...]
    students: tuple[str, ...]


@dataclass(frozen=True)
class Trace:
    steps: tuple[Step, ...]  # EM's grants and revocations, in order
    classes: dict[str, Demand]  # by major, when EM ends
    cycles: tuple[Cycle, ...]
    outcome: Outcome


def trace(problem: Problem, mechanism: str = "eaem-tie") -> Trace:
    if mechanism not in GRANTING:
        raise InputError(f"{quote(mechanism)} has no trace: choose from {', '.join(GRANTING)}")
    market = problem._market
    ids = [major.id for major in problem.majors]
    steps: list[Step] = []
    cycles: list[Cycle] = []

    def on_move(side: int, major: int, before: int, after: int) -> None:
        students, name = market[side].students, SIDE_NAMES[side]
        steps.extend(Step("grant", name, ids[major], s) for s in students[before:after])
        steps.extend(Step("revoke", name, ids[major], s) for s in reversed(students[after:before]))

    def on_cycle(side: int, moves: list[tuple[int, int]]) -> None:
        majors = tuple(ids[major] for major, _ in moves)
        students = tuple(market.leaving.students[student] for _, student in moves)
        cycles.append(Cycle("tie" if side == IN else "toe", majors, students))

    cuts = maximise_eligibility(market, GRANTING[mechanism], on_move)
    classes: dict[str, Demand] = {}
    for major, major_id in enumerate(ids):
        if cuts[IN][major] < market.arriving.end[major]:
            classes[major_id] = "overdemanded"
        elif cuts[OUT][major] < market.leaving.end[major]:
            classes[major_id] = "underdemanded"
        else:
            classes[major_id] = "balanced"
    for side in PROCESSES.get(mechanism, ()):
        exchange_cycles(market, cuts, side, on_cycle)
    return Trace(tuple(steps), classes, tuple(cycles), outcome_at(problem, cuts, mechanism))
