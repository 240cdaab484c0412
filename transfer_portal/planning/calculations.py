"""Which mechanism, what other quotas or the other rule on choices do, and where a seat helps most.

Those that run in the worker take a `Watch` there. Without one they give what a request can wait for.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from mechanisms import Outcome, Problem, Progress
from transfer_portal.intake.problems import placements
from transfer_portal.intake.terms import ChoiceRule
from transfer_portal.planning.basis import (
    MOST,
    MOST_KEEPING,
    QUICK_METHODS,
    TODAY,
    Basis,
    Changes,
    Method,
    with_changes,
)
from transfer_portal.planning.tallies import Sample, sample, tally

DRAWS = 200
# Few enough for a request to wait for, in a round with no more choices than that.
QUICK_DRAWS, MAX_QUICK_CHOICES = 40, 1500
# Every draw is solved once for each floor and each ceiling.
SEAT_DRAWS = 40
# A seat ranking starts no new search once it has taken this many times the solver's time limit.
SEAT_SEARCH_ALLOWANCE = 4

Result = dict[str, Any]
# Told the share done and what is going on. It raises to cancel.
Watch = Callable[[float, str], None]


def compare(basis: Basis, watch: Watch | None = None) -> Result:
    """Every mechanism against today's rule. The two searches need complete rankings."""
    samples: dict[str, list[Sample]] = defaultdict(list)
    # For each draw, the first method that moves the same students to the same places.
    likeness: dict[str, list[int]] = defaultdict(list)
    for problem in _draws(basis, DRAWS, watch):
        today = TODAY.solve(problem)
        outcomes = {method: method.solve(problem) for method in QUICK_METHODS}
        if watch and not basis.is_estimate:
            for step, method in enumerate((MOST, MOST_KEEPING)):
                outcomes[method] = _search(method, problem, watch, step, 2)
        placed = [placements(problem, outcome) for outcome in outcomes.values()]
        for (method, outcome), seats in zip(outcomes.items(), placed, strict=True):
            likeness[method.key].append(placed.index(seats))
            samples[method.key].append(sample(problem, basis.positions, outcome, today))
    return {
        **_about(basis, samples[TODAY.key]),
        "methods": {key: tally(found) for key, found in samples.items()},
        "same_as": {key: next(k for k in likeness if likeness[k] == own) for key, own in likeness.items()},
        "leaving": {major.id: len(major.out_ranking) for major in basis.problem.majors},
        "arriving": {major.id: len(major.in_ranking) for major in basis.problem.majors},
    }


def effect(basis: Basis, changes: Changes, watch: Watch | None = None) -> Result:
    """The changed quotas against the round's own, by the declared mechanism wherever that is possible."""
    method = basis.method if watch and not basis.is_estimate else basis.method.quick
    pairs = []
    for problem in _draws(basis, DRAWS, watch):
        old, new = (
            _search(method, version, watch, step, 2) if watch and method.is_search else method.solve(version)
            for step, version in enumerate((problem, with_changes(problem, changes)))
        )
        pairs.append((old, new))
    return _before_and_after(basis, method, pairs)


def other_rule(basis: Basis, watch: Watch | None = None) -> Result:
    """Parallel choices against the round's choices in turn, or the reverse, on the same rankings."""
    (rule,) = set(ChoiceRule.values) - {basis.choice_rule}
    method, other = basis.method.quick, replace(basis, choice_rule=rule)
    has_range = basis.is_estimate and (watch or not needs_range(basis))
    draws = draw_numbers(QUICK_DRAWS if has_range else 1, watch)
    pairs = [(method.solve(basis.draw(number)), method.solve(other.draw(number))) for number in draws]
    return {**_before_and_after(basis, method, pairs), "rule": rule}


def needs_range(basis: Basis) -> bool:
    """Whether a request can afford only one random ranking, so that a range has to come from the worker."""
    return basis.is_estimate and basis.choice_count > MAX_QUICK_CHOICES


def draw_numbers(count: int, watch: Watch | None) -> Iterator[int]:
    for number in range(count):
        if watch:
            watch(number / count, _("Trying random rankings") if count > 1 else "")
        yield number


def _before_and_after(basis: Basis, method: Method, pairs: list[tuple[Outcome, Outcome]]) -> Result:
    before = [sample(basis.problem, basis.positions, old, old, by_major=False) for old, _new in pairs]
    after = [sample(basis.problem, basis.positions, new, old) for old, new in pairs]
    return {**_about(basis, after), "method": method.key, "before": tally(before), "after": tally(after)}


