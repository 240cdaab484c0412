"""What taking one transfer back means for the round's floors and ceilings."""

from collections import Counter
from copy import copy
from dataclasses import dataclass

from django.db.models import Count, Q
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.intake.terms import Limit
from transfer_portal.publication.head_counts import Bound, Move, Tally, bounds_of, tally_of
from transfer_portal.publication.models import Transfer
from transfer_portal.rounds.models import Mechanism, Round

MOVE = ("from_major", "from_cohort", "to_major", "to_cohort", "result__plan__number", "result__student")


@dataclass(frozen=True)
class HeadCount:
    """A major without the transfer: the former one against its ceiling, or the new one against its floor."""

    bound: Bound
    count: int
    limit: int
    is_ceiling: bool

    @property
    def is_broken(self) -> bool:
        return self.count > self.limit if self.is_ceiling else self.count < self.limit

    def __str__(self) -> str:
        if self.is_ceiling and self.is_broken:
            text = _("%(major)s: %(count)s students, above its ceiling of %(limit)s.")
        elif self.is_ceiling:
            text = _("%(major)s: %(count)s students, within its ceiling of %(limit)s.")
        elif self.is_broken:
            text = _("%(major)s: %(count)s students, below its floor of %(limit)s.")
        else:
            text = _("%(major)s: %(count)s students, not below its floor of %(limit)s.")
        return text % {"major": self.bound, "count": self.count, "limit": self.limit}


def head_counts_without(transfer: Transfer) -> list[HeadCount]:
    """The limits that the transfer counted towards, on today's roster. It may be revoked already.

    They are counted as in the check against the roster, so later rounds and students who have left count too.
    """
    majors, student = (transfer.from_major_id, transfer.to_major_id), transfer.result.student
    others = Transfer.objects.in_force().filter(round=transfer.round_id).exclude(pk=transfer.pk)
    nearby = others.filter(Q(from_major__in=majors) | Q(to_major__in=majors))
    moves = [Move._make(row) for row in nearby.values_list(*MOVE)]
    own = Move(
        *(transfer.from_major_id, transfer.from_cohort, transfer.to_major_id, transfer.to_cohort),
        *(transfer.result.plan.number, student.pk),
    )
    rows = (
        Student.objects.filter(major__in=majors, is_enrolled=True).order_by().values_list("major", "cohort")
    )
    start: Tally = Counter({(major, cohort): count for major, cohort, count in rows.annotate(Count("pk"))})
    # The roster with all the round's transfers undone.
    start.subtract(tally_of(moves))
    if transfer.is_in_force and student.is_enrolled and student.major_id == transfer.to_major_id:
        start[student.major_id, student.cohort] -= 1
        start[transfer.from_major_id, transfer.cohort_restored(student.cohort)] += 1

    found = []
    for bound in bounds_of(_as_announced(transfer)):
        arrived, left = bound.traffic([own])
        if (limit := bound.ceiling if left else bound.floor if arrived else None) is not None:
            offset = bound.holder.roster_offset
            arriving, leaving = bound.traffic(moves)
            # With no offset, the round's head count was never tied to the roster.
            before = bound.enrolled if offset is None else bound.count(start) + offset
            found.append(HeadCount(bound, before + arriving - leaving, limit, is_ceiling=bool(left)))
    return found


def _as_announced(transfer: Transfer) -> Round:
    """A correction that keeps winners uses seats again, and so has ceilings, whatever the round declared."""
    round = copy(transfer.round)
    if not round.reuses_seats and transfer.result.announcement.plans.filter(limit=Limit.CEILING).exists():
        round.mechanism = Mechanism.EAEM_TIE
    return round


def seats_without(transfer: Transfer) -> str:
    """How full the transfer's plan is without it. Empty unless the plan has fixed seats."""
    plan = transfer.result.plan
    if plan.limit != Limit.SEATS:
        return ""
    in_force = Transfer.objects.in_force().filter(round=transfer.round_id, to_major__in=plan.major_ids)
    taken = list(in_force.exclude(pk=transfer.pk).values_list("result__plan", flat=True)).count(plan.pk)
    text = _("%(plan)s: %(taken)s of %(seats)s seats taken.")
    return text % {"plan": plan, "taken": taken, "seats": plan.seats}
