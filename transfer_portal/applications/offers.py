"""What a major offers one student, in the words of the round's own rule."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.applications.checks import Admission, must_drop_a_year
from transfer_portal.applications.earlier import EarlierFigures
from transfer_portal.catalog.models import College, Student
from transfer_portal.intake.labels import cohorts_label
from transfer_portal.intake.terms import Limit
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.condition_wording import closed_routes
from transfer_portal.rounds.eligibility import requirements
from transfer_portal.rounds.models import AdmissionPlan, EligibilityRule, Quota, Round


@dataclass(frozen=True)
class Way:
    """One plan that fits the student. `cohort` is empty when they would stay in their own."""

    route: str
    seats: str
    cohort: str
    takes_later_choices: bool
    earlier_figures: str


@dataclass(frozen=True)
class Offer:
    quota: Quota
    college: College
    ways: list[Way]
    rule: EligibilityRule | None
    requirements: list[str]
    obstacles: list[str]
    # For a student who can apply: why a route that fits them is closed, and what would go to review.
    closed_ways: list[str]
    unknowns: list[str]


def offer_of(quota: Quota, admission: Admission, student: Student, earlier: EarlierFigures) -> Offer:
    major, rule = quota.major, admission.eligibility.rules.get(quota.major_id)
    fitting = admission.open_plans(student, major)
    plans = fitting or admission.plans.get(major.pk, [])
    college = admission.colleges.get(student.major_id, "")
    ways = [
        Way(
            plan.route,
            _seats(admission.round, plan, quota),
            _cohort(plan, student),
            plan.takes_later_choices,
            earlier.of(major, student.cohort, college, plan.route),
        )
        for plan in fitting
    ]
    by_route = {
        route: admission.major_obstacles(student, major, route)
        for route in [way.route for way in ways] or [""]
    }
    route = min(by_route, key=lambda route: bool(by_route[route]))
    can_apply = not by_route[route] and not admission.student_obstacles(student)
    unknowns = [
        text for scope in (None, major.pk) for text in admission.eligibility.unknowns(student, scope, route)
    ]
    return Offer(
        quota,
        plans[0].ranking_college if plans else major.college,
        ways,
        rule,
        requirements(rule),
        by_route[route],
        closed_routes(by_route) if can_apply else [],
        unknowns if can_apply else [],
    )


def _seats(round: Round, plan: AdmissionPlan, quota: Quota) -> str:
    is_reused = plan.limit == Limit.CEILING and round.reuses_seats
    if plan.quota_id:
        if quota.ceiling is None:
            text = _("%(enrolled)s students now, and no ceiling.")
        elif is_reused:
            text = _("%(enrolled)s students now. Places: %(room)s, and one more for each student who leaves.")
        else:
            text = _("%(enrolled)s students now. Places: %(room)s.")
        return text % {"enrolled": quota.enrolled, "room": quota.most_net_in}
    others = [str(major) for major in plan.majors.all() if major.pk != quota.major_id]
    if plan.limit == Limit.NONE:
        return _("There is no limit on seats.")
    if is_reused:
        text = _("Seats: %(seats)s, and one more for each student who leaves.")
    elif others:
        text = _("Seats: %(seats)s, shared with %(others)s.")
    else:
        text = _("Seats: %(seats)s.")
    sentences = [text % {"seats": plan.seats, "others": join_all(others)}]
    if len(plan.cohorts or round.cohorts) > 1:
        text = _("Applicants of %(cohorts)s are ranked together.")
        sentences.append(text % {"cohorts": cohorts_label(plan.cohorts or round.cohorts)})
    return " ".join(sentences)


def _cohort(plan: AdmissionPlan, student: Student) -> str:
    if plan.sets_cohort:
        return _("The college decides which cohort you join. You drop a year only if you accept that.")
    return must_drop_a_year(plan) if plan.terms.drops_a_year(student.cohort) else ""
