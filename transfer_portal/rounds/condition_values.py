"""Between a test and the line that a clerk types for it: which comparisons suit a fact, and its values."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.catalog.facts import COLUMN, COURSE, as_flag, further_keys, value_of
from transfer_portal.catalog.lookups import StoredColleges, StoredMajors
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.conditions import BOUNDS, COHORT, COLLEGE, MAJOR, ROUTE, Comparison, Test
from transfer_portal.rounds.models import Round
from transfer_portal.sheets import cells, plan_cells
from transfer_portal.sheets.matching import name_key

AMONG = (Comparison.ONE_OF, Comparison.NONE_OF)
WITHIN = (Comparison.INCLUDES, Comparison.EXCLUDES)
# The facts that are always numbers, each with the most that it can be.
NUMBERS = {"gpa": 100, "gpa_percent": 100, "gpa_ratio": 1, "failed_courses": 100}


def comparisons_for(fact: str) -> tuple[Comparison, ...]:
    if fact.startswith(COURSE):
        return (*BOUNDS, *AMONG, Comparison.TAKEN)
    if fact.startswith(COLUMN):
        return (*BOUNDS, *AMONG, *WITHIN)
    if fact in NUMBERS:
        return BOUNDS
    return {"category": (*AMONG, *WITHIN), "class_name": (*AMONG, *WITHIN), "subjects": WITHIN}.get(
        fact, AMONG
    )


class LineReader:
    """A `Refusal` names the field of the line that is at fault."""

    def __init__(self, round: Round) -> None:
        self.round = round
        self.keys = further_keys()
        self.courses = [key.removeprefix(COURSE) for key in self.keys if key.startswith(COURSE)]

    @cached_property
    def _majors(self) -> StoredMajors:
        return StoredMajors()

    def read(self, fact: str, course: str, comparison: str, typed: str) -> Test:
        if fact == COURSE:
            fact += self._course(course)
        if comparison not in (suited := comparisons_for(fact)):
            text = _("For this fact, choose one of these comparisons: %(list)s.")
            labels = [f"“{one.label}”" for one in suited]
            raise Refusal(text % {"list": join_names(labels)}, field="comparison")
        if comparison == Comparison.TAKEN:
            if typed:
                text = _("“Has been taken” needs no value. For a least mark, choose “is at least”.")
                raise Refusal(text, field="value")
            return Test(fact, comparison)
        words = cells.subjects(typed) if fact == "subjects" else cells.listed(typed)
        if not words:
            raise Refusal(_("Enter the value to compare with."), field="value")
        if comparison in BOUNDS:
            return Test(fact, comparison, (_bound(fact, typed),))
        if fact in (MAJOR, COLLEGE):
            named: Sequence[Major | College]
            named = self._find_majors(typed) if fact == MAJOR else _find_colleges(words)
            names = {str(one.pk): (one.name, one.name_en) for one in named}
            return Test(fact, comparison, tuple(names), tuple(names.values()))
        readers = {COHORT: self._cohort, ROUTE: self._route, "has_transferred": _yes_or_no}
        return Test(fact, comparison, tuple(dict.fromkeys(map(readers.get(fact, str), words))))

    def typed(self, test: Test) -> dict[str, str]:
        """The line that `read` takes back as this test."""
        values = [value or _("Ordinary") for value in test.values]
        if test.fact == MAJOR:
            values = [self._majors.cell(one) for one in _in_order(Major, test.values)]
        elif test.fact == COLLEGE:
            values = [str(one) for one in _in_order(College, test.values)]
        line = {"fact": test.fact, "comparison": test.comparison, "value": "、".join(values)}
        if test.fact.startswith(COURSE):
            line |= {"fact": COURSE, "course": test.fact.removeprefix(COURSE)}
        return line

    def _course(self, typed: str) -> str:
        """One that has no marks is let through: rules are often public before the term's marks exist."""
        if not typed:
            raise Refusal(_("Enter the name of the course."), field="course")
        if typed in self.courses:
            return typed
        return next((name for name in self.courses if name_key(name) == name_key(typed)), typed)

    def _find_majors(self, typed: str) -> list[Major]:
        """A major's own name may hold a comma, so the longest run of parts that names one is taken."""
        found, pieces = [], re.split("([、,，;；/|])", typed)
        while pieces:
            runs = {end: "".join(pieces[:end]).strip() for end in range(min(len(pieces), 7), 0, -2)}
            end = next((end for end, run in runs.items() if run and self._majors.candidates(run)), 1)
            pieces = pieces[end + 1 :]
            if not runs[end]:
                continue
            if len(codes := self._majors.candidates(runs[end])) != 1:
                text = _("“%(name)s” does not name one major. Enter its full name or its code.")
                raise Refusal(text % {"name": runs[end]}, field="value")
            found.append(self._majors.by_code[min(codes)])
        return found

    def _cohort(self, word: str) -> str:
        try:
            cohort = str(cells.cohort(word))
        except cells.BadCell:
            cohort = word
        if cohort not in self.round.cohorts:
            text = _("This round is not for the cohort %(cohort)s.")
            raise Refusal(text % {"cohort": word}, field="value")
        return cohort

    def _route(self, word: str) -> str:
        routes = sorted({"", *self.round.plans.values_list("route", flat=True)})
        for route in routes:
            if name_key(route) in (name_key(word), name_key(plan_cells.route(word))):
                return route
        text = _("No plan of this round has the route “%(route)s”. Its routes are: %(list)s.")
        names = join_names([route or _("Ordinary") for route in routes])
        raise Refusal(text % {"route": word, "list": names}, field="value")


def _in_order(model: type[Major | College], ids: tuple[str, ...]) -> list[Any]:
    return sorted(model.objects.filter(pk__in=ids), key=lambda one: ids.index(str(one.pk)))


def _bound(fact: str, typed: str) -> str:
    number = value_of(typed.rstrip("%％") if fact == "gpa_percent" else typed)
    # Here a comma parts values, so 80,85 must not be read as 80.85.
    if len(cells.listed(typed)) > 1 or not isinstance(number, Decimal) or number != round(number, 4):
        raise Refusal(_("Enter one number, with at most four decimal places."), field="value")
    if fact in NUMBERS and not 0 <= number <= NUMBERS[fact]:
        raise Refusal(_("This fact lies between 0 and %(most)s.") % {"most": NUMBERS[fact]}, field="value")
    return as_text(number)


def _find_colleges(words: tuple[str, ...]) -> list[College]:
    found = []
    for name, college in StoredColleges().each(words):
        if college is None:
            text = _("There is no college “%(name)s”. Enter its full name.")
            raise Refusal(text % {"name": name}, field="value")
        found.append(college)
    return found


def _yes_or_no(word: str) -> str:
    if as_flag(word) is None:
        raise Refusal(_("Enter yes or no."), field="value")
    return word
