"""How far each list has come, and who may change it now."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Scheme
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.language import join_sentences
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.labels import seats_label
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings.marks import Scoring
from transfer_portal.rankings.models import Direction, RankingList
from transfer_portal.rankings.standings import OPEN_STAGES, ListKey, ListStanding, Standings, standings
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage

# What a list is about: the leavers of a major, or the choices of a plan.
Subject = Major | AdmissionPlan


class Status(models.TextChoices):
    EMPTY = "empty", _("No applicants")
    NOT_STARTED = "not-started", _("Not started")
    INCOMPLETE = "incomplete", _("Not all ranked")
    TO_CHECK = "to-check", _("Marks to check")
    READY = "ready", _("Ready to sign off")
    LAPSED = "lapsed", _("More to rank since sign-off")
    SIGNED_OFF = "signed-off", _("Signed off")


APPROVAL_LABELS = {Status.INCOMPLETE: _("Not all decided"), Status.LAPSED: _("More to decide since sign-off")}
TONES = {
    Status.INCOMPLETE: "warn",
    Status.TO_CHECK: "warn",
    Status.READY: "info",
    Status.LAPSED: "bad",
    Status.SIGNED_OFF: "good",
}


@dataclass(frozen=True, eq=False)
class ListState:
    """`stored` is unsaved until something is written to the list. `leaving` is empty on a plan's list."""

    round: Round
    subject: Subject
    stored: RankingList
    standing: ListStanding
    leaving: str = ""

    def __str__(self) -> str:
        return f"{self.subject} · {gettext('Approval of leavers')}" if self.by_approval else str(self.stored)

    def get_absolute_url(self) -> str:
        return self.url("list")

    def url(self, page: str) -> str:
        if self.major:
            return reverse(f"rankings:{page}", args=[self.round.pk, self.major.pk, self.direction])
        return reverse(f"rankings:plan_{page}", args=[self.round.pk, self.subject.pk])

    @property
    def urls(self) -> dict[str, str]:
        """For templates."""
        return {page: self.url(page) for page in ("edit", "check", "scoring", "reopen")}

    @property
    def plan(self) -> AdmissionPlan | None:
        return self.subject if isinstance(self.subject, AdmissionPlan) else None

    @property
    def major(self) -> Major | None:
        """The major by which the list goes in addresses: none for a plan from a table."""
        if isinstance(self.subject, Major):
            return self.subject
        return self.subject.majors.all()[0] if self.subject.quota_id else None

    @property
    def college(self) -> College:
        return college_of(self.subject)

    @property
    def direction(self) -> str:
        return self.standing.direction

    @property
    def by_approval(self) -> bool:
        """Whether the college approves or refuses these leavers, and ranks nobody."""
        return self.leaving == Leaving.APPROVAL

    @property
    def scheme(self) -> Scheme | None:
        """The scheme whose marks rank the list's applicants, if there are any."""
        return self.standing.assessment.scheme if self.standing.assessment else None

    @property
    def takes_marks(self) -> bool:
        """Whether the college gives ranks or scores on the list itself."""
        return not (self.by_approval or self.scheme)

    @property
    def sets_cohort(self) -> bool:
        return self.plan is not None and self.plan.sets_cohort

    @property
    def shows_majors(self) -> bool:
        """Whether its college knows what each applicant applied for."""
        return self.plan is not None or not self.round.has_several_choices

    @property
    def is_in_turn(self) -> bool:
        """Whether the position of a choice counts on this list, so that its college sees it."""
        return self.plan is not None and self.round.takes_choices_in_turn

    @property
    def choices_notice(self) -> str:
        """What several choices mean for the college's work on this list. Empty with one."""
        if not self.round.has_several_choices:
            return ""
        if not self.plan:
            return gettext(
                "Students make several choices, which a home college does not see. "
                "One who is refused or excluded here loses them all."
            )
        if self.is_in_turn:
            return gettext(
                "Choices are taken in turn: all first choices go before any second choice, and so on, "
                "whatever your ranking. It decides within each turn. "
                "An applicant whom you exclude keeps their other choices."
            )
        return gettext(
            "Choices are parallel: rank all the applicants together. You do not see where each put this "
            "choice, and it makes no difference to their place here. "
            "An applicant whom you exclude keeps their other choices."
        )

    @property
    def seats_label(self) -> str:
        """Empty but for a plan from a table."""
        return seats_label(self.plan.terms_in_force) if self.plan and self.round.has_plan_table else ""

    @property
    def key(self) -> ListKey:
        return key_of(self.subject)

    @property
    def code(self) -> str:
        """Tells the list from the round's others of its direction, and is the same on every site."""
        return self.subject.code if isinstance(self.subject, Major) else self.subject.engine_id

    @property
    def slug(self) -> str:
        return f"{self.major.pk}-{self.direction}" if self.major else f"plan-{self.subject.pk}"

    @property
    def scoring(self) -> Scoring:
        return Scoring.from_json(self.stored.scoring)

    @property
    def status(self) -> Status:
        standing = self.standing
        if not standing.applicant_count:
            return Status.EMPTY
        if standing.has_signature:
            return Status.SIGNED_OFF if standing.is_signed_off else Status.LAPSED
        if not standing.unranked:
            return (
                Status.TO_CHECK if standing.disagreements or standing.assessment_obstacles else Status.READY
            )
        return Status.INCOMPLETE if self.stored.revision else Status.NOT_STARTED

    @property
    def status_label(self) -> str:
        if self.status == Status.LAPSED and not self.standing.unranked:
            return gettext("Marks to check since sign-off")
        if self.scheme and self.status == Status.NOT_STARTED:
            return gettext("Being assessed")
        labels = APPROVAL_LABELS if self.by_approval else {}
        return str(labels.get(self.status, self.status.label))

    @property
    def lapse_cause(self) -> str:
        return self._lapse[0]

    @property
    def lapse_notice(self) -> str:
        """The cause and what to do, for somebody who may change the list."""
        return join_sentences(self._lapse)

    @property
    def _lapse(self) -> tuple[str, str]:
        if self.standing.assessment_obstacles:
            return (
                gettext("This list was signed off, but no longer follows from its marks."),
                gettext("Put that right and sign off again."),
            )
        if not self.standing.unranked:
            return (
                gettext("This list was signed off, but some totals, ranks or GPAs on it now disagree."),
                gettext("Check them and sign off again."),
            )
        if self.by_approval:
            return (
                gettext("Since this list was signed off, an applicant has come or come back."),
                gettext("Approve or refuse them and sign off again."),
            )
        return (
            gettext(
                "Since this list was signed off, an applicant has come, come back, or been left in a tie."
            ),
            gettext("Rank them and sign off again."),
        )

    @property
    def tone(self) -> str:
        return TONES.get(self.status, "neutral")

    @property
    def is_done(self) -> bool:
        return self.status in (Status.EMPTY, Status.SIGNED_OFF)

    @property
    def deadline(self) -> datetime | None:
        """None for a list that was reopened without a new one."""
        return self.stored.reopened_until if self.stored.reopening_reason else self.round.ranking_deadline

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and timezone.now() >= self.deadline

    @property
    def was_submitted(self) -> bool:
        """Whether opening it to the college sends it back, and does not just let it in late."""
        stored = self.stored
        return self.standing.has_signature or (
            bool(stored.reopening_reason) and not stored.is_late_submission
        )

    @property
    def can_reopen(self) -> bool:
        """Whether a signature or the deadline keeps the college out, and an officer could let it in."""
        is_shut = self.status == Status.SIGNED_OFF or (self.is_late and not self.is_done)
        # Even a lapsed signature keeps a scheme from changing.
        is_shut |= self.standing.has_signature and self.scheme is not None
        return is_shut and self.round.stage in (*OPEN_STAGES, Stage.ANNOUNCED)

    def wrong_kind(self, *, by_approval: bool) -> str:
        """Why the list takes no decisions (with `by_approval`) or no marks, if so."""
        if by_approval == self.by_approval:
            return ""
        if self.by_approval:
            return gettext("These leavers are approved or refused, so the list takes no ranks or scores.")
        return gettext("This list is ranked, so it takes no approvals.")

    def obstacle(self, actor: User) -> str:
        """Why this person cannot change or sign the list just now, if so."""
        if not (self._stage_obstacle or serves(actor, self.college)):
            return gettext("Only the college's staff or an officer can change this list.")
        return self.time_obstacle(actor)

    def time_obstacle(self, actor: User) -> str:
        """The same, for somebody whose work on it is checked elsewhere, such as an assessor."""
        return self._stage_obstacle or (self.late_notice if self.is_late and not actor.is_officer else "")

    @property
    def _stage_obstacle(self) -> str:
        if self.round.stage in (Stage.DRAFT, Stage.APPLYING):
            if self.by_approval:
                return gettext("Approval begins when the office closes applications.")
            return gettext("Ranking begins when the office closes applications.")
        if self.round.is_closed:
            if self.by_approval:
                return gettext("The round is final, so its approvals cannot change.")
            return gettext("The round is final, so its rankings cannot change.")
        if self.status == Status.EMPTY:
            return self.empty_notice
        if self.status == Status.SIGNED_OFF or self.round.stage not in OPEN_STAGES:
            return gettext("This list is signed off. It can change only after an officer reopens it.")
        return ""

    @property
    def assessed_notice(self) -> str:
        return gettext("This list is ranked by its assessment scheme. Enter the marks at the scheme's steps.")

    @property
    def empty_notice(self) -> str:
        if self.by_approval:
            return gettext("Nobody has applied to leave this major, so there is nothing to approve.")
        return gettext("This list has no applicants, so it needs no ranking and no sign-off.")

    @property
    def late_notice(self) -> str:
        passed = gettext("The ranking deadline has passed.")
        if self.by_approval:
            passed = gettext("The deadline for approvals has passed.")
        if self.was_submitted:
            return join_sentences([passed, gettext("Ask the office to reopen this list.")])
        return join_sentences([passed, gettext("Ask the office to allow a late submission.")])

    @property
    def reopening_label(self) -> str:
        return reopening_label([self])

    @property
    def reopening_notice(self) -> str:
        """Empty unless the office has opened the list and it is still to be signed off."""
        if not self.stored.reopening_reason or self.is_done or self.round.stage not in OPEN_STAGES:
            return ""
        text = gettext("Reopened by the office: %(reason)s")
        if self.stored.is_late_submission:
            text = gettext("The office has allowed a late submission: %(reason)s")
        return join_sentences(
            [new_deadline_notice(self.deadline), text % {"reason": self.stored.reopening_reason}]
        )


