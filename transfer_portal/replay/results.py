"""A replayed round's result, for each choice of each applicant."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from mechanisms import Outcome, Problem
from transfer_portal.intake.problems import placements
from transfer_portal.sheets import Applicant, Direction, Messages, Ranking, Tie, TieBreak

from .reasons import reasons_by_choice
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
CHOICE_COLUMNS = ("choice", "to_cohort")


@dataclass(frozen=True)
class Result:
    """One choice. `plan` is its plan's place in the table, and the ranks are transfer-out and transfer-in."""

    applicant: Applicant
    plan: int
    ranks: tuple[int | None, int | None]
    out_eligible: bool
    in_eligible: bool
    transferred: bool
    excluded: str
    reason: str
    to_cohort: str


def results(round: Round, problem: Problem, outcome: Outcome) -> list[Result]:
    """By student number, and then in the order of the student's form."""
    ranks = {
        (student, major.id): n for major in problem.majors for n, student in enumerate(major.in_ranking, 1)
    }
    reasons = reasons_by_choice(round, problem, outcome) if round.choice_rule else {}
    leavers = {
        each.applicant.number: each
        for ranking in round.rankings
        if ranking.list.direction == Direction.OUT
        for each in ranking.standings
    }
    placed, may_leave, may_arrive = (
        placements(problem, outcome),
        {*outcome.out_eligible},
        {*outcome.in_eligible},
    )
    # An outcome has no cut-offs where nobody has two choices left.
    cutoffs = outcome.in_cutoffs or {}
    found = []
    for plan, (intake, ranking) in enumerate(zip(round.intakes(), round.in_rankings, strict=True)):
        arrivals = {each.applicant.number: each for each in ranking.standings}
        for one in ranking.list.applicants:
            leaving, arriving = leavers.get(one.number), arrivals.get(one.number)
            rank, cutoff = ranks.get((one.number, intake.id)), cutoffs.get(intake.id, math.inf)
            exclusions = [each.excluded for each in (leaving, arriving) if each and each.excluded]
            if not intake.terms.takes_position(intake.position(one.number)):
                exclusions.append(_("This major takes only first choices."))
            out_rank = leaving.position if leaving and one.from_major in round.out_rankings else None
            set_by_college = str((arriving and arriving.mark.to_cohort) or "")
            found.append(
                Result(
                    one,
                    plan,
                    (out_rank, rank),
                    out_eligible=one.number in may_leave,
                    in_eligible=rank is not None and rank <= cutoff and one.number in may_arrive,
                    transferred=placed.get(one.number) == intake.id,
                    excluded="; ".join(dict.fromkeys(exclusions)),
                    reason=reasons.get((one.number, intake.id), ""),
                    to_cohort=intake.terms.cohort_joined(round.cohorts.get(one.number, ""), set_by_college),
                )
            )
    return sorted(found, key=lambda result: (result.applicant.number, result.applicant.position))


def result_table(round: Round, found: Iterable[Result]) -> tuple[tuple[str, ...], list[list[object]]]:
    """The header and the rows that are printed."""
    header = HEADER + CHOICE_COLUMNS if round.plans or round.choice_rule else HEADER
    return header, [_row(result)[: len(header)] for result in found]


def _row(result: Result) -> list[object]:
    one = result.applicant
    verdicts = (
        "yes" if each else "no" for each in (result.out_eligible, result.in_eligible, result.transferred)
    )
    return [
        one.number,
        one.name,
        one.from_major,
        one.to_major,
        *result.ranks,
        *verdicts,
        one.position,
        result.to_cohort,
    ]


def check_arrivals(round: Round, found: Iterable[Result], messages: Messages) -> None:
    """A quota's most in is a net change, though an office may mean fixed seats by it."""
    arrived = Counter(result.applicant.to_major for result in found if result.transferred)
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
