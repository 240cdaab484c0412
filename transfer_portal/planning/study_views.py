"""The comparisons of mechanisms and of rules on choices, and the seat ranking."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.terms import ChoiceRule
from transfer_portal.planning import charts, wording
from transfer_portal.planning.basis import (
    METHODS,
    MOST,
    MOST_KEEPING,
    Basis,
    require_mechanism,
    require_quotas,
    require_several_choices,
)
from transfer_portal.planning.calculations import Result, compare, other_rule
from transfer_portal.planning.forms import BreakdownForm
from transfer_portal.planning.models import Study
from transfer_portal.planning.pages import certainty, desk_page, headline
from transfer_portal.planning.scenarios import follow_suggestion, quotas_by_code
from transfer_portal.planning.studies import find_study, page_of, start_study
from transfer_portal.planning.tables import (
    SeatTable,
    breakdown_table,
    choice_table,
    mechanism_table,
    method_keys,
    seat_rows,
)
from transfer_portal.rounds.models import Round


@require_POST
@allow(Role.OFFICER)
def start(request: SignedInRequest, round_id: int, kind: str, scenario_id: int | None = None) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    scenario = get_object_or_404(round.scenarios, pk=scenario_id) if kind == Study.Kind.EFFECT else None
    page = page_of(round, kind, scenario)
    return act(request, lambda: start_study(request.user, round, kind, scenario), then=page)


@desk_page(require_mechanism)
def comparison(request: SignedInRequest, round: Round, basis: Basis) -> HttpResponseBase:
    found = find_study(round, Study.Kind.COMPARISON, basis)
    result = found.result if basis.is_estimate else found.current_result or compare(basis)
    context = {"title": _("Compare mechanisms"), "round": round, "basis": basis, "found": found}
    if result is None:
        return render(request, "planning/comparison.html", context)
    if request.GET.get("table") == "mechanisms":
        return table_page(request, mechanism_table(result), {**context, "layout": "planning/layout.html"})
    keys = method_keys(result)
    form = BreakdownForm(round, keys, basis.method.key, request.GET)
    table = breakdown_table(round, result, form.key, form.chosen_side)
    context |= {
        "result": result,
        "chart": _chart(result, keys),
        "mechanisms": mechanism_table(result),
        "keeping": _cost_of_keeping(result, basis),
        "form": form,
        "chosen": METHODS[form.key],
    }
    return table_page(request, table, context, template="planning/comparison.html", per_page=200)


def _chart(result: Result, keys: list[str]) -> list[charts.Chart]:
    transfers = {key: result["methods"][key]["total"]["transfers"] for key in keys}
    return charts.bars(
        [
            (str(METHODS[key]), charts.Bar(result["applicants"], spread[1], str(wording.count(spread))))
            for key, spread in transfers.items()
        ]
    )


def _cost_of_keeping(result: Result, basis: Basis) -> dict[str, Any]:
    tallies = result["methods"]
    method = basis.method if basis.method.key in tallies else basis.method.quick
    cost = {"method": method, "lost": wording.count(tallies[method.key]["total"]["lost"])}
    if MOST.key not in tallies:
        return cost
    most, kept = (tallies[one.key]["total"]["transfers"][1] for one in (MOST, MOST_KEEPING))
    # An outcome that keeps today's winners is also open to the search that need not keep them.
    most = max(most, kept)
    return cost | {
        "most": most,
        "kept": kept,
        "cost": most - kept,
        "is_proven": tallies[MOST.key]["is_proven"] and tallies[MOST_KEEPING.key]["is_proven"],
    }


@desk_page(require_several_choices)
def choice_rules(request: SignedInRequest, round: Round, basis: Basis) -> HttpResponseBase:
    result = other_rule(basis)
    own, other = (ChoiceRule(rule).label for rule in (round.choice_rule, result["rule"]))
    context = {
        "title": _("Compare rules on choices"),
        "round": round,
        "basis": basis,
        "other": other,
        "headline": headline(result, basis),
    }
    labels = _("%(rule)s (this round)") % {"rule": own}, other
    if table := choice_table(labels, result["before"], result["after"]):
        return table_page(request, table, context, template="planning/choice_rules.html")
    return render(request, "planning/choice_rules.html", context)


@desk_page(require_quotas)
def seats(request: SignedInRequest, round: Round, basis: Basis) -> HttpResponseBase:
    found = find_study(round, Study.Kind.SEATS, basis)
    context = {"title": _("Where a seat helps most"), "round": round, "basis": basis, "found": found}
    if (result := found.result) is None:
        return render(request, "planning/seats.html", context)
    rows = seat_rows(quotas_by_code(round), result)
    can_follow = bool(result["draws"]) or not found.is_stale
    context |= {
        "result": result,
        "before": wording.count(result["before"]["total"]["transfers"]),
        "certainty": certainty(result, basis, all(seat["is_proven"] for seat in result["seats"])),
        "top": rows[0] if rows and rows[0]["helps"] else None,
        "can_follow": can_follow,
    }
    table = SeatTable(rows, exclude=() if can_follow else ["action"])
    return table_page(request, table, context, template="planning/seats.html", per_page=20)


@require_POST
@allow(Role.OFFICER)
def follow(request: SignedInRequest, round_id: int, study_id: int, place: int) -> HttpResponse:
    study = get_object_or_404(Study, round=round_id, pk=study_id, kind=Study.Kind.SEATS)
    try:
        scenario = follow_suggestion(request.user, study, place)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("planning:seats", round_id)
    return redirect("planning:scenario", round_id, scenario.pk)