def new_deadline_notice(deadline: datetime | None) -> str:
    return gettext("The new deadline is %(deadline)s.") % {"deadline": in_words(deadline)} if deadline else ""


def in_words(moment: datetime) -> str:
    return formats.date_format(timezone.localtime(moment), "DATETIME_FORMAT")


def reopening_label(states: Iterable[ListState]) -> str:
    """What the office calls opening these lists to their college."""
    kinds = {state.was_submitted for state in states}
    if len(kinds) == 2:
        return gettext("Allow late submission or reopen")
    return gettext("Reopen") if True in kinds else gettext("Allow late submission")


def to_reopen(states: Iterable[ListState]) -> list[ListState]:
    """What the office most likely means: the lists that the deadline has locked, or else the signed ones."""
    shut = [state for state in states if state.can_reopen]
    return [state for state in shut if not state.is_done] or shut


def work_in(states: Iterable[ListState]) -> str:
    """What these lists ask of a college: "ranking", "approval" or "both"."""
    kinds = {state.by_approval for state in states}
    return "both" if len(kinds) == 2 else "approval" if True in kinds else "ranking"


def college_of(subject: Subject) -> College:
    return subject.college if isinstance(subject, Major) else subject.ranking_college


def key_of(subject: Subject) -> ListKey:
    return subject.pk, (Direction.OUT if isinstance(subject, Major) else Direction.IN).value


