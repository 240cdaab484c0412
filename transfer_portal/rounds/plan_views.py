"""The office's pages for a round's table of plans."""

from contextlib import suppress
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import College
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import ROWS_PER_PAGE, SearchForm, table_page
from transfer_portal.rounds import readiness
from transfer_portal.rounds.copying import copy_plans
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.plan_forms import MAX_ROWS, CopyForm, SaveForm, SourceForm, plan_grid
from transfer_portal.rounds.plans import cohort_shift, copied, set_plans, table_faults
from transfer_portal.rounds.tables import ROWS_ON_A_SCREEN, OfficePlanTable, PlanTable, matching
from transfer_portal.rounds.views import office_context
from transfer_portal.rounds.wording import plans_total, rule_in_words

EMPTY_ROWS = 5


def _round_with_table(round_id: int) -> Round:
    round = get_object_or_404(Round, pk=round_id)
    if not round.has_plan_table:
        raise Http404
    return round


def _plans_url(round: Round) -> str:
    return reverse("rounds:plans", args=[round.pk])


@allow(Role.OFFICER, reader=Role.AUDITOR)
def plans(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = _round_with_table(round_id)
    stored, search = Names(round).plans(round.plans.with_terms()), SearchForm(request.GET)
    can_edit = request.user.is_officer and not round.is_closed
    context = office_context(
        round,
        _("Plans"),
        can_edit=can_edit,
        has_plans=bool(stored),
        total=plans_total([plan.terms for plan in stored]),
        rule=rule_in_words(round),
        warnings=readiness.warnings(round) if round.stage == Stage.DRAFT else [],
        can_copy=SourceForm(round).others.exists(),
        search=search,
    )
    table = OfficePlanTable(matching(stored, search.words()), round, can_edit=can_edit)
    return table_page(request, table, context, template="rounds/plans.html", per_page=MAX_ROWS)


@allow(Role.OFFICER)
def edit(request: SignedInRequest, round_id: int) -> HttpResponse:
    """The grid, a page at a time: ?plan=N narrows it to one plan, and ?q= to a search."""
    round = _round_with_table(round_id)
    if round.is_closed:
        return redirect(_plans_url(round))
    data = request.POST.copy() if request.method == "POST" else None
    stored, search = list(round.plans.with_terms()), SearchForm(data if data and "q" in data else request.GET)
    # The search box is part of the grid's form, so that rows which were changed can be kept.
    is_search = data is not None and (
        "find" in data or search.words() != data.get("searched", search.words())
    )
    found = matching(stored, search.words())
    if "plan" in request.GET:
        found = [plan for plan in stored if str(plan.number) == request.GET["plan"]]
    page = Paginator(found, ROWS_PER_PAGE).get_page(None if is_search else request.GET.get("page"))
    wants_rows = data is not None and "more" in data and not is_search
    if data and wants_rows:
        with suppress(ValueError):
            data["plan-TOTAL_FORMS"] = str(min(int(data.get("plan-TOTAL_FORMS", "")) + EMPTY_ROWS, MAX_ROWS))
    grid = plan_grid(EMPTY_ROWS)(round, stored, list(page), data=data)
    if is_search:
        grid = plan_grid(EMPTY_ROWS)(round, stored, list(page), kept=grid.changed_rows())
    form = bind(SaveForm, request, round=round)
    context = office_context(
        round,
        _("Edit the plans"),
        back=_plans_url(round),
        grid=grid,
        page=page,
        search=search if len(stored) > ROWS_ON_A_SCREEN and "plan" not in request.GET else None,
        words=search.words() or None,
        is_unsaved=bool(grid.kept),
        is_part=len(page) < len(stored),
        colleges=College.objects.all(),
        wants_rows=wants_rows,
    )
    if wants_rows or is_search:
        # Nothing is being saved, so no reason is due yet.
        form = SaveForm(round, initial=request.POST.dict())
    if wants_rows or not grid.is_valid():
        return render(request, "rounds/plan_grid.html", {"form": form, **context})

    def save(values: dict[str, Any]) -> str:
        set_plans(request.user, round, grid.table, **values)
        return _plans_url(round)

    done = _("The plans are saved.")
    return form_page(request, form, save, context, template="rounds/plan_grid.html", done=done)


@allow(Role.OFFICER)
def copy(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _round_with_table(round_id)
    if round.is_closed:
        return redirect(_plans_url(round))
    choice = SourceForm(round, data=request.GET if "source" in request.GET else None)
    context = office_context(round, _("Copy from another round"), back=_plans_url(round), choice=choice)
    if not choice.is_valid():
        return render(request, "rounds/plan_copy.html", context)
    source: Round = choice.cleaned_data["source"]
    table = copied(source, round)
    form = bind(CopyForm, request, round=round, initial={"source_revision": source.revision})

    def save(data: dict[str, Any]) -> str:
        copy_plans(request.user, source, round, **data)
        return _plans_url(round)

    terms = [wanted.terms for wanted in table]
    context |= {
        "source": source,
        "shift": cohort_shift(source, round),
        "faults": [text for _place, text in table_faults(round, table)],
        "replaced": round.plans.count(),
        "total": plans_total(terms),
        "table": PlanTable.of_terms(terms, round),
    }
    done = _("The plans are copied. Check their seats.")
    return form_page(request, form, save, context, template="rounds/plan_copy.html", done=done)
