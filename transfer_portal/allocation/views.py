from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.allocation import services
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.tables import RunTable, TransferTable, run_status
from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described
from transfer_portal.core.files import download
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.preferences import position_of
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.stages import run_blockers


@allow(*OFFICE, reader=Role.AUDITOR)
def runs(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    state = standings(round)
    current = current_runs(round, state)
    all_runs = round.runs.select_related("job", "started_by").defer("problem_json", "outcome_json")
    can_run = request.user.is_office and round.stage in (Stage.RANKING, Stage.ALLOCATING)
    context = {
        "title": _("Runs"),
        "round": round,
        "needs_mechanism": round.needs_mechanism,
        "can_run": can_run,
        "is_early": round.stage in (Stage.DRAFT, Stage.APPLYING),
        "blockers": run_blockers(round) if can_run else [],
        "list_count": len(state.lists),
        "ranked_count": len(state.codes) - len(state.exclusions),
        "excluded_count": len(state.exclusions),
        "current": next((run for run in current if not run.keeps_winners_of_id), None),
    }
    return table_page(request, RunTable(all_runs, current=current), context, template="allocation/runs.html")


@require_POST
@allow(Role.OFFICER)
def start(request: SignedInRequest, round_id: int) -> HttpResponse:
    try:
        run = services.start_run(request.user, get_object_or_404(Round, pk=round_id))
    except Refusal as refusal:
        # The checklist on the next page has the rest.
        messages.error(request, refusal.reasons[0])
        return redirect("allocation:runs", round_id)
    return redirect("allocation:run", round_id, run.number)


@require_POST
@allow(Role.OFFICER)
def repeat(request: SignedInRequest, round_id: int, number: int) -> HttpResponse:
    run = get_object_or_404(Run, round=round_id, number=number)
    try:
        run = services.repeat_run(request.user, run)
    except Refusal as refusal:
        messages.error(request, refusal.reasons[0])
    return redirect("allocation:run", round_id, run.number)


@allow(*OFFICE, reader=Role.AUDITOR)
def run(request: SignedInRequest, round_id: int, number: int) -> HttpResponseBase:
    run = get_object_or_404(Run.objects.select_related("round", "job"), round=round_id, number=number)
    is_current = run in current_runs(run.round)
    context = {
        "title": str(run),
        "round": run.round,
        "run": run,
        "is_current": is_current,
        "later": None if is_current else run.replacement(),
        "status": run_status(run, is_current),
    }
    if not run.is_verified:
        return render(request, "allocation/run.html", context)
    shown = {"to_cohort": run.round.has_plan_table, "position": run.round.has_several_choices}
    table = TransferTable(_transfers(run), exclude=[name for name, is_shown in shown.items() if not is_shown])
    return table_page(request, table, context, template="allocation/run.html")


def _transfers(run: Run) -> list[dict[str, Any]]:
    """The home major, the plan and its position are the frozen input's: an application may have changed.

    The input holds neither the major within a plan nor the cohort joined, so the application gives those.
    """
    called = Names(run.round)
    names = {major.code: str(called.major(major)) for major in Major.objects.all()}
    plans = (
        {plan.number: plan for plan in called.plans(run.round.plans.with_terms())} if run.plan_numbers else {}
    )
    home = {code: major.id for major in run.problem.majors for code in major.out_ranking}
    winners = run.round.applications.filter(code__in=run.outcome.transferred)
    rows = []
    for one in winners.select_related("student").with_choices().defer("statement"):
        student, target = one.student, run.placements[one.code]
        plan = plans.get(run.plan_numbers.get(target, 0))
        choice = next((each for each in one.choices.all() if plan and each.plan_id == plan.pk), None)
        row: dict[str, Any] = {"number": student.number, "name": student.name, "cohort": student.cohort}
        if plan and choice:
            joined = plan.terms.cohort_joined(one.cohort, choice.to_cohort)
            row |= {"cohort": one.cohort, "target": names[choice.major.code], "to_cohort": joined}
        else:
            row["target"] = str(plan or _major_name(names, target))
        row["position"] = position_of(run.positions, one.code, target)
        rows.append(row | {"home": _major_name(names, home[one.code])})
    return rows


def _major_name(names: dict[str, str], engine_id: str) -> str:
    """The id of a major in some cohorts is its code followed by those, as in 0801/2025."""
    code = engine_id
    while code and code not in names:
        code = code.rpartition("/")[0]
    return names.get(code, engine_id)


@allow(*OFFICE, reader=Role.AUDITOR)
def run_file(request: SignedInRequest, round_id: int, number: int, name: str) -> HttpResponseBase:
    run = get_object_or_404(Run, round=round_id, number=number)
    content = {"problem": run.problem_json, "outcome": run.outcome_json}.get(name)
    if not content:
        raise Http404
    return described(download(content.encode(), f"{name}.json"), run, f"{name}.json")
