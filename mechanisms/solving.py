"""Run a mechanism by name."""

import math
from collections.abc import Callable, Collection, Mapping

from mechanisms.cycles import exchange_cycles
from mechanisms.deterministic import DETERMINISTIC, EAEM, PROCESSES, run
from mechanisms.errors import InputError, quote
from mechanisms.market import IN, OUT, Cuts, offers, tally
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
    Where `keep` maps a student to one of their choices, only that major or a better one keeps them.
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

    wanted: Mapping[str, str | None] = keep if isinstance(keep, Mapping) else dict.fromkeys(keep)
    return maximise_transfers(problem, wanted, time_limit, progress)


def kept(problem: Problem, outcome: Outcome, keep: Mapping[str, str | None]) -> set[str]:
    """The students in `keep` who get their major or a better one. Any will do if it is not their choice."""
    students = set(keep).intersection(outcome.transferred)
    for student in students.intersection(problem.choices):
        chosen, major = problem.choices[student], keep[student]
        if major in chosen and chosen.index((outcome.placed or {})[student]) > chosen.index(major):
            students.remove(student)
    return students


def exchange(problem: Problem, outcome: Outcome, process: str) -> Outcome:
    """Run `tie` or `toe` from a permissible outcome, or either EAEM from a permissible EM outcome."""
    if process not in PROCESSES:
        raise InputError(f"unknown process {quote(process)}: choose from {', '.join(PROCESSES)}")
    require_permissible(problem, outcome)
    cuts = cuts_of(problem, outcome)
    if process in EAEM:
        _require_maximal_eligibility(problem, cuts)
    for side in PROCESSES[process]:
        exchange_cycles(problem._market, cuts, side)
    return outcome_at(problem, cuts, f"{process}-after-{outcome.mechanism}")


def _require_maximal_eligibility(problem: Problem, cuts: Cuts) -> None:
    """No major could, within its own limits, make more students eligible."""
    market, links = problem._market, problem._market.links
    offer = offers(market, cuts[IN])
    _, net = tally(market, offer, cuts[OUT])
    for index, major in enumerate(problem.majors):
        leaver, position = cuts[OUT][index], cuts[IN][index]
        count = major.enrolled + net[index]
        has_leaver, has_applicant = leaver < market.leaving.end[index], position < market.arriving.end[index]
        # With someone waiting on both sides, granting both leaves the head count as it is.
        is_blocked = not (has_leaver and has_applicant)
        if has_leaver:
            is_blocked &= count == major.floor and links.major[offer[leaver]] != index
        if has_applicant:
            student = links.student[position]
            may_leave = student < cuts[OUT][links.home[position]]
            is_blocked &= count == major.ceiling and may_leave and links.option[position] < offer[student]
        if not is_blocked:
            raise InputError(f"not an EM outcome: major {quote(major.id)} could make more students eligible")
