"""A plan table's rows as terms, and terms as rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import BY_COLLEGE, Limit, OpenTo, Terms, clashes

from . import plan_cells
from .cells import BadCell, listed
from .major_lists import split_majors
from .matching import Majors, name_key
from .messages import Messages
from .quotas import heads
from .rows import Bound, PlanRow
from .spelling import in_chinese

HeadCount = Callable[[Sequence[str], Sequence[str]], int | None]


@dataclass(frozen=True)
class CheckedPlan:
    """A row with seats for several years gives a plan for each, and `row` is then narrowed to that year."""

    terms: Terms
    row: PlanRow


def check_plans(
    rows: Iterable[PlanRow],
    majors: Majors,
    messages: Messages,
    *,
    colleges: Mapping[str, str] | None = None,
    round_cohorts: Sequence[str] = (),
    enrolled: HeadCount | None = None,
    cohort_of_year: Mapping[int, str] | None = None,
) -> list[CheckedPlan]:
    """The plans that are right, each taken alone. They count only if no error was added.

    `colleges` gives, by major code, the college of a row that names none. `enrolled` gives the head count of
    some majors in some cohorts. `cohort_of_year` says which cohort is 大一 (1), 大二 (2) and so on; by
    default the newest of `round_cohorts` is 大一.
    """
    if cohort_of_year is None:
        newest = max((int(cohort) for cohort in round_cohorts if cohort.isdecimal()), default=0)
        years = range(1, plan_cells.LAST_YEAR_OF_STUDY + 1) if newest else ()
        cohort_of_year = {year: str(newest + 1 - year) for year in years}
    checker = _Checker(majors, messages, colleges or {}, round_cohorts, enrolled, cohort_of_year)
    plans = [plan for row in rows for plan in checker.plans(row)]
    for clash in clashes([plan.terms for plan in plans]):
        one, other = plans[clash.first].row, plans[clash.second].row
        text = clash.describe(_place(one, other), _place(other, one), majors.name(clash.major))
        messages.error(text, other, "majors")
    return plans


def _place(row: PlanRow, other: PlanRow) -> str:
    parts = [_("sheet “%(sheet)s”") % {"sheet": row.sheet}] if row.sheet != other.sheet else []
    parts.append(_("row %(row)d") % {"row": row.row})
    if row.year_seats:
        parts.append(f"({row.origin.columns['seats'][1]})")
    return " ".join(parts)


class _Checker:
    def __init__(
        self,
        majors: Majors,
        messages: Messages,
        colleges: Mapping[str, str],
        round_cohorts: Sequence[str],
        enrolled: HeadCount | None,
        cohort_of_year: Mapping[int, str],
    ) -> None:
        self.majors, self.messages, self.colleges = majors, messages, colleges
        self.round_cohorts, self.enrolled, self.cohort_of_year = round_cohorts, enrolled, cohort_of_year
        self.spellings: dict[str, str] = {}
        self.assumed: set[int] = set()
        self.faults = 0

    def plans(self, row: PlanRow) -> Iterator[CheckedPlan]:
        codes = self._codes(row)
        if not codes or row.faulty:
            return
        for each in self._by_year(row) if row.year_seats else [row]:
            before = self.faults
            terms = self._terms(each, codes)
            for field, text in terms.faults(self.round_cohorts) if self.faults == before else ():
                self._error(text, each, field, "")
            if self.faults == before:
                yield CheckedPlan(terms, each)

    def _error(self, text: str, row: PlanRow, field: str, value: object = None) -> None:
        self.faults += 1
        self.messages.error(text, row, field, value)

    def _codes(self, row: PlanRow) -> tuple[str, ...]:
        try:
            names = split_majors(row.majors, self.majors)
        except BadCell as fault:
            self._error(fault.args[0], row, "majors")
            return ()
        if row.majors and not names:
            self._error(_("Name at least one major."), row, "majors")
        given = {code for text in listed(row.code) for code in self.majors.candidates(text)}
        codes = []
        for name in names:
            both = self.majors.candidates(name) & given
            codes.append(
                both.pop() if len(both) == 1 else self.majors.find(row, "majors", self.messages, name)
            )
        return tuple(dict.fromkeys(filter(None, codes))) if all(codes) else ()

    def _by_year(self, row: PlanRow) -> Iterator[PlanRow]:
        counts = [entry.value.amount for entry in row.year_seats if not entry.value.percent]
        if row.seats and (None in counts or row.seats != Bound(sum(counts))):  # type: ignore[arg-type]
            text = _("This is not the sum of the seats for each year. Correct it, or delete the column.")
            self._error(text, row, "seats")
        for entry in row.year_seats:
            columns = {**row.origin.columns, **dict.fromkeys(("seats", "cohorts"), entry.column)}
            years = plan_cells.years_in_header(entry.column[1])
            origin = replace(row.origin, columns=columns)
            narrowed = replace(
                row, origin=origin, seats=entry.value, cohorts=years, enrolled=None, deferred=()
            )
            if not years:
                self._error(_("Name the year in this header, as in 2025级接收计划数."), narrowed, "seats")
            elif not row.cohorts or {*self._cohorts(narrowed)} <= {*self._cohorts(row)}:
                yield narrowed
            elif entry.value.amount != 0:
                text = _(
                    "These seats are for a cohort that the row does not let apply. Correct one of the two."
                )
                self._error(text, narrowed, "seats")

    def _cohorts(self, row: PlanRow) -> tuple[str, ...]:
        return tuple(sorted({self._cohort(year, row, "cohorts") for year in row.cohorts}))

    def _cohort(self, year: int | str, row: PlanRow, field: str) -> str:
        if isinstance(year, str) or year > plan_cells.LAST_YEAR_OF_STUDY:
            return str(year)
        names = {"year": year, "cohort": self.cohort_of_year.get(year, "")}
        if not names["cohort"]:
            text = _(
                "It is not clear which cohort is in year %(year)s of study. Write its year of entry instead, "
                "such as 2025级."
            )
            self._error(text % names, row, field, "")
        elif year not in self.assumed:
            self.assumed.add(year)
            text = _("Year %(year)s of study is taken to be the cohort %(cohort)s. If not, write the cohort.")
            self.messages.warning(text % names, row, field, "")
        return str(names["cohort"])

    def _terms(self, row: PlanRow, codes: tuple[str, ...]) -> Terms:
        cohorts = self._cohorts(row)
        limit = self._limit(row)
        is_percentage = bool(row.seats and row.seats.percent)
        count = None
        if is_percentage or limit == Limit.CEILING:
            self.faults += self.messages.add_deferred(row, "enrolled")
            count = row.enrolled
            if count is None and self.enrolled and (is_percentage or cohorts):
                count = self.enrolled(codes, cohorts)
        if is_percentage and count is None:
            text = _(
                "A percentage needs the number enrolled, which is not known. Give the seats as a number, or "
                "add a column 现有人数 (Enrolled)."
            )
            self._error(text, row, "seats")
        return Terms(
            majors=codes,
            college=self._one_spelling(row.college or self._college(row, codes)),
            seats=heads(row.seats, count or 0) if row.seats else None,
            limit=limit,
            cohorts=cohorts,
            receiving_cohort=self._cohort(row.receiving_cohort, row, "receiving_cohort"),
            open_to=row.open_to or OpenTo.ANYONE.value,
            route=self._one_spelling(row.route),
            takes_later_choices=row.takes_later_choices is not False,
            enrolled=count if limit == Limit.CEILING else None,
        )

    def _one_spelling(self, name: str) -> str:
        return self.spellings.setdefault(name_key(name), name)

    def _limit(self, row: PlanRow) -> str:
        is_unlimited = row.seats is not None and row.seats.amount is None
        if row.limit and row.seats and is_unlimited != (row.limit == Limit.NONE):
            self._error(_("This disagrees with the kind of limit in the same row."), row, "seats")
        return row.limit or (Limit.NONE if is_unlimited else Limit.SEATS).value

    def _college(self, row: PlanRow, codes: tuple[str, ...]) -> str:
        colleges = {self.colleges.get(code, "") for code in codes}
        if len(colleges) > 1:
            text = _("These majors belong to different colleges. Name the one that ranks, under 接收院系.")
            self._error(text, row, "majors")
        return min(colleges)


def plan_rows(plans: Sequence[Terms], majors: Majors) -> list[dict[str, object]]:
    """Rows for `template(PLANS, rows)`, which `check_plans` reads back as the same terms."""
    language = 0 if in_chinese() else 1
    by_college = ("由接收学院确定", "set by the college")[language]
    rows: list[dict[str, object]] = [
        {
            "college": plan.college,
            "majors": _listed(plan.majors, majors),
            "seats": plan_cells.LIMITS[Limit.NONE][language] if plan.limit == Limit.NONE else plan.seats,
            "cohorts": plan.cohorts,
            "receiving_cohort": by_college if plan.receiving_cohort == BY_COLLEGE else plan.receiving_cohort,
            "open_to": plan_cells.ORIGINS[OpenTo(plan.open_to)][language],
            "route": plan.route or plan_cells.ORDINARY[language],
            "takes_later_choices": plan.takes_later_choices,
            "limit": plan_cells.LIMITS[Limit(plan.limit)][language],
            "enrolled": plan.enrolled,
        }
        for plan in plans
    ]
    is_used = {
        "takes_later_choices": not all(plan.takes_later_choices for plan in plans),
        "limit": any(plan.limit == Limit.CEILING for plan in plans),
        "enrolled": any(plan.enrolled is not None for plan in plans),
    }
    return [{name: value for name, value in row.items() if is_used.get(name, True)} for row in rows]


def _listed(codes: Sequence[str], majors: Majors) -> str:
    """By name, and with codes where the names alone would be read as something else."""
    text = "、".join(map(majors.name, codes))
    with suppress(BadCell):
        if [*map(majors.candidates, split_majors(text, majors))] == [{code} for code in codes]:
            return text
    return "、".join(f"{code} {majors.name(code)}" for code in codes)
