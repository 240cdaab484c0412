"""What each mechanism would give, and what using leavers' seats again would add to fixed seats."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set

from django.utils.translation import gettext as _

from mechanisms import MECHANISMS, Outcome, Problem
from transfer_portal.intake.problems import placements
from transfer_portal.intake.reuse import reuse_seats, why_kept
from transfer_portal.intake.terms import Limit, Terms
from transfer_portal.intake.wording import join_all

from .round import Round

HEADER = ("mechanism", "transferred", "gained", "lost", "applicants", "success_rate")
TODAY = "cmt-ec"
FIXED, REUSED = "fixed-seats", "reused-seats"
# The position of the choice that each transferring student gets.
Admitted = Mapping[str, int]


def compare(
    round: Round, mechanism: str, run: Callable[[Problem, str], Outcome]
) -> tuple[list[list[object]], list[str]]:
    """Rows of counts and, if any seats are fixed, a conclusion that measures from `mechanism`.

    The rows' gains and losses are against today's fixed caps, by each student's own order of choices.
    Excluded applicants are not counted.
    """

    def admitted(name: str, terms: Sequence[Terms] | None = None) -> Admitted:
        problem, intakes = round.problem(terms), {one.id: one for one in round.intakes(terms)}
        placed = placements(problem, run(problem, name))
        return {student: intakes[major].position(student) for student, major in placed.items()}

    names = MECHANISMS if round.has_mechanism else (TODAY,)
    moved = {name: admitted(name) for name in names}
    conclusion = []
    if any(plan.limit == Limit.SEATS for plan in round.terms):
        head_count = _head_counts(round).__getitem__
        reused = reuse_seats(round.terms, head_count)
        moved[REUSED] = admitted("eaem-tie", reused)
        conclusion = [
            *_conclude(round, mechanism, moved[mechanism], moved[REUSED]),
            *_kept(reused, head_count),
        ]
    applicants = len({number for ranking in round.in_rankings for number in ranking.order})
    rows: list[list[object]] = [
        [
            FIXED if name == TODAY and not round.has_mechanism else name,
            len(students),
            len(_better_off(students, moved[TODAY])),
            len(_better_off(moved[TODAY], students)),
            applicants,
            _percent(len(students), applicants),
        ]
        for name, students in moved.items()
    ]
    return rows, conclusion


def _better_off(one: Admitted, other: Admitted) -> set[str]:
    return {student for student, position in one.items() if student not in other or position < other[student]}


def _percent(part: int, whole: int) -> float:
    return round(100 * part / whole, 1) if whole else 0.0


def _head_counts(round: Round) -> dict[Terms, int | None]:
    """Only a floor makes a head count matter: a ceiling of enrolled + N allows the same at any size."""
    floored = {quota.code: quota.enrolled for quota in round.quotas if quota.floor}
    counts: dict[Terms, int | None] = {}
    for plan in round.plans:
        whole = floored.get(plan.terms.majors[0], 0)
        counts[plan.terms] = plan.row.enrolled if whole and plan.terms.cohorts else whole
    return counts


def _conclude(round: Round, mechanism: str, before: Admitted, after: Admitted) -> Iterator[str]:
    counts = {
        "before": len(before),
        "after": len(after),
        "gained": len(after.keys() - before.keys()),
        "mechanism": mechanism,
    }
    if round.has_mechanism:
        yield _("With the plans as they are, %(mechanism)s moves %(before)d students.") % counts
    else:
        yield _("With fixed seats, %(before)d students move.") % counts
    if after == before:
        yield _("Using leavers' seats again would change nothing.")
        return
    text = _("If leavers' seats were used again, %(after)d would move, %(gained)d of whom now stay.")
    yield text % counts
    if earlier := _better_off(after, before) & before.keys():
        yield _("Of those who already move, %(count)d would get an earlier choice.") % {"count": len(earlier)}
    if lost := before.keys() - after.keys():
        yield _("These would lose their transfer: %(students)s.") % {"students": _named(round, lost)}
    else:
        yield _("Nobody would lose their transfer.")
    if later := _better_off(before, after) - lost:
        yield _("These would get a later choice: %(students)s.") % {"students": _named(round, later)}


def _named(round: Round, numbers: Set[str]) -> str:
    return join_all(sorted(f"{one.number} {one.name}" for one in round.applicants if one.number in numbers))


def _kept(reused: Sequence[Terms], head_count: Callable[[Terms], int | None]) -> Iterator[str]:
    fixed = [plan for plan in reused if plan.limit == Limit.SEATS]
    reasons = Counter(why_kept(plan, is_counted=head_count(plan) is not None) for plan in fixed)
    for reason, count in reasons.items():
        text = _("%(count)d of the %(all)d plans would keep fixed seats, because %(reason)s.")
        yield text % {"count": count, "all": len(reused), "reason": reason}
    if not reasons:
        yield _("Every plan with fixed seats could be converted.")
