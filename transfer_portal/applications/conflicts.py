"""Applicants who could not make their application today, as the roster and the rules now stand."""

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from enum import Enum, auto

from django.apps import apps
from django.utils.translation import gettext as _

from transfer_portal.applications.checks import must_drop_a_year, position_obstacle
from transfer_portal.applications.models import Application, Choice
from transfer_portal.applications.wording import about_choice
from transfer_portal.catalog.models import Student
from transfer_portal.rounds.eligibility import Eligibility, why_outside
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage


class Cause(Enum):
    GONE = auto()
    DECLINES_YEAR = auto()
    RULES = auto()


@dataclass(frozen=True)
class Conflict:
    application: Application
    cause: Cause
    reasons: list[str]
    may_be_waived: bool = False


def conflicts_of(
    round: Round, applications: Iterable[Application], announced: Mapping[int, Collection[object]]
) -> list[Conflict]:
    """`announced` gives each announced winner's new major and cohort, by the student's id.

    A roster may show those before the round is final, and that is no conflict. A choice counts unless
    review has refused it, its college has excluded it or, while the round is announced, the student has
    obtained another.
    """
    applications = list(applications)
    eligibility = Eligibility(round, (one.student for one in applications))
    plans = {plan.pk: plan for plan in round.plans.with_terms()}
    accepted_cohorts = dict(round.exemptions.values_list("student", "cohort"))
    excluded = set(
        round.ranking_lists.filter(entries__exclusion__gt="").values_list("entries__application", "plan")
    )
    refused = _refused(round)

    def conflict_of(one: Application) -> Conflict | None:
        destination = announced.get(one.student_id, ())
        student = _before_transfer(one, destination)
        if not student.is_enrolled:
            return Conflict(one, Cause.GONE, [why_outside(round, student)])
        if student.major_id != one.home_major_id:
            text = _("The application was made from %(home)s, and the roster now shows %(major)s.")
            return Conflict(one, Cause.GONE, [text % {"home": one.home_major, "major": student.major}])

        choices = [choice for choice in one.choices.all() if (one.pk, choice.plan_id) not in refused]
        if not choices or (one.pk, None) in refused:
            return None
        choices = [choice for choice in choices if (one.pk, choice.plan_id) not in excluded]
        if round.stage == Stage.ANNOUNCED and destination:
            choices = [choice for choice in choices if choice.major_id in destination]
        is_accepted = student.cohort in (one.cohort, accepted_cohorts.get(student.pk))
        declined, misplaced, unmet = [], [], []
        general = eligibility.major_obstacles(student, None, one.route)
        for choice in choices:
            plan = plans[choice.plan_id]
            if plan.terms.drops_a_year(student.cohort) and not one.accepts_lower_year:
                declined += _about(one, choice, [must_drop_a_year(plan)])
            if obstacle := position_obstacle(round, plan, choice.position):
                misplaced += _about(one, choice, [obstacle])
            reasons = [] if is_accepted else _cohort_obstacles(round, plan, one)
            reasons += eligibility.major_obstacles(student, choice.major_id, one.route)
            unmet += _about(one, choice, [reason for reason in reasons if reason not in general])
        if declined:
            return Conflict(one, Cause.DECLINES_YEAR, declined)
        if reasons := misplaced + general + unmet:
            # An exemption frees a student from conditions, and gives no further choice.
            return Conflict(one, Cause.RULES, reasons, may_be_waived=not misplaced)
        return None

    return list(filter(None, map(conflict_of, applications)))


def _refused(round: Round) -> set[tuple[int, int | None]]:
    """Application and plan ids, with no plan for a whole application. Reviews lie a layer above."""
    reviews = apps.get_model("reviews", "Review").objects.refusals_in(round)
    return set(reviews.values_list("application", "plan"))


def _about(application: Application, choice: Choice, reasons: list[str]) -> list[str]:
    return [about_choice(application.majors, choice.position, reason) for reason in reasons]


def _before_transfer(application: Application, destination: Collection[object]) -> Student:
    student = copy(application.student) if destination else application.student
    if student.major_id in destination and any(
        choice.major_id == student.major_id for choice in application.choices.all()
    ):
        student.major_id = application.home_major_id
    if student.cohort in destination:
        student.cohort = application.cohort
    return student


def _cohort_obstacles(round: Round, plan: AdmissionPlan, application: Application) -> list[str]:
    cohort = application.student.cohort
    if cohort in round.cohorts and plan.terms.takes_cohort(cohort):
        return []
    text = _(
        "The application was made in the cohort %(then)s. "
        "The roster now shows %(now)s, which these seats are not for."
    )
    return [text % {"then": application.cohort, "now": cohort}]
