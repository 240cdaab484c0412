"""Where the office and the colleges say what their plans ask for."""

from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from transfer_portal.applications import material_services as services
from transfer_portal.applications.material_forms import MaterialsForm
from transfer_portal.applications.materials import Asked
from transfer_portal.applications.models import Choice
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.language import join_names
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import SearchForm
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage


@allow(Role.OFFICER, Role.COLLEGE)
def materials(request: SignedInRequest, round_id: int) -> HttpResponse:
    """The list of plans or, with `?plan=NUMBER&…` or `?all`, the form for those. `?q=` narrows both."""
    round = get_object_or_404(Round, pk=round_id)
    if not services.sees_round(request.user, round):
        raise Http404
    search = SearchForm(request.GET)
    search.fields["q"].label = _("Major or college")
    plans = list(services.plans_of(request.user, round))
    if words := search.words().casefold():
        plans = [plan for plan in plans if words in f"{plan} {plan.ranking_college}".casefold()]
    context: dict[str, Any] = {
        "layout": "rounds/office.html",
        "round": round,
        "title": _("Materials and questions"),
    }
    may_change = round.stage in services.STAGES
    if (chosen := _chosen(request, plans)) and (may_change or request.method == "POST"):
        return _edit(request, round, chosen, context)
    if "ticked" in request.GET:
        messages.error(request, _("Tick at least one plan."))
    context |= {
        "search": search,
        "rows": [(plan, Asked.by([plan])) for plan in plans],
        "may_change": may_change,
        "chosen_ids": _with_applicants(request, round),
    }
    return render(request, "applications/materials.html", context)


def _with_applicants(request: SignedInRequest, round: Round) -> set[int]:
    """The ids of the reader's plans that have materials to download."""
    if round.stage == Stage.ARCHIVED and not request.user.is_office:
        return set()
    chosen = Exists(Choice.objects.standing().filter(plan=OuterRef("pk")))
    return set(services.plans_of(request.user, round).filter(chosen).values_list("pk", flat=True))


def _chosen(request: SignedInRequest, plans: list[AdmissionPlan]) -> list[AdmissionPlan]:
    if "all" in request.GET:
        return plans
    numbers = set(request.GET.getlist("plan"))
    chosen = [plan for plan in plans if str(plan.number) in numbers]
    if len(chosen) < len(numbers):
        raise Http404
    return chosen


def _edit(
    request: SignedInRequest, round: Round, plans: list[AdmissionPlan], context: dict[str, Any]
) -> HttpResponse:
    shared, is_open = services.shared_by(plans), round.stage != Stage.DRAFT
    form = bind(
        MaterialsForm, request, asked=shared, revision=services.revision_of(plans), needs_reason=is_open
    )

    def save(data: dict[str, Any]) -> str:
        ids, reason = [plan.pk for plan in plans], data.get("reason", "")
        count = services.set_materials(
            request.user, round, ids, form.asked(), revision=data["revision"], reason=reason
        )
        messages.success(request, _("Saved. Plans changed: %(count)s.") % {"count": count})
        return request.path

    page = {
        "intro": join_names([str(plan) for plan in plans]),
        "button": _("Save"),
        "back": request.path,
        "is_bulk": len(plans) > 1,
        "others": join_names([name for name in Asked.by(plans).names if name not in shared.names]),
        "is_open": is_open,
    }
    return form_page(request, form, save, context | page, template="applications/materials_form.html")
