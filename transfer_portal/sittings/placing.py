"""Giving candidates their places."""

from collections.abc import Iterator
from itertools import count

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Placement, Sitting, Step
from transfer_portal.audit.log import Action
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.sittings import notices
from transfer_portal.sittings.clashes import Clashes
from transfer_portal.sittings.rolls import PLACING_STAGES, Roll
from transfer_portal.sittings.seating import draw_key, share_out
from transfer_portal.sittings.services import (
    CANDIDATES,
    fresh_sitting,
    lock_roll,
    logged,
    record,
    refuse_if_scored,
    touch,
)

BY_NUMBER = Action("sitting.place", _("Placed candidates by student number"))
BY_DRAW = Action("sitting.draw", _("Placed candidates in a drawn order"))
PLACED = Action("sitting.place_one", _("Placed one candidate"))
REMOVED = Action("sitting.remove", _("Took candidates out of a sitting"))


@transaction.atomic
def place_all(actor: User, step: Step, *, drawn: bool) -> int:
    """Place every candidate who lacks a place, or nobody. Returns how many."""
    roll = lock_roll(actor, step, PLACING_STAGES)
    if not roll.candidates:
        raise Refusal(*roll.awaited)
    if roll.shortfall:
        raise Refusal(roll.shortfall)
    queue, clashes = roll.unplaced, Clashes(roll)
    if drawn:
        queue = sorted(queue, key=lambda one: draw_key(roll.round.lottery_seed, step.pk, one.student.number))
    room = {one.pk: roll.room_in(one) for one in roll.open_sittings}
    clashing = {
        one.pk: {sitting.pk for sitting in roll.open_sittings if clashes.of_candidate(one.pk, sitting)}
        for one in queue
    }
    for sitting_id, arrivals in share_out([one.pk for one in queue], room, clashing).items():
        if arrivals:
            sitting = roll.sittings[sitting_id]
            placements = Placement.objects.bulk_create(
                Placement(sitting=sitting, step=roll.step, application=roll.candidates[pk], number=number)
                for pk, number in zip(arrivals, _free_numbers(roll, sitting), strict=False)
            )
            _arrived(BY_DRAW if drawn else BY_NUMBER, actor, sitting, placements)
            if sitting.released_at:
                notices.tell_candidates(notices.CALLED, sitting, placements)
    return len(queue)


@transaction.atomic
def clear_places(actor: User, step: Step) -> None:
    """Empty the sittings whose candidates have not been told, to place them afresh."""
    roll = lock_roll(actor, step, PLACING_STAGES)
    for sitting in roll.sittings.values():
        if not sitting.released_at and (placements := roll.everyone_in(sitting)):
            refuse_if_scored(roll, placements)
            _left(actor, sitting, placements)
            sitting.placements.all().delete()


@transaction.atomic
def place_one(
    actor: User,
    step: Step,
    application_id: int,
    sitting_id: int | None,
    *,
    seen: int | None,
    reason: str = "",
) -> None:
    """Place, move or, with no sitting, remove one candidate. `seen` is where the form showed them."""
    roll = lock_roll(actor, step, PLACING_STAGES)
    held = roll.placements.get(application_id)
    if sitting_id == (held.sitting_id if held else None):
        return
    require_revision(seen or 0, held.sitting_id if held else 0)
    target = fresh_sitting(roll, sitting_id) if sitting_id else None
    if target and application_id not in roll.candidates:
        raise Refusal(gettext("This student is not a candidate for this step."))
    if target and not roll.room_in(target):
        text = gettext("%(sitting)s is full: it has %(size)s places. Enlarge it, or choose another.")
        raise Refusal(text % {"sitting": target, "size": target.size})
    had_ticket = bool(held and roll.has_ticket(held))
    if held:
        _check_may_leave(roll, held)
        _left(actor, held.sitting, [held], reason)
        if had_ticket and not (target and target.released_at):
            notices.tell_of_cancellation(held.sitting, [held], reason)
    if target:
        placement = held or Placement(step=roll.step, application=roll.candidates[application_id])
        placement.sitting, placement.number = target, next(_free_numbers(roll, target))
        placement.save()
        _arrived(PLACED, actor, target, [placement], reason)
        if target.released_at:
            notices.tell_candidates(
                notices.CHANGED if had_ticket else notices.CALLED, target, [placement], reason
            )
    elif held:
        held.delete()


def _check_may_leave(roll: Roll, placement: Placement) -> None:
    refuse_if_scored(roll, [placement])
    if roll.is_out_unawares(placement):
        raise Refusal(
            gettext(
                "%(name)s has not been told of dropping out, and would learn it from losing the ticket. "
                "The place can stay: it takes no room, and is left off the sheets."
            )
            % {"name": placement}
        )


def _free_numbers(roll: Roll, sitting: Sitting) -> Iterator[int]:
    """Latecomers to an interview go last. In an exam they take the seats that have come free."""
    taken = {one.number for one in roll.everyone_in(sitting)}
    first = max(taken, default=0) + 1 if roll.step.has_panel else 1
    return (number for number in count(first) if number not in taken)


def _arrived(
    action: Action, actor: User, sitting: Sitting, placements: list[Placement], reason: str = ""
) -> None:
    touch(sitting)
    record(action, actor, sitting, after={CANDIDATES: logged(placements)}, reason=reason)


def _left(actor: User, sitting: Sitting, placements: list[Placement], reason: str = "") -> None:
    touch(sitting)
    record(REMOVED, actor, sitting, before={CANDIDATES: logged(placements)}, reason=reason)
