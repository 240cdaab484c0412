"""The planning desk's first page, and each saved scenario."""

from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import table_page
from transfer_portal.planning import scenarios
from transfer_portal.planning.basis import Basis, require_quotas
from transfer_portal.planning.borrowing import choose_source
from transfer_portal.planning.calculations import effect
from transfer_portal.planning.comparison import comparison_of, conclusion_of
from transfer_portal.planning.conclusions import conclusion
from transfer_portal.planning.forms import AdoptForm, SourceForm
from transfer_portal.planning.models import Scenario, Study
from transfer_portal.planning.pages import desk_page, headline
from transfer_portal.planning.studies import find_study
from transfer_portal.planning.tables import ScenarioTable, change_table, choice_table, effect_table
from transfer_portal.rounds.models import Round


@desk_page(require_quotas)
def desk(request: SignedInRequest, round: Round, basis: Basis) -> HttpResponseBase:
    result = comparison_of(round, basis, find_study(round, Study.Kind.COMPARISON, basis))
    context = {
        "title": _("Planning"),
        "round": round,
        "basis": basis,
        "conclusion": conclusion_of(round, result, basis.method),
    }
    table = ScenarioTable(round.scenarios.select_related("saved_by"), scenarios.quotas_by_code(round))
    return table_page(request, table, context, template="planning/desk.html")


@desk_page(require_quotas)
def scenario(request: SignedInRequest, round: Round, basis: Basis, scenario_id: int) -> HttpResponseBase:
    scenario = get_object_or_404(round.scenarios, pk=scenario_id)
    quotas = scenarios.quotas_by_code(round)
    before = scenario.replaced or scenarios.present_limits(quotas, scenario.changes)
    context: dict[str, Any] = {
        "title": str(scenario),
        "round": round,
        "basis": basis,
        "scenario": scenario,
        "changes": change_table(quotas, before, scenario.changes),
    }
    if scenario.adopted_at:
        return render(request, "planning/scenario.html", context)
    try:
        scenarios.limits_after(round, quotas, scenario.changes)
    except Refusal as refusal:
        return render(request, "planning/scenario.html", {**context, "misfits": refusal.reasons})
    if basis.needs_worker:
        context["found"] = found = find_study(round, Study.Kind.EFFECT, basis, scenario)
        result = found.result
    else:
        result = effect(basis, scenario.changes)
    if result:
        table = effect_table(quotas, result["after"])
        labels = _("Transfers with the present quotas"), _("Transfers in this scenario")
        choices = choice_table(labels, result["before"], result["after"])
        if "export" in request.GET:
            return table_page(
                request, choices if choices and request.GET.get("table") == "choices" else table, context
            )
        context |= {"headline": headline(result, basis), "table": table, "choices": choices}
        total, is_estimate = result["after"]["total"], bool(result["draws"])
        context["conclusion"] = conclusion(round, _("With this scenario"), total, is_estimate=is_estimate)
    form = bind(AdoptForm, request, round=round, promise=scenarios.promise_of(basis))

    def adopt(data: dict[str, Any]) -> str:
        form.renew()
        scenarios.adopt(request.user, scenario, **data)
        return request.path

    if round.ranks_leavers:
        done = _("The scenario is adopted: its floors and ceilings are now the round's.")
    else:
        done = _("The scenario is adopted: its ceilings are now the round's.")
    return form_page(request, form, adopt, context, template="planning/scenario.html", done=done)


@require_POST
@allow(Role.OFFICER)
def borrow(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, form = get_object_or_404(Round, pk=round_id), SourceForm(request.POST)
    source_id = form.cleaned_data["source"] if form.is_valid() else None
    desk = reverse("planning:desk", args=[round_id])
    return act(request, lambda: choose_source(request.user, round, source_id), then=desk)


@require_POST
@allow(Role.OFFICER)
def discard(request: SignedInRequest, round_id: int, scenario_id: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, round=round_id, pk=scenario_id)
    return act(
        request,
        lambda: scenarios.discard(request.user, scenario),
        then=reverse("planning:desk", args=[round_id]),
        done=_("The scenario has been discarded."),
    )
