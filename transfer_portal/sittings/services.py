"""Planning sittings, and telling their candidates."""

from collections.abc import Collection, Iterable, Mapping
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import require_manager
from transfer_portal.assessments.models import Placement, Sitting, Step
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import require_stage
from transfer_portal.sittings import notices
from transfer_portal.sittings.rolls import PLACING_STAGES, PLANNING_STAGES, Roll

ADDED = Action("sitting.add", _("Added a sitting"))
CHANGED = Action("sitting.change", _("Changed a sitting"))
DELETED = Action("sitting.delete", _("Deleted a sitting"))
RELEASED = Action("sitting.release", _("Told the candidates of a sitting"))

FIELDS = ("starts_at", "ends_at", "room", "size", "note")
CANDIDATES = gettext_noop("Candidates")


def lock_roll(actor: User, step: Step, stages: Collection[Stage]) -> Roll:
    """How every change begins: the role, the round's lock, a fresh read and the stage."""
    require_manager(actor, step.scheme)
    require_stage(lock_round(step.scheme.round_id), *stages)
    if found := Step.objects.select_related("scheme__round", "scheme__college").filter(pk=step.pk).first():
        return Roll(found)
    raise Refusal(gettext("This step is no longer part of the scheme."))


def fresh_sitting(roll: Roll, sitting_id: int) -> Sitting:
    if sitting_id not in roll.sittings:
        raise Refusal(gettext("This sitting has been deleted."))
    return roll.sittings[sitting_id]


def touch(sitting: Sitting) -> None:
    sitting.revision += 1
    sitting.save()


def refuse_if_scored(roll: Roll, placements: Iterable[Placement]) -> None:
    """A score belongs to a seat on the panel, which in another sitting is another assessor."""
    if names := [str(one) for one in placements if one.application_id in roll.scored]:
        raise Refusal(
            gettext(
                "These candidates have scores from this sitting's panel, so they must stay in it: %(names)s"
            )
            % {"names": join_names(names)}
        )


def logged(placements: Iterable[Placement]) -> list[str]:
    return [f"{one.number}. {one}" for one in placements]


def record(action: Action, actor: User, sitting: Sitting, **details: Any) -> None:
    scheme = sitting.step.scheme
    action.record(actor, sitting, round_id=scheme.round_id, about=f"{scheme} · {sitting}", **details)


@transaction.atomic
def add_sitting(actor: User, step: Step, values: Mapping[str, Any]) -> Sitting:
    roll = lock_roll(actor, step, PLANNING_STAGES)
    if not roll.step.is_sat:
        raise Refusal(gettext("%(step)s comes from the roster, so nobody sits it.") % {"step": roll.step})
    sitting = Sitting(step=roll.step, **{name: values[name] for name in FIELDS if name in values})
    after = values_of(sitting, FIELDS)
    if same := next((one for one in roll.sittings.values() if values_of(one, FIELDS) == after), None):
        return same
    _check_times(roll.round, sitting)
    sitting.save()
    record(ADDED, actor, sitting, after=after)
    return sitting


@transaction.atomic
def change_sitting(actor: User, sitting: Sitting, values: Mapping[str, Any], revision: int) -> None:
    """If it is released, its candidates and its panel are told of any change but one of size."""
    roll = lock_roll(actor, sitting.step, PLANNING_STAGES)
    sitting = fresh_sitting(roll, sitting.pk)
    held = values_of(sitting, FIELDS)
    before, after = differences(held, {name: values.get(name, held[name]) for name in FIELDS})
    if not after:
        return
    require_revision(revision, sitting.revision)
    for name, value in after.items():
        setattr(sitting, name, value)
    _check_times(roll.round, sitting)
    if "size" in after and sitting.size < (count := len(roll.expected_in(sitting))):
        text = gettext("This sitting has %(count)s candidates. Move some before you make it smaller.")
        raise Refusal(text % {"count": count}, field="size")
    touch(sitting)
    record(CHANGED, actor, sitting, before=before, after=after)
    if sitting.released_at and after.keys() - {"size"}:
        notices.tell_candidates(notices.CHANGED, sitting, filter(roll.has_ticket, roll.everyone_in(sitting)))
        notices.tell_panel(notices.CHANGED, sitting)


@transaction.atomic
def delete_sitting(actor: User, sitting: Sitting, revision: int, reason: str = "") -> None:
    """Its candidates lose their places. If it is released, they are told the reason."""
    roll = lock_roll(actor, sitting.step, PLANNING_STAGES)
    if sitting.pk not in roll.sittings:
        return
    sitting = roll.sittings[sitting.pk]
    placements = roll.everyone_in(sitting)
    require_revision(revision, sitting.revision)
    refuse_if_scored(roll, placements)
    if sitting.released_at:
        require_reason(reason)
        notices.tell_of_cancellation(sitting, filter(roll.has_ticket, placements), reason)
        notices.tell_panel(notices.CANCELLED, sitting)
    before = {**values_of(sitting, FIELDS), CANDIDATES: logged(placements)}
    record(DELETED, actor, sitting, before=before, reason=reason)
    sitting.delete()


@transaction.atomic
def release(actor: User, step: Step, sitting_ids: Collection[int], revision: int) -> None:
    """Tell these sittings' candidates and panels. `revision` is the roll's.

    Whoever is no longer a candidate loses their place first, so as not to be called in vain.
    """
    roll = lock_roll(actor, step, PLACING_STAGES)
    if not (sittings := [one for pk in sitting_ids if not (one := fresh_sitting(roll, pk)).released_at]):
        return
    require_revision(revision, roll.revision)
    for sitting in sittings:
        if not (expected := roll.expected_in(sitting)):
            raise Refusal(gettext("%(sitting)s has no candidates to tell.") % {"sitting": sitting})
        everyone = roll.everyone_in(sitting)
        gone = [one for one in everyone if roll.lapse_of(one) and one.application_id not in roll.scored]
        Placement.objects.filter(pk__in=[one.pk for one in gone]).delete()
        sitting.released_at = timezone.now()
        touch(sitting)
        after = {"released_at": sitting.released_at, CANDIDATES: logged(expected)}
        record(RELEASED, actor, sitting, before={CANDIDATES: logged(everyone)} if gone else {}, after=after)
        notices.tell_candidates(notices.CALLED, sitting, expected)
        notices.tell_panel(notices.CALLED, sitting)


def _check_times(round: Round, sitting: Sitting) -> None:
    if sitting.ends_at <= sitting.starts_at:
        raise Refusal(gettext("A sitting must end after it starts."), field="ends_at")
    if sitting.starts_at < round.opens_at:
        raise Refusal(gettext("This is before applications open. Check the date."), field="starts_at")
    if sitting.ends_at > round.ranking_deadline + timedelta(days=180):
        text = gettext("This is more than half a year after the ranking deadline. Check the date.")
        raise Refusal(text, field="ends_at")
