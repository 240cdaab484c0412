"""Copying a round. It is here because schemes are the last of what a round is set up with."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.assessments import copying
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import leave_to_worker
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.rounds.forms import CopyRoundForm
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.views import office_context, overview_url

MAX_PLANS_IN_REQUEST = 100


@allow(Role.OFFICER)
def copy_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    source = get_object_or_404(Round, pk=round_id)
    title = _("Copy “%(round)s”") % {"round": source}

    def save(values: dict[str, Any]) -> str:
        leave_to_worker(request, title, is_large=source.plans.count() > MAX_PLANS_IN_REQUEST)
        draft = copying.copy_round(request.user, source, values)
        return reverse("assessments:copied", args=[draft.pk, source.pk])

    context = {
        "title": title,
        "intro": _(
            "The new draft takes its settings, notice, limits, plans, materials, rules and assessment "
            "schemes. Applications, exemptions, sittings and rankings are not copied."
        ),
        "button": _("Copy into a new draft"),
        "back": reverse("rounds:list"),
    }
    form = bind(CopyRoundForm, request, source=source)
    return form_page(request, form, save, context, done=_("The round is copied as a draft."))


@allow(Role.OFFICER)
def copied(request: SignedInRequest, round_id: int, source_id: int) -> HttpResponse:
    draft, source = (get_object_or_404(Round, pk=pk) for pk in (round_id, source_id))
    if draft.stage != Stage.DRAFT or draft.arrivals != source.arrivals:
        return redirect(overview_url(draft))
    context = office_context(
        draft, _("Check the copy"), source=source, checks=copying.to_check(source, draft)
    )
    return render(request, "assessments/copied.html", context)
