"""The way from fixed seats to the paper's rule, under which a leaver's seat is used again."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import Limit, Terms


def reuse_seats(plans: Sequence[Terms], head_count: Callable[[Terms], int | None]) -> list[Terms]:
    """The same plans, with N fixed seats turned into a ceiling of enrolled + N wherever that can be done.

    Seats that majors share, and those of a named route, stay fixed. A major has one ceiling for a cohort, so
    of several plans for it the largest takes the freed seats. `head_count` gives the students of a plan's
    major in its cohorts, or None to leave that plan as it is.
    """
    result = list(plans)
    for index in sorted(range(len(plans)), key=lambda index: -(plans[index].seats or 0)):
        plan = plans[index]
        if plan.limit != Limit.SEATS or len(plan.majors) > 1 or plan.route:
            continue
        ceilings = (one for one in result if one.limit == Limit.CEILING and one.majors == plan.majors)
        if not any(map(plan.shares_cohort_with, ceilings)) and (enrolled := head_count(plan)) is not None:
            result[index] = replace(plan, limit=Limit.CEILING.value, enrolled=enrolled)
    return result


def why_kept(plan: Terms, *, is_counted: bool = True) -> str:
    """Why `reuse_seats` left this plan's seats fixed, in words that can follow "because"."""
    if len(plan.majors) > 1:
        return _("several majors share the seats")
    if plan.route:
        return _("the seats are for a named route")
    if not is_counted:
        return _("the number enrolled in the plan's cohorts is not known")
    return _("another plan for the major takes the freed seats")
