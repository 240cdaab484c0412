"""Raising, taking back and answering objections, and a winner's request to withdraw."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.accounts.services import account_for_student
from transfer_portal.applications.evidence_quotas import follow_up_quota
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import withdraw_late
from transfer_portal.audit.log import Action, values_of
from transfer_portal.catalog.models import Student
from transfer_portal.core import storage
from transfer_portal.core.evidence import Evidence, digests_of
from transfer_portal.core.evidence_quota import EvidenceQuota
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import ACTING, Role, require
from transfer_portal.notices.services import notify
from transfer_portal.publication.models import Announcement, Objection
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import before_input_changes

RAISED = Action("objection.raise", _("Raised an objection"))
KEYED_IN = Action("objection.key_in", _("Keyed in a paper objection"))
ASKED = Action("objection.withdrawal", _("Asked to give up a transfer"))
ANSWERED = Action("objection.answer", _("Answered an objection"))
RETRACTED = Action("objection.retract", _("Took back an objection or a request"))
MOST_OPEN = 5


def objection_obstacle(round: Round) -> str:
    """Why nobody can object now, if that is so. A running period stays open during a correction."""
    latest = round.announcements.first()
    if latest is None:
        return gettext("Nothing has been announced yet.")
    if not latest.period_is_running and not round.is_closed and round.stage != Stage.ANNOUNCED:
        return gettext(
            "These lists are being corrected. A new version will follow, with a new objection period."
        )
    if round.is_closed or not latest.period_is_running:
        return gettext("The objection period ended at %(moment)s.") % {"moment": latest.closing_label}
    return ""


def withdrawable(user: User, round: Round) -> Application | None:
    """The user's application, if the newest version transfers them and the round is not final."""
    latest = round.announcements.first()
    if (
        round.is_closed
        or latest is None
        or not latest.results.winners().filter(student=user.student).exists()
    ):
        return None
    return round.applications.standing().filter(student=user.student).first()


@transaction.atomic
def raise_objection(actor: User, round: Round, text: str, evidence: Sequence[Evidence] = ()) -> Objection:
    require(actor, *ACTING)
    round = lock_round(round.pk)
    for objection in _waiting(actor, round):
        if (objection.text, objection.evidence) == (text.strip(), list(evidence)):
            return objection
    _require_may_object(actor, round)
    storage.settle(actor, digests_of(evidence))
    return _file(RAISED, actor, round, text, evidence=list(evidence))


def objection_quota(actor: User, round: Round) -> EvidenceQuota:
    """Refuses, as `raise_objection` would, unless this person can object now."""
    require(actor, *ACTING)
    _require_may_object(actor, round)
    return follow_up_quota(actor, round)


def paper_obstacle(round: Round) -> str:
    """Why no paper objection can be keyed in now, if that is so. The end of the period is no obstacle."""
    if round.is_closed:
        return gettext("The round is final, so no more objections can be keyed in.")
    return "" if round.announcements.exists() else gettext("Nothing has been announced yet.")


def paper_quota(actor: User, round: Round) -> EvidenceQuota:
    """Refuses, as `key_in` would, unless this person can key in an objection now."""
    require(actor, Role.OFFICER)
    if obstacle := paper_obstacle(round):
        raise Refusal(obstacle)
    return follow_up_quota(actor, round)


