"""What the roster says of the things that a case's conditions ask about."""

from decimal import Decimal

from django.utils.translation import gettext as _

from transfer_portal.catalog.facts import BUILT_IN, COLUMN, COURSE, Absent, Value, fact_label
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.reviews.cases import Case
from transfer_portal.rounds.eligibility import requirements

# Staff read these on every application.
USUAL = ("gpa", "failed_courses", "category", "subjects")


def conditions_of(case: Case) -> list[str]:
    return [text for rule in case.rules for text in requirements(case.eligibility.rules.get(rule))]


def facts_of(case: Case) -> list[tuple[str, str]]:
    """Each fact's label and value, which is empty if unknown. Only the case's own rules add to the usual."""
    eligibility, keys = case.eligibility, list(USUAL)
    for major_id in case.rules:
        if rule := eligibility.rules.get(major_id):
            keys += ["gpa_percent"] * bool(rule.top_percent) + ["has_transferred"] * rule.no_earlier_transfer
            keys += [test.fact for condition in eligibility.conditions[major_id] for test in condition.tests]
    return [
        (fact_label(key), _in_words(eligibility.judge.facts.of(case.application.student, key)))
        for key in dict.fromkeys(keys)
        if key in BUILT_IN or key.startswith((COLUMN, COURSE))
    ]


def _in_words(value: Value) -> str:
    if value is Absent.NOT_TAKEN:
        return _("Not taken")
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, Decimal):
        return as_text(round(value, 4))
    return join_names(value, most=20) if isinstance(value, list) else value or ""
