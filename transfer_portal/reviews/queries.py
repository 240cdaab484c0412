"""Finds the cases of a round, a reviewer or a student, each in a fixed number of queries."""

from collections.abc import Collection

from django.db.models import Prefetch, QuerySet

from transfer_portal.accounts.models import User
from transfer_portal.applications.access import visible_to
from transfer_portal.applications.models import Application, Choice
from transfer_portal.reviews.cases import Case, build_cases, makes_cases
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.eligibility import Eligibility
from transfer_portal.rounds.models import AdmissionPlan, Reviewer, Round, Stage

OPEN_STAGES = (Stage.APPLYING, Stage.RANKING, Stage.ALLOCATING)


def has_review(round: Round, user: User | None = None) -> bool:
    """Whether the round can have cases or, with a member of a college, whether colleges decide them.

    It takes two queries at most, and reads no applicant.
    """
    if user and not (user.is_office or user.is_student):
        return round.reviewer in (Reviewer.HOME, Reviewer.RECEIVING)
    return (
        bool(round.reviewer)
        or Eligibility(round).may_have_unknowns
        or Review.objects.filter(application__round=round).exists()
    )


def cases_in(round: Round, applications: QuerySet[Application] | None = None) -> list[Case]:
    """All the round's cases, or those of some applications, by student number."""
    if not has_review(round):
        return []
    applications = Application.objects.all() if applications is None else applications
    # Read apart, as a join of the two filters is quadratic on stale statistics.
    ids = applications.filter(round=round, status=Application.Status.SUBMITTED).values_list("pk", flat=True)
    choices = Choice.objects.filter(application__in=list(ids))
    found = list(
        choices.select_related("application__student", "application__home_major__college", "major")
        .prefetch_related(Prefetch("plan", AdmissionPlan.objects.with_terms()))
        .defer("application__statement")
        # The order of a student's choices is not for a college to see.
        .order_by("application__student__number", "plan__number")
    )
    return build_cases(Eligibility(round, {one.application.student for one in found}), found)


def cases_for(user: User, round: Round, application_ids: Collection[int] | None = None) -> list[Case]:
    """Those that a member of staff may read: a college its own, and the office all."""
    if not has_review(round, user):
        return []
    applications = visible_to(user).filter(round=round)
    if application_ids is not None:
        applications = applications.filter(pk__in=application_ids)
    return [case for case in cases_in(round, applications) if user.is_office or is_own(user, case)]


def cases_of(application: Application) -> list[Case]:
    """One student's cases: the whole application first, then in the order of their choices."""
    found = cases_in(application.round, Application.objects.filter(pk=application.pk))
    return sorted(found, key=lambda case: case.choices[0].position if case.plan_id else 0)


def undecided_cases(round: Round) -> list[Case]:
    return (
        [case for case in cases_in(round) if not case.is_decided] if makes_cases(Eligibility(round)) else []
    )


def waiting_count(user: User, round: Round) -> int:
    """How many cases wait for this person's own decision. An officer's leave out the colleges'."""
    if round.stage not in OPEN_STAGES:
        return 0
    return sum(case.is_to_decide and is_own(user, case) for case in cases_for(user, round))


def is_own(user: User, case: Case) -> bool:
    college = case.college
    return college.pk in user.college_ids if college else user.is_officer
