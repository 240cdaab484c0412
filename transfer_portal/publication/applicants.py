"""Announcing who has applied (申请人公示), before any assessment or result."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Choice
from transfer_portal.audit.log import Action, values_of
from transfer_portal.core.files import fingerprint
from transfer_portal.core.language import in_language
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, require
from transfer_portal.publication.free_text import TextMask
from transfer_portal.publication.lists import searchable
from transfer_portal.publication.masking import public_name, public_number
from transfer_portal.publication.models import ApplicantList, ListedApplicant
from transfer_portal.reviews.outcomes import refusals, undecided
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage

ANNOUNCED = Action("applicants.announce", _("Announced the applicants"))
TERMS = ["scope", "layout", "starts_on", "ends_on", "note"]
ROW = ["number", "name", "cohort", "home", "home_en", "plan_number", "plan", "plan_en"]
# Catches a mistyped year or month.
MAX_DAYS_AHEAD = 60
SATURDAY = 5


class PublicApplicant(NamedTuple):
    """A row as the public reads it."""

    plan_number: int
    number: str
    name: str
    cohort: str
    home: str
    plan: str

    def has(self, words: str) -> bool:
        return any(words in searchable(text) for text in (self.number, self.name, self.home, self.plan))


@dataclass
class Draft:
    """What a list on these terms would hold if it were announced now."""

    terms: ApplicantList

    @cached_property
    def _choices(self) -> list[Choice]:
        choices = Choice.objects.standing().filter(application__round=self.terms.round)
        choices = choices.select_related("application__student", "application__home_major")
        return list(choices.defer("application__statement").order_by("application", "plan"))

    @cached_property
    def waiting(self) -> set[tuple[int, int]]:
        """The application and plan ids of the choices that are left out because review is undecided."""
        is_passed_only = self.terms.scope == ApplicantList.Scope.PASSED
        return undecided(self.terms.round, self._choices) if is_passed_only else set()

    @cached_property
    def rows(self) -> list[ListedApplicant]:
        choices = self._choices
        if self.terms.scope == ApplicantList.Scope.PASSED:
            refused = refusals(self.terms.round)
            choices = [
                one
                for one in choices
                if not refused.of(one.application_id, one.plan_id)
                and (one.application_id, one.plan_id) not in self.waiting
            ]
        if not self.terms.is_by_plan:
            return [_row(one) for one in {one.application_id: one for one in choices}.values()]
        plans = list(self.terms.round.plans.with_terms())
        with translation.override("zh-hans"):
            chinese = {plan.pk: str(plan) for plan in plans}
        with translation.override("en"):
            named = {plan.pk: (plan.number, chinese[plan.pk], str(plan)) for plan in plans}
        return [_row(one, *named[one.plan_id]) for one in choices]

    @property
    def student_count(self) -> int:
        return len({row.number for row in self.rows})

    @property
    def fingerprint(self) -> str:
        content = [[getattr(self.terms, name) for name in TERMS]]
        content += [[getattr(row, name) for name in ROW] for row in self.rows]
        return fingerprint(repr([[str(value) for value in line] for line in content]).encode())

    def check(self) -> None:
        """Refuse terms on which no list can be announced."""
        terms, today = self.terms, timezone.localdate()
        if closed := why_not_now(terms.round):
            raise Refusal(closed)
        if terms.starts_on < today:
            raise Refusal(gettext("The announcement cannot begin in the past."), field="starts_on")
        if terms.ends_on < terms.starts_on:
            raise Refusal(gettext("The last day cannot be before the first."), field="ends_on")
        if terms.ends_on > today + timedelta(days=MAX_DAYS_AHEAD):
            text = gettext("The announcement must end within %(days)s days. Check the year and the month.")
            raise Refusal(text % {"days": MAX_DAYS_AHEAD}, field="ends_on")
        if hidden := TextMask(terms.round, None).first_hidden_in(terms.note):
            text = gettext("The note is public, and “%(text)s” is hidden on the lists. Leave it out.")
            raise Refusal(text % {"text": hidden}, field="note")
        if not self.rows:
            raise Refusal(gettext("Nobody would be on this list."))


def why_not_now(round: Round) -> str:
    if round.is_closed:
        return gettext("The round is final, so its applicants can no longer be announced.")
    if not round.names_unsuccessful and round.announcements.exists():
        return gettext(
            "Results are announced, and this round does not name unsuccessful applicants. A list of "
            "applicants would name them, so it is no longer public and cannot be announced."
        )
    if round.stage == Stage.DRAFT or (
        round.stage == Stage.APPLYING and timezone.now() < round.apply_deadline
    ):
        return gettext("The applicants can be announced once applications have closed.")
    return ""


def weekday_after(day: date, count: int) -> date:
    """The day on which this many weekdays after `day` are over. Public holidays are not known."""
    while count:
        day += timedelta(days=1)
        count -= day.weekday() < SATURDAY
    return day


def public_applicant_list(round: Round) -> ApplicantList | None:
    """The newest version whose first day has come. One query."""
    return round.applicant_lists.filter(starts_on__lte=timezone.localdate()).first()


def masked(round: Round, rows: list[ListedApplicant]) -> list[PublicApplicant]:
    """In the order of what is shown, so that a row's place gives no hidden digit away."""
    return sorted(
        PublicApplicant(
            row.plan_number,
            public_number(round, row.number),
            public_name(round, row.name),
            row.cohort,
            in_language(row.home, row.home_en),
            in_language(row.plan, row.plan_en),
        )
        for row in rows
    )


@transaction.atomic
def announce_applicants(actor: User, terms: ApplicantList, previewed: str) -> ApplicantList:
    """Save `terms` as the next version. `previewed` is the fingerprint of the `Draft` that was seen."""
    require(actor, *OFFICE)
    terms.round = round = lock_round(terms.round_id)
    latest, draft = round.applicant_lists.first(), Draft(terms)
    if latest and latest.fingerprint == previewed:
        return latest
    draft.check()
    if previewed != draft.fingerprint:
        raise Refusal(gettext("The list has changed since the preview. Look at it again, then confirm."))
    terms.version, terms.fingerprint = latest.version + 1 if latest else 1, previewed
    terms.announced_by = actor
    terms.save()
    for row in draft.rows:
        row.applicant_list = terms
    ListedApplicant.objects.bulk_create(draft.rows)
    after = values_of(terms, ["version", *TERMS]) | {
        translation.gettext_noop("Applicants"): draft.student_count
    }
    ANNOUNCED.record(actor, terms, round_id=round.pk, after=after)
    return terms


def _row(choice: Choice, plan_number: int = 0, plan: str = "", plan_en: str = "") -> ListedApplicant:
    application = choice.application
    return ListedApplicant(
        number=application.student.number,
        name=application.student.name,
        cohort=application.cohort,
        home=application.home_major.name,
        home_en=application.home_major.name_en,
        plan_number=plan_number,
        plan=plan,
        plan_en=plan_en,
    )
