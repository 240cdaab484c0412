"""The one table of a round's transitions: who may make each, and what must hold first."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.core.refusals import Refusal, require_reason
from transfer_portal.core.roles import OFFICE, Role, require
from transfer_portal.rounds.models import Round, Stage

MOVED = Action("round.move", _("Moved the round to another stage"))
CONFIRMED = Action("round.standstill", _("Confirmed going on although nobody moves"))


@dataclass(frozen=True)
class Transition:
    roles: tuple[Role, ...]
    guards: tuple[str, ...] = ()
    needs_reason: bool = False
    may_be_automatic: bool = False


READY_TO_RUN = ("reviews_decided", "input_complete", "roster_agrees")
STEP_BACK = Transition((Role.OFFICER,), needs_reason=True)
TRANSITIONS = {
    (Stage.DRAFT, Stage.APPLYING): Transition((Role.OFFICER,), ("ready_to_open",)),
    (Stage.APPLYING, Stage.RANKING): Transition((Role.OFFICER,), ("applications_closed",)),
    (Stage.RANKING, Stage.ALLOCATING): Transition((Role.OFFICER,), READY_TO_RUN),
    (Stage.ALLOCATING, Stage.ANNOUNCED): Transition((Role.ADMINISTRATOR,), (*READY_TO_RUN, "run_current")),
    (Stage.ANNOUNCED, Stage.FINAL): Transition(
        (Role.ADMINISTRATOR,), ("objections_settled", "roster_agrees")
    ),
    (Stage.FINAL, Stage.ARCHIVED): Transition(OFFICE, may_be_automatic=True),
    (Stage.APPLYING, Stage.DRAFT): Transition((Role.OFFICER,), ("no_applications",), needs_reason=True),
    (Stage.RANKING, Stage.APPLYING): STEP_BACK,
    (Stage.ALLOCATING, Stage.RANKING): STEP_BACK,
    (Stage.ANNOUNCED, Stage.ALLOCATING): STEP_BACK,
}


@dataclass(frozen=True)
class Blocker:
    """Something in the way, and the page where it is put right."""

    text: str
    url: str = ""


Guard = Callable[[Round], list[Blocker]]
GUARDS: dict[str, Guard] = {}


def guard(check: Guard) -> Guard:
    """Supply the guard of this name. It lives in the guards.py of the app that knows the answer."""
    GUARDS[check.__name__] = check
    return check


def blockers(round: Round, target: Stage) -> list[Blocker]:
    return _ask(round, TRANSITIONS[Stage(round.stage), target].guards)


def run_blockers(round: Round) -> list[Blocker]:
    """What stops a run, the first or a later one."""
    return _ask(round, READY_TO_RUN)


def _ask(round: Round, guards: tuple[str, ...]) -> list[Blocker]:
    return [blocker for name in guards for blocker in GUARDS[name](round)]


def previous_stage(round: Round) -> Stage | None:
    order = list(Stage)
    earlier = order[order.index(Stage(round.stage)) - 1]
    return earlier if (Stage(round.stage), earlier) in TRANSITIONS else None


def require_stage(round: Round, *stages: Stage) -> None:
    if round.stage not in stages:
        raise _wrong_stage(round)


def move(actor: User | None, round: Round, target: Stage, reason: str = "") -> None:
    """Make a transition. The calling service holds the round's lock."""
    source = Stage(round.stage)
    transition = TRANSITIONS.get((source, target))
    if transition is None:
        raise _wrong_stage(round)
    if actor is not None:
        require(actor, *transition.roles)
    elif not transition.may_be_automatic:
        raise ValueError(f"Only a person can move a round to {target}.")
    if transition.needs_reason:
        require_reason(reason)
    if found := blockers(round, target):
        raise Refusal(*(blocker.text for blocker in found))
    round.stage = target
    round.revision += 1
    round.save(update_fields=["stage", "revision"])
    MOVED.record(
        actor, round, round_id=round.pk, before={"stage": source}, after={"stage": target}, reason=reason
    )


def require_confirmation(actor: User, round: Round, standstill: str, confirmed: bool) -> None:
    """Refuse to publish a round in which nobody moves, as `standstill` says, unless that is confirmed."""
    if not standstill:
        return
    if not confirmed:
        raise Refusal(f"{standstill} {gettext('Confirm that this is meant.')}", field="confirmed")
    CONFIRMED.record(actor, round, round_id=round.pk, reason=standstill)


def before_input_changes(actor: User, round: Round, reason: str) -> None:
    """Call before changing anything that a run reads, so that an announced round is never stale.

    An announced round goes back to allocating, and needs a new version before it can become final.
    """
    if round.is_closed:
        raise _wrong_stage(round)
    if round.stage == Stage.ANNOUNCED:
        move(actor, round, Stage.ALLOCATING, reason)


def _wrong_stage(round: Round) -> Refusal:
    text = gettext("This cannot be done while the round is at the stage “%(stage)s”.")
    return Refusal(text % {"stage": round.get_stage_display()})