def serves(user: User, college: College) -> bool:
    """An officer may act for any college."""
    return user.is_officer or college.pk in user.college_ids


def subjects_of(round: Round, college_ids: Iterable[int] | None = None) -> list[Subject]:
    """Whatever has a list, college by college: every plan, and every major without free exit."""
    listed = [pk for pk, leaving in round.leaving_by_major().items() if leaving != Leaving.FREE]
    majors, plans = Major.objects.filter(pk__in=listed).select_related("college"), round.plans.with_terms()
    if college_ids is not None:
        majors, plans = majors.filter(college__in=college_ids), plans.of_colleges(college_ids)

    def order(subject: Subject) -> tuple[int, str]:
        code = subject.code if isinstance(subject, Major) else subject.terms.majors[0]
        return college_of(subject).pk, code

    subjects: list[Subject] = [*majors, *plans]
    return sorted(subjects, key=order)


def find_subject(round: Round, subject: Subject, direction: str) -> Subject | None:
    """Read afresh whatever has this list. For transfer in, a major stands for its plan if it has just one."""
    if direction == Direction.OUT:
        is_listed = isinstance(subject, Major) and round.leaving_by_major().get(subject.pk) not in (
            None,
            Leaving.FREE,
        )
        return Major.objects.select_related("college").get(pk=subject.pk) if is_listed else None
    plans = round.plans.with_terms().filter(**{"majors" if isinstance(subject, Major) else "pk": subject.pk})
    return plans[0] if len(plans) == 1 and direction == Direction.IN else None


def list_states(round: Round, subjects: Iterable[Subject], read: Standings | None = None) -> list[ListState]:
    """The list of each, whether or not it has applicants. `read` is the round's standings, if at hand."""
    by_key = {key_of(subject): subject for subject in subjects}
    lists, leaving = (read or standings(round, by_key.keys())).lists, round.leaving_by_major()
    majors, plans = ([pk for pk, of in by_key if of == side] for side in (Direction.OUT, Direction.IN))
    rows = round.ranking_lists.filter(Q(major__in=majors) | Q(plan__in=plans)).select_related("signed_off_by")
    stored = {(row.plan_id or row.major_id, row.direction): row for row in rows}
    states = []
    for key, subject in by_key.items():
        row = stored.get(key) or RankingList(round=round, direction=key[1])
        standing = lists.get(key) or ListStanding(key[1], has_signature=False)
        if isinstance(subject, Major):
            row.major = subject
            states.append(ListState(round, subject, row, standing, leaving[subject.pk]))
        else:
            row.plan = subject
            states.append(ListState(round, subject, row, standing))
    return states


def list_state(round: Round, subject: Subject, direction: str) -> ListState:
    if (found := find_subject(round, subject, direction)) is None:
        raise Refusal(gettext("This round has no such list."))
    return list_states(round, [found])[0]
