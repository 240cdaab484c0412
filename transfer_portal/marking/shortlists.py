"""Drawing up a plan's shortlist for a step, and releasing it."""

from collections.abc import Set
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.assessments.access import require_manager
from transfer_portal.assessments.models import Shortlist, Step
from transfer_portal.assessments.problems import NOT_DRAWN, STALE_SHORTLIST, Problem
from transfer_portal.assessments.shortlists import MEMBERS
from transfer_portal.audit.log import Action
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking import notices
from transfer_portal.marking.releasing import unsettled
from transfer_portal.marking.services import lock_step
from transfer_portal.rankings.states import ListState, list_states
from transfer_portal.rounds.models import AdmissionPlan

DRAWN = Action("assessment.shortlist", _("Drew up a shortlist"))
RELEASED = Action("assessment.shortlist_release", _("Released a shortlist"))


class Shortlisting:
    """Where one plan's shortlist for a step stands. Applications are given by id.

    There is no `draw` while the plan has no applicants, or an earlier shortlist is not drawn up.
    """

    def __init__(self, state: ListState, step: Step) -> None:
        self.state, self.step = state, step
        self.assessment = assessment = state.standing.assessment
        self.draw = draw = assessment.draws.get(step.pk) if assessment else None
        self.candidates = assessment.candidates if assessment else []
        self.applications = {one.application.pk: one.application for one in self.candidates}
        self.stored = draw.stored if draw else None
        self.released_at = self.stored.released_at if self.stored else None
        self.due = draw.due if draw else set()
        # Without those who have withdrawn since.
        self.members = draw.members & self.applications.keys() if draw else set()

    @property
    def waits_for(self) -> list[str]:
        """Why the order is not yet known, if so."""
        if not (assessment := self.assessment):
            return [self.state.empty_notice]
        found = unsettled(assessment, assessment.steps[: assessment.steps.index(self.step)])
        if found or (self.draw and self.draw.is_ready):
            return found
        return [gettext("The steps before this shortlist are not complete.")]

    @property
    def is_stale(self) -> bool:
        return bool(self.draw and self.draw.is_stale)

    @property
    def can_be_drawn(self) -> bool:
        """Once it is released, a withdrawal alone gives nobody a place."""
        if self.released_at:
            return self.is_stale
        return not self.stored or self.is_stale or self.due != self.members

    @property
    def listed(self) -> set[int]:
        """Those on it or, where it has yet to be drawn up by today's marks, those who will be."""
        return self.members if self.stored and not self.is_stale else self.due

    @property
    def line(self) -> Decimal | None:
        """The points of the last who goes through."""
        scores, listed = self.draw.scores if self.draw else {}, self.listed
        return next((scores[one] for one in reversed(scores) if one.application.pk in listed), None)

    @property
    def added(self) -> list[Application]:
        """Those whom drawing it up now would put on it."""
        return self.named(self.due - self.members)

    @property
    def removed(self) -> list[Application]:
        return self.named(self.members - self.due)

    @property
    def needs_reason(self) -> bool:
        return bool(self.released_at and self.removed)

    @property
    def status(self) -> tuple[str, str]:
        """In words, with its tone."""
        if not self.stored:
            return gettext("Not drawn up"), "neutral"
        if self.is_stale:
            return gettext("To be drawn up again"), "bad"
        return (gettext("Released"), "good") if self.released_at else (gettext("Not released"), "warn")

    def named(self, ids: Set[int]) -> list[Application]:
        return [one for pk, one in self.applications.items() if pk in ids]


@transaction.atomic
def draw_up(actor: User, step: Step, plan: AdmissionPlan, seen: Set[int], *, reason: str = "") -> None:
    """Store those whom the marks put on it. `seen` are the applications that the page showed as such."""
    now = _open(actor, step, plan)
    if not now.can_be_drawn and seen == now.members:
        return
    _require_ready(actor, now)
    if seen != now.due or not now.can_be_drawn:
        raise _changed()
    if now.needs_reason and not reason.strip():
        text = gettext("These applicants were told that they are shortlisted. Give a reason: %(names)s")
        raise Refusal(text % {"names": join_names([*map(str, now.removed)])}, field="reason")
    stored, _is_new = Shortlist.objects.update_or_create(
        step=now.step, plan=plan, defaults={"drawn_at": timezone.now()}
    )
    stored.applications.set(now.due)
    before, after = ({MEMBERS: [*map(str, now.named(ids))]} for ids in (now.members, now.due))
    DRAWN.record(actor, stored, round_id=plan.round_id, before=before, after=after, reason=reason)
    if now.released_at:
        notices.shortlisted(stored, now.added + now.removed, now.due, is_change=True)


@transaction.atomic
def release_shortlist(actor: User, step: Step, plan: AdmissionPlan, seen: Set[int]) -> None:
    """Tell each applicant whether they are on it. `seen` are the members that the page showed."""
    now = _open(actor, step, plan)
    if now.released_at:
        return
    _require_ready(actor, now)
    if not now.stored or now.is_stale:
        raise Refusal(str(Problem(STALE_SHORTLIST if now.stored else NOT_DRAWN, now.step)))
    if seen != now.members:
        raise _changed()
    now.stored.released_at = timezone.now()
    now.stored.save(update_fields=["released_at"])
    after = {MEMBERS: [*map(str, now.named(now.members))]}
    RELEASED.record(actor, now.stored, round_id=plan.round_id, after=after)
    notices.shortlisted(now.stored, now.applications.values(), now.members, is_change=False)


def _open(actor: User, step: Step, plan: AdmissionPlan) -> Shortlisting:
    require_manager(actor, step.scheme)
    step = lock_step(step)
    round = step.scheme.round
    plans = round.plans.with_terms().filter(pk=plan.pk, assessed_by__scheme=step.scheme)
    if not (plans and step.shortlist_multiple):
        raise Refusal(gettext("The scheme no longer has this shortlist."))
    return Shortlisting(list_states(round, plans)[0], step)


def _require_ready(actor: User, now: Shortlisting) -> None:
    if obstacle := now.state.obstacle(actor):
        raise Refusal(obstacle)
    if now.waits_for:
        raise Refusal(*now.waits_for)


def _changed() -> Refusal:
    return Refusal(
        gettext("The shortlist changed after you opened the page, so nothing was done. Check it again.")
    )
