"""A condition put to the whole roster: who meets it, and what in it looks like a slip."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from django.utils.translation import gettext as _

from transfer_portal.catalog.facts import COLUMN, COURSE, Absent, Value, fact_label, further_keys
from transfer_portal.catalog.models import Student
from transfer_portal.core.language import join_names
from transfer_portal.rounds.condition_wording import sentence
from transfer_portal.rounds.conditions import (
    BOUNDS,
    COHORT,
    COLLEGE,
    MAJOR,
    ROUTE,
    Condition,
    Judge,
    Test,
    Verdict,
)
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class Tally:
    key: str
    sentence: str
    met: int
    unmet: int
    unknown: int
    mentions_route: bool
    warnings: list[str]


def students_of(round: Round) -> list[Student]:
    return list(Student.objects.filter(is_enrolled=True, cohort__in=round.cohorts).order_by())


class Trial:
    """The students of a round's cohorts, read once for any number of conditions."""

    def __init__(self, round: Round) -> None:
        self.round = round
        self.students = students_of(round)
        self.judge = Judge(self.students)

    @cached_property
    def _keys(self) -> list[str]:
        return further_keys()

    def tally(self, condition: Condition) -> Tally:
        """Of the students whom it is for, as if all applied by the ordinary route."""
        cohorts = condition.cohorts or self.round.cohorts
        counts = Counter(
            self.judge.verdict(condition, one, "") for one in self.students if one.cohort in cohorts
        )
        return Tally(
            condition.key,
            sentence(condition),
            counts[Verdict.MET],
            counts[Verdict.UNMET],
            counts[Verdict.UNKNOWN],
            any(test.fact == ROUTE for test in condition.tests),
            self._warnings(condition),
        )

    def _warnings(self, condition: Condition) -> list[str]:
        found = [slip for test in condition.tests for slip in self._slips(test)]
        for cohort in sorted({*condition.cohorts} - {*self.round.cohorts}):
            found.append(_("This round is not for the cohort %(cohort)s.") % {"cohort": cohort})
        return list(dict.fromkeys(found))

    def _slips(self, test: Test) -> Iterator[str]:
        if test.fact == ROUTE:
            routes = {"", *self.round.plans.values_list("route", flat=True)}
            for route in sorted({*test.values} - routes):
                yield _("No plan of this round has the route “%(route)s” any longer.") % {"route": route}
        elif test.fact.startswith(COURSE) and test.fact not in self._keys:
            course = test.fact.removeprefix(COURSE)
            yield _("No marks of “%(course)s” have been uploaded, so it is unknown for everybody.") % {
                "course": course
            }
            courses = [key.removeprefix(COURSE) for key in self._keys if key.startswith(COURSE)]
            if alike := get_close_matches(course, courses, cutoff=0.5):
                yield _("Courses with a similar name: %(names)s.") % {"names": join_names(alike)}
        elif test.fact.startswith(COLUMN) and test.fact not in self._keys:
            text = _("The roster's column “%(column)s” is no longer kept.")
            yield text % {"column": fact_label(test.fact)}
        elif test.fact not in (MAJOR, COLLEGE, COHORT, "has_transferred") and test.comparison not in BOUNDS:
            yield from self._unused_values(test)

    def _unused_values(self, test: Test) -> Iterator[str]:
        """A misspelt value under “is none of” would let everybody through."""
        values: dict[str, Value] = {}
        for student in self.students:
            if (value := self.judge.value(student, test.fact, "")) not in (None, Absent.NOT_TAKEN):
                values |= {one: [one] for one in value} if isinstance(value, list) else {str(value): value}
        unused = [one for one in test.values if not any(test.matches(one, own) for own in values.values())]
        if values and unused:
            text = _("Under “%(fact)s”, nobody has %(unused)s. The roster has: %(values)s.")
            yield text % {
                "fact": fact_label(test.fact),
                "unused": join_names([f"“{one}”" for one in unused]),
                "values": join_names(sorted(values)),
            }
