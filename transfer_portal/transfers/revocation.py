"""Taking one transfer back after the list is final. The announcements stay as they were."""

from copy import copy

from django.db import transaction
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.watchers import Effect, effects_of, lock_catalog
from transfer_portal.core.refusals import Refusal, require_reason
from transfer_portal.core.roles import OFFICE, require
from transfer_portal.notices.services import notify
from transfer_portal.publication.models import Transfer
from transfer_portal.publication.transfers import staff_of
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.transfers.limits import head_counts_without
from transfer_portal.uploads.plans import Change

REVOKED = Action("transfer.revoke", _("Revoked a transfer"))

RESTORED = ["major", "cohort", "class_name", "has_transferred"]


def revocable() -> QuerySet[Transfer]:
    """Transfers with what the functions below read."""
    return Transfer.objects.select_related(
        "round", "from_major", "to_major", "result__plan", "result__student"
    )


def obstacle(transfer: Transfer) -> str:
    """Why the student cannot be put back. Empty if they can."""
    student = transfer.result.student
    later = Transfer.objects.in_force().filter(result__student=student, pk__gt=transfer.pk)
    if newest := later.select_related("round").order_by("pk").last():
        text = gettext("%(name)s changed major again in “%(round)s”. Revoke that transfer first.")
        return text % {"name": student.name, "round": newest.round}
    if student.major_id not in (transfer.to_major_id, transfer.from_major_id):
        text = gettext(
            "The roster now has %(name)s in %(major)s, which is neither the former major nor the new one. "
            "Put the roster right first."
        )
        return text % {"name": student.name, "major": student.major}
    live = student.applications.filter(is_live=True).exclude(home_major=transfer.from_major_id)
    if application := live.select_related("round", "home_major").first():
        text = gettext(
            "%(name)s has applied in “%(round)s” as a student of %(major)s. Withdraw that application first."
        )
        return text % {"name": student.name, "round": application.round, "major": application.home_major}
    return ""


def restored(transfer: Transfer) -> Student:
    """The student as the roster will have them. Nothing is saved."""
    student = copy(transfer.result.student)
    # The roster may have put them back already, and given them a class there.
    keeps_class = student.major_id == transfer.from_major_id and student.class_name not in (
        "",
        transfer.to_class,
    )
    student.major, student.has_transferred = transfer.from_major, transfer.had_transferred
    student.cohort = transfer.cohort_restored(student.cohort)
    if not keeps_class:
        student.class_name = transfer.from_class if student.cohort == transfer.from_cohort else ""
    return student


def effects_elsewhere(transfer: Transfer) -> list[Effect]:
    """What putting the student back would mean for the head counts of unfinished rounds."""
    student = transfer.result.student
    now, then = (values_of(one, ["major_id", "cohort"]) for one in (student, restored(transfer)))
    change = Change(student.number, str(student), *differences(now, then))
    # An effect with a key is about the student, and `obstacle` deals with those.
    return [one for one in effects_of(Student, [change]) if not one.key] if change.after else []


@transaction.atomic
def revoke(actor: User, transfer: Transfer, cause: str, reason: str) -> None:
    """A limit that this breaks is recorded, and does not stop it. Nobody else gets the seat."""
    require(actor, *OFFICE)
    lock_catalog()
    round = lock_round(transfer.round_id)
    transfer = revocable().get(pk=transfer.pk)
    if not transfer.is_in_force:
        return
    if cause not in Transfer.Cause:
        raise Refusal(gettext("Choose why the transfer is revoked."), field="cause")
    require_reason(reason)
    if text := obstacle(transfer):
        raise Refusal(text)
    broken = [str(one) for one in head_counts_without(transfer) if one.is_broken]
    student = restored(transfer)
    before, after = differences(values_of(transfer.result.student, RESTORED), values_of(student, RESTORED))
    student.save(update_fields=RESTORED)
    transfer.to_class = transfer.new_class
    transfer.revoked_at = timezone.now()
    transfer.revocation_cause, transfer.revocation_reason = cause, reason.strip()
    transfer.save(update_fields=["to_class", "revoked_at", "revocation_cause", "revocation_reason"])
    Round.objects.filter(pk=round.pk).update(revision=F("revision") + 1)
    after |= {"revocation_cause": cause} | ({"broken_limits": broken} if broken else {})
    REVOKED.record(actor, transfer, round_id=round.pk, before=before, after=after, reason=reason.strip())
    _tell_student(transfer, student)
    _tell_colleges(transfer, round)


def _values(transfer: Transfer) -> dict[str, object]:
    return {
        "round": transfer.round,
        "name": transfer.result.name,
        "number": transfer.result.number,
        "home": transfer.from_major,
        "target": transfer.to_major,
        "cause": transfer.get_revocation_cause_display(),
    }


def _tell_student(transfer: Transfer, student: Student) -> None:
    def write(_student: Student) -> tuple[str, str]:
        text = gettext(
            "%(round)s: your transfer to %(target)s has been revoked, and you are back in %(home)s. "
            "Your result page gives the reason."
        )
        return gettext("Your change of major has been revoked"), text % _values(transfer)

    notify([student], write, link=reverse("publication:my_result", args=[transfer.round_id]))


def _tell_colleges(transfer: Transfer, round: Round) -> None:
    def write(_user: User) -> tuple[str, str]:
        text = gettext(
            "%(round)s: the transfer of %(name)s (%(number)s) to %(target)s has been revoked, "
            "and the student is back in %(home)s. Cause: %(cause)s."
        )
        return gettext("A transfer has been revoked"), text % _values(transfer)

    def link(user: User) -> str:
        if round.stage == Stage.ARCHIVED:
            return reverse("desks:public_round", args=[round.pk])
        route = "transfers:list" if transfer.to_major.college_id in user.college_ids else "transfers:leavers"
        return reverse(route, args=[round.pk], query={"state": "revoked"})

    notify(staff_of([transfer.from_major.college_id, transfer.to_major.college_id]), write, link=link)