def rank_seats(basis: Basis, watch: Watch) -> Result:
    """Solve again for each single step of a limit. Nothing less will do, as EAEM is not monotone."""
    method, steps = basis.method.quick, _steps(basis.problem)
    before: list[Sample] = []
    after: list[list[Sample]] = [[] for _step in steps]
    draws = SEAT_DRAWS if basis.is_estimate else 1
    searches = basis.method.is_search and not basis.is_estimate
    for number in range(draws):
        problem = basis.draw(number)
        old = method.solve(problem)
        before.append(sample(problem, basis.positions, old, old, by_major=False))
        for index, step in enumerate(steps):
            done = 0 if searches else (number + index / len(steps)) / draws
            watch(done, _("Trying each limit"))
            new = method.solve(with_changes(problem, changes_of(step)))
            after[index].append(sample(problem, basis.positions, new, old, by_major=False))
    seats = _best_first([{**step, **tally(found)} for step, found in zip(steps, after, strict=True)])
    if searches:
        method = basis.method
        before, seats = _search_seats(basis, seats, watch)
    return {
        **_about(basis, before),
        "method": method.key,
        "before": tally(before),
        "seats": seats,
        "untried": len(steps) - len(seats),
    }


def changes_of(seat: Result) -> Changes:
    return {seat["major"]: {seat["limit"]: seat["new"]}}


def _steps(problem: Problem) -> list[Result]:
    """A limit that leaves room for every applicant on its side holds nobody back, and is left out."""
    steps = []
    for major in problem.majors:
        if major.ceiling is not None and major.ceiling - major.enrolled < len(major.in_ranking):
            steps.append(
                {"major": major.id, "limit": "ceiling", "old": major.ceiling, "new": major.ceiling + 1}
            )
        if major.enrolled - major.floor < len(major.out_ranking):
            steps.append({"major": major.id, "limit": "floor", "old": major.floor, "new": major.floor - 1})
    return steps


def _best_first(seats: list[Result]) -> list[Result]:
    def merit(seat: Result) -> tuple[int, ...]:
        extra, gained, lost = (seat["total"][name] for name in ("extra", "gained", "lost"))
        return -extra.middle, -extra.low - extra.high, not seat["is_proven"], lost.middle, -gained.middle

    return sorted(seats, key=merit)


def _search_seats(basis: Basis, seats: list[Result], watch: Watch) -> tuple[list[Sample], list[Result]]:
    """Give the most promising steps a whole search each, as a real run would get, while time lasts."""
    allowance = SEAT_SEARCH_ALLOWANCE * settings.PORTAL_SOLVER_SECONDS
    started = time.monotonic()
    searched: list[Result] = []

    def by_the_clock(_share: float, message: str) -> None:
        spent = (time.monotonic() - started) / (allowance + settings.PORTAL_SOLVER_SECONDS)
        watch(max(spent, len(searched) / (len(seats) + 1)), message)

    old = _search(basis.method, basis.problem, by_the_clock, 0, 1)
    for seat in seats:
        if searched and time.monotonic() - started > allowance:
            break
        new = _search(basis.method, with_changes(basis.problem, changes_of(seat)), by_the_clock, 0, 1)
        searched.append({**seat, **tally([sample(basis.problem, basis.positions, new, old, by_major=False)])})
    return [sample(basis.problem, basis.positions, old, old, by_major=False)], _best_first(searched)


def _draws(basis: Basis, most: int, watch: Watch | None) -> Iterator[Problem]:
    return map(basis.draw, draw_numbers(most if watch and basis.is_estimate else 1, watch))


def _search(method: Method, problem: Problem, watch: Watch, step: int, steps: int) -> Outcome:
    def show(progress: Progress) -> None:
        text = _("Best so far: %(best)s transfers. No outcome can have more than %(bound)s.")
        share = min(progress.elapsed / settings.PORTAL_SOLVER_SECONDS, 1)
        watch((step + share) / steps, text % {"best": progress.best, "bound": progress.bound})

    watch(step / steps, str(method))
    return method.solve(problem, show)


def _about(basis: Basis, samples: list[Sample]) -> Result:
    return {"applicants": basis.applicant_count, "draws": len(samples) if basis.is_estimate else 0}
