"""A round's uploads, and what a change to the majors or the roster means for its quotas and plans."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext

from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.catalog.watchers import LOCKS, USES, Effect, watches
from transfer_portal.core.language import join_names
from transfer_portal.intake.terms import Leaving
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Arrivals, Quota, Round
from transfer_portal.rounds.plan_importer import PlansImporter
from transfer_portal.rounds.quota_importer import QuotasImporter
from transfer_portal.rounds.quotas import Limits, roster_counts
from transfer_portal.rounds.round_importer import UNFINISHED
from transfer_portal.uploads.importer import register
from transfer_portal.uploads.plans import Change

# Where a student counts: in which major, in which cohort, and whether at all.
SEAT = ("major_id", "cohort", "is_enrolled")


register(PlansImporter)
register(QuotasImporter)


def _unfinished_rounds() -> QuerySet[Round]:
    return Round.objects.filter(stage__in=UNFINISHED).order_by("pk")


def _lock_unfinished_rounds() -> None:
    for round in _unfinished_rounds():
        lock_round(round.pk)


LOCKS.append(_lock_unfinished_rounds)


@watches(Student)
def head_counts_drift(changes: Sequence[Change]) -> Iterator[Effect]:
    rounds = list(_unfinished_rounds())
    shifts = _shifts(changes) if rounds else {}
    for round in rounds if shifts else ():
        counts = Counter(roster_counts(round.cohorts))
        shifted: Counter[int] = Counter()
        for (major_id, cohort, is_enrolled), shift in shifts.items():
            shifted[major_id] += shift if is_enrolled and cohort in round.cohorts else 0
        text = gettext(
            "In “%(round)s”, the head count on the roster will differ from that in the quota. "
            "The quota does not follow by itself: check it on the round's Quotas page."
        )
        if round.has_plan_table:
            text = gettext(
                "In “%(round)s”, the head count on the roster will differ from that which limits leaving. "
                "It does not follow by itself: check it on the round's page “Rule on leaving”."
            )
        for quota in round.quotas.select_related("major"):
            if "enrolled" not in Limits.of(quota).in_force(round):
                continue
            count = counts[quota.major_id] + shifted[quota.major_id]
            if shifted[quota.major_id] and count != quota.enrolled:
                value = gettext("%(major)s: roster %(count)s, quota %(enrolled)s")
                figures = {"major": quota.major, "count": count, "enrolled": quota.enrolled}
                yield Effect(text % {"round": round}, value % figures)


def _shifts(changes: Sequence[Change]) -> dict[tuple[Any, ...], int]:
    """How many students each seat gains or loses."""
    shifts = Counter(
        (change.after["major_id"], change.after["cohort"], change.after.get("is_enrolled", True))
        for change in changes
        if change.before is None
    )
    moved = {change.key: change.after for change in changes if change.before and change.before.keys() & SEAT}
    for number, student in Student.objects.only("number", *SEAT).in_bulk(moved, field_name="number").items():
        shifts[tuple(getattr(student, name) for name in SEAT)] -= 1
        shifts[tuple(moved[number].get(name, getattr(student, name)) for name in SEAT)] += 1
    return dict(shifts)


@watches(Major)
def lists_change_hands(changes: Sequence[Change]) -> Iterator[Effect]:
    moved = [
        change.key for change in changes if change.before and change.before.keys() & {"college", "college_id"}
    ]
    quotas = Quota.objects.filter(major__code__in=moved, round__stage__in=UNFINISHED[1:])
    for quota in quotas.select_related("major", "round").order_by("pk"):
        for text in _handovers(quota):
            yield Effect(text % {"round": quota.round}, str(quota.major), quota.major.code, "college")


def _handovers(quota: Quota) -> Iterator[str]:
    round = quota.round
    if not round.has_plan_table:
        yield gettext(
            "This major takes part in “%(round)s”. Its applicants and rankings will pass to the new college."
        )
        return
    if (quota.leaving or round.leaving) != Leaving.FREE:
        yield gettext("In “%(round)s”, the new college will decide on those who want to leave this major.")
    if round.plans.filter(majors=quota.major).exists():
        yield gettext(
            "In “%(round)s”, this major's plans stay with the college that they name. "
            "To hand them over, edit the plans."
        )


def _used_by_plans(item: object) -> str:
    if not isinstance(item, College | Major):
        return ""
    side = "plans__college" if isinstance(item, College) else "plans__majors"
    rounds = Round.objects.filter(arrivals=Arrivals.PLANS, **{side: item}).distinct()
    text = gettext("%(name)s has an admission plan in %(rounds)s, so it cannot be deleted.")
    return text % {"name": item, "rounds": join_names([f"“{one}”" for one in rounds])} if rounds else ""


USES.append(_used_by_plans)
