"""An assessor records a score."""

from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Mark, Sitting
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.marking.services import Entry, entry_fault, lock_step, write_marks
from transfer_portal.panels.duties import Duty, released_seats_of


@transaction.atomic
def save_score(
    actor: User, sitting: Sitting, application_id: int, value: Decimal | None, *, seen: int
) -> None:
    """Score a candidate from the actor's own seat. With no value, the actor stands aside.

    `seen` is the `Turn.seen` that the page showed.
    """
    require(actor, Role.ASSESSOR)
    step = lock_step(sitting.step)
    panelist = released_seats_of(actor).filter(sitting=sitting).first()
    if panelist is None:
        raise PermissionDenied
    duty = Duty(panelist)
    if (turn := duty.turn_of(application_id)) is None:
        raise PermissionDenied
    kind = Mark.Kind.EXCUSED if value is None else Mark.Kind.SCORE
    entry = Entry(application_id, panelist.seat, kind, value, seen=seen)
    # Only their own entry is compared: a guess that matched the college's would give that away.
    if entry.is_held_by(turn.own):
        return
    if obstacle := duty.obstacle(turn):
        raise Refusal(obstacle)
    if fault := entry_fault(step, entry):
        raise Refusal(fault, field="score")
    write_marks(actor, duty.takers, [entry])
