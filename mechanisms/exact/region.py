"""The range in which each cut-off is searched, narrowed by reasoning before any solver runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from mechanisms.market import IN, OUT, Cuts, Market, transferring

# Narrowing can creep along a chain one major a pass; the solver finishes such cases sooner.
_MOST_PASSES = 12


@dataclass(frozen=True)
class Region:
    low: Cuts
    high: Cuts
    most: int  # no permissible outcome in the region transfers more

    @property
    def size(self) -> int:
        """How many eligibilities are still open."""
        return sum(map(sum, self.high)) - sum(map(sum, self.low))

    def near(self, cuts: Cuts, reach: int) -> "Region":
        """The part within `reach` places of cut-offs that lie in this region."""
        low_out, low_in = ([*map(max, self.low[s], (cut - reach for cut in cuts[s]))] for s in (OUT, IN))
        high_out, high_in = ([*map(min, self.high[s], (cut + reach for cut in cuts[s]))] for s in (OUT, IN))
        return Region((low_out, low_in), (high_out, high_in), self.most)


def region_above(market: Market, low: Cuts) -> Region:
    """Holds every permissible set of transfers that cut-offs of at least `low` can give.

    A cut-off need never lie below its last transferring student. Nor can it reach so far that the students
    then sure to transfer need more room than its own major, or any other, could ever have.
    """
    high = list(market.leaving.end), list(market.arriving.end)
    majors = range(len(low[OUT]))
    # By side and major: how many students transfer for certain, and how many can at most.
    fewest = [[len(list(transferring(market, low, side, m))) for m in majors] for side in (OUT, IN)]
    most = [[side.end[m] - side.start[m] for m in majors] for side in market]

    def room(side: int, major: int) -> int:
        return market[side].slack[major] + most[1 - side][major]

    def narrow(side: int, major: int) -> None:
        own, opposite = market[side], 1 - side
        cut, limit = low[side][major], room(side, major)
        sure = possible = 0
        forced: dict[int, int] = {}
        for position in range(own.start[major], high[side][major]):
            if sure >= limit:
                break
            twin, other = own.other_position[position], own.other_major[position]
            if twin >= high[opposite][other]:
                continue
            if twin < low[opposite][other]:
                sure += 1
                if position >= low[side][major]:
                    forced[other] = forced.get(other, 0) + 1
                    if fewest[opposite][other] + forced[other] > room(opposite, other):
                        break
            possible += 1
            cut = max(cut, position + 1)
        high[side][major], most[side][major] = cut, min(possible, limit)

    for _ in range(_MOST_PASSES):
        before = sum(map(sum, (*high, *most)))
        for side, major in product((OUT, IN), majors):
            narrow(side, major)
        if sum(map(sum, (*high, *most))) == before:
            break
    return Region(low, high, min(map(sum, most)))


def cuts_keeping(market: Market, wanted: Sequence[bool], losing: int) -> Cuts:
    """The least cut-offs of any outcome that loses at most `losing` of the wanted students."""
    cuts: Cuts = ([], [])
    for index, side in enumerate(market):
        numbers = range(len(wanted)) if index == OUT else side.other_position
        for start, end, least in zip(side.start, side.end, side.least, strict=True):
            positions = [position for position in range(start, end) if wanted[numbers[position]]]
            needed = positions[-1 - losing] + 1 if len(positions) > losing else start
            cuts[index].append(max(least, needed))
    return cuts
