"""Simulated annealing on cut-offs.

A move shifts one cut-off by one place. Floors and ceilings may be broken on the way, at a price per
student that rises while a limit stays broken and falls back while it holds. The prices settle near
what a seat is worth at each major, which lets the walk cross between distant permissible outcomes.
"""

import math
from dataclasses import replace

import numpy as np

from mechanisms.deterministic import run
from mechanisms.exact.candidate import Goals, excess, student_of
from mechanisms.exact.clock import Clock
from mechanisms.exact.region import Region
from mechanisms.market import IN, OUT, Cuts, Market, offers, tally

_MOVES_PER_OPEN_PLACE = 1000
_MOVES_PER_RANKING = 16  # between two changes of the prices
_HOT = 0.27  # times the square root of a ranking's mean open length
_COLD = 0.2
_LEAST_PRICE = 0.3
_PRICE_STEPS = (0.05, 0.0075)  # the rise while a limit is broken, and the fall while it holds
_STUCK_PRICE = 3.0
_KEPT_WORTH = 4
# The last part of a run, in which prices only rise, so that it ends within all limits.
_CLOSING = 0.15
_CLOSING_PRICE_STEPS = (0.2, 0.0)


def anneal(
    market: Market,
    region: Region,
    start: Cuts,
    wanted: Goals,
    seed: int,
    clock: Clock,
    deadline: float,
) -> list[Cuts]:
    """Permissible cut-offs: the best met, and the last made so. Cools faster if the deadline is near."""
    walk = _Walk(market, region, start, wanted)
    rankings = np.flatnonzero(np.array(walk.high) > np.array(walk.low))
    if not len(rankings):
        return []
    random = np.random.default_rng(seed)
    moves = _MOVES_PER_RANKING * len(rankings)
    rounds = _MOVES_PER_OPEN_PLACE * region.size // moves
    hot = max(1.0, _HOT * math.sqrt(region.size / len(rankings)))
    began = clock.read()
    for done in range(rounds):
        now = clock.read()
        if now >= deadline:
            break
        # The clock's head start keeps it out of a run that has time, so that such a run repeats.
        stage = max(done / rounds, 1.25 * (now - began) / (deadline - began) - 0.25)
        temperature = hot * (_COLD / hot) ** min(1.0, stage / (1 - _CLOSING))
        walk.reprice(*(_CLOSING_PRICE_STEPS if stage > 1 - _CLOSING else _PRICE_STEPS))
        walk.move(
            rankings[random.integers(len(rankings), size=moves)].tolist(),
            random.integers(2, size=moves).tolist(),
            (-temperature * random.standard_exponential(moves)).tolist(),
        )
    found = [walk.split(walk.best)] if walk.best else []
    return [*found, _repair(market, walk.split(walk.cut))]


def _repair(market: Market, cuts: Cuts) -> Cuts:
    """EAEM on rankings that end at these cut-offs is permissible, and loses little if they nearly were."""
    shortened = Market(
        replace(market.leaving, end=cuts[OUT]), replace(market.arriving, end=cuts[IN]), market.links
    )
    return run(shortened, "eaem-tie")


