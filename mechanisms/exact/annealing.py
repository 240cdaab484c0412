"""Simulated annealing on cut-offs.

A move shifts one cut-off by one place. Floors and ceilings may be broken on the way, at a price per
student that rises while a limit stays broken and falls back while it holds. The prices settle near
what a seat is worth at each major, which lets the walk cross between distant permissible outcomes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mechanisms.deterministic import run
from mechanisms.exact.candidate import excess
from mechanisms.exact.clock import Clock
from mechanisms.exact.region import Region
from mechanisms.market import IN, OUT, Cuts, Market, tally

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
    wanted: Sequence[bool],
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
    """Both sides in single lists, the in side after the out side, so that one loop serves them both."""

    def __init__(self, market: Market, region: Region, start: Cuts, wanted: Sequence[bool]) -> None:
        leaving, arriving = market
        self.size, self.majors = len(wanted), len(leaving.start)
        self.start = self._join((leaving.start, arriving.start))
        self.low, self.high = self._join(region.low), self._join(region.high)
        self.cut = list(map(min, self.high, map(max, self.low, self._join(start))))
        self.twin = [position + self.size for position in leaving.other_position] + [*arriving.other_position]
        self.twin_ranking = [major + self.majors for major in leaving.other_major] + [*arriving.other_major]
        homes = [arriving.other_major[position] for position in leaving.other_position]
        students = list(zip(homes, leaving.other_major, wanted, strict=True))
        self.students = students + [students[position] for position in arriving.other_position]
        self.least, self.most = [-slack for slack in leaving.slack], arriving.slack
        self.floor_price, self.ceiling_price = [_LEAST_PRICE] * self.majors, [_LEAST_PRICE] * self.majors

        moved, self.net = tally(market, self.split(self.cut))
        self.excess = excess(market, self.net)
        # One kept student outranks any number of others.
        self.score = len(moved) + (self.size + 1) * sum(wanted[student] for student in moved)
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
        first = self.start[ranking]
        options = [
            (self.cut[other] - twin, other)
            for twin, other in zip(
                self.twin[first : self.cut[ranking]],
                self.twin_ranking[first : self.cut[ranking]],
                strict=True,
            )
            if self.low[other] <= twin < self.cut[other]
        ]
        if options:
            distance, other = min(options)
            self.move([other] * distance, [0] * distance, [-math.inf] * distance)

    def move(self, rankings: list[int], extends: list[int], thresholds: list[float]) -> None:
        """Make each move whose gain reaches its threshold. The search spends its time here."""
        cut, low, high, twin, twin_ranking = self.cut, self.low, self.high, self.twin, self.twin_ranking
        students, net, least, most = self.students, self.net, self.least, self.most
        floor_price, ceiling_price = self.floor_price, self.ceiling_price
        for ranking, extend, threshold in zip(rankings, extends, thresholds, strict=True):
            position = cut[ranking]
            if extend:
                if position == high[ranking]:
                    continue
                step = 1
                loser, gainer, kept = students[position]
            else:
                if position == low[ranking]:
                    continue
                step = -1
                position -= 1
                gainer, loser, kept = students[position]
            if twin[position] < cut[twin_ranking[position]]:
                gain: float = step * _KEPT_WORTH if kept else step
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
                self.score += step * (self.size + 2) if kept else step
            cut[ranking] += step
            if not self.excess and self.score > self.best_score:
                self.best_score, self.best = self.score, list(cut)

    def _join(self, cuts: Cuts) -> list[int]:
        return cuts[OUT] + [position + self.size for position in cuts[IN]]

    def split(self, cut: list[int]) -> Cuts:
        return cut[: self.majors], [position - self.size for position in cut[self.majors :]]
