"""Which placements no longer hold, judged only by what their candidates have been told.

Tickets, notices and clashes go by this, so that none of them gives away a mark or a shortlist before its
release. The college's own view of who is still a candidate is in `rolls`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db import models
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.models import Application, Choice
from transfer_portal.assessments.models import Placement, Shortlist, Step
from transfer_portal.assessments.results import assess
from transfer_portal.reviews.outcomes import refusals
from transfer_portal.rounds.models import Round


class Lapse(models.TextChoices):
    WITHDRAWN = "withdrawn", _("Withdrawn")
    REFUSED = "refused", _("Refused at review")
    DROPPED_OUT = "dropped-out", _("No longer a candidate")


def lapses(round: Round, placements: Collection[Placement]) -> dict[int, Lapse]:
    """By the placement's id. The placements come with their steps."""
    if not placements:
        return {}
    schemes, ids = {one.step.scheme_id for one in placements}, {one.application_id for one in placements}
    choices = Choice.objects.filter(application__in=ids, plan__assessed_by__scheme__in=schemes)
    chosen = defaultdict(list)
    for pk, scheme, plan in choices.values_list("application", "plan__assessed_by__scheme", "plan"):
        chosen[pk, scheme].append(plan)
    refused, shortlists = refusals(round), _released_shortlists(schemes, ids)
    standing = set(Application.objects.standing().filter(pk__in=ids).values_list("pk", flat=True))
    failed = _released_failures(round, {one.step for one in placements})

    def lapse_of(pk: int, step: Step) -> Lapse | None:
        if pk not in standing:
            return Lapse.WITHDRAWN
        if not (plans := chosen[pk, step.scheme_id]):
            return Lapse.DROPPED_OUT
        if not (plans := [plan for plan in plans if not refused.of(pk, plan)]):
            return Lapse.REFUSED
        goes_on = any(
            all(pk in members for position, members in shortlists[plan] if position <= step.position)
            for plan in plans
        )
        has_failed = any(position < step.position for position in failed[pk, step.scheme_id])
        return None if goes_on and not has_failed else Lapse.DROPPED_OUT

    return {one.pk: lapse for one in placements if (lapse := lapse_of(one.application_id, one.step))}


def holding(round: Round, placements: Iterable[Placement]) -> list[Placement]:
    """Those that have not lapsed."""
    every = list(placements)
    lapsed = lapses(round, every)
    return [one for one in every if one.pk not in lapsed]


def _released_shortlists(schemes: set[int], ids: set[int]) -> dict[int, list[tuple[int, set[int]]]]:
    """By plan id: each one's step's position, and which of these applications are on it."""
    released = Shortlist.objects.filter(step__scheme__in=schemes, released_at__isnull=False)
    members, found = defaultdict(set), defaultdict(list)
    for shortlist, pk in released.filter(applications__in=ids).values_list("pk", "applications"):
        members[shortlist].add(pk)
    for shortlist, plan, position in released.values_list("pk", "plan", "step__position"):
        found[plan].append((position, members[shortlist]))
    return found


def _released_failures(round: Round, steps: set[Step]) -> dict[tuple[int, int], list[int]]:
    """By application and scheme id, the positions of the steps whose released marks put a candidate out."""
    earlier = models.Q()
    for step in steps:
        earlier |= models.Q(scheme=step.scheme_id, position__lt=step.position)
    released = Step.objects.filter(earlier, released_at__isnull=False)
    found: dict[tuple[int, int], list[int]] = defaultdict(list)
    plans = set(released.values_list("scheme__uses__plan", flat=True))
    for assessment in assess(round, plans).values() if plans else ():
        for step in assessment.steps:
            for one in assessment.takers[step.pk] if step.released_at else ():
                if one.marks[step.pk].cause:
                    found[one.application.pk, step.scheme_id].append(step.position)
    return found
