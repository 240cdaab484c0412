"""Letting candidates see their marks for a step."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import require_manager
from transfer_portal.assessments.models import Step
from transfer_portal.assessments.problems import UNDER_REVIEW
from transfer_portal.assessments.results import Assessment
from transfer_portal.audit.log import Action
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking import notices
from transfer_portal.marking.services import lock_step
from transfer_portal.marking.takers import Takers
from transfer_portal.rounds.models import Stage

RELEASED = Action("assessment.release", _("Released marks"))


@transaction.atomic
def release_marks(actor: User, step: Step) -> None:
    """It changes no order, so neither a signature nor the ranking deadline stands in its way."""
    require_manager(actor, step.scheme)
    step = lock_step(step)
    if step.released_at:
        return
    takers = Takers(step)
    if obstacles := release_obstacles(takers):
        raise Refusal(*obstacles)
    step.released_at = timezone.now()
    step.save(update_fields=["released_at"])
    RELEASED.record(
        actor,
        step,
        round_id=step.scheme.round_id,
        after={"released_at": step.released_at},
        about=f"{step.scheme} · {step}",
    )
    notices.marks_released(takers)


def release_obstacles(takers: Takers) -> list[str]:
    step, round = takers.step, takers.step.scheme.round
    if round.stage in (Stage.DRAFT, Stage.APPLYING):
        return [gettext("Marking begins when the office closes applications.")]
    if round.is_closed:
        return [gettext("The round is final, so nothing more can be released.")]
    found = [
        f"{state.plan} · {problem}"
        for state in takers.states
        if (assessment := state.standing.assessment)
        for problem in unsettled(assessment, assessment.steps[: assessment.steps.index(step) + 1])
    ]
    return found or ([] if takers.applications else [gettext("Nobody takes this step.")])


def unsettled(assessment: Assessment, steps: list[Step]) -> list[str]:
    """What leaves it open who takes these steps, or how they did."""
    return [str(one) for one in assessment.blockers if one.step in steps or one.text is UNDER_REVIEW]
