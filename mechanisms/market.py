"""A problem as flat integer arrays, which is what the mechanisms work on.

A student is numbered by their position on the out side. Their *options* are their choices, best first, and
then staying at home. Options are numbered end to end, so of two that one student has, the lower is better.
"""

from collections.abc import Iterator, Mapping, MutableSequence, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from mechanisms.inconsistency import inconsistency

if TYPE_CHECKING:
    from mechanisms.problem import Major

OUT, IN = 0, 1
SIDE_NAMES = ("out", "in")

# For each side and major, the first position that is not eligible.
Cuts = tuple[list[int], list[int]]


@dataclass(frozen=True, slots=True)
class Side:
    """All the majors' rankings of one direction, end to end. A position is an index into them."""

    students: list[str]
    start: list[int]  # by major: its first position
    end: list[int]  # by major: one past its last position
    least: list[int]  # by major: its least cut-off, which is `start`, or `end` where exit is free
    slack: list[int]  # by major: the most by which transfers on this side may exceed those on the other


class Links(NamedTuple):
    """How the two sides hang together."""

    student: Sequence[int]  # by in position
    home: Sequence[int]  # by in position: the student's major
    option: Sequence[int]  # by in position: which of the student's options it is
    first: Sequence[int]  # by student: their best option; one more entry ends the last student's
    major: Sequence[int]  # by option
    position: Sequence[int]  # by option: its in position, or -1 for staying, which no cut-off refuses


@dataclass(frozen=True, slots=True)
class Market:
    leaving: Side
    arriving: Side
    links: Links

    def __getitem__(self, side: int) -> Side:
        return (self.leaving, self.arriving)[side]

    def __iter__(self) -> Iterator[Side]:
        return iter((self.leaving, self.arriving))


def offers(market: Market, in_cut: list[int]) -> MutableSequence[int]:
    """By student: the best option that admits them, whether or not they may leave."""
    # Imported late, here and below, so that importing the package does not load NumPy.
    from mechanisms.arrays import first_admitting

    return first_admitting(market.links, in_cut)


def last_leaver(market: Market, offer: Sequence[int], major: int, cut: int) -> int:
    """The least out cut-off, at most `cut`, that is allowed and keeps everyone who has somewhere to go."""
    least, position = market.leaving.least[major], market.links.position
    while cut > least and position[offer[cut - 1]] < 0:
        cut -= 1
    return cut


def last_arrival(market: Market, offer: Sequence[int], major: int, cuts: Cuts) -> int:
    """The least in cut-off that keeps everyone who transfers to the major."""
    student, home, option, *_ = market.links
    out_cut, start = cuts[OUT], market.arriving.start[major]
    for position in range(cuts[IN][major] - 1, start - 1, -1):
        if student[position] < out_cut[home[position]] and offer[student[position]] == option[position]:
            return position + 1
    return start


def tally(market: Market, offer: Sequence[int], out_cut: list[int]) -> tuple[list[int], list[int]]:
    """The students who transfer, and each major's change in head count."""
    students, net = [], [0] * len(out_cut)
    for home, (start, cut) in enumerate(zip(market.leaving.start, out_cut, strict=True)):
        for student in range(start, cut):
            if (target := market.links.major[offer[student]]) != home:
                students.append(student)
                net[home] -= 1
                net[target] += 1
    return students, net


def build_market(majors: Sequence["Major"], choices: Mapping[str, Sequence[str]]) -> Market:
    from mechanisms.arrays import link

    out_sizes = [len(major.out_ranking) for major in majors]
    in_sizes = [len(major.in_ranking) for major in majors]
    leavers: list[str] = []
    arrivals: list[str] = []
    for major in majors:
        leavers += major.out_ranking
        arrivals += major.in_ranking
    links = link([major.id for major in majors], (leavers, arrivals), (out_sizes, in_sizes), choices)
    if links is None:
        raise inconsistency(majors, choices)

    count = len(leavers)
    out_slack = [min(m.enrolled - m.floor, count) for m in majors]
    in_slack = [count if m.ceiling is None else min(m.ceiling - m.enrolled, count) for m in majors]
    out_start, out_end = _spans(out_sizes)
    in_start, in_end = _spans(in_sizes)
    out_least = [out_end[index] if m.free_exit else out_start[index] for index, m in enumerate(majors)]
    return Market(
        Side(leavers, out_start, out_end, out_least, out_slack),
        Side(arrivals, in_start, in_end, in_start, in_slack),
        links,
    )


def _spans(sizes: list[int]) -> tuple[list[int], list[int]]:
    edges = list(accumulate(sizes, initial=0))
    return edges[:-1], edges[1:]
