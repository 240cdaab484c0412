"""Whether a student may attach evidence to an application now, and how much a round lets one person keep."""

from collections.abc import Sequence

from transfer_portal.accounts.models import User
from transfer_portal.applications.checks import Admission, timing_obstacle
from transfer_portal.applications.materials import Asked, asking
from transfer_portal.catalog.models import Major
from transfer_portal.core.evidence_quota import EvidenceQuota
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import Round, Stage


def application_quota(user: User, round: Round, majors: Sequence[Major]) -> EvidenceQuota:
    """Refuses, as submitting would, unless the student can apply to these majors now by some route."""
    if late := timing_obstacle(round):
        raise Refusal(late)
    student = user.student
    assert student is not None
    admission = Admission(round, [student], only=majors)
    routes = admission.best_routes(student, majors)
    obstacles = [admission.obstacles(student, majors, route, accepts_lower_year=True) for route in routes]
    if all(obstacles):
        raise Refusal(*obstacles[0])
    return EvidenceQuota(user, _rounds_under_way(), _max_materials(round))


def follow_up_quota(user: User, round: Round) -> EvidenceQuota:
    """For a supplement or an objection. It is larger, so that no application can have used it up."""
    return EvidenceQuota(user, _rounds_under_way(), _max_materials(round) + 1)


def _rounds_under_way() -> list[int]:
    """They share one quota, since a file that is attached in one can be submitted in another."""
    return list(Round.objects.exclude(stage__in=[Stage.FINAL, Stage.ARCHIVED]).values_list("pk", flat=True))


def _max_materials(round: Round) -> int:
    """At least as many as any one list of choices is asked for."""
    plans = list(asking(round.plans.all()))
    longest = sorted((len(plan.materials) for plan in plans), reverse=True)[: round.max_choices]
    return min(sum(longest), len(Asked.by(plans).materials))
