"""A run by major, in the form of Table C.2 of Cheng, Yu and Zheng (2025), and its exchange cycles."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from itertools import pairwise

from mechanisms import Major, Outcome, Problem, trace
from transfer_portal.intake.preferences import Positions, position_of, prefers
from transfer_portal.intake.problems import PLAN_PREFIX, placements
from transfer_portal.rounds.models import Mechanism

Loop = tuple[str, ...]


@dataclass(frozen=True)
class MajorReport:
    major: Major
    left: int
    arrived: int
    # Of its applicants and of its arrivals, those who put it first.
    first_choices: tuple[int, int]
    is_held_by_floor: bool
    is_held_by_ceiling: bool

    @property
    def is_apart(self) -> bool:
        """Whether it is a plan with fixed seats or no limit, which nobody leaves."""
        return self.major.id.startswith(PLAN_PREFIX)

    @property
    def has_floor(self) -> bool:
        return not self.is_apart and not self.major.free_exit

    @property
    def head_count(self) -> int:
        return self.major.enrolled + self.arrived - self.left


@dataclass(frozen=True)
class Cycle:
    """At each turn one student moves from each major to the next, and one from the last to the first."""

    majors: Loop
    turns: int
    # Whether EAEM's exchange stage found it, rather than its first stage or another mechanism.
    is_traced: bool

    @property
    def students(self) -> int:
        return self.turns * len(self.majors)


def by_major(problem: Problem, outcome: Outcome, positions: Positions) -> list[MajorReport]:
    """A limit holds a major that has reached it and still turns someone away on that side.

    An applicant who gets an earlier choice is not turned away.
    """
    placed = placements(problem, outcome)
    arrivals = Counter(placed.values())
    reports = []
    for major in problem.majors:
        left, arrived = len(placed.keys() & major.out_ranking), arrivals[major.id]
        room_out = major.enrolled - major.floor
        if outcome.mechanism == Mechanism.CMT_EC:
            # Fixed caps count each side alone, and spend a place on a leaver whom nobody admits.
            at_floor, highest = len(major.out_ranking) > room_out, major.enrolled + arrived
        else:
            at_floor, highest = left - arrived == room_out, major.enrolled + arrived - left
        by_floor = at_floor and left < len(major.out_ranking)
        is_wanted = any(prefers(problem, one, major.id, placed.get(one)) for one in major.in_ranking)
        by_ceiling = highest == major.ceiling and is_wanted
        first = [one for one in major.in_ranking if position_of(positions, one, major.id) == 1]
        first_choices = len(first), sum(placed.get(one) == major.id for one in first)
        reports.append(MajorReport(major, left, arrived, first_choices, by_floor, by_ceiling))
    return reports


def cycles(problem: Problem, outcome: Outcome) -> list[Cycle]:
    """Those that EAEM's exchange stage made, then those among the other transfers, shortest first.

    Each arrow is a whole transfer, so no student is on two. An exchange in which somebody moves from one
    choice to another, or later does, is therefore left to the grouping of the other transfers.
    """
    home = {student: major.id for major in problem.majors for student in major.out_ranking}
    target = placements(problem, outcome)

    def is_of_transfers(majors: Loop, students: tuple[str, ...]) -> bool:
        return [(home[one], target[one]) for one in students] == list(pairwise((*majors, majors[0])))

    is_eaem = outcome.mechanism in (Mechanism.EAEM_TIE, Mechanism.EAEM_TOE)
    exchanges = trace(problem, outcome.mechanism).cycles if is_eaem else ()
    traced = [cycle for cycle in exchanges if is_of_transfers(cycle.majors, cycle.students)]
    exchanged = {student for cycle in traced for student in cycle.students}
    flows: dict[str, Counter[str]] = defaultdict(Counter)
    for student in outcome.transferred:
        if student not in exchanged:
            flows[home[student]][target[student]] += 1
    turns = Counter(_from_least(cycle.majors) for cycle in traced)
    found = [Cycle(loop, count, is_traced=True) for loop, count in turns.items()] + _take_cycles(flows)
    return sorted(found, key=lambda cycle: (not cycle.is_traced, -cycle.students, cycle.majors))


def _from_least(loop: Loop) -> Loop:
    start = loop.index(min(loop))
    return loop[start:] + loop[:start]


def _take_cycles(flows: dict[str, Counter[str]]) -> list[Cycle]:
    """Take cycles out of `flows` until none is left."""
    found = []
    waiting, longest = sorted(flows), 2
    while waiting:
        still_on_a_cycle = []
        for start in waiting:
            while (loop := _shortest_loop(flows, start)) and len(loop) <= longest:
                legs = list(pairwise((*loop, start)))
                turns = min(flows[home][target] for home, target in legs)
                for home, target in legs:
                    flows[home] -= Counter({target: turns})
                found.append(Cycle(_from_least(loop), turns, is_traced=False))
            if loop:
                still_on_a_cycle.append(start)
        waiting, longest = still_on_a_cycle, longest + 1
    return found


def _shortest_loop(flows: dict[str, Counter[str]], start: str) -> Loop:
    paths: deque[Loop] = deque([(start,)])
    seen = {start}
    while paths:
        path = paths.popleft()
        if start in flows[path[-1]]:
            return path
        for major in flows[path[-1]]:
            if major not in seen:
                seen.add(major)
                paths.append((*path, major))
    return ()
