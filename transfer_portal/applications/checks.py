"""Whether one student may apply to these majors now. The form, the service and paper uploads all ask here."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from django.db.models import Q
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.applications.wording import about_choices
from transfer_portal.catalog.models import Major, Student
from transfer_portal.intake.terms import why_none_fits
from transfer_portal.rounds.eligibility import Eligibility
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage


def opens_later(round: Round) -> bool:
    return round.stage == Stage.DRAFT or (round.stage == Stage.APPLYING and timezone.now() < round.opens_at)


def timing_obstacle(round: Round) -> str:
    if round.takes_applications:
        return ""
    if opens_later(round):
        text, moment = _("Applications open on %(time)s."), round.opens_at
    else:
        text, moment = _("Applications closed on %(time)s."), round.apply_deadline
    return text % {"time": formats.date_format(timezone.localtime(moment), "DATETIME_FORMAT")}


class Admission:
    """What decides on these students' applications, read once. With `only`, for those majors alone."""

    def __init__(self, round: Round, students: Collection[Student], *, only: Collection[Major] = ()) -> None:
        self.round, self.only = round, only
        self.eligibility = Eligibility(round, students)
        quotas = round.quotas.order_by().values_list("major", "takes_applications", "major__college__name")
        if only:
            quotas = quotas.filter(
                major__in=[*(major.pk for major in only), *(one.major_id for one in students)]
            )
        self.open_majors = {pk: is_open for pk, is_open, _college in quotas}
        self.colleges = {pk: college for pk, _is_open, college in quotas}
        applications = Application.objects.filter(Q(round=round) | Q(is_live=True), student__in=students)
        applications = applications.with_choices()
        self.existing = {one.student_id: one for one in applications if one.round_id == round.pk}
        self.elsewhere = {one.student_id: one for one in applications if one.round_id != round.pk}

    @cached_property
    def plans(self) -> dict[int, list[AdmissionPlan]]:
        """Each major's plans, by the major's id."""
        plans = self.round.plans.with_terms()
        found = defaultdict(list)
        for plan in plans.filter(majors__in=self.only).distinct() if self.only else plans:
            for major in plan.majors.all():
                found[major.pk].append(plan)
        return dict(found)

    def open_plans(self, student: Student, major: Major) -> list[AdmissionPlan]:
        """Those that fit the student: at most one for each route, and the ordinary one first."""
        college = self.colleges.get(student.major_id, "")
        plans = sorted(self.plans.get(major.pk, []), key=lambda plan: plan.route)
        return [plan for plan in plans if plan.terms.fits(major.code, student.cohort, college, plan.route)]

    def plan_for(self, student: Student, major: Major, route: str) -> AdmissionPlan | None:
        return next((plan for plan in self.open_plans(student, major) if plan.route == route), None)

    def student_obstacles(self, student: Student, route: str | None = None) -> list[str]:
        """With no route, only what stops the student by every route."""
        if other := self.elsewhere.get(student.pk):
            text = _("There is already an application in “%(round)s”, and only one can stand at a time.")
            return [text % {"round": other.round}]
        if student.major_id not in self.open_majors:
            return [_("The major %(major)s does not take part in this round.") % {"major": student.major}]
        return self.eligibility.round_obstacles(student, route)

    def major_obstacles(self, student: Student, major: Major, route: str = "") -> list[str]:
        if major.pk == student.major_id:
            return [_("This is the current major.")]
        if not self.open_majors.get(major.pk):
            return [_("This major takes no applications in this round.")]
        plans = [plan.terms for plan in self.plans.get(major.pk, [])]
        college = self.colleges.get(student.major_id, "")
        if unfit := why_none_fits(plans, major.code, student.cohort, college, route):
            return [unfit]
        return self._route_obstacles(student, route) + self.eligibility.major_obstacles(
            student, major.pk, route
        )

    def _route_obstacles(self, student: Student, route: str) -> list[str]:
        """What the rule for every applicant has against this route, when another route would do."""
        if len(self.eligibility.routes) == 1 or self.eligibility.round_obstacles(student):
            return []
        return self.eligibility.round_obstacles(student, route)

    def choice_obstacles(
        self, student: Student, majors: Sequence[Major], route: str, accepts_lower_year: bool
    ) -> list[list[str]]:
        """For each choice in order, what keeps it off the list. Route and consent hold for all of them."""
        plans = [self.plan_for(student, major, route) for major in majors]
        found = []
        for index, (major, plan) in enumerate(zip(majors, plans, strict=True)):
            if major in majors[:index]:
                found.append([_("This major is on the list already.")])
            elif (obstacles := self.major_obstacles(student, major, route)) or not plan:
                found.append(obstacles)
            elif plan in plans[:index]:
                text = _("It shares its seats and its ranking with %(major)s. Choose one of the two.")
                found.append([text % {"major": majors[plans.index(plan)]}])
            elif misplaced := position_obstacle(self.round, plan, index + 1):
                found.append([misplaced])
            elif plan.terms.drops_a_year(student.cohort) and not accepts_lower_year:
                found.append([must_drop_a_year(plan)])
            else:
                found.append([])
        return found

    def best_routes(self, student: Student, majors: Sequence[Major]) -> dict[str, list[list[str]]]:
        """The routes that fewest choices fail, ordinary first, with their obstacles if consent is given."""
        routes = {plan.route for major in majors for plan in self.open_plans(student, major)} or {""}
        found = {route: self.choice_obstacles(student, majors, route, True) for route in sorted(routes)}
        failed = {route: sum(map(bool, obstacles)) for route, obstacles in found.items()}
        return {route: found[route] for route in found if failed[route] == min(failed.values())}

    def plans_by_route(self, student: Student, majors: Sequence[Major]) -> dict[str, list[AdmissionPlan]]:
        """Each choice's plan, under those of the best routes that have a plan for every choice."""
        found = {
            route: [plan for major in majors if (plan := self.plan_for(student, major, route))]
            for route in self.best_routes(student, majors)
        }
        return {route: plans for route, plans in found.items() if len(plans) == len(majors)}

    def obstacles(
        self, student: Student, majors: Sequence[Major], route: str, accepts_lower_year: bool
    ) -> list[str]:
        if found := self.student_obstacles(student, route):
            return found
        if not majors:
            return [_("Choose at least one major.")]
        if len(majors) > self.round.max_choices:
            return [too_many_choices(self.round)]
        return about_choices(majors, self.choice_obstacles(student, majors, route, accepts_lower_year))


def position_obstacle(round: Round, plan: AdmissionPlan, position: int) -> str:
    if position > round.max_choices:
        return too_many_choices(round)
    return "" if plan.terms.takes_position(position) else _("This major can only be a first choice.")


def too_many_choices(round: Round) -> str:
    if not round.has_several_choices:
        return _("This round allows only one choice.")
    return _("This round allows at most %(most)s choices.") % {"most": round.max_choices}


def missing_evidence(route: str, evidence: Collection[object]) -> str:
    """A student claims a named route with evidence. On paper, the office has seen it."""
    if not route or evidence:
        return ""
    return _("Attach evidence that you qualify for the route “%(route)s”.") % {"route": route}


def must_drop_a_year(plan: AdmissionPlan) -> str:
    text = _(
        "Everyone admitted here joins the cohort %(cohort)s. It takes only those who accept dropping a year."
    )
    return text % {"cohort": plan.receiving_cohort}
