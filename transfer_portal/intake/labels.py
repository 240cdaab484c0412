"""A plan in the reader's words."""

from collections.abc import Iterable

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from transfer_portal.intake.terms import BY_COLLEGE, Limit, OpenTo, Terms
from transfer_portal.intake.wording import join_all


def plan_name(terms: Terms, major_names: Iterable[str]) -> str:
    """Its majors, followed by whatever narrows who may apply."""
    narrowing = [
        cohorts_label(terms.cohorts),
        "" if terms.open_to == OpenTo.ANYONE else str(OpenTo(terms.open_to).label),
        terms.route,
    ]
    return " · ".join([join_all(major_names), *filter(None, narrowing)])


def choice_label(position: int) -> str:
    """The name of a place on a form, counted from 1."""
    return [
        _("First choice"),
        _("Second choice"),
        _("Third choice"),
        _("Fourth choice"),
        _("Fifth choice"),
        _("Sixth choice"),
        _("Seventh choice"),
        _("Eighth choice"),
        _("Ninth choice"),
        _("Tenth choice"),
    ][position - 1]


def cohort_label(cohort: str) -> str:
    """2025级 in Chinese. In English the bare year, which a heading or a sentence calls a cohort."""
    return pgettext("one cohort", "%(year)s") % {"year": cohort} if cohort.isdecimal() else cohort


def cohorts_label(cohorts: Iterable[str]) -> str:
    years = join_all(sorted(cohorts))
    return years and _("cohort %(years)s") % {"years": years}


def receiving_label(terms: Terms) -> str:
    if terms.receiving_cohort == BY_COLLEGE:
        return _("Set by the college")
    return cohort_label(terms.receiving_cohort) or _("The student's own")


def seats_label(terms: Terms) -> str:
    if terms.limit == Limit.NONE or terms.seats is None:
        return _("No limit")
    if terms.limit == Limit.CEILING:
        return _("%(seats)s, and one more for each student who leaves") % {"seats": terms.seats}
    return str(terms.seats)


def seats_value(terms: Terms) -> int | str:
    """Fixed seats stay a number, so that a spreadsheet can add them up."""
    return terms.seats or 0 if terms.limit == Limit.SEATS else seats_label(terms)
