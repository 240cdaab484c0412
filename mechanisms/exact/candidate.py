"""A permissible outcome met during a search, with its worth."""

from collections.abc import Sequence
from dataclasses import dataclass

from mechanisms.market import IN, OUT, Cuts, Market, tally, tight_cut


@dataclass(frozen=True)
class Candidate:
    cuts: Cuts  # the least that give these transfers
    kept: int
    total: int

    @property
    def score(self) -> tuple[int, int]:
        return self.kept, self.total


def excess(market: Market, net: list[int]) -> int:
    """By how many students, in all, floors and ceilings are broken."""
    limits = zip(net, market.leaving.slack, market.arriving.slack, strict=True)
    return sum(max(change - up, -change - down, 0) for change, down, up in limits)


def assess(market: Market, cuts: Cuts, wanted: Sequence[bool]) -> Candidate | None:
    """None if the cut-offs are not permissible."""
    students, net = tally(market, cuts)
    if excess(market, net):
        return None
    out_cut, in_cut = ([tight_cut(market, cuts, side, m) for m in range(len(net))] for side in (OUT, IN))
    return Candidate((out_cut, in_cut), sum(wanted[student] for student in students), len(students))
