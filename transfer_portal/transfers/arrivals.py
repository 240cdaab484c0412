"""Assigning classes to those who arrive, and recording who has reported."""

from collections.abc import Collection, Mapping

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.watchers import hold_catalog
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.notices.services import notify
from transfer_portal.publication.models import Transfer
from transfer_portal.rounds.access import require_open_to
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round
from transfer_portal.transfers.queries import transfers_for

ASSIGNED = Action("transfer.class", _("Assigned a class"))
CLEARED = Action("transfer.unclass", _("Took back a class"))
REPORTED = Action("transfer.report", _("Recorded that a student has reported"))
UNREPORTED = Action("transfer.unreport", _("Took back the record of reporting"))

RECORDERS = (Role.COLLEGE, Role.OFFICER)
MAX_CLASS_LENGTH = 100


def assign_classes(actor: User, round: Round, classes: Mapping[int, str]) -> None:
    """`classes` is by the transfer's id. The roster follows, unless the student has since moved on."""
    names = {pk: " ".join(name.split()) for pk, name in classes.items()}
    if not all(0 < len(name) <= MAX_CLASS_LENGTH for name in names.values()):
        text = gettext("A class needs a name, of at most %(most)s characters.")
        raise Refusal(text % {"most": MAX_CLASS_LENGTH})
    _set_classes(actor, round, names)


def clear_classes(actor: User, round: Round, ids: Collection[int]) -> None:
    _set_classes(actor, round, dict.fromkeys(ids, ""))


@transaction.atomic
def _set_classes(actor: User, round: Round, names: Mapping[int, str]) -> None:
    require(actor, *RECORDERS)
    hold_catalog()
    told = {}
    for transfer in _arrivals(actor, round, names):
        name, student = names[transfer.pk], transfer.result.student
        if name == transfer.to_class and (name == student.class_name or not transfer.is_on_roster):
            continue
        before, after = {"to_class": transfer.to_class}, {"to_class": name}
        transfer.to_class = name
        transfer.save(update_fields=["to_class"])
        if transfer.is_on_roster:
            before["class_name"], after["class_name"] = student.class_name, name
            student.class_name = told[student] = name
            student.save(update_fields=["class_name"])
        (ASSIGNED if name else CLEARED).record(actor, transfer, round_id=round.pk, before=before, after=after)

    def write(student: Student) -> tuple[str, str]:
        if not told[student]:
            text = gettext("%(round)s: your class was taken back. Your new college will assign you another.")
            return gettext("You have no class yet"), text % {"round": round}
        text = gettext("%(round)s: your class in your new major is %(name)s.")
        return gettext("You have been assigned a class"), text % {"round": round, "name": told[student]}

    notify(told, write, link=reverse("publication:my_result", args=[round.pk]))


@transaction.atomic
def record_reporting(actor: User, round: Round, ids: Collection[int], *, has_reported: bool) -> None:
    require(actor, *RECORDERS)
    changed = [one for one in _arrivals(actor, round, ids) if bool(one.reported_at) != has_reported]
    moment = timezone.now() if has_reported else None
    Transfer.objects.filter(pk__in=[one.pk for one in changed]).update(reported_at=moment)
    for transfer in changed:
        before, after = {"reported_at": transfer.reported_at}, {"reported_at": moment}
        (REPORTED if has_reported else UNREPORTED).record(
            actor, transfer, round_id=round.pk, before=before, after=after
        )

    def write(_student: Student) -> tuple[str, str]:
        if has_reported:
            text = gettext("%(round)s: it is recorded that you have reported to your new college.")
            return gettext("You have reported"), text % {"round": round}
        text = gettext(
            "%(round)s: the record that you had reported was taken back. "
            "If that is wrong, ask your new college."
        )
        return gettext("You have not reported yet"), text % {"round": round}

    students = [one.result.student for one in changed]
    notify(students, write, link=reverse("publication:my_result", args=[round.pk]))


def _arrivals(actor: User, round: Round, ids: Collection[int]) -> list[Transfer]:
    """Lock the round, and read these transfers afresh. All must be the actor's, and in force."""
    round = lock_round(round.pk)
    require_open_to(actor, round)
    if not ids:
        raise Refusal(gettext("Tick at least one student."))
    found = list(
        transfers_for(actor, round).filter(pk__in=ids).select_related("result__student").order_by("pk")
    )
    if len(found) != len(set(ids)):
        raise Refusal(gettext("A ticked student is not among your college's arrivals. Open the list again."))
    if revoked := [str(one) for one in found if not one.is_in_force]:
        text = gettext("These transfers have been revoked, so nothing was saved: %(names)s.")
        raise Refusal(text % {"names": join_names(revoked)})
    return found
