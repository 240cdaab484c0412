"""Deciding cases, and answering a request for material."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.evidence_quotas import follow_up_quota
from transfer_portal.applications.materials import evidence_among
from transfer_portal.applications.services import supplement
from transfer_portal.audit.log import Action, values_of
from transfer_portal.core import storage
from transfer_portal.core.evidence import Evidence, digests_of
from transfer_portal.core.evidence_quota import EvidenceQuota
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.reviews.cases import Case, State, key_of
from transfer_portal.reviews.models import Decision, Review
from transfer_portal.reviews.notices import tell_students
from transfer_portal.reviews.queries import OPEN_STAGES, cases_for, cases_of, is_own
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import before_input_changes, require_stage

DECIDED = Action("review.decide", _("Reviewed an application"))
SUPPLIED = Action("review.supply", _("Answered a request for material"))
# Catches a mistyped year or month.
MAX_DAYS_FOR_MATERIAL = 30
MAX_FILES_FOR_A_REQUEST = 15


@dataclass(frozen=True)
class Ruling:
    """What a reviewer enters. `has_checked` says that they have judged the unknown facts themselves."""

    decision: str
    reason: str = ""
    due_at: datetime | None = None
    has_checked: bool = False

    def is_made_on(self, case: Case) -> bool:
        return (case.state, case.reason, case.due_at) == (self.decision, self.reason, self.due_at)


def why_closed(user: User, round: Round) -> str:
    """Why this member of staff can decide nothing just now, if so."""
    if round.is_closed:
        return gettext("The round is final, so its reviews cannot change.")
    if not user.has_role(Role.COLLEGE, Role.OFFICER):
        return gettext("Only a college's staff or an officer can decide a case.")
    if round.stage == Stage.ANNOUNCED and not user.is_officer:
        return gettext("The lists are announced. Only an officer can change a review now.")
    return ""


@transaction.atomic
def decide(actor: User, round: Round, tickets: Collection[str], ruling: Ruling) -> int:
    """Decide all the cases or none, and return how many changed. Each is given by its `Case.ticket`."""
    require(actor, Role.COLLEGE, Role.OFFICER)
    round = lock_round(round.pk)
    if closed := why_closed(actor, round):
        raise Refusal(closed)
    due_at = ruling.due_at if ruling.decision == Decision.RETURNED else None
    ruling = replace(ruling, reason=ruling.reason.strip(), due_at=due_at)
    cases = [case for case in _find(actor, round, tickets) if not ruling.is_made_on(case)]
    if not cases:
        return 0
    _require_unchanged(cases, set(tickets))
    _require_complete(ruling, cases)
    altered = [case for case in cases if _alters_lists(case, ruling)]
    if altered and not actor.is_officer:
        _require_unsigned(round, altered)
    # Passing an applicant who is on the announced lists already changes nothing in them.
    if altered or ruling.decision == Decision.RETURNED:
        before_input_changes(actor, round, ruling.reason)
    _write(actor, cases, ruling)
    tell_students(round, cases, ruling.decision, ruling.reason, ruling.due_at)
    return len(cases)


@transaction.atomic
def supply(actor: User, round: Round, review_ids: Collection[int], evidence: Sequence[Evidence]) -> None:
    """Add the student's files to their application, in answer to these requests."""
    require(actor, Role.STUDENT)
    round = lock_round(round.pk)
    require_stage(round, *OPEN_STAGES)
    application = round.applications.filter(student=actor.student_id).first()
    cases = cases_of(application) if application else []
    asked = {one: one.review for one in cases if one.takes_material and one.review}
    asked = {case: review for case, review in asked.items() if review.pk in review_ids}
    if not (application and asked) or len(asked) < len(set(review_ids)):
        raise _takes_no_material()
    answers = {review: evidence_among(evidence, case.materials) for case, review in asked.items()}
    if not all(answers.values()):
        raise Refusal(gettext("Choose the files to send."), field="evidence")
    if strays := [file["name"] for file in evidence if not any(file in own for own in answers.values())]:
        text = gettext("Tick the request that these files are for, or remove them: %(names)s.")
        raise Refusal(text % {"names": join_names(strays)}, field="requests")
    storage.settle(actor, digests_of(evidence))
    if sum(_answer(actor, round, review, files) for review, files in answers.items()):
        supplement(actor, application, list(evidence))


def supply_quota(actor: User, round: Round, cases: Sequence[Case]) -> EvidenceQuota:
    """Refuses, as `supply` would, unless one of the student's cases takes material now."""
    require_stage(round, *OPEN_STAGES)
    if not any(case.takes_material for case in cases):
        raise _takes_no_material()
    return follow_up_quota(actor, round)


def _takes_no_material() -> Refusal:
    return Refusal(
        gettext("This request takes no more material: its date has passed, or it has been settled.")
    )


