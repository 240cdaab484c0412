from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.allocation import services
from transfer_portal.allocation.checklist import (
    announced_run_id,
    checklist,
    current_run_ids,
    is_current,
    is_large,
)
from transfer_portal.allocation.forms import TransferSearch
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.tables import RunTable, run_status
from transfer_portal.allocation.winners import TransferTable
from transfer_portal.allocation.wording import plain_name
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described, leave_to_worker
from transfer_portal.core.files import download
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.rounds.models import Round, Stage

MAX_REASONS = 10


@allow(*OFFICE, reader=Role.AUDITOR)
def runs(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    is_early = round.stage in (Stage.DRAFT, Stage.APPLYING)
    all_runs = round.runs.select_related("job", "started_by").defer(
        "problem_json", "outcome_json", "positions"
    )
    can_run = request.user.is_office and round.stage in (Stage.RANKING, Stage.ALLOCATING)
    found = checklist(round) if can_run else None
    current_ids = found.current_ids if found else current_run_ids(round)
    current = all_runs.filter(pk__in=current_ids)
    verified = current.exclude(outcome_fingerprint="")
    context = {
        "title": _("Runs"),
        "round": round,
        "needs_mechanism": round.needs_mechanism,
        "mechanism": plain_name(round.mechanism, round.keeps_todays_winners),
        "is_early": is_early,
        "checklist": found,
        "current": current.filter(keeps_winners_of=None).first(),
        "leading": all_runs.filter(pk__in=[announced_run_id(round)]).first() or verified.first(),
    }
    return table_page(request, RunTable(all_runs, current_ids), context, template="allocation/runs.html")


@require_POST
@allow(Role.OFFICER)
def start(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    large = is_large(round)
    try:
        leave_to_worker(request, _("Start the run"), is_large=large)
        run = services.start_run(request.user, round)
    except Refusal as refusal:
        # The checklist on the next page has the rest, unless the round is large.
        for reason in refusal.reasons[: MAX_REASONS if large else 1]:
            messages.error(request, reason)
        return redirect("allocation:runs", round_id)
    return redirect("allocation:run", round_id, run.number)


@require_POST
@allow(Role.OFFICER)
def repeat(request: SignedInRequest, round_id: int, number: int) -> HttpResponse:
    run = get_object_or_404(Run, round=round_id, number=number)
    try:
        leave_to_worker(request, _("Search again"), is_large=is_large(run.round))
        run = services.repeat_run(request.user, run)
    except Refusal as refusal:
        messages.error(request, refusal.reasons[0])
    return redirect("allocation:run", round_id, run.number)


@allow(*OFFICE, reader=Role.AUDITOR)
def run(request: SignedInRequest, round_id: int, number: int) -> HttpResponseBase:
    runs = Run.objects.select_related("round", "job").defer("problem_json")
    run = get_object_or_404(runs, round=round_id, number=number)
    stands = is_current(run)
    context = {
        "title": str(run),
        "round": run.round,
        "run": run,
        "is_current": stands,
        "later": None if stands else run.replacement(),
        "status": run_status(run, stands),
    }
    if not run.is_verified:
        return render(request, "allocation/run.html", context)
    search = TransferSearch(request.GET)
    table = TransferTable(run, search.words(), search.chosen())
    search.offer(table.targets())
    context |= {"search": search, "by_choice": table.moves.by_choice}
    return table_page(request, table, context, template="allocation/run.html")


@allow(*OFFICE, reader=Role.AUDITOR)
def run_file(request: SignedInRequest, round_id: int, number: int, name: str) -> HttpResponseBase:
    run = get_object_or_404(Run, round=round_id, number=number)
    content = {"problem": run.problem_json, "outcome": run.outcome_json}.get(name)
    if not content:
        raise Http404
    return described(download(content.encode(), f"{name}.json"), run, f"{name}.json")
