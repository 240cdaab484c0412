"""The mixed-integer program over a region.

There is a binary column for each eligibility that is still open, and one for each choice that a student may
get. Whatever is certain gets `ONE` instead, which stands for the constant.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from mechanisms.exact.candidate import Goals, student_of
from mechanisms.exact.region import Region
from mechanisms.market import IN, OUT, Cuts, Market, offers

Row = tuple[dict[int, int], float, float]  # coefficient by column, least, most
ONE = -1


def row(coefficients: dict[int, int], least: float, most: float) -> Row:
    """Move the constant into the bounds, and drop what cancels out."""
    constant = coefficients.get(ONE, 0)
    terms = {column: value for column, value in coefficients.items() if value and column != ONE}
    return terms, least - constant, most - constant


class Transfer(NamedTuple):
    """A choice that a student may get, as seen from one of the two rankings that decide it."""

    position: int
    eligible: int  # the column for eligibility at that position
    gets: int


class Program:
    def __init__(self, market: Market, region: Region) -> None:
        self.columns = 0
        self.rows: list[Row] = []
        self.market, self._region = market, region
        self._gets: dict[int, int] = {}  # by option
        self._rankings: list[tuple[int, int, dict[int, int]]] = []  # side, major, and column by position
        # By side and major, in ranking order once built.
        self.transfers: list[list[list[Transfer]]] = [[[] for _ in side.start] for side in market]
        self._add_students()
        self._add_limits()
        self._add_rankings()

    def count(self, goals: Goals) -> Counter[int]:
        """How many of the goals are met, as coefficients."""
        return Counter(column for goal in goals for column in self._meeting(goal))

    def require(self, goals: Goals, least: int) -> None:
        coefficients = self.count(goals)
        if least > coefficients[ONE]:
            self.rows.append(row(coefficients, least, math.inf))

    def encode(self, cuts: Cuts) -> list[float]:
        """The values for the least cut-offs of an outcome that the region holds."""
        links, cuts = self.market.links, self._region.clamp(cuts)
        values, offer = [0.0] * self.columns, offers(self.market, cuts[IN])
        for side, major, columns in self._rankings:
            for position, column in columns.items():
                values[column] = float(position < cuts[side][major])
        for option, column in self._gets.items():
            student, home = student_of(self.market, option), links.home[links.position[option]]
            if column != ONE:
                values[column] = float(student < cuts[OUT][home] and offer[student] == option)
        return values

    def decode(self, values: Sequence[float]) -> Cuts:
        cuts = list(self._region.low[OUT]), list(self._region.low[IN])
        for side, major, columns in self._rankings:
            for position, column in columns.items():
                if values[column] > 0.5:
                    cuts[side][major] = position + 1
        return cuts

    def _add_students(self) -> None:
        links, high = self.market.links, self._region.high
        sure_offer = offers(self.market, self._region.low[IN])
        for home, start in enumerate(self.market.leaving.start):
            for student in range(start, high[OUT][home]):
                options = range(links.first[student], sure_offer[student] + 1)
                if choices := [o for o in options if 0 <= links.position[o] < high[IN][links.major[o]]]:
                    self._add_student(student, home, choices)

    def _add_student(self, student: int, home: int, choices: list[int]) -> None:
        links, low = self.market.links, self._region.low
        is_free = student < low[OUT][home]
        is_admitted = [links.position[option] < low[IN][links.major[option]] for option in choices]
        if len(choices) == 1 and (is_free or is_admitted[0]):
            # The other eligibility is the transfer.
            gets = [ONE if is_free and is_admitted[0] else self._column()]
            may_leave, may_arrive = (ONE, gets) if is_free else (gets[0], [ONE])
        else:
            gets = [self._column() for _ in choices]
            may_leave = ONE if is_free else self._column()
            may_arrive = [ONE if is_sure else self._column() for is_sure in is_admitted]
            self._at_most(gets, [may_leave])
            for index, admitted in enumerate(may_arrive):
                self._at_most([gets[index]], [admitted])
                self._at_most([may_leave, admitted], [*gets[: index + 1], ONE])
        for option, column, admitted in zip(choices, gets, may_arrive, strict=True):
            self._gets[option] = column
            self.transfers[OUT][home].append(Transfer(student, may_leave, column))
            self.transfers[IN][links.major[option]].append(Transfer(links.position[option], admitted, column))

    def _add_limits(self) -> None:
        leaving, arriving = self.market
        for leavers, arrivals, down, up in zip(*self.transfers, leaving.slack, arriving.slack, strict=True):
            flow = Counter(transfer.gets for transfer in arrivals)
            flow.subtract(transfer.gets for transfer in leavers)
            self.rows.append(row(dict(sorted(flow.items())), -down, up))

    def _add_rankings(self) -> None:
        for side, rankings in enumerate(self.transfers):
            for major, transfers in enumerate(rankings):
                transfers.sort()
                columns = {position: eligible for position, eligible, _ in transfers if eligible != ONE}
                self._rankings.append((side, major, columns))
                for above, below in pairwise(columns.values()):
                    self._at_most([below], [above])

    def _meeting(self, goal: int) -> list[int]:
        """The columns that add up to 1 if the goal is met."""
        first = self.market.links.first[student_of(self.market, goal)]
        return [self._gets[option] for option in range(first, goal + 1) if option in self._gets]

    def _column(self) -> int:
        self.columns += 1
        return self.columns - 1

    def _at_most(self, lesser: Iterable[int], greater: Iterable[int]) -> None:
        """Require one sum of columns to be at most another."""
        coefficients = Counter(lesser)
        coefficients.subtract(greater)
        self.rows.append(row(coefficients, -math.inf, 0))
