"""The page on which the office settles what the roster has changed under a round."""

from collections.abc import Callable
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import leave_to_worker
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE
from transfer_portal.core.tables import SearchForm
from transfer_portal.publication import roster_services
from transfer_portal.publication.forms import RosterCheckForm
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.publication.sizes import needs_worker
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.views import office_context

CONFLICTS_PER_PAGE = 200
# Each button's service, and the field that holds its ticks.
ACTIONS: dict[str, tuple[Callable[..., None], str]] = {
    "withdraw": (roster_services.withdraw_applicants, "applications"),
    "exempt": (roster_services.exempt_applicants, "applications"),
    "update": (roster_services.update_head_counts, "bounds"),
    "confirm": (roster_services.confirm_head_counts, "bounds"),
}


@allow(*OFFICE)
def roster_check(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    check = None if round.is_closed else RosterCheck(round)

    def save(data: dict[str, Any]) -> str:
        service, field = ACTIONS[data["action"]]
        ticked = data[field]
        if not ticked:
            raise Refusal(_("Tick at least one row of the table that this button belongs to."))
        leave_to_worker(request, _("Check against the roster"), is_large=needs_worker(round))
        service(request.user, round, ticked, data["reason"])
        return request.path

    has_lists = round.announcements.exists()
    context = office_context(
        round,
        _("Check against the roster"),
        check=check,
        back=reverse("publication:manage" if has_lists else "allocation:runs", args=[round.pk]),
    )
    form = bind(RosterCheckForm, request, check=check, ticks_all="all" in request.GET)
    search = SearchForm(request.GET)
    words = search.words()
    rows = [row for row in form.conflict_rows() if words in str(row[0].application.student)]
    page = Paginator(rows, CONFLICTS_PER_PAGE).get_page(request.GET.get("page"))
    context |= {"search": search, "typed": words, "page": page}
    return form_page(request, form, save, context, template="publication/roster_check.html", done=_("Saved."))
