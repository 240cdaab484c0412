"""The scratch copy of the quotas, which answers as one types."""

from typing import Any

from django.contrib import messages
from django.forms import HiddenInput
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from mechanisms import Major
from transfer_portal.core.access import SignedInRequest
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.planning.basis import Basis, require_quotas
from transfer_portal.planning.calculations import Result, effect
from transfer_portal.planning.forms import MajorFilter, WhatIfForm
from transfer_portal.planning.pages import desk_page, headline
from transfer_portal.planning.scenarios import limits_after, quotas_by_code, save_scenario
from transfer_portal.planning.tallies import Counts, has_changed
from transfer_portal.planning.wording import signed
from transfer_portal.rounds.models import Quota, Round
from transfer_portal.rounds.quota_forms import CapsFill, PercentFill
from transfer_portal.rounds.quotas import Limits

FLOOR_FIELDS = {"low", "most_out"}


@desk_page(require_quotas)
def what_if(
    request: SignedInRequest, round: Round, basis: Basis, scenario_id: int | None = None
) -> HttpResponseBase:
    quotas = quotas_by_code(round)
    grid = {quota.major_id: Limits.of(quota) for quota in quotas.values()}
    if scenario_id:
        changes = get_object_or_404(round.scenarios, pk=scenario_id).changes
        try:
            grid |= limits_after(round, quotas, changes)
        except Refusal as refusal:
            messages.warning(request, str(refusal))
    asked = request.GET.get("fill")
    fills = [kind(round, data=request.GET if asked == kind.key else None) for kind in (PercentFill, CapsFill)]
    has_floors = round.ranks_leavers
    for fill in fills:
        for name in () if has_floors else FLOOR_FIELDS & fill.fields.keys():
            fill.fields[name].widget, fill.fields[name].initial = HiddenInput(), 0
        if fill.is_valid():
            grid = fill.fill(grid)
    form = bind(WhatIfForm, request, round=round, quotas=quotas, grid=grid)
    result = None if form.errors else effect(basis, form.changes)
    applicants = {major.id: major for major in basis.problem.majors}
    search = MajorFilter(quotas.values(), request.POST)
    rows = [_row(form, search, quota, applicants[code], result) for code, quota in quotas.items()]
    context = {
        "title": _("Try other quotas"),
        "round": round,
        "basis": basis,
        "form": form,
        "fills": fills,
        "has_floors": has_floors,
        "headline": result and headline(result, basis),
        "rows": rows,
        "search": search,
        "shown": sum(row["is_shown"] for row in rows),
    }
    if request.headers.get("HX-Request"):
        return render(request, "planning/what_if_answer.html", context)
    if "save" not in request.POST:
        return render(request, "planning/what_if.html", context)

    def save(_data: dict[str, Any]) -> str:
        scenario = save_scenario(request.user, round, form.changes)
        return reverse("planning:scenario", args=[round.pk, scenario.pk])

    return form_page(request, form, save, context, template="planning/what_if.html")


def _row(
    form: WhatIfForm, search: MajorFilter, quota: Quota, major: Major, result: Result | None
) -> dict[str, Any]:
    counts = [result["after"][side][major.id] for side in ("leaving", "arriving")] if result else []
    cells = form.cells(quota)
    is_changed = major.id in form.changes
    is_affected = is_changed or not result or any(map(has_changed, counts))
    leaving, arriving = [_moved(one) for one in counts] or [{}, {}]
    return {
        "quota": quota,
        "has_floor": not major.free_exit,
        "cells": cells,
        "applying_out": len(major.out_ranking),
        "applying_in": len(major.in_ranking),
        "leaving": leaving,
        "arriving": arriving,
        "is_changed": is_changed,
        "is_shown": search.shows(quota.major, is_affected) or any(cell.errors for cell in cells),
    }


def _moved(counts: Counts) -> dict[str, Any]:
    after, extra = counts["transfers"][1], counts["extra"][1]
    return {"before": after - extra, "after": after, "extra": signed(counts["extra"]) if extra else ""}
