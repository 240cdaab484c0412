"""Check an outcome against its problem and against what its mechanism promises."""

from collections.abc import Iterator

from mechanisms.deterministic import DETERMINISTIC, EAEM
from mechanisms.market import IN, OUT, SIDE_NAMES
from mechanisms.outcome import Outcome, cuts_of
from mechanisms.permissibility import Fault, arrivals_of, eligible_at, fault, permissibility_faults
from mechanisms.problem import Problem
from mechanisms.solving import solve

EFFICIENT = (*EAEM, "max-transfers")
_EFFICIENCY_SECONDS = 60.0
# A recomputed EAEM outcome is efficient (docs/mechanisms.md). Where cheap, search as a second opinion.
_SECOND_OPINION_SECONDS = 5.0
_SECOND_OPINION_APPLICANTS = 20_000


def verify(problem: Problem, outcome: Outcome) -> list[Fault]:
    """Every fault found; none means that the outcome stands."""
    faults = list(permissibility_faults(problem, outcome))
    permissible = not faults
    if outcome.mechanism in DETERMINISTIC:
        faults += _differences(problem, outcome)
    if outcome.mechanism == "max-transfers":
        faults += _overlong_lists(problem, outcome)
    faults += _false_claims(outcome)
    if permissible and claims_efficiency(outcome):
        faults += _inefficiency(problem, outcome, recomputed=outcome.mechanism in EAEM and not faults)
    return faults


def claims_efficiency(outcome: Outcome) -> bool:
    return outcome.mechanism.partition("-after-")[0] in EFFICIENT or bool(outcome.optimal)


def _differences(problem: Problem, outcome: Outcome) -> Iterator[Fault]:
    expected = solve(problem, outcome.mechanism)
    right, given = eligible_at(problem, expected), eligible_at(problem, outcome)
    for major in problem.majors:
        for side, ranking in enumerate((major.out_ranking, major.in_ranking)):
            differing = right[side][major.id] ^ given[side][major.id]
            if students := [student for student in ranking if student in differing]:
                text = f"transfer-{SIDE_NAMES[side]} eligibility differs from what {outcome.mechanism} gives"
                yield fault("differs", major, text, students)


def _overlong_lists(problem: Problem, outcome: Outcome) -> Iterator[Fault]:
    eligible, leavers = eligible_at(problem, outcome), set(outcome.transferred)
    arrivals = arrivals_of(problem, leavers, eligible[IN])
    for major in problem.majors:
        for side, ranking in enumerate((major.out_ranking, major.in_ranking)):
            if side == OUT and major.free_exit:
                continue
            moved = leavers if side == OUT else set(arrivals[major.id])
            last = max((rank for rank, student in enumerate(ranking, 1) if student in moved), default=0)
            if students := [student for student in ranking[last:] if student in eligible[side][major.id]]:
                text = f"transfer-{SIDE_NAMES[side]} eligibility goes past the last student who transfers"
                yield fault("overlong", major, text, students)


def _false_claims(outcome: Outcome) -> Iterator[Fault]:
    total = len(outcome.transferred)
    if outcome.bound is not None and outcome.bound < total:
        yield fault("bound", None, f"the bound is {outcome.bound}, but {total} students transfer")
    elif outcome.optimal and outcome.bound != total:
        yield fault("bound", None, f"it claims to be optimal, but its bound is not its {total} transfers")


def _inefficiency(problem: Problem, outcome: Outcome, *, recomputed: bool) -> Iterator[Fault]:
    market = problem._market
    applicants = len(market.leaving.students)
    if recomputed and applicants > _SECOND_OPINION_APPLICANTS:
        return

    from mechanisms.exact.improvement import find_improvement

    seconds = _SECOND_OPINION_SECONDS if recomputed else _EFFICIENCY_SECONDS
    gained, efficient = find_improvement(market, cuts_of(problem, outcome), seconds)
    for major, start in zip(problem.majors, market.arriving.start, strict=True):
        if students := [student for at, student in enumerate(major.in_ranking, start) if at in gained]:
            kept = "nobody worse off" if problem.choices else "every transfer kept"
            text = f"not efficient; with {kept}, these could also transfer in"
            yield fault("inefficient", major, text, students)
    if not (gained or efficient or recomputed):
        yield fault("undecided", None, f"efficiency could be neither proven nor refuted in {seconds:g} s")
