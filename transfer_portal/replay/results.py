"""A replayed round's result, for each applicant."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from mechanisms import Outcome
from transfer_portal.sheets import Applicant, Direction, Messages, Ranking, Tie, TieBreak

from .round import Round

HEADER = (
    "student_number",
    "name",
    "from_major",
    "to_major",
    "out_rank",
    "in_rank",
    "out_eligible",
    "in_eligible",
    "transferred",
)
PLAN_COLUMNS = ("choice", "to_cohort")


@dataclass(frozen=True)
class Result:
    applicant: Applicant
    ranks: tuple[int | None, int | None]
    verdicts: tuple[bool, bool, bool]
    excluded: str
    to_cohort: str


def results(round: Round, outcome: Outcome) -> Iterator[Result]:
    """By student number. The verdicts are out-eligible, in-eligible and transferred."""
    standings = {
        (r.list.direction, each.applicant.number): each for r in round.rankings for each in r.standings
    }
    sets = [set(outcome.out_eligible), set(outcome.in_eligible), set(outcome.transferred)]
    for applicant in sorted(round.applicants, key=lambda applicant: applicant.number):
        leaving, arriving = (standings.get((d, applicant.number)) for d in (Direction.OUT, Direction.IN))
        may_leave, may_arrive, moves = (applicant.number in each for each in sets)
        to_cohort = ""
        if placement := round.placements.get(applicant.number):
            set_by_college = str((arriving and arriving.mark.to_cohort) or "")
            to_cohort = round.terms[placement.plan].cohort_joined(placement.cohort, set_by_college)
        yield Result(
            applicant,
            (
                leaving.position if leaving and applicant.from_major in round.out_rankings else None,
                arriving.position if arriving else None,
            ),
            (may_leave, may_arrive, moves),
            "; ".join(dict.fromkeys(each.excluded for each in (leaving, arriving) if each and each.excluded)),
            to_cohort,
        )


def result_header(round: Round) -> tuple[str, ...]:
    return HEADER + PLAN_COLUMNS if round.plans else HEADER


def result_rows(round: Round, outcome: Outcome) -> Iterator[list[object]]:
    for result in results(round, outcome):
        one = result.applicant
        verdicts = ["yes" if verdict else "no" for verdict in result.verdicts]
        of_plans = [1, result.to_cohort] if round.plans else []
        yield [one.number, one.name, one.from_major, one.to_major, *result.ranks, *verdicts, *of_plans]


def check_arrivals(round: Round, outcome: Outcome, messages: Messages) -> None:
    """A quota's most in is a net change, though an office may mean fixed seats by it."""
    moved = set(outcome.transferred)
    arrived = Counter(applicant.to_major for applicant in round.applicants if applicant.number in moved)
    for quota in round.quotas:
        if (
            quota.row.most_in
            and quota.ceiling is not None
            and arrived[quota.code] > quota.ceiling - quota.enrolled
        ):
            text = _(
                "More students arrive than this column says: it limits a major's growth, and each leaver "
                "frees a seat. For fixed seats, give the table to --plans."
            )
            counts = f"{arrived[quota.code]} > {quota.ceiling - quota.enrolled}"
            messages.warning(text, quota.row, "most_in", f"{round.majors.name(quota.code)}: {counts}")


def describe_tie(round: Round, ranking: Ranking, tie: Tie) -> str:
    ways = {
        TieBreak.GPA: pgettext("how a tie fell", "by GPA"),
        TieBreak.LOTTERY: pgettext("how a tie fell", "by lottery"),
    }
    people = [f"{each.applicant.number} {each.applicant.name}" for each in tie.standings]
    order = people[0] + "".join(
        f" > ({ways[way]}) {person}" for way, person in zip(tie.decided_by, people[1:], strict=True)
    )
    title = ranking.list.title(round.majors.name(ranking.list.major))
    return _("%(list)s. The tie at %(value)s fell as %(order)s") % {
        "list": title,
        "value": tie.value,
        "order": order,
    }