@transaction.atomic
def key_in(
    actor: User,
    round: Round,
    student: Student,
    received_on: date,
    text: str,
    evidence: Sequence[Evidence] = (),
) -> Objection:
    """Record a student's paper objection as their own, and tell them.

    It counts if it was received on a day of some version's period, however late it is keyed in.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if obstacle := paper_obstacle(round):
        raise Refusal(obstacle)
    details = {
        "announcement": _open_on(round, received_on),
        "raised_by": account_for_student(student),
        "received_on": received_on,
    }
    for objection in round.objections.open().filter(text=text.strip(), **details):
        if objection.evidence == list(evidence):
            return objection
    storage.settle(actor, digests_of(evidence))
    objection = _file(KEYED_IN, actor, round, text, keyed_in_by=actor, evidence=list(evidence), **details)

    def write(_student: Student) -> tuple[str, str]:
        body = gettext(
            "%(round)s: the office received your paper objection on %(day)s. "
            "You will get a notice when it is answered."
        )
        title = gettext("The office has recorded your paper objection")
        return title, body % {"round": round, "day": date_format(received_on)}

    notify([student], write, link=reverse("publication:object", args=[round.pk]))
    return objection


def _open_on(round: Round, day: date) -> Announcement:
    """The version that was open to objections on that day."""
    if day > timezone.localdate():
        raise Refusal(gettext("The date received cannot be in the future."), field="received_on")
    versions = list(round.announcements.all())
    current = next((one for one in versions if timezone.localdate(one.announced_at) <= day), None)
    if current and day <= current.last_day:
        return current
    nearest = current or versions[-1]
    text = gettext("That day is outside the objection period, which is from %(start)s to %(end)s.")
    days = {
        "start": date_format(timezone.localdate(nearest.announced_at)),
        "end": date_format(nearest.last_day),
    }
    raise Refusal(text % days, field="received_on")


def _waiting(actor: User, round: Round) -> list[Objection]:
    return list(round.objections.open().filter(raised_by=actor, withdraws=None))


def _require_may_object(actor: User, round: Round) -> None:
    if obstacle := objection_obstacle(round):
        raise Refusal(obstacle)
    if len(waiting := _waiting(actor, round)) >= MOST_OPEN:
        refusal = gettext(
            "You already have %(count)s objections that await an answer. Please wait for those."
        )
        raise Refusal(refusal % {"count": len(waiting)})


@transaction.atomic
def request_withdrawal(actor: User, round: Round, text: str) -> Objection:
    """Nothing changes until an officer grants it, but the round cannot become final meanwhile."""
    require(actor, Role.STUDENT)
    round = lock_round(round.pk)
    application = withdrawable(actor, round)
    if application is None:
        raise Refusal(gettext("Only a transfer that is announced and not yet final can be given up."))
    waiting = round.objections.open().filter(withdraws=application).first()
    return waiting or _file(ASKED, actor, round, text, withdraws=application)


@transaction.atomic
def retract(actor: User, objection: Objection) -> None:
    """Whoever wrote it may take it back until it is answered. The office can still read it."""
    round = lock_round(objection.round_id)
    objection = round.objections.get(pk=objection.pk)
    if objection.raised_by_id != actor.pk:
        raise PermissionDenied
    if objection.status == Objection.Status.RETRACTED:
        return
    if not objection.is_open:
        raise Refusal(gettext("The office has already answered, so this cannot be taken back."))
    before = values_of(objection, ["status"])
    objection.status = Objection.Status.RETRACTED
    objection.save(update_fields=["status"])
    after = values_of(objection, ["status"])
    RETRACTED.record(actor, objection, round_id=round.pk, before=before, after=after)


@transaction.atomic
def answer(actor: User, objection: Objection, *, upheld: bool, text: str) -> None:
    """Upholding takes an announced round back to allocating: only a new version can then become final."""
    require(actor, Role.OFFICER)
    round = lock_round(objection.round_id)
    objection = round.objections.get(pk=objection.pk)
    status, text = Objection.Status.UPHELD if upheld else Objection.Status.DISMISSED, text.strip()
    if objection.status == Objection.Status.RETRACTED:
        raise Refusal(gettext("The person who wrote has taken this back, so it needs no answer."))
    if not objection.is_open:
        if (objection.status, objection.answer) == (status, text):
            return
        refusal = gettext("%(name)s has answered this meanwhile, so your answer was not saved.")
        raise Refusal(refusal % {"name": objection.answered_by})
    if not text:
        raise Refusal(gettext("Write an answer."), field="text")
    if upheld and objection.withdraws:
        withdraw_late(actor, objection.withdraws, text)
    elif upheld:
        before_input_changes(actor, round, text)
    before = values_of(objection, ["status"])
    objection.status, objection.answer = status, text
    objection.answered_by, objection.answered_at = actor, timezone.now()
    objection.answered_in = round.announcements.latest("version").version
    objection.save()
    after = values_of(objection, ["status"])
    ANSWERED.record(actor, objection, round_id=round.pk, before=before, after=after, reason=text)

    def write(_user: User) -> tuple[str, str]:
        title = gettext("The office has answered: %(subject)s") % {"subject": objection}
        return title, f"{round} · {objection.status_label}\n{text}"

    notify([objection.raised_by], write, link=reverse("publication:object", args=[round.pk]))


def _file(action: Action, actor: User, round: Round, text: str, **details: Any) -> Objection:
    if not text.strip():
        raise Refusal(gettext("Say what the office should look at."), field="text")
    usual = {"announcement": round.announcements.latest("version"), "raised_by": actor}
    objection = round.objections.create(text=text.strip(), **usual | details)
    shown = ["announcement", "text", *(["received_on"] if objection.is_on_paper else [])]
    action.record(actor, objection, round_id=round.pk, after=values_of(objection, shown))
    return objection
