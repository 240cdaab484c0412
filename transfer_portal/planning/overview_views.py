from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.planning.overview import overview_context
from transfer_portal.rounds.models import Round


@allow(*OFFICE, reader=Role.AUDITOR)
def live(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    if not request.headers.get("HX-Request"):
        return redirect("desks:overview", round_id)
    return render(request, "planning/overview_figures.html", {"round": round, **overview_context(round)})


@allow(*OFFICE, reader=Role.AUDITOR)
def figures(request: SignedInRequest, round_id: int, name: str) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    panel = overview_context(round)["overview"].get("panels", {}).get(name)
    if panel is None:
        raise Http404
    context = {"title": panel.title, "round": round, "layout": "rounds/office.html"}
    return table_page(request, panel.figures, context)
