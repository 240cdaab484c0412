"""Finding a step or a sitting for a member of staff. Another college's answers 404."""

from django.shortcuts import get_object_or_404

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import scheme_or_404, schemes_of
from transfer_portal.assessments.models import Sitting, Step


def step_or_404(user: User, round_id: int, scheme_id: int, step_id: int) -> Step:
    return get_object_or_404(scheme_or_404(user, round_id, scheme_id).steps, pk=step_id)


def sitting_or_404(user: User, round_id: int, sitting_id: int) -> Sitting:
    sittings = Sitting.objects.select_related("step__scheme__round", "step__scheme__college")
    return get_object_or_404(
        sittings, pk=sitting_id, step__scheme__in=schemes_of(user).filter(round=round_id)
    )
