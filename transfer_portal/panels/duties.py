"""What an assessor may see. Their pages read only through here, so no other score reaches a template."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.materials import Asked
from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Mark, Panelist, Step
from transfer_portal.core.decimals import as_text
from transfer_portal.marking.takers import Takers
from transfer_portal.rounds.models import AdmissionPlan, Stage


@dataclass(frozen=True)
class Turn:
    """A candidate, as one assessor sees them."""

    number: int
    application: Application
    # The id of the latest entry in the assessor's seat, or 0.
    seen: int = 0
    # That entry, if it is a score or a standing aside of their own.
    own: Mark | None = None
    # Whether the seat holds somebody else's entry.
    is_taken: bool = False
    # The kind of the college's entry that puts the candidate out of this step, if any.
    out_as: str = ""

    @property
    def is_due(self) -> bool:
        return not (self.own or self.is_taken or self.out_as)

    @property
    def score(self) -> str:
        return as_text(self.own.value) if self.own else ""

    @property
    def label(self) -> str:
        if self.out_as:
            return _("Absent") if self.out_as == Mark.Kind.ABSENT else _("No score needed")
        if self.is_taken:
            return _("Entered by the college")
        return self.score or (_("Stood aside") if self.own else _("To be scored"))

    @property
    def tone(self) -> str:
        return "warn" if self.is_due else "good" if self.score and not self.out_as else "neutral"


class Duty:
    """An assessor's seat in one sitting, and how far they have got."""

    def __init__(self, panelist: Panelist, takers: Takers | None = None) -> None:
        self.panelist, self.sitting, self.step = panelist, panelist.sitting, panelist.sitting.step
        self.round = self.step.scheme.round
        self.takers = takers or Takers(self.step)

    @cached_property
    def turns(self) -> list[Turn]:
        """Those who still take the step, in the sitting's order. Nobody before the sitting is released."""
        if not self.sitting.released_at:
            return []
        marks = self.step.marks.filter(
            is_latest=True, seat__in=(0, self.panelist.seat), application__placements__sitting=self.sitting
        )
        rows = {(row.application_id, row.seat): row for row in marks}
        return [
            self._turn(
                number, self.takers.applications[pk], rows.get((pk, self.panelist.seat)), rows.get((pk, 0))
            )
            for number, pk in self.sitting.placements.values_list("number", "application")
            if pk in self.takers.applications
        ]

    def _turn(self, number: int, application: Application, row: Mark | None, whole: Mark | None) -> Turn:
        is_held = row is not None and row.kind != Mark.Kind.CLEARED
        own = row if row and is_held and row.author_id == self.panelist.assessor_id else None
        out_as = whole.kind if whole and whole.kind in (Mark.Kind.ABSENT, Mark.Kind.EXCLUDED) else ""
        return Turn(number, application, row.pk if row else 0, own, is_held and not own, out_as)

    @property
    def due(self) -> list[Turn]:
        """Those who still need a score from this assessor."""
        return [turn for turn in self.turns if turn.is_due]

    @property
    def done_count(self) -> int:
        return len(self.turns) - len(self.due)

    @property
    def url(self) -> str:
        """Empty until the sitting is released."""
        if not self.sitting.released_at:
            return ""
        return reverse("panels:score", args=[self.round.pk, self.sitting.pk])

    def url_of(self, turn: Turn) -> str:
        return reverse("panels:candidate", args=[self.round.pk, self.sitting.pk, turn.application.pk])

    def turn_of(self, application_id: int) -> Turn | None:
        return next((turn for turn in self.turns if turn.application.pk == application_id), None)

    def next_due(self, after: Turn | None = None) -> Turn | None:
        """The next who can be scored, going round to any who were passed over."""
        others = [turn for turn in self.due if turn is not after and not self.obstacle(turn)]
        later = [turn for turn in others if after and turn.number > after.number]
        return next(iter(later or others), None)

    def obstacle(self, turn: Turn) -> str:
        """Why the assessor cannot score this candidate just now, if so."""
        if closed := self._closed(turn):
            return closed
        if turn.out_as == Mark.Kind.ABSENT:
            return _("The college has recorded this candidate as absent. If they are here, tell the college.")
        if turn.out_as:
            return _("This candidate needs no score. If that seems wrong, ask the college.")
        if turn.is_taken:
            return _(
                "The college has made an entry in your place. To score this candidate yourself, "
                "ask the college to clear it."
            )
        return ""

    @property
    def closed_notice(self) -> str:
        """Why no score in this sitting can change, if so."""
        reasons = Counter(map(self._closed, self.turns))
        return "" if "" in reasons or not reasons else reasons.most_common(1)[0][0]

    def _closed(self, turn: Turn) -> str:
        if self.step.released_at and not self.round.is_closed:
            return _(
                "The college has released these marks, so you can no longer change your scores. "
                "To correct one, tell the college."
            )
        return self.takers.obstacle(self.panelist.assessor, turn.application.pk)


def seats_of(user: User) -> QuerySet[Panelist]:
    """The role is read from the database, where an administrator may just have taken it away."""
    seats = Panelist.objects.filter(
        assessor=user,
        assessor__is_assessor=True,
        assessor__is_active=True,
        sitting__step__source=Step.Source.PANEL,
    )
    seats = seats.exclude(sitting__step__scheme__round__stage=Stage.ARCHIVED)
    return seats.select_related("assessor", "sitting__step__scheme__round", "sitting__step__scheme__college")


def released_seats_of(user: User) -> QuerySet[Panelist]:
    return seats_of(user).filter(sitting__released_at__isnull=False)


def duties_of(user: User) -> list[Duty]:
    """The user's sittings in rounds that are not final, earliest first."""
    seats = seats_of(user).exclude(sitting__step__scheme__round__stage=Stage.FINAL)
    panelists = list(seats.order_by("sitting__starts_at", "sitting"))
    takers = {step: Takers(step) for step in {one.sitting.step for one in panelists}}
    return [Duty(one, takers[one.sitting.step]) for one in panelists]


def answers_for(step: Step, application: Application) -> list[tuple[str, str]]:
    """Each question and its answer, for those of the scheme's plans that the candidate chose."""
    version = application.versions.first()
    replies = version.replies if version else {}
    plans = AdmissionPlan.objects.filter(assessed_by__scheme=step.scheme_id, choices__application=application)
    asked = Asked.by(list(plans.order_by("number"))).questions
    return [(question, replies[question]) for question in asked if replies.get(question)]
