"""The office's final list and slips."""

from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import DownloadKind, described, rows_in_words
from transfer_portal.core.roles import OFFICE
from transfer_portal.core.tables import table_page
from transfer_portal.publication.editions import edition_of
from transfer_portal.publication.forms import TransferSearch
from transfer_portal.publication.office_views import matching
from transfer_portal.publication.transfers import final_transfers
from transfer_portal.rounds.views import office_context
from transfer_portal.transfers.tables import FinalTable


@allow(*OFFICE)
def final_list(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    context = _final_context(request, round_id, _("Final list"))
    intro = _("For the student information system. Export it with the links under the table.")
    has_plans = context["round"].has_plan_table
    unused = ["accepts_lower_year"] if has_plans else ["to_cohort", "drops_a_year", "plan"]
    # This list is passed on to colleges.
    if not context["round"].takes_choices_in_turn:
        unused.append("choice")
    return table_page(request, FinalTable(context["transfers"], exclude=unused), context | {"intro": intro})


@allow(*OFFICE)
def slips(request: SignedInRequest, round_id: int) -> HttpResponse:
    context = _final_context(request, round_id, _("Transfer slips"))
    page = render(request, "publication/slips.html", context)
    count = rows_in_words(len(context["transfers"]))
    return described(page, context["title"], count, kind=DownloadKind.PRINTOUT, search=context["search"])


def _final_context(request: SignedInRequest, round_id: int, title: str) -> dict[str, Any]:
    edition = edition_of(round_id)
    if edition.latest is None or not edition.round.is_closed:
        raise Http404
    search = TransferSearch(request.GET, edition.majors(edition.latest))
    transfers = matching(search, final_transfers(edition))
    return office_context(edition.round, title, search=search, transfers=transfers)