def _answer(actor: User, round: Round, review: Review, files: list[Evidence]) -> int:
    """Note the files on the request, and return how many are new to it."""
    if added := [file for file in files if file not in review.supplied]:
        review.supplied += added
        if len(review.supplied) > MAX_FILES_FOR_A_REQUEST:
            text = gettext("One request takes %(most)s files at most.")
            raise Refusal(text % {"most": MAX_FILES_FOR_A_REQUEST}, field="evidence")
        review.save(update_fields=["supplied"])
        after = {gettext_noop("Evidence"): [file["name"] for file in added]}
        SUPPLIED.record(actor, review, round_id=round.pk, after=after)
    return len(added)


def _find(actor: User, round: Round, tickets: Collection[str]) -> list[Case]:
    keys = {key_of(ticket) for ticket in tickets}
    cases = [case for case in cases_for(actor, round, {pk for pk, _plan in keys}) if case.key in keys]
    # Another college's case gets the same answer as one that is gone.
    if len(cases) < len(keys):
        text = gettext(
            "A case is no longer here to review: the application was withdrawn or changed. "
            "Look at the list again."
        )
        raise Refusal(text)
    if not (actor.is_officer or all(is_own(actor, case) for case in cases)):
        raise Refusal(gettext("Only a college's staff or an officer can decide a case."))
    return cases


def _require_unchanged(cases: list[Case], tickets: set[str]) -> None:
    if names := [str(case) for case in cases if case.ticket not in tickets]:
        text = gettext(
            "After you opened the page, the application or its facts changed, or somebody else decided: "
            "%(names)s. Look at what the page shows now, then decide again."
        )
        raise Refusal(text % {"names": join_names(names)})


def _require_complete(ruling: Ruling, cases: list[Case]) -> None:
    if ruling.decision == Decision.ACCEPTED:
        if not ruling.has_checked and (names := [str(case) for case in cases if case.unknown_keys]):
            text = gettext(
                "The roster cannot settle every condition for %(names)s. "
                "Check the unknown facts yourself, and tick this box to confirm it."
            )
            raise Refusal(text % {"names": join_names(names)}, field="has_checked")
    elif ruling.decision == Decision.REFUSED:
        if not ruling.reason:
            raise Refusal(gettext("Tell the student why the application is refused."), field="reason")
    elif not ruling.reason:
        raise Refusal(gettext("Tell the student what is missing."), field="reason")
    elif ruling.due_at is None or ruling.due_at <= timezone.now():
        raise Refusal(gettext("Give a time in the future by which the material is due."), field="due_at")
    elif ruling.due_at > timezone.now() + timedelta(days=MAX_DAYS_FOR_MATERIAL):
        text = gettext("Material can be due in %(days)s days at most. Check the year and the month.")
        raise Refusal(text % {"days": MAX_DAYS_FOR_MATERIAL}, field="due_at")


def _alters_lists(case: Case, ruling: Ruling) -> bool:
    """Whether it makes or touches a refusal, or takes an acceptance back."""
    if ruling.decision == Decision.REFUSED or case.state == State.REFUSED:
        return True
    return case.state == State.ACCEPTED and ruling.decision == Decision.RETURNED


def _require_unsigned(round: Round, cases: list[Case]) -> None:
    """Refuse to take an applicant off a signed list, or to put one back. One who came later is on none."""
    signed = round.ranking_lists.exclude(signed_off_at=None)
    lists = set(signed.values_list("plan", "major"))
    entries = set(signed.values_list("plan", "major", "entries__application"))

    def is_held(case: Case) -> bool:
        own: list[tuple[int | None, int | None]] = [(choice.plan_id, None) for choice in case.choices]
        if case.plan_id is None:
            own.append((None, case.application.home_major_id))
        if case.state == State.REFUSED:
            return not lists.isdisjoint(own)
        return any((*key, case.application.pk) in entries for key in own)

    if names := [str(case) for case in cases if is_held(case)]:
        text = gettext("This would alter a list that is signed off, so only an officer can do it: %(names)s.")
        raise Refusal(text % {"names": join_names(names)})


def _write(actor: User, cases: list[Case], ruling: Ruling) -> None:
    Review.objects.filter(pk__in=[case.latest.pk for case in cases if case.latest]).update(is_latest=False)
    reviews = Review.objects.bulk_create(
        Review(
            application=case.application,
            plan_id=case.plan_id,
            version=case.application.version,
            decision=ruling.decision,
            reason=ruling.reason,
            due_at=ruling.due_at,
            unknowns=case.unknown_keys if ruling.decision == Decision.ACCEPTED else [],
            author=actor,
        )
        for case in cases
    )
    for case, review in zip(cases, reviews, strict=True):
        before = values_of(case.review, ["decision"]) if case.review else {}
        after = _logged(case, review)
        DECIDED.record(
            actor, review, round_id=case.round.pk, before=before, after=after, reason=ruling.reason
        )


def _logged(case: Case, review: Review) -> dict[str, Any]:
    values = values_of(review, ["decision", "version", "due_at"]) | values_of(case.choices[0], ["major"])
    values |= {"judged": review.unknowns and case.unknowns}
    return {key: value for key, value in values.items() if value and (key != "major" or case.plan_id)}
