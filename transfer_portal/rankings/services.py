"""Filling in, signing off and reopening a list. Given a `revision`, they refuse a list changed since."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.results import Assessment
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.rankings import assessed
from transfer_portal.rankings.cohorts import cohort_fault
from transfer_portal.rankings.following import revised, settled
from transfer_portal.rankings.lines import FullList, full_list, full_lists
from transfer_portal.rankings.marks import Checks, Marks, Scoring
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.ordering import arrange, decide
from transfer_portal.rankings.questions import questions
from transfer_portal.rankings.reminders import tell_of_reopening
from transfer_portal.rankings.standings import OPEN_STAGES
from transfer_portal.rankings.states import (
    ListState,
    Status,
    Subject,
    key_of,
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
ASSESSED = Action("ranking.assess", _("Ranked applicants by their assessment"))
SETTLED = Action("ranking.settle", _("Chose between marks that disagree"))
DECIDED = Action("ranking.decide", _("Approved or refused leavers"))
PLACED = Action("ranking.set_cohorts", _("Set the cohorts that applicants join"))
REORDERED = Action("ranking.reorder", _("Applied a new tie rule to a ranking"))
REORDERED_FOR_CHOICES = Action("ranking.choice_rule", _("Applied a new rule on choices to a ranking"))
SIGNED_OFF = Action("ranking.sign_off", _("Signed off a ranking"))
REOPENED = Action("ranking.reopen", _("Reopened a ranking"))
ALLOWED_LATE = Action("ranking.allow_late", _("Allowed a late submission"))
SIGNATURE = ["signed_off_at", "reopening_reason", "reopened_until"]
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
    cohorts: Mapping[int, str] | None = None,
    revision: int | None = None,
) -> FullList:
    """Save marks by application id, and with them any `cohorts` as for `set_cohorts`.

    Applicants not named keep theirs. An unfinished list can be saved. Totals and ranks follow where they can.
    """
    old = _open(actor, round, subject, direction)
    if old.state.scheme:
        raise Refusal(old.state.assessed_notice)
    _require_listed(old, marks)
    new = revised(_with_cohorts(old, cohorts or {}), {**old.marks, **marks}, scoring or old.scoring)
    return _save(MARKED, actor, old, new, revision)


@transaction.atomic
def rank_by_assessment(actor: User, round: Round, plan: Subject) -> FullList:
    """Fill the list from its scheme's marks, once nothing is missing that could change the order."""
    old = _open(actor, round, plan, Direction.IN)
    if (assessment := old.state.standing.assessment) is None:
        raise Refusal(gettext("This plan has no assessment scheme."))
    if assessment.blockers:
        raise Refusal(*map(str, assessment.blockers))
    return _save(ASSESSED, actor, old, _as_assessed(old, assessment), None)


def _as_assessed(old: FullList, assessment: Assessment) -> FullList:
    return arrange(old, assessed.marks_of(assessment, old.marks), assessed.scoring_of(assessment))


@transaction.atomic
def settle(
    actor: User,
    round: Round,
    subject: Subject,
    direction: str,
    follows: Mapping[int, bool],
    *,
    revision: int | None = None,
) -> FullList:
    """Choose by application id: true goes by the parts, the total or the new GPA; false keeps the mark."""
    old = _open(actor, round, subject, direction)
    with translation.override(settings.LANGUAGE_CODE):
        asked = {pk: question for pk, question in questions(old).items() if pk in follows}
    if not asked:
        return old
    if revision is not None:
        require_revision(revision, old.state.stored.revision)
    if lacking := [str(one.line.application) for pk, one in asked.items() if follows[pk] and not one.follow]:
        text = gettext("A total cannot be worked out for these applicants. Keep it, or type it: %(names)s")
        raise Refusal(text % {"names": join_names(lacking)})
    choices = {
        str(one.line.application): f"{one.text} → {one.follow if follows[pk] else one.keep}"
        for pk, one in asked.items()
    }
    new = settled(old, follows)
    store(actor, old, new, action=SETTLED, choices=choices)
    return new


@transaction.atomic
def set_cohorts(
    actor: User, round: Round, plan: Subject, cohorts: Mapping[int, str], *, revision: int | None = None
) -> FullList:
    """Say, by application id, which cohort each applicant joins if admitted. "" is their own."""
    old = _open(actor, round, plan, Direction.IN)
    return _save(PLACED, actor, old, _with_cohorts(old, cohorts), revision)


@transaction.atomic
def decide_leavers(
    actor: User, round: Round, major: Subject, decisions: Mapping[int, str], *, revision: int | None = None
) -> FullList:
    """Approve or refuse leavers, by application id: "" approves; other text is the reason to refuse."""
    old = _open(actor, round, major, Direction.OUT, by_approval=True)
    _require_listed(old, decisions)
    if blank := [line for line in old.lines if decisions.get(line.application.pk, "").isspace()]:
        names = join_names([str(line.application) for line in blank])
        raise Refusal(gettext("Give a reason for refusing: %(names)s") % {"names": names})
    return _save(DECIDED, actor, old, decide(old, decisions), revision)


