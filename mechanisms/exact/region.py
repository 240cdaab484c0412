"""The range in which each cut-off is searched, narrowed by reasoning before any solver runs."""

from collections import Counter
from dataclasses import dataclass

from mechanisms.exact.candidate import Goals, student_of
from mechanisms.market import IN, OUT, Cuts, Market, offers

# Narrowing can creep along a chain one major a pass; the solver finishes such cases sooner.
_MAX_PASSES_PER_CHOICE = 12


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
        cuts = self.clamp(cuts)
        low_out, low_in = ([*map(max, self.low[s], (cut - reach for cut in cuts[s]))] for s in (OUT, IN))
        high_out, high_in = ([*map(min, self.high[s], (cut + reach for cut in cuts[s]))] for s in (OUT, IN))
        return Region((low_out, low_in), (high_out, high_in), self.most)

    def clamp(self, cuts: Cuts) -> Cuts:
        """The nearest cut-offs in this region."""
        out_cut, in_cut = ([*map(min, self.high[s], map(max, self.low[s], cuts[s]))] for s in (OUT, IN))
        return out_cut, in_cut


def region_meeting(market: Market, goals: Goals, losing: int = 0) -> Region:
    """Holds the transfers of every permissible outcome that misses at most `losing` of the goals.

    No two goals may be one student's.
    """
    links = market.links
    goal_of = {student_of(market, goal): goal for goal in goals}
    # Any other goal can be met at a better choice.
    firsts = {links.position[goal] for student, goal in goal_of.items() if goal == links.first[student]}
    low = cuts_covering(market, (set(goal_of), firsts), losing)
    if not losing:
        # Passing over a student who gets this major or a better one anyway changes nothing.
        for major, end in enumerate(market.arriving.end):
            cut = low[IN][major]
            while cut < end and goal_of.get(links.student[cut], len(links.major)) <= links.option[cut]:
                cut += 1
            low[IN][major] = cut
    return _Narrowing(market, low).finish()


def cuts_covering(market: Market, positions: tuple[set[int], set[int]], losing: int = 0) -> Cuts:
    """The least cut-offs that leave out at most `losing` of these positions in each ranking."""
    cuts: Cuts = ([], [])
    for index, side in enumerate(market):
        for start, end, least in zip(side.start, side.end, side.least, strict=True):
            inside = [position for position in range(start, end) if position in positions[index]]
            needed = inside[-1 - losing] + 1 if len(inside) > losing else start
            cuts[index].append(max(least, needed))
    return cuts


class _Narrowing:
    """Finds how far cut-offs of at least `low` need go.

    A cut-off need never lie below its last transferring student. Nor can it reach so far that the students
    then sure to transfer need more room than its own major, or any other, could ever have.
    """

    def __init__(self, market: Market, low: Cuts) -> None:
        self.market, self.low = market, low
        self.high = list(market.leaving.end), list(market.arriving.end)
        # By student: the best option that surely admits them, and the best that may.
        self.sure_offer, self.best_offer = offers(market, low[IN]), offers(market, self.high[IN])
        # By side and major: how many students transfer for certain, and how many can at most.
        self.fewest = [0] * len(low[OUT]), [0] * len(low[IN])
        self.most = [[end - start for start, end in zip(s.start, s.end, strict=True)] for s in market]

    def finish(self) -> Region:
        first = self.market.links.first
        longest = max(
            (first[student + 1] - first[student] - 1 for student in range(len(first) - 1)), default=0
        )
        for _ in range(_MAX_PASSES_PER_CHOICE * longest):
            before = sum(map(sum, (*self.high, *self.most)))
            self._count_certain()
            for narrow in (self._narrow_out, self._narrow_in):
                for major in range(len(self.low[OUT])):
                    narrow(major)
            if sum(map(sum, (*self.high, *self.most))) == before:
                break
        return Region(self.low, self.high, min(map(sum, self.most)))

    def _count_certain(self) -> None:
        major_of = self.market.links.major
        leaving, arriving = self.fewest = [0] * len(self.low[OUT]), [0] * len(self.low[IN])
        for home, start in enumerate(self.market.leaving.start):
            for student in range(start, self.low[OUT][home]):
                if (target := major_of[self.sure_offer[student]]) != home:
                    leaving[home] += 1
                    arriving[target] += self.sure_offer[student] == self.best_offer[student]

    def _room(self, side: int, major: int) -> int:
        return self.market[side].slack[major] + self.most[1 - side][major]

    def _narrow_out(self, major: int) -> None:
        major_of = self.market.links.major
        low = cut = self.low[OUT][major]
        limit, sure, possible = self._room(OUT, major), 0, 0
        forced: Counter[int] = Counter()
        for student in range(self.market.leaving.start[major], self.high[OUT][major]):
            if sure >= limit:
                break
            best, worst = self.best_offer[student], self.sure_offer[student]
            if (target := major_of[best]) == major:
                continue
            sure += major_of[worst] != major
            if best == worst and student >= low:
                forced[target] += 1
                if self.fewest[IN][target] + forced[target] > self._room(IN, target):
                    break
            possible += 1
            cut = max(cut, student + 1)
        self.high[OUT][major], self.most[OUT][major] = cut, min(possible, limit)

    def _narrow_in(self, major: int) -> None:
        student_at, home_at, option_at, _, major_of, position_of = self.market.links
        cut, high = self.low[IN][major], self.high[IN]
        limit, sure, possible = self._room(IN, major), 0, 0
        forced: Counter[int] = Counter()
        for position in range(self.market.arriving.start[major], high[major]):
            if sure >= limit:
                break
            student, home, option = student_at[position], home_at[position], option_at[position]
            if student >= self.high[OUT][home] or option > self.sure_offer[student]:
                continue
            if student < self.low[OUT][home]:
                sure += option == self.best_offer[student]
                if major_of[self.sure_offer[student]] == home:
                    forced[home] += 1
                    if self.fewest[OUT][home] + forced[home] > self._room(OUT, home):
                        break
            possible += 1
            cut = max(cut, position + 1)
        refused, high[major], self.most[IN][major] = student_at[cut : high[major]], cut, min(possible, limit)
        for student in refused:
            while position_of[option := self.best_offer[student]] >= high[major_of[option]]:
                self.best_offer[student] += 1
