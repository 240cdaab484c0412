"""What there is to review. A case is never stored: it follows from the round, its rules and the decisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.materials import Asked
from transfer_portal.applications.models import Application, Choice
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.files import fingerprint
from transfer_portal.reviews.models import Decision, Review
from transfer_portal.rounds.eligibility import Eligibility
from transfer_portal.rounds.models import Reviewer, Round


class State(models.TextChoices):
    WAITING = "waiting", _("Awaiting review")
    SUPPLIED = "supplied", _("Material has come")
    OVERDUE = "overdue", _("Material overdue")
    RETURNED = "returned", _("Sent back for material")
    ACCEPTED = "accepted", _("Passed review")
    REFUSED = "refused", _("Refused at review")


# The next move is the reviewer's.
TO_DECIDE = (State.WAITING, State.SUPPLIED, State.OVERDUE)
TONES = {
    State.WAITING: "info",
    State.SUPPLIED: "info",
    State.OVERDUE: "warn",
    State.RETURNED: "warn",
    State.ACCEPTED: "good",
    State.REFUSED: "bad",
}


@dataclass(eq=False)
class Case:
    """A whole application or, with `plan_id`, one choice, and where its review stands."""

    eligibility: Eligibility
    # Those that its decision holds for.
    choices: list[Choice]
    plan_id: int | None
    reviewer: str
    # The eligibility rules that it answers for, by major id. None is the rule for every applicant.
    rules: list[int | None]
    # The last decision, and the same unless the student has changed the application since.
    latest: Review | None = None
    review: Review | None = None

    def __str__(self) -> str:
        return f"{self.application} · {self.major}" if self.major else str(self.application)

    def get_absolute_url(self) -> str:
        return reverse("reviews:case", args=[self.round.pk, self.application.pk, self.plan_id or 0])

    @property
    def round(self) -> Round:
        return self.eligibility.round

    @property
    def application(self) -> Application:
        return self.choices[0].application

    @property
    def key(self) -> tuple[int, int]:
        """The ids of the application and the plan, which is 0 for a whole application."""
        return self.application.pk, self.plan_id or 0

    @property
    def major(self) -> Major | None:
        """None for a whole application."""
        return self.choices[0].major if self.plan_id else None

    @property
    def college(self) -> College | None:
        """The college that decides. None where the office does."""
        if self.reviewer == Reviewer.HOME:
            return self.application.home_major.college
        return self.choices[0].plan.ranking_college if self.reviewer == Reviewer.RECEIVING else None

    @property
    def reviewer_name(self) -> str:
        return str(self.college or Reviewer.OFFICE.label)

    def majors_for(self, reader: User) -> list[Major]:
        """The majors that a reader of the case may know. A home college is not told several choices."""
        is_known = self.plan_id or reader.is_office or not self.round.has_several_choices
        return [choice.major for choice in self.choices] if is_known else []

    @cached_property
    def materials(self) -> list[str]:
        """The names of the plans' materials that its reviewer may open."""
        if self.reviewer == Reviewer.HOME and self.round.has_several_choices:
            return list(Asked.in_all([Asked.by([plan]) for plan in self.round.plans.all()]).materials)
        return list(Asked.by([choice.plan for choice in self.choices]).materials)

    @cached_property
    def unknown_keys(self) -> list[str]:
        student, route = self.application.student, self.application.route
        return [key for rule in self.rules for key in self.eligibility.unknown_keys(student, rule, route)]

    @property
    def unknowns(self) -> list[str]:
        """A sentence for each requirement that the roster cannot settle."""
        student, route = self.application.student, self.application.route
        return [text for rule in self.rules for text in self.eligibility.unknowns(student, rule, route)]

    @cached_property
    def state(self) -> State:
        review = self.review
        if review is None:
            return State.WAITING
        if review.decision == Decision.ACCEPTED:
            return State.ACCEPTED if set(self.unknown_keys) <= set(review.unknowns) else State.WAITING
        if review.decision == Decision.REFUSED:
            return State.REFUSED
        if review.supplied:
            return State.SUPPLIED
        return State.RETURNED if self.takes_material else State.OVERDUE

    @property
    def tone(self) -> str:
        return TONES[self.state]

    @property
    def is_decided(self) -> bool:
        return self.state in (State.ACCEPTED, State.REFUSED)

    @property
    def is_to_decide(self) -> bool:
        return self.state in TO_DECIDE

    @property
    def reason(self) -> str:
        """Why it was refused, what is missing, or the note on its acceptance."""
        return self.review.reason if self.review and self.state != State.WAITING else ""

    @property
    def due_at(self) -> datetime | None:
        return self.review.due_at if self.review else None

    @property
    def takes_material(self) -> bool:
        return self.due_at is not None and timezone.now() < self.due_at

    @property
    def why_again(self) -> str:
        """Why a case that was decided waits again, if it does."""
        if self.latest is None or self.state != State.WAITING:
            return ""
        if self.review:
            return gettext("Since it passed review, another fact has become unknown.")
        text = gettext("The application has changed since the last decision (%(decision)s).")
        return text % {"decision": self.latest.get_decision_display()}

    @property
    def ticket(self) -> str:
        """Names the case in a form, and changes with whatever a decision on it rests on."""
        last = self.latest and (self.latest.pk, len(self.latest.supplied))
        seen = repr((self.application.version, last, sorted(self.unknown_keys)))
        return f"{self.application.pk}-{self.plan_id or 0}-{fingerprint(seen.encode())[:12]}"


