"""What an address names. Another college's objects answer 404."""

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import scheme_or_404
from transfer_portal.assessments.models import Scheme, Step
from transfer_portal.rankings.states import ListState, list_states


def step_or_404(user: User, round_id: int, scheme_id: int, step_id: int) -> Step:
    return get_object_or_404(scheme_or_404(user, round_id, scheme_id).steps, pk=step_id)


def state_or_404(scheme: Scheme, plan_id: int) -> ListState:
    if not (plans := scheme.round.plans.with_terms().filter(pk=plan_id, assessed_by__scheme=scheme)):
        raise Http404
    return list_states(scheme.round, plans)[0]


def overview_url(scheme: Scheme) -> str:
    return reverse("marking:overview", args=[scheme.round_id, scheme.pk])
