"""The comparisons of mechanisms and of rules on choices, and the seat ranking."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.allocation.memory import remembered
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.terms import ChoiceRule
from transfer_portal.planning.basis import (
    METHODS,
    MOST,
    MOST_KEEPING,
    Basis,
    require_mechanism,
    require_quotas,
    require_several_choices,
)
from transfer_portal.planning.calculations import Result, needs_range, other_rule
from transfer_portal.planning.comparison import comparison_of, conclusion_of, groups_of, subject_of
from transfer_portal.planning.conclusions import conclusion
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
    result = comparison_of(round, basis, found)
    groups, subject = groups_of(result, basis.method), subject_of(result, basis.method)
    context = {"title": _("Compare mechanisms"), "round": round, "basis": basis, "found": found}
    if request.GET.get("table") == "mechanisms":
        table = mechanism_table(result, groups)
        return table_page(request, table, {**context, "layout": "planning/layout.html"})
    form = BreakdownForm(round, groups, subject, request.GET)
    counts = [group.tally["total"]["transfers"][1] for group in groups]
    context |= {
        "result": result,
        "conclusion": conclusion_of(round, result, basis.method),
        "awaits_search": basis.method.key not in result["methods"],
        "is_proven": result["methods"][subject.key]["is_proven"],
        "mechanisms": mechanism_table(result, groups),
        "folded": [group for group in groups if group.others],
        "has_equal_counts": len({*counts}) < len(counts) and "same_as" in result,
        "methods": METHODS.values(),
        "keeping": _cost_of_keeping(result),
        "form": form,
        "chosen": METHODS[form.key],
    }
    table = breakdown_table(round, result, form.key, form.chosen_side)
    return table_page(request, table, context, template="planning/comparison.html", per_page=len(table.rows))


def _cost_of_keeping(result: Result) -> dict[str, Any] | None:
    tallies = result["methods"]
    if MOST.key not in tallies:
        return None
    most, kept = (tallies[one.key]["total"]["transfers"][1] for one in (MOST, MOST_KEEPING))
    # An outcome that keeps today's winners is also open to the search that need not keep them.
    most = max(most, kept)
    return {
        "most": most,
        "kept": kept,
        "cost": most - kept,
        "is_proven": tallies[MOST.key]["is_proven"] and tallies[MOST_KEEPING.key]["is_proven"],
    }


@desk_page(require_several_choices)
def choice_rules(request: SignedInRequest, round: Round, basis: Basis) -> HttpResponseBase:
    found = find_study(round, Study.Kind.CHOICE_RULES, basis) if needs_range(basis) else None
    result = found.result if found else None
    if result is None or result["rule"] == round.choice_rule:
        result = remembered(round, "other-rule", basis.fingerprint, lambda: other_rule(basis))
    total = result["after"]["total"]
    middles = {name: spread[1] for name, spread in total.items()}
    own, other = (ChoiceRule(rule).label for rule in (round.choice_rule, result["rule"]))
    context = {
        "title": _("Compare rules on choices"),
        "round": round,
        "basis": basis,
        "found": found,
        "conclusion": conclusion(
            round,
            _("Under “%(other)s”, on the same lists") % {"other": other},
            total,
            is_estimate=bool(result["draws"]),
            loss=_("%(gained)s would gain and %(lost)s would lose.") % middles,
        ),
        "headline": headline(result, basis),
    }
    labels = _("%(rule)s (this round)") % {"rule": own}, other
    if table := choice_table(labels, result["before"], result["after"]):
        return table_page(request, table, context, template="planning/choice_rules.html")
    return render(request, "planning/choice_rules.html", context)


@desk_page(require_quotas)
def seats(request: SignedInRequest, round: Round, basis: Basis) -> HttpResponseBase:
    found = find_study(round, Study.Kind.SEATS, basis)
    context: dict[str, Any] = {
        "title": _("Where a seat helps most"),
        "round": round,
        "basis": basis,
        "found": found,
    }
    if (result := found.result) is None:
        return render(request, "planning/seats.html", context)
    rows = seat_rows(quotas_by_code(round), result)
    can_follow = bool(result["draws"]) or not found.is_stale
    context |= {
        "result": result,
        "certainty": certainty(result, basis, all(seat["is_proven"] for seat in result["seats"])),
        "top": rows[0] if rows and rows[0]["helps"] else None,
        "can_follow": can_follow,
    }
    if top := context["top"]:
        premise = _("Best of all, with the %(limit)s of %(major)s changed from %(old)s to %(new)s")
        best = result["seats"][0]
        limit = _("floor") if best["limit"] == "floor" else _("ceiling")
        premise %= {**best, "major": top["major"], "limit": limit}
        context["conclusion"] = conclusion(round, premise, best["total"], is_estimate=bool(result["draws"]))
    # Only searches differ in kind from row to row.
    shown = {"action": can_follow, "kind": METHODS[result["method"]].is_search}
    table = SeatTable(rows, exclude=[name for name, is_shown in shown.items() if not is_shown])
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