def key_of(ticket: str) -> tuple[int, int]:
    application_id, plan_id, _seen = ticket.split("-")
    return int(application_id), int(plan_id)


def makes_cases(eligibility: Eligibility) -> bool:
    return bool(eligibility.round.reviewer) or eligibility.may_have_unknowns


def build_cases(eligibility: Eligibility, choices: Iterable[Choice]) -> list[Case]:
    """The cases of these choices, in their order.

    A decision stays a case when the reviewer or the facts change, so that the office can still reverse it.
    """
    forms = defaultdict(list)
    for choice in choices:
        forms[choice.application_id].append(choice)
    reviews = Review.objects.filter(application__in=list(forms))
    latest = {(one.application_id, one.plan_id): one for one in reviews.filter(is_latest=True)}
    current = set(reviews.current().values_list("pk", flat=True))
    found = []
    for pk, chosen in forms.items():
        is_refused = False
        for case, is_asked_for in _possible_cases(eligibility, chosen):
            case.latest = latest.get((pk, case.plan_id))
            case.review = case.latest if case.latest and case.latest.pk in current else None
            if case.is_decided or (not is_refused and (is_asked_for or case.unknown_keys)):
                found.append(case)
            # Nobody need judge a choice of an application that is refused as a whole.
            is_refused |= case.plan_id is None and case.state == State.REFUSED
    return found


def _possible_cases(eligibility: Eligibility, choices: list[Choice]) -> Iterator[tuple[Case, bool]]:
    """The whole application and then each choice, with whether the round's reviewer decides it."""
    round = eligibility.round
    if round.reviewer == Reviewer.RECEIVING:
        yield Case(eligibility, choices, None, Reviewer.OFFICE, []), False
        for choice in choices:
            yield Case(eligibility, [choice], choice.plan_id, round.reviewer, [None, choice.major_id]), True
        return
    # Of several choices, a major's own rule is judged apart: failing it must not cost the other choices,
    # and a home college must not learn the major.
    is_apart = round.has_several_choices
    rules = [None, *(choice.major_id for choice in choices if not is_apart)]
    yield Case(eligibility, choices, None, round.reviewer or Reviewer.OFFICE, rules), bool(round.reviewer)
    for choice in choices:
        own: list[int | None] = [choice.major_id] if is_apart else []
        yield Case(eligibility, [choice], choice.plan_id, Reviewer.OFFICE, own), False
