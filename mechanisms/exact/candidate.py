"""A permissible outcome met during a search, with its worth.

Every aim of the search is a list of *goals*. A goal is an option, and is met when its student gets that
option or a better one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from mechanisms.market import IN, OUT, Cuts, Market, last_arrival, last_leaver, offers, tally

Goals = Sequence[int]


@dataclass(frozen=True)
class Candidate:
    cuts: Cuts  # the least that give these transfers
    taken: list[int]  # the options of those who transfer
    kept: int

    @property
    def total(self) -> int:
        return len(self.taken)

    @property
    def score(self) -> tuple[int, int]:
        return self.kept, self.total


def last_choices(market: Market) -> list[int]:
    """The goals that any transfer meets, by student."""
    return [end - 2 for _, end in pairwise(market.links.first)]


def student_of(market: Market, choice: int) -> int:
    return market.links.student[market.links.position[choice]]


def count_met(market: Market, taken: Sequence[int], goals: Goals) -> int:
    held = {student_of(market, option): option for option in taken}
    return sum(held.get(student_of(market, goal), goal + 1) <= goal for goal in goals)


def excess(market: Market, net: list[int]) -> int:
    """By how many students, in all, floors and ceilings are broken."""
    limits = zip(net, market.leaving.slack, market.arriving.slack, strict=True)
    return sum(max(change - up, -change - down, 0) for change, down, up in limits)


def assess(market: Market, cuts: Cuts, wanted: Goals) -> Candidate | None:
    """None if the cut-offs are not permissible."""
    offer = offers(market, cuts[IN])
    students, net = tally(market, offer, cuts[OUT])
    if excess(market, net):
        return None
    out_cut = [last_leaver(market, offer, major, cut) for major, cut in enumerate(cuts[OUT])]
    in_cut = [last_arrival(market, offer, major, cuts) for major in range(len(net))]
    taken = [offer[student] for student in students]
    return Candidate((out_cut, in_cut), taken, count_met(market, taken, wanted))