class _Walk:
    """Rankings are numbered with the in side after the out side, so that one loop serves them both."""

    def __init__(self, market: Market, region: Region, start: Cuts, wanted: Goals) -> None:
        leaving, arriving, links = market.leaving, market.arriving, market.links
        start = region.clamp(start)
        self.majors = len(leaving.start)
        self.start = leaving.start + arriving.start
        self.low, self.high, self.cut = (cuts[OUT] + cuts[IN] for cuts in (region.low, region.high, start))
        self.links = [*map(list, links)]
        self.offer = list(offers(market, start[IN]))
        self.least, self.most = [-slack for slack in leaving.slack], arriving.slack
        self.floor_price, self.ceiling_price = [_LEAST_PRICE] * self.majors, [_LEAST_PRICE] * self.majors

        # By option: its worth to the walk, and in the score, where one kept student outranks all others.
        self.worth = [int(position >= 0) for position in links.position]
        self.points = list(self.worth)
        for goal in wanted:
            for option in range(links.first[student_of(market, goal)], goal + 1):
                self.worth[option], self.points[option] = _KEPT_WORTH, len(self.offer) + 2

        moved, self.net = tally(market, self.offer, start[OUT])
        self.excess = excess(market, self.net)
        self.score = sum(self.points[self.offer[student]] for student in moved)
        self.best_score = -1 if self.excess else self.score
        self.best = [] if self.excess else list(self.cut)

    def reprice(self, rise: float, fall: float) -> None:
        for major, net in enumerate(self.net):
            for ranking, prices, broken in (
                (major, self.floor_price, net < self.least[major]),
                (major + self.majors, self.ceiling_price, net > self.most[major]),
            ):
                prices[major] = max(_LEAST_PRICE, prices[major] + (rise if broken else -fall))
                if broken and prices[major] > _STUCK_PRICE and self.cut[ranking] == self.low[ranking]:
                    self._relieve(ranking)

    def _relieve(self, ranking: int) -> None:
        """Undo a transfer in a ranking that kept students pin, by drawing back the other major's cut-off.

        Single moves seldom do: they would have to give up everyone below that student first.
        """
        student_at, home_at, option_at, _, major_of, position_of = self.links
        inside = range(self.start[ranking], self.cut[ranking])
        # Each student's ranking and position on the other side.
        if ranking < self.majors:
            twins = [(self.majors + major_of[self.offer[s]], position_of[self.offer[s]]) for s in inside]
        else:
            twins = [(home_at[p], student_at[p]) for p in inside if self.offer[student_at[p]] == option_at[p]]
        options = [
            (self.cut[other] - twin, other)
            for other, twin in twins
            if self.low[other] <= twin < self.cut[other]
        ]
        if options:
            distance, other = min(options)
            self.move([other] * distance, [0] * distance, [-math.inf] * distance)

    def move(self, rankings: list[int], extends: list[int], thresholds: list[float]) -> None:
        """Make each move whose gain reaches its threshold. The search spends its time here."""
        student_at, home_at, option_at, first, major_of, position_of = self.links
        cut, low, high, offer, majors = self.cut, self.low, self.high, self.offer, self.majors
        net, least, most, worth = self.net, self.least, self.most, self.worth
        floor_price, ceiling_price = self.floor_price, self.ceiling_price
        for ranking, extend, threshold in zip(rankings, extends, thresholds, strict=True):
            position = cut[ranking]
            if position == (high if extend else low)[ranking]:
                continue
            if not extend:
                position -= 1
            # The student's option while the cut-off takes them in, and while it leaves them out.
            if ranking < majors:
                student, may_leave = position, True
                inside, outside = offer[student], first[student + 1] - 1
            else:
                student, inside = student_at[position], option_at[position]
                may_leave, outside = student < cut[home_at[position]], offer[student]
                if outside < inside:
                    inside = outside
                elif not extend:
                    outside += 1
                    while position_of[outside] >= cut[majors + major_of[outside]]:
                        outside += 1
            old, new = (outside, inside) if extend else (inside, outside)
            if may_leave and old != new:
                loser, gainer = major_of[old], major_of[new]
                gain: float = worth[new] - worth[old]
                worse = 0
                if net[loser] <= least[loser]:
                    gain -= floor_price[loser]
                    worse = 1
                elif net[loser] > most[loser]:
                    gain += ceiling_price[loser]
                    worse = -1
                if net[gainer] >= most[gainer]:
                    gain -= ceiling_price[gainer]
                    worse += 1
                elif net[gainer] < least[gainer]:
                    gain += floor_price[gainer]
                    worse -= 1
                if gain < threshold:
                    continue
                net[loser] -= 1
                net[gainer] += 1
                self.excess += worse
                self.score += self.points[new] - self.points[old]
            if ranking >= majors:
                offer[student] = new
            cut[ranking] = position + extend
            if not self.excess and self.score > self.best_score:
                self.best_score, self.best = self.score, list(cut)

    def split(self, cut: list[int]) -> Cuts:
        return cut[: self.majors], cut[self.majors :]
