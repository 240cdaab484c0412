"""The transfers that finalising makes, and their slips."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import Student
from transfer_portal.notices.services import notify
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import (
    MajorResult,
    Result,
    Transfer,
)
from transfer_portal.rounds.models import Round


def make_transfers(round: Round, winners: list[Result]) -> None:
    """Record each winner's transfer, move them on the roster, and tell the colleges."""
    students = Student.objects.in_bulk([one.student_id for one in winners])
    applied_in = dict(round.applications.values_list("student", "cohort"))
    transfers = [
        _transfer(round, one, students[one.student_id], applied_in[one.student_id]) for one in winners
    ]
    Transfer.objects.bulk_create(transfers, batch_size=500)
    # One update for each destination. A subquery for each student is quadratic on stale statistics.
    groups = defaultdict(list)
    for one in transfers:
        groups[one.to_major_id, one.to_cohort, one.to_class].append(one.result.student_id)
    for (major, cohort, class_name), ids in groups.items():
        Student.objects.filter(pk__in=ids).update(
            major=major, cohort=cohort, class_name=class_name, has_transferred=True
        )
    _tell_colleges(round, transfers)


def _transfer(round: Round, result: Result, student: Student, applied_in: str) -> Transfer:
    major_id, cohort = result.target_major_id, result.destination[1]
    # A roster may show a transfer before it is final. Its cohort and class are then the new ones.
    is_shown = student.major_id == major_id
    return Transfer(
        round=round,
        result=result,
        from_major_id=result.home_major_id,
        from_cohort=applied_in if is_shown and student.cohort == cohort else student.cohort,
        from_class="" if is_shown else student.class_name,
        had_transferred=student.has_transferred,
        to_major_id=major_id,
        # Whoever keeps their own cohort keeps the one that the roster now gives.
        to_cohort=cohort or student.cohort,
        to_class=student.class_name if is_shown else "",
    )


def _tell_colleges(round: Round, transfers: list[Transfer]) -> None:
    colleges = dict(round.quotas.values_list("major", "major__college"))
    arriving = Counter(colleges[one.to_major_id] for one in transfers)
    leaving = Counter(colleges[one.from_major_id] for one in transfers)

    def write(user: User) -> tuple[str, str]:
        arrivals, leavers = (sum(counts[pk] for pk in user.college_ids) for counts in (arriving, leaving))
        text = _("%(round)s is final. Your college's arrivals: %(arrivals)s. Its leavers: %(leavers)s.")
        lines = [text % {"round": round, "arrivals": arrivals, "leavers": leavers}]
        if arrivals:
            lines.append(_("Please assign the arrivals their classes, and record who has reported."))
        return _("The list of transfers is final"), "\n".join(lines)

    def link(user: User) -> str:
        only_loses = leaving.keys() & user.college_ids and not arriving.keys() & user.college_ids
        return reverse("transfers:leavers" if only_loses else "transfers:list", args=[round.pk])

    notify(staff_of(colleges.values()), write, link=link)


def staff_of(college_ids: Iterable[int]) -> QuerySet[User]:
    staff = User.objects.filter(colleges__in=set(college_ids), is_active=True)
    return staff.distinct().select_related("student")


def transfer_of(round_id: int, student_id: int | None) -> Transfer | None:
    """Also one that was revoked. There is none until the round is final."""
    return (
        Transfer.objects.filter(round=round_id, result__student=student_id)
        .select_related("result__student")
        .first()
    )


class Slip(NamedTuple):
    """A transfer, with its majors as they were announced."""

    transfer: Transfer
    home: MajorResult
    target: MajorResult


def slips_of(edition: Edition, transfers: Iterable[Transfer]) -> list[Slip]:
    majors = edition.majors(edition.versions[0])
    return [Slip(one, majors[one.from_major_id], majors[one.to_major_id]) for one in transfers]
