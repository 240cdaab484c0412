"""Marking, signing off and reopening a list. Where `revision` is given, a list changed since is refused."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.rankings.lines import FullList, full_list, full_lists
from transfer_portal.rankings.marks import Marks, Scoring, as_text
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.ordering import arrange
from transfer_portal.rankings.reminders import tell_of_reopening
from transfer_portal.rankings.states import (
    OPEN_STAGES,
    ListState,
    Status,
    Subject,
    list_state,
    list_states,
    serves,
    subjects_of,
)
from transfer_portal.rankings.writing import is_same, write
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import before_input_changes, require_stage

MARKED = Action("ranking.mark", _("Changed a ranking"))
REORDERED = Action("ranking.reorder", _("Applied a new tie rule to a ranking"))
SIGNED_OFF = Action("ranking.sign_off", _("Signed off a ranking"))
REOPENED = Action("ranking.reopen", _("Reopened a ranking"))
SIGNATURE = ["signed_off_at", "reopening_reason"]
# Three equal parts of 33.3% will do.
WEIGHT_TOLERANCE = Decimal("0.1")


@transaction.atomic
def save_marks(
    actor: User,
    round: Round,
    subject: Subject,
    direction: str,
    marks: Mapping[int, Marks],
    *,
    scoring: Scoring | None = None,
    revision: int | None = None,
) -> FullList:
    """`marks` is by application id; applicants not named keep theirs. An unfinished list can be saved."""
    return _save(actor, _open(actor, round, subject, direction), marks, scoring, revision)


@transaction.atomic
def fill_from_gpa(actor: User, round: Round, major: Subject, *, revision: int | None = None) -> FullList:
    """The roster's GPA replaces a transfer-out list's ranks, scores and scoring. Stated exclusions stay."""
    full = _open(actor, round, major, Direction.OUT)
    if all(line.application.student.gpa is None for line in full.lines):
        raise Refusal(gettext("The roster has no GPA for these applicants. Enter ranks or scores instead."))
    marks = {
        line.application.pk: replace(line.marks, rank=None, score=line.application.student.gpa, parts={})
        for line in full.lines
    }
    return _save(actor, full, marks, Scoring(), revision)


@transaction.atomic
def sign_off(
    actor: User, round: Round, subject: Subject, direction: str, *, revision: int | None = None
) -> None:
    state = _lock(actor, round, subject, direction)
    stored = state.stored
    if revision is not None:
        require_revision(revision, stored.revision)
    if state.is_done:
        return
    _require_open(actor, state)
    if state.standing.unranked:
        missing = [str(line.application) for line in full_list(state).lines if line.is_unranked]
        text = gettext("%(list)s cannot be signed off. Rank or exclude these applicants first: %(names)s")
        raise Refusal(text % {"list": state, "names": join_names(missing)})
    before = values_of(stored, SIGNATURE)
    stored.signed_off_by, stored.signed_off_at, stored.reopening_reason = actor, timezone.now(), ""
    stored.save()
    before, after = differences(before, values_of(stored, SIGNATURE))
    after[gettext_noop("Version")] = stored.revision
    SIGNED_OFF.record(actor, stored, round_id=round.pk, before=before, after=after)


@transaction.atomic
def sign_off_several(actor: User, round: Round, lists: Iterable[tuple[Subject, str, int]]) -> None:
    """All of them or none. Each is a major or plan, a direction and the revision that was seen."""
    for subject, direction, revision in lists:
        sign_off(actor, round, subject, direction, revision=revision)


@transaction.atomic
def reopen(actor: User, round: Round, subject: Subject, direction: str, reason: str) -> None:
    """Take the signature off, if there is one, and free the list from the deadline until it is signed."""
    require(actor, Role.OFFICER)
    state = _lock(actor, round, subject, direction)
    require_stage(state.round, *OPEN_STAGES, Stage.ANNOUNCED)
    require_reason(reason)
    stored = state.stored
    if state.status == Status.EMPTY or stored.reopening_reason:
        return
    before_input_changes(actor, state.round, reason)
    before = values_of(stored, SIGNATURE)
    stored.signed_off_by, stored.signed_off_at, stored.reopening_reason = None, None, reason
    stored.save()
    before, after = differences(before, values_of(stored, SIGNATURE))
    REOPENED.record(actor, stored, round_id=round.pk, before=before, after=after, reason=reason)
    tell_of_reopening(state, reason)


def store(actor: User, old: FullList, new: FullList, reason: str = "") -> None:
    """Write an arranged list under the round's lock. A signature that had lapsed goes with the old marks."""
    _require_open(actor, old.state)
    old.state.stored.signed_off_by = old.state.stored.signed_off_at = None
    write(MARKED, actor, old, new, reason)


def apply_tie_rule(actor: User, round: Round, reason: str) -> None:
    """Break every tie again. Signatures stand, unless the rule leaves ties for the college to separate."""
    for full in full_lists(list_states(round, subjects_of(round))):
        if any(line.entry.tied_at for line in full.lines):
            write(REORDERED, actor, full, arrange(full, full.marks, full.scoring), reason)


def _lock(actor: User, round: Round, subject: Subject, direction: str) -> ListState:
    require(actor, Role.COLLEGE, Role.OFFICER)
    round = lock_round(round.pk)
    state = list_state(round, subject, direction)
    if not serves(actor, state.college):
        raise PermissionDenied
    return state


def _open(actor: User, round: Round, subject: Subject, direction: str) -> FullList:
    state = _lock(actor, round, subject, direction)
    _require_open(actor, state)
    return full_list(state)


def _require_open(actor: User, state: ListState) -> None:
    if obstacle := state.obstacle(actor):
        raise Refusal(obstacle)


def _save(
    actor: User, old: FullList, marks: Mapping[int, Marks], scoring: Scoring | None, revision: int | None
) -> FullList:
    if marks.keys() - old.marks.keys():
        raise Refusal(gettext("One of these applicants is no longer on this list. Open the page again."))
    new = arrange(old, {**old.marks, **marks}, scoring or old.scoring)
    if is_same(old, new):
        return old
    if revision is not None:
        require_revision(revision, old.state.stored.revision)
    _check_scoring(new)
    store(actor, old, new)
    return new


def _check_scoring(full: FullList) -> None:
    weights = full.scoring.weights
    known = [weight for weight in weights.values() if weight is not None]
    if known and abs(sum(known, Decimal(0)) - 100) > WEIGHT_TOLERANCE:
        text = gettext("The weights must add up to 100. These add up to %(sum)s.")
        raise Refusal(text % {"sum": as_text(sum(known))})
    if unknown := {name for line in full.lines for name in line.marks.parts} - weights.keys():
        raise Refusal(gettext("This list's score has no part called “%(name)s”.") % {"name": min(unknown)})
