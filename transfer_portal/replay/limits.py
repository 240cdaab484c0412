"""A round's limits: seats from the plan table, and head counts and limits on leaving from the quotas."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from transfer_portal import sheets
from transfer_portal.intake.problems import overdrawn
from transfer_portal.intake.terms import Leaving, Limit
from transfer_portal.sheets import (
    Applicant,
    ApplicationRow,
    CheckedPlan,
    Direction,
    Majors,
    Mark,
    Messages,
    PlanRow,
    Quota,
    QuotaRow,
    Severity,
)
from transfer_portal.sheets.leaving import RuledQuotaRow
from transfer_portal.sheets.plan_cells import LAST_YEAR_OF_STUDY, years_in_header
from transfer_portal.sheets.rows import Bound

from .round import Round

ON_ARRIVALS = ("ceiling", "most_in", "accepting", "takes_later_choices")


def check_tables(
    quota_rows: Sequence[QuotaRow],
    plan_rows: Sequence[PlanRow],
    applications: Sequence[ApplicationRow],
    majors: Majors,
    messages: Messages,
) -> tuple[list[Quota], list[CheckedPlan]]:
    """Gives no plans at all if either table has a fault."""
    for origin in dict.fromkeys(row.origin for row in quota_rows):
        for letter, header in filter(None, map(origin.columns.get, ON_ARRIVALS)):
            text = _("This column is not read: the plans say how many may arrive.")
            messages.add(Severity.WARNING, text, origin.source, origin.sheet, None, letter, header)
    leaving = (replace(row, ceiling=None, most_in=None, accepting=None) for row in quota_rows)
    quotas = sheets.check_quotas(leaving, majors, messages)
    counts = {quota.code: quota.enrolled for quota in quotas}

    def enrolled(codes: Sequence[str], cohorts: Sequence[str]) -> int | None:
        return None if cohorts or not counts.keys() >= set(codes) else sum(counts[code] for code in codes)

    years = _cohort_of_year(plan_rows, applications)
    plans = sheets.check_plans(plan_rows, majors, messages, enrolled=enrolled, cohort_of_year=years)
    floored = {quota.code for quota in quotas if quota.floor}
    for plan in plans:
        terms = plan.terms
        if terms.limit == Limit.CEILING and terms.seats is None:
            messages.error(_("Give the number by which the major may grow."), plan.row, "seats")
        if (
            terms.limit == Limit.CEILING
            and terms.cohorts
            and terms.majors[0] in floored
            and not terms.enrolled
        ):
            text = _("The number enrolled is missing. Give it in a column 现有人数 (Enrolled).")
            messages.error(text, plan.row, "enrolled", plan.row.majors)
    sources = {row.origin.source for row in (*quota_rows, *plan_rows)}
    return quotas, [] if any(error.source in sources for error in messages.errors) else plans


def _cohort_of_year(plans: Sequence[PlanRow], applications: Iterable[ApplicationRow]) -> dict[int, str]:
    """The newest applicants are 大一 only if the applicants span as many years as the table does."""
    named = [year for row in plans for year in (*row.cohorts, row.receiving_cohort) if isinstance(year, int)]
    named += [year for row in plans for entry in row.year_seats for year in years_in_header(entry.column[1])]
    last = max((year for year in named if year <= LAST_YEAR_OF_STUDY), default=0)
    cohorts = {row.cohort for row in applications if row.cohort}
    if not cohorts or max(cohorts) - min(cohorts) + 1 < last:
        return {}
    return {year: str(max(cohorts) + 1 - year) for year in range(1, last + 1)}


def check_head_counts(round: Round, messages: Messages) -> None:
    rows = {quota.code: quota.row for quota in round.quotas}
    for home in overdrawn(round.homes, has_plan_table=bool(round.plans)):
        text = _(
            "%(count)d students apply to leave this major, which is more than are enrolled. Correct the "
            "number."
        )
        messages.error(text % {"count": len(home.leavers)}, rows[home.code], "enrolled")


def apply_rules(rows: Iterable[RuledQuotaRow], messages: Messages) -> None:
    """Only a major that ranks its leavers has a floor, and that one needs it."""
    for row in rows:
        if row.leaving == Leaving.RANKED and not (row.floor or row.most_out or row.faulty):
            text = _("This major's leavers are ranked. Give its floor, or the most that may leave.")
            messages.error(text, row, "most_out", "")
        elif row.leaving in (Leaving.FREE, Leaving.APPROVAL):
            if (row.floor and row.floor.amount) or (row.most_out and row.most_out.amount is not None):
                text = _("This major's leavers are not ranked, so its limit on leaving is not read.")
                messages.warning(text, row, "floor" if row.floor else "most_out", "")
            row.floor = row.most_out = None
        if not (row.floor or row.most_out):
            row.floor = Bound(None)


def rules_on_leaving(
    quotas: Sequence[Quota], plans: Sequence[CheckedPlan], applicants: Iterable[Applicant], messages: Messages
) -> dict[str, str]:
    """By code. A row that states none ranks its leavers, unless it stands beside plans and says 不限."""
    known = {one.from_major for one in applicants} | {code for plan in plans for code in plan.terms.majors}
    rules = {}
    for quota in quotas:
        row = quota.row
        if plans and quota.code not in known:
            text = _("No application or plan names this major. If it is misspelt, its limit is not applied.")
            messages.warning(text, row, "code" if row.code else "name")
        is_limited = any(bound and bound.amount is not None for bound in (row.floor, row.most_out))
        usual = Leaving.RANKED if is_limited or not plans else Leaving.FREE
        rules[quota.code] = getattr(row, "leaving", "") or usual.value
    return rules


def without_free_leavers(
    marks: Iterable[Mark],
    applicants: Sequence[Applicant],
    limited: Sequence[str],
    majors: Majors,
    messages: Messages,
) -> list[Mark]:
    """Leaves out the transfer-out marks of students whose major has free exit."""
    students = sheets.Students((one.number, one.name) for one in applicants)
    free = {one.number: one.from_major for one in applicants if one.from_major not in limited}
    kept = []
    for mark in marks:
        numbers = students.candidates(mark.number) if mark.direction == Direction.OUT else []
        if len(numbers) != 1 or not (home := free.get(numbers[0])):
            kept.append(mark)
            continue
        names = {"major": majors.name(home), "given": mark.from_major}
        if mark.from_major and home not in majors.candidates(mark.from_major):
            text = _(
                "The student's current major is %(major)s, not %(given)s. Correct the row, or move it to "
                "that list."
            )
            messages.error(text % names, mark, "from_major", mark.number)
        elif mark.excluded:
            text = _(
                "Anybody may leave %(major)s, since the quotas do not limit it. Delete this row, or exclude "
                "the student on the transfer-in ranking."
            )
            messages.error(text % names, mark, "number")
        else:
            text = _(
                "Anybody may leave %(major)s, since the quotas do not limit it. These rows are not used."
            )
            messages.warning(text % names, mark, "number")
    return kept