@transaction.atomic
def approve_all(actor: User, round: Round, major: Subject, *, revision: int | None = None) -> FullList:
    """Approve every leaver who has no decision yet. Refusals stay."""
    old = _open(actor, round, major, Direction.OUT, by_approval=True)
    undecided = {line.application.pk: "" for line in old.lines if not line.decision}
    return _save(DECIDED, actor, old, decide(old, undecided), revision)


@transaction.atomic
def fill_from_gpa(actor: User, round: Round, major: Subject, *, revision: int | None = None) -> FullList:
    """The roster's GPA replaces a transfer-out list's ranks, scores and scoring. Stated exclusions stay."""
    full = _open(actor, round, major, Direction.OUT)
    if all(line.application.student.gpa is None for line in full.lines):
        raise Refusal(gettext("The roster has no GPA for these applicants. Enter ranks or scores instead."))
    marks = {}
    for line in full.lines:
        gpa = line.application.student.gpa
        checks = Checks(score_is_gpa=gpa is not None)
        marks[line.application.pk] = replace(line.marks, rank=None, score=gpa, parts={}, checks=checks)
    return _save(MARKED, actor, full, arrange(full, marks, Scoring()), revision)


@transaction.atomic
def sign_off(
    actor: User, round: Round, subject: Subject, direction: str, *, revision: int | None = None
) -> None:
    _sign(actor, _lock(actor, round, subject, direction), revision)


def _sign(actor: User, state: ListState, revision: int | None) -> None:
    stored = state.stored
    if revision is not None:
        require_revision(revision, stored.revision)
    if state.is_done:
        return
    _require_open(actor, state)
    if found := state.standing.assessment_obstacles:
        raise Refusal(gettext("%(list)s cannot be signed off.") % {"list": state}, *found)
    if state.standing.unranked:
        missing = [str(line.application) for line in full_list(state).lines if line.is_unranked]
        text = gettext("%(list)s cannot be signed off. Rank or exclude these applicants first: %(names)s")
        if state.by_approval:
            text = gettext("%(list)s cannot be signed off. Approve or refuse these leavers first: %(names)s")
        raise Refusal(text % {"list": state, "names": join_names(missing)})
    if state.standing.disagreements:
        names = [str(question.line.application) for question in questions(full_list(state)).values()]
        text = gettext("%(list)s cannot be signed off. Check these applicants' marks first: %(names)s")
        raise Refusal(text % {"list": state, "names": join_names(names)})
    if assessment := state.standing.assessment:
        # A mark may have changed without changing the order.
        old = full_list(state)
        _save(ASSESSED, actor, old, _as_assessed(old, assessment), None)
    before = values_of(stored, SIGNATURE)
    stored.signed_off_by, stored.signed_off_at, stored.reopening_reason = actor, timezone.now(), ""
    stored.reopened_until, stored.is_late_submission = None, False
    stored.save()
    before, after = differences(before, values_of(stored, SIGNATURE))
    after[gettext_noop("Version")] = stored.revision
    SIGNED_OFF.record(actor, stored, round_id=state.round.pk, before=before, after=after)


@transaction.atomic
def sign_off_several(actor: User, round: Round, lists: Iterable[tuple[Subject, str, int]]) -> None:
    """All of them or none. Each is a major or plan, a direction and the revision that was seen."""
    require(actor, Role.COLLEGE, Role.OFFICER)
    round = lock_round(round.pk)
    current = {(subject, key_of(subject)[1]): subject for subject in subjects_of(round)}
    seen = {
        current.get((subject, direction)) or list_state(round, subject, direction).subject: revision
        for subject, direction, revision in lists
    }
    for state in list_states(round, seen):
        if not serves(actor, state.college):
            raise PermissionDenied
        _sign(actor, state, seen[state.subject])


def reopen(actor: User, round: Round, subject: Subject, direction: str, reason: str) -> None:
    reopen_several(actor, round, [(subject, direction)], reason)


