"""Run a mechanism by name."""

import math
from collections.abc import Callable, Collection

from mechanisms.cycles import exchange_cycles
from mechanisms.deterministic import DETERMINISTIC, EAEM, PROCESSES, run
from mechanisms.errors import InputError, quote
from mechanisms.market import IN, OUT
from mechanisms.outcome import Outcome, cuts_of, outcome_at
from mechanisms.permissibility import require_permissible
from mechanisms.problem import Problem
from mechanisms.progress import Progress

MECHANISMS = (*DETERMINISTIC, "max-transfers")


def solve(
    problem: Problem,
    mechanism: str = "eaem-tie",
    *,
    keep: Collection[str] = (),
    time_limit: float = 60.0,
    progress: Callable[[Progress], object] | None = None,
) -> Outcome:
    """Run a mechanism. `keep`, `time_limit` and `progress` serve `max-transfers`.

    It first keeps as many as it can of the students in `keep`, ignoring ids that are not in the problem.
    It calls `progress` on the caller's thread, and an exception raised there cancels the search.
    """
    if mechanism not in MECHANISMS:
        raise InputError(f"unknown mechanism {quote(mechanism)}: choose from {', '.join(MECHANISMS)}")
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {quote(time_limit)}")
    if isinstance(keep, str):
        raise InputError("keep must be a collection of student ids, not one string")
    if mechanism in DETERMINISTIC:
        if keep:
            raise InputError(f"only max-transfers can keep another outcome's transfers; {mechanism} cannot")
        return outcome_at(problem, run(problem._market, mechanism), mechanism)

    from mechanisms.exact.search import maximise_transfers

    return maximise_transfers(problem, frozenset(keep), time_limit, progress)


def exchange(problem: Problem, outcome: Outcome, process: str) -> Outcome:
    """Run `tie` or `toe` from a permissible outcome, or either EAEM from a permissible EM outcome."""
    if process not in PROCESSES:
        raise InputError(f"unknown process {quote(process)}: choose from {', '.join(PROCESSES)}")
    require_permissible(problem, outcome)
    if process in EAEM:
        _require_maximal_eligibility(problem, outcome)
    market = problem._market
    cuts = cuts_of(market, outcome)
    for side in PROCESSES[process]:
        exchange_cycles(market, cuts, side)
    return outcome_at(problem, cuts, f"{process}-after-{outcome.mechanism}")


def _require_maximal_eligibility(problem: Problem, outcome: Outcome) -> None:
    """No major could, within its own limits, make more students eligible."""
    eligible = set(outcome.out_eligible), set(outcome.in_eligible)
    moved = set(outcome.transferred)
    for major in problem.majors:
        rankings = major.out_ranking, major.in_ranking
        count = (
            major.enrolled + len(moved.intersection(rankings[IN])) - len(moved.intersection(rankings[OUT]))
        )
        at_limit = count == major.floor, count == major.ceiling
        waiting = [next((s for s in rankings[side] if s not in eligible[side]), None) for side in (OUT, IN)]
        blocked = (
            student is None or (at_limit[side] and student in eligible[1 - side])
            for side, student in enumerate(waiting)
        )
        # With someone waiting on both sides, granting both leaves the head count as it is.
        if all(waiting) or not all(blocked):
            raise InputError(f"not an EM outcome: major {quote(major.id)} could make more students eligible")
