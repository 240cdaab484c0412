"""Conditions as sentences, and what the roster shows of a student who does not meet one."""

from collections.abc import Iterable, Mapping
from decimal import ROUND_DOWN, Decimal
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from transfer_portal.catalog.facts import COURSE, Absent, fact_label
from transfer_portal.catalog.models import Student
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import in_language, join_names
from transfer_portal.intake.labels import cohort_label
from transfer_portal.rounds.conditions import (
    BOUNDS,
    COHORT,
    COLLEGE,
    MAJOR,
    ROUTE,
    Comparison,
    Condition,
    Judge,
    Mode,
    Test,
    Verdict,
    read,
)

SUBJECTS = {
    MAJOR: gettext_lazy("the current major"),
    COLLEGE: gettext_lazy("the current college"),
    COHORT: gettext_lazy("the cohort"),
    ROUTE: gettext_lazy("the route"),
    "gpa": gettext_lazy("the GPA"),
    "gpa_percent": gettext_lazy("the place by GPA in the major and cohort (%)"),
    "gpa_ratio": gettext_lazy("the GPA over the best in the major and cohort"),
    "failed_courses": gettext_lazy("the number of failed courses"),
    "category": gettext_lazy("the admission category"),
    "subjects": gettext_lazy("the choice of entrance-exam subjects"),
    "gender": gettext_lazy("the gender"),
    "class_name": gettext_lazy("the class"),
}
CLAUSES: dict[str, Any] = {
    Comparison.AT_LEAST: gettext_lazy("%(fact)s is at least %(value)s"),
    Comparison.AT_MOST: gettext_lazy("%(fact)s is at most %(value)s"),
    Comparison.ONE_OF: gettext_lazy("%(fact)s is %(value)s"),
    Comparison.NONE_OF: gettext_lazy("%(fact)s is not %(value)s"),
    Comparison.INCLUDES: gettext_lazy("%(fact)s includes %(value)s"),
    Comparison.EXCLUDES: gettext_lazy("%(fact)s does not include %(value)s"),
    Comparison.TAKEN: gettext_lazy("the course %(course)s has been taken"),
}


def sentences(stored: Iterable[Mapping[str, Any]]) -> list[str]:
    return [sentence(condition) for condition in read(stored)]


def sentence(condition: Condition) -> str:
    """With no full stop: it is a line in a list."""
    return str(capfirst(_clauses(condition)))


def why_not_met(condition: Condition, verdict: Verdict, judge: Judge, student: Student, route: str) -> str:
    """For a condition that is unmet or unknown, with the facts that make it so."""
    facts = [
        test.fact
        for test in condition.tests
        if test.fact != ROUTE and test.verdict(judge.value(student, test.fact, route)) == verdict
    ]
    shown = pgettext("between facts", "; ").join(_shown(judge, student, one) for one in dict.fromkeys(facts))
    if verdict == Verdict.UNKNOWN:
        text = _("It is required that %(condition)s. The roster cannot settle this: %(facts)s.")
    elif shown:
        text = _("It is required that %(condition)s. On the roster, %(facts)s.")
    else:
        text = _("It is required that %(condition)s.")
    return text % {"condition": _clauses(condition), "facts": shown}


def closed_routes(obstacles: Mapping[str, list[str]]) -> list[str]:
    """From each route's obstacles, why the student cannot take it."""
    text = _("You cannot apply by the route “%(route)s”. %(why)s")
    return [
        text % {"route": route or _("Ordinary"), "why": " ".join(why)}
        for route, why in obstacles.items()
        if why
    ]


def subject(fact: str) -> str:
    """A fact's name within a sentence."""
    if fact.startswith(COURSE):
        return _("the mark in %(course)s") % {"course": fact.removeprefix(COURSE)}
    return str(SUBJECTS[fact]) if fact in SUBJECTS else _quoted(fact_label(fact))


def _clauses(condition: Condition) -> str:
    between = pgettext("between tests", ", or ")
    if condition.mode == Mode.ALL:
        between = pgettext("between tests", ", and ")
    text = between.join(map(_clause, condition.tests))
    if not condition.cohorts:
        return text
    cohorts = _either(condition.cohorts)
    return _("for students of the cohort %(cohorts)s, %(condition)s") % {
        "cohorts": cohorts,
        "condition": text,
    }


def _clause(test: Test) -> str:
    text = str(CLAUSES[test.comparison])
    if (test.fact, test.comparison) == ("gpa_percent", Comparison.AT_MOST):
        text = _("the GPA is in the top %(value)s%% of the major and cohort")
    elif (test.fact, test.comparison, test.values) == ("failed_courses", Comparison.AT_MOST, ("0",)):
        text = _("no course has been failed")
    values = [in_language(*pair) for pair in test.names] or [one or _("Ordinary") for one in test.values]
    if test.fact == COHORT:
        values = [*map(cohort_label, values)]
    if test.comparison not in BOUNDS:
        values = [_quoted(value) for value in values]
    course = test.fact.removeprefix(COURSE)
    return text % {"fact": subject(test.fact), "value": _either(values), "course": course}


def _shown(judge: Judge, student: Student, fact: str) -> str:
    value = judge.value(student, fact, "")
    if value is None:
        return _("%(fact)s is not given") % {"fact": subject(fact)}
    if value is Absent.NOT_TAKEN:
        return _("the course %(course)s has not been taken") % {"course": fact.removeprefix(COURSE)}
    if fact == "gpa_percent":
        place, size = judge.facts.gpa_place(student)
        return _("the place by GPA is %(place)s of %(size)s") % {"place": place, "size": size}
    if isinstance(value, Decimal):
        # Only a ratio has more places. Rounded up, it could seem to reach the bound that it misses.
        number = as_text(value.quantize(Decimal("0.0001"), ROUND_DOWN) if fact == "gpa_ratio" else value)
        return _("%(fact)s is %(number)s") % {"fact": subject(fact), "number": number}
    if fact in (MAJOR, COLLEGE):
        major = judge.majors[student.major_id]
        text = _quoted(str(major if fact == MAJOR else major.college))
    elif fact == COHORT:
        text = _quoted(cohort_label(student.cohort))
    elif isinstance(value, bool):
        text = _quoted(_("Yes") if value else _("No"))
    else:
        text = _quoted(join_names(value, most=100) if isinstance(value, list) else value)
    return _("%(fact)s is %(value)s") % {"fact": subject(fact), "value": text}


def _either(values: Iterable[str]) -> str:
    return pgettext("between values", " or ").join(values)


def _quoted(text: str) -> str:
    return f"“{text}”"