@transaction.atomic
def reopen_several(
    actor: User,
    round: Round,
    lists: Iterable[tuple[Subject, str]],
    reason: str,
    until: datetime | None = None,
) -> None:
    """Take off any signatures, and let the college work on these lists `until` then, or until it signs.

    An announced round goes back to allocating.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, *OPEN_STAGES, Stage.ANNOUNCED)
    require_reason(reason)
    if until and until <= timezone.now():
        raise Refusal(gettext("The deadline cannot be set in the past."), field="until")
    states = [list_state(round, subject, direction) for subject, direction in dict.fromkeys(lists)]
    if shut := [
        one
        for one in states
        if one.status != Status.EMPTY and (one.is_late or not one.stored.reopening_reason)
    ]:
        before_input_changes(actor, round, reason)
        _reopen(actor, shut, reason, until)


def _reopen(actor: User, states: Sequence[ListState], reason: str, until: datetime | None = None) -> None:
    for state in states:
        stored, is_late_submission = state.stored, not state.was_submitted
        before = values_of(stored, SIGNATURE)
        stored.signed_off_by = stored.signed_off_at = None
        stored.reopening_reason, stored.reopened_until = reason, until
        stored.is_late_submission = is_late_submission
        stored.save()
        before, after = differences(before, values_of(stored, SIGNATURE))
        action = ALLOWED_LATE if is_late_submission else REOPENED
        action.record(actor, stored, round_id=state.round.pk, before=before, after=after, reason=reason)
    for college in dict.fromkeys(state.college for state in states):
        tell_of_reopening([state for state in states if state.college == college], reason, until)


def store(
    actor: User,
    old: FullList,
    new: FullList,
    reason: str = "",
    action: Action = MARKED,
    choices: Mapping[str, str] | None = None,
) -> None:
    """Write an arranged list under the round's lock. A signature that had lapsed goes with the old marks."""
    _require_open(actor, old.state)
    old.state.stored.signed_off_by = old.state.stored.signed_off_at = None
    write(action, actor, old, new, reason, choices)


def apply_tie_rule(actor: User, round: Round, reason: str) -> None:
    """Break every tie again. Signatures stand, unless the rule leaves ties for the college to separate."""
    for full in full_lists(list_states(round, subjects_of(round))):
        if not full.state.by_approval and any(line.entry.tied_at for line in full.lines):
            write(REORDERED, actor, full, arrange(full, full.marks, full.scoring), reason)


def apply_choice_rule(actor: User, round: Round, reason: str) -> None:
    """Order the plans' lists again and reopen the signed ones: ranks given in turns are no one series."""
    plans = round.plans.with_terms() if round.has_several_choices else ()
    signed = []
    for full in full_lists(list_states(round, plans)):
        if any(line.entry.marks for line in full.lines):
            write(REORDERED_FOR_CHOICES, actor, full, arrange(full, full.marks, full.scoring), reason)
            if full.state.standing.has_signature:
                signed.append(full.state)
    _reopen(actor, signed, reason)


def _lock(actor: User, round: Round, subject: Subject, direction: str) -> ListState:
    require(actor, Role.COLLEGE, Role.OFFICER)
    round = lock_round(round.pk)
    state = list_state(round, subject, direction)
    if not serves(actor, state.college):
        raise PermissionDenied
    return state


def _open(
    actor: User, round: Round, subject: Subject, direction: str, *, by_approval: bool = False
) -> FullList:
    state = _lock(actor, round, subject, direction)
    if obstacle := state.wrong_kind(by_approval=by_approval):
        raise Refusal(obstacle)
    _require_open(actor, state)
    return full_list(state)


def _require_open(actor: User, state: ListState) -> None:
    if obstacle := state.obstacle(actor):
        raise Refusal(obstacle)


def _require_listed(full: FullList, application_ids: Iterable[int]) -> None:
    if set(application_ids) - full.marks.keys():
        raise Refusal(gettext("One of these applicants is no longer on this list. Open the page again."))


def _with_cohorts(full: FullList, cohorts: Mapping[int, str]) -> FullList:
    if cohorts and not full.state.sets_cohort:
        raise Refusal(gettext("This plan does not leave the cohort joined to the college."))
    _require_listed(full, cohorts)
    new = full.with_cohorts({pk: cohort.strip() for pk, cohort in cohorts.items()})
    named = (line for line in new.lines if line.application.pk in cohorts)
    faults = [cohort_fault(full.state.round, line.application, line.to_cohort) for line in named]
    if any(faults):
        raise Refusal(*filter(None, faults))
    return new


def _save(action: Action, actor: User, old: FullList, new: FullList, revision: int | None) -> FullList:
    if is_same(old, new):
        return old
    if revision is not None:
        require_revision(revision, old.state.stored.revision)
    _check_scoring(new)
    store(actor, old, new, action=action)
    return new


def _check_scoring(full: FullList) -> None:
    weights = full.scoring.weights
    known = [weight for weight in weights.values() if weight is not None]
    if known and abs(sum(known, Decimal(0)) - 100) > WEIGHT_TOLERANCE:
        text = gettext("The weights must add up to 100. These add up to %(sum)s.")
        raise Refusal(text % {"sum": as_text(sum(known))})
    if unknown := {name for line in full.lines for name in line.marks.parts} - weights.keys():
        raise Refusal(gettext("This list's score has no part called “%(name)s”.") % {"name": min(unknown)})
