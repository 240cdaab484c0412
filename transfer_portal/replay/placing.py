"""Finds the one plan that each choice competes in."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import OpenTo, Terms, is_lower, why_none_fits
from transfer_portal.sheets import (
    APPLICATIONS,
    Applicant,
    ApplicationRow,
    Choice,
    Majors,
    Messages,
    Ranking,
    Row,
    Severity,
)
from transfer_portal.sheets.matching import name_key


class Placer:
    def __init__(self, plans: Sequence[Terms], majors: Majors, messages: Messages) -> None:
        self.plans, self.majors, self.messages = plans, majors, messages
        self.offers: dict[str, dict[int, Terms]] = defaultdict(dict)
        for index, plan in enumerate(plans):
            for code in plan.majors:
                self.offers[code][index] = plan
        self.colleges = {name_key(plan.college): plan.college for plan in plans}
        self.routes = {name_key(plan.route): plan.route for plan in plans}
        self.said: set[str] = set()

    def place(self, row: ApplicationRow, choices: Sequence[Applicant]) -> list[int] | None:
        """Each choice's plan, by its place in the table. None, with an error, unless each has its own."""
        if self.messages.add_deferred(row, "cohort", "route"):
            return None
        found: list[int] = []
        for cell, applicant in zip(row.choices, choices, strict=True):
            index = self._place(row, cell, applicant)
            if index in found:
                text = _("This major shares its seats with an earlier choice. Keep only one of the two.")
                self.messages.error(text, cell.at, cell.field, f"{row.number} {cell.major}")
            elif index is not None:
                found.append(index)
        return found if len(found) == len(choices) else None

    def _place(self, row: ApplicationRow, cell: Choice, applicant: Applicant) -> int | None:
        """None, with an error, if no plan fits or the row does not say enough to tell."""
        offers = self.offers.get(applicant.to_major, {})
        cohort, route = str(row.cohort or ""), self.routes.get(name_key(row.route), row.route)
        if any(self.routes) and "route" not in row.origin.columns:
            text = _("There is no column 申请类别 (Route), so every application is taken to be ordinary.")
            self._say_once(Severity.WARNING, text, row)
        on_route = [plan for plan in offers.values() if plan.route == route]
        declines = row.accepts_lower_year is False
        if not cohort and any(plan.cohorts or (declines and plan.receiving_cohort) for plan in on_route):
            self._report_missing(row, "cohort")
            return None
        college = self._home_college(row, applicant, [plan for plan in on_route if plan.takes_cohort(cohort)])
        if college is None:
            return None
        student = (applicant.to_major, cohort, college, route)
        for index, plan in offers.items():
            if not plan.fits(*student):
                continue
            if plan.takes_position(applicant.position or 1):
                _check_cohort_joined(row, plan.cohort_joined(cohort), row, self.messages)
            return index
        text = why_none_fits(list(offers.values()), *student) + ("" if offers else self._hint(cell.major))
        self.messages.error(text, cell.at, cell.field, f"{row.number} {cell.major}")
        return None

    def _hint(self, name: str) -> str:
        close = get_close_matches(name, [*map(self.majors.name, self.offers)], n=1)
        return " " + _("The plans have %(name)s: is that meant?") % {"name": close[0]} if close else ""

    def _home_college(self, row: ApplicationRow, applicant: Applicant, plans: Sequence[Terms]) -> str | None:
        """As the plans spell it. Without one in the row, it is the college that has all the major's plans."""
        asking = {plan.college for plan in plans if plan.open_to != OpenTo.ANYONE}
        if not asking:
            return ""
        if self.messages.add_deferred(row, "from_college"):
            return None
        in_table = {plan.college for plan in self.offers.get(applicant.from_major, {}).values()}
        stated = in_table.pop() if len(in_table) == 1 else ""
        written = self.colleges.get(name_key(row.from_college), row.from_college)
        if not written and not stated:
            self._report_missing(row, "from_college")
            return None
        if written and stated and written != stated and not asking.isdisjoint((written, stated)):
            text = _("The plans put %(major)s in %(college)s. Check that this is the student's own college.")
            text %= {"major": self.majors.name(applicant.from_major), "college": stated}
            # It may be another spelling, and a bare 学院 may be the college applied to.
            is_certain = name_key(written) in self.colleges and "from_college" not in row.origin.doubtful
            (self.messages.warning if is_certain else self.messages.error)(text, row, "from_college")
        return written or stated

    def _report_missing(self, row: ApplicationRow, field: str) -> None:
        names = {"chinese": APPLICATIONS.field(field).chinese, "english": APPLICATIONS.field(field).english}
        if field in row.origin.columns:
            text = _("This cell is empty, and the plans for the applied major depend on it. Fill it in.")
            self.messages.error(text, row, field, row.number)
        else:
            text = _("The plans depend on a column %(chinese)s (%(english)s), which is missing. Add it.")
            self._say_once(Severity.ERROR, text % names, row)

    def _say_once(self, severity: Severity, text: str, row: Row) -> None:
        if text not in self.said:
            self.said.add(text)
            self.messages.add(severity, text, row.origin.source, row.sheet)


def check_cohorts_set(
    rankings: Iterable[Ranking], rows: Mapping[str, ApplicationRow], messages: Messages
) -> None:
    """What colleges wrote under 编入年级, against each student's own cohort and wishes."""
    for ranking in rankings:
        ranked = [each for each in ranking.standings if each.position and ranking.list.sets_cohort]
        for each in ranked:
            _check_cohort_joined(
                rows[each.applicant.number], str(each.mark.to_cohort or ""), each.mark, messages
            )
        if ranked and not any("to_cohort" in each.mark.origin.columns for each in ranked):
            text = _(
                "%(list)s. There is no column 编入年级 (Receiving cohort), so all keep their own cohort."
            )
            messages.warning(text % {"list": ranking.list.title("")})


def _check_cohort_joined(row: ApplicationRow, joined: str, at: Row, messages: Messages) -> None:
    own = str(row.cohort or "")
    names, who = {"cohort": own, "joined": joined}, f"{row.number} {row.name}"
    field = "accepts_lower_year" if at is row else "to_cohort"
    if is_lower(own, joined):
        text = _("Students of %(cohort)s would skip a year by joining %(joined)s.")
        messages.error(text % names, at, "cohort" if at is row else field, who)
    elif is_lower(joined, own) and row.accepts_lower_year is False:
        text = _("The student declined to drop a year, and cannot be moved from %(cohort)s to %(joined)s.")
        messages.error(text % names, at, field, who)
    elif (
        is_lower(joined, own)
        and row.accepts_lower_year is None
        and "accepts_lower_year" in row.origin.columns
    ):
        text = _("This cell is empty. The student can join %(joined)s only if it says yes.")
        messages.error(text % names, row, "accepts_lower_year", who)
    elif is_lower(joined, own) and row.accepts_lower_year is None and at is not row:
        text = _(
            "Nothing says that the student accepts dropping a year to %(joined)s. Ask them, and add a column "
            "是否同意降级 (Accepts dropping a year)."
        )
        messages.warning(text % names, at, field, who)
