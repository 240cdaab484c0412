"""The college appoints, replaces and removes a sitting's assessors."""

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import require_manager
from transfer_portal.assessments.models import Sitting
from transfer_portal.assessments.problems import seat_label
from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import student_label
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.marking.services import MAX_SEATS, lock_step
from transfer_portal.notices.services import notify
from transfer_portal.panels.seats import Panel, active_assessors
from transfer_portal.sittings.wording import span

PANEL_CHANGED = Action("assessment.panel", _("Changed a panel"))


@transaction.atomic
def set_seat(actor: User, sitting: Sitting, seat: int, assessor: User | None, *, revision: int) -> None:
    """Put an assessor in a seat, in place of whoever holds it. With no assessor, empty the seat."""
    require_manager(actor, sitting.step.scheme)
    step = lock_step(sitting.step)
    if (fresh := step.sittings.filter(pk=sitting.pk).first()) is None:
        raise Refusal(gettext("This sitting has been deleted."))
    sitting, panel = fresh, Panel(fresh)
    former = panel.assessors.get(seat)
    if former == assessor:
        return
    require_revision(revision, sitting.revision)
    if fault := panel.obstacle(actor) or _scores_fault(panel, seat):
        raise Refusal(fault)
    if assessor and (fault := _newcomer_fault(panel, seat, assessor)):
        raise Refusal(fault)
    sitting.panel.filter(seat=seat).delete()
    if assessor:
        sitting.panel.create(seat=seat, assessor=assessor)
    sitting.revision += 1
    sitting.save(update_fields=["revision"])
    before, after = (
        {"Assessor": f"{seat}. {student_label(str(one), one.username)}" if one else ""}
        for one in (former, assessor)
    )
    about = f"{step.scheme} · {sitting}"
    PANEL_CHANGED.record(
        actor, sitting, round_id=step.scheme.round_id, before=before, after=after, about=about
    )
    _tell(sitting, former, assessor)


def _scores_fault(panel: Panel, number: int) -> str:
    """Scores belong to a seat, so whoever took it next would be answering for them."""
    seat = panel.seats.get(number)
    if seat is None or not seat.entry_count:
        return ""
    message = gettext(
        "The seat of %(seat)s holds scores, so it cannot change hands. "
        "Clear them on the step's marks page first."
    )
    return message % {"seat": seat_label(number)}


def _newcomer_fault(panel: Panel, seat: int, assessor: User) -> str:
    if not panel.step.has_panel:
        return gettext("%(step)s has no panel.") % {"step": panel.step}
    if not 1 <= seat <= MAX_SEATS:
        return gettext("A panel has at most %(count)s assessors.") % {"count": MAX_SEATS}
    if not active_assessors().filter(pk=assessor.pk).exists():
        return gettext("This account is deactivated, or does not have the assessor's role.")
    if assessor in panel.assessors.values():
        return gettext("%(name)s is on this panel already.") % {"name": assessor}
    return panel.released_notice


def _tell(sitting: Sitting, former: User | None, newcomer: User | None) -> None:
    def write(person: User) -> tuple[str, str]:
        values = {
            "college": sitting.step.scheme.college,
            "step": sitting.step,
            "time": span(sitting),
            "room": sitting.room,
        }
        if person == former:
            title = gettext("You are no longer on a panel")
            body = gettext("%(college)s no longer needs you for %(step)s at %(time)s in %(room)s.")
        else:
            title = gettext("You have been appointed to a panel")
            body = gettext(
                "%(college)s asks you to assess %(step)s at %(time)s in %(room)s. "
                "You can enter your scores on your phone."
            )
        return title, body % values

    told = [one for one in (former, newcomer) if one and one.is_active]
    notify(told, write, link=lambda person: "" if person == former else reverse("panels:mine"))
