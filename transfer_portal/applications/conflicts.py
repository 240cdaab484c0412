"""Applicants who could not make their application today, as the roster and the rules now stand."""

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from enum import Enum, auto

from django.utils.translation import gettext as _

from transfer_portal.applications.checks import must_drop_a_year
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Student
from transfer_portal.rounds.eligibility import Eligibility, why_outside
from transfer_portal.rounds.models import AdmissionPlan, Round


class Cause(Enum):
    GONE = auto()
    DECLINES_YEAR = auto()
    RULES = auto()


@dataclass(frozen=True)
class Conflict:
    application: Application
    cause: Cause
    reasons: list[str]

    @property
    def may_be_waived(self) -> bool:
        return self.cause is Cause.RULES


def conflicts_of(
    round: Round, applications: Iterable[Application], announced: Mapping[int, Collection[object]]
) -> list[Conflict]:
    """`announced` gives each announced winner's new major and cohort, by the student's id.

    A roster may show those before the round is final, and that is no conflict.
    """
    eligibility = Eligibility(round)
    plans = {plan.pk: plan for plan in round.plans.with_terms()}
    accepted_cohorts = dict(round.exemptions.values_list("student", "cohort"))
    found = []
    for one in applications:
        student, plan = _before_transfer(one, announced.get(one.student_id, ())), plans[one.choice.plan_id]
        if not student.is_enrolled:
            found.append(Conflict(one, Cause.GONE, [why_outside(round, student)]))
        elif student.major_id != one.home_major_id:
            text = _("The application was made from %(home)s, and the roster now shows %(major)s.")
            found.append(Conflict(one, Cause.GONE, [text % {"home": one.home_major, "major": student.major}]))
        elif plan.terms.drops_a_year(student.cohort) and not one.accepts_lower_year:
            found.append(Conflict(one, Cause.DECLINES_YEAR, [must_drop_a_year(plan)]))
        else:
            is_accepted = student.cohort in (one.cohort, accepted_cohorts.get(student.pk))
            reasons = [] if is_accepted else _cohort_obstacles(round, plan, one)
            for major_id in (None, one.target_major_id):
                reasons += eligibility.major_obstacles(student, major_id)
            if reasons:
                found.append(Conflict(one, Cause.RULES, list(dict.fromkeys(reasons))))
    return found


def _before_transfer(application: Application, destination: Collection[object]) -> Student:
    student = copy(application.student) if destination else application.student
    if student.major_id in destination and student.major_id == application.target_major_id:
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
