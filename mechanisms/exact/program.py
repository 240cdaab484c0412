"""The mixed-integer program over a region.

There is a binary column for each eligibility that is still open, and one for each choice that a student may
get. Whatever is certain shares the first column, which is fixed at 1.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from mechanisms.exact.candidate import Goals, student_of
from mechanisms.exact.region import Region
from mechanisms.market import IN, OUT, Cuts, Market, offers

Row = tuple[dict[int, int], float, float]  # coefficient by column, least, most
ONE = 0


class Program:
    def __init__(self, market: Market, region: Region) -> None:
        self.columns = ONE + 1
        self.rows: list[Row] = [({ONE: 1}, 1, 1)]
        self._market, self._region = market, region
        self._gets: dict[int, int] = {}  # by option
        self._eligibility: tuple[dict[int, int], dict[int, int]] = ({}, {})  # by side and position
        self._rankings: list[tuple[int, int, list[int]]] = []
        self._add_students()
        self._add_limits()
        self._add_rankings()

    def count(self, goals: Goals) -> dict[int, int]:
        """How many of the goals are met, as coefficients."""
        return Counter(column for goal in goals for column in self._meeting(goal))

    def require(self, goals: Goals, least: int) -> None:
        if least:
            self.rows.append((self.count(goals), least, math.inf))

    def encode(self, cuts: Cuts) -> list[float]:
        """The values for the least cut-offs of an outcome that the region holds."""
        links, cuts = self._market.links, self._region.clamp(cuts)
        values, offer = [0.0] * self.columns, offers(self._market, cuts[IN])
        for side, major, positions in self._rankings:
            for position in positions:
                values[self._eligibility[side][position]] = float(position < cuts[side][major])
        for option, column in self._gets.items():
            student, home = student_of(self._market, option), links.home[links.position[option]]
            values[column] = float(student < cuts[OUT][home] and offer[student] == option)
        values[ONE] = 1.0
        return values

    def decode(self, values: Sequence[float]) -> Cuts:
        cuts = list(self._region.low[OUT]), list(self._region.low[IN])
        for side, major, positions in self._rankings:
            for position in positions:
                if values[self._eligibility[side][position]] > 0.5:
                    cuts[side][major] = position + 1
        return cuts

    def _add_students(self) -> None:
        links, high = self._market.links, self._region.high
        sure_offer = offers(self._market, self._region.low[IN])
        for home, start in enumerate(self._market.leaving.start):
            for student in range(start, high[OUT][home]):
                options = range(links.first[student], sure_offer[student] + 1)
                if choices := [o for o in options if 0 <= links.position[o] < high[IN][links.major[o]]]:
                    self._add_student(student, home, choices)

    def _add_student(self, student: int, home: int, choices: list[int]) -> None:
        links = self._market.links
        may_leave = self._add_eligibility(OUT, home, student)
        admitted = [self._add_eligibility(IN, links.major[o], links.position[o]) for o in choices]
        if len(choices) == 1 and ONE in (may_leave, *admitted):
            # The other eligibility is the transfer.
            self._gets[choices[0]] = max(may_leave, *admitted)
            return
        so_far = []
        for option, may_arrive in zip(choices, admitted, strict=True):
            gets = self._gets[option] = self._column()
            so_far.append(gets)
            self._at_most([gets], [may_arrive])
            self._at_most([may_leave, may_arrive], [*so_far, ONE])
        self._at_most(so_far, [may_leave])

    def _add_eligibility(self, side: int, major: int, position: int) -> int:
        column = ONE if position < self._region.low[side][major] else self._column()
        self._eligibility[side][position] = column
        return column

    def _add_limits(self) -> None:
        leaving, arriving, links = self._market.leaving, self._market.arriving, self._market.links
        flows: list[Counter[int]] = [Counter() for _ in leaving.start]
        for option, column in self._gets.items():
            flows[links.home[links.position[option]]][column] -= 1
            flows[links.major[option]][column] += 1
        for flow, down, up in zip(flows, leaving.slack, arriving.slack, strict=True):
            self.rows.append((flow, -down, up))

    def _add_rankings(self) -> None:
        for side, columns in enumerate(self._eligibility):
            for major, span in enumerate(map(range, self._region.low[side], self._region.high[side])):
                positions = [position for position in span if position in columns]
                self._rankings.append((side, major, positions))
                for above, below in pairwise(positions):
                    self._at_most([columns[below]], [columns[above]])

    def _meeting(self, goal: int) -> list[int]:
        """The columns that add up to 1 if the goal is met."""
        first = self._market.links.first[student_of(self._market, goal)]
        return [self._gets[option] for option in range(first, goal + 1) if option in self._gets]

    def _column(self) -> int:
        self.columns += 1
        return self.columns - 1

    def _at_most(self, lesser: Iterable[int], greater: Iterable[int]) -> None:
        """Require one sum of columns to be at most another."""
        coefficients = Counter(lesser)
        coefficients.subtract(greater)
        self.rows.append((coefficients, -math.inf, 0))
