"""Arrivals and leavers. A college has its own, and the office everybody's."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBadRequest, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.publication.editions import Edition
from transfer_portal.rounds.access import visible_round
from transfer_portal.rounds.views import office_context
from transfer_portal.transfers.arrivals import RECORDERS, assign_classes, clear_classes, record_reporting
from transfer_portal.transfers.forms import ClassesForm, TransferFilter
from transfer_portal.transfers.queries import progress_of, transfers_for
from transfer_portal.transfers.tables import TransferTable

EXPORTED = [
    *("number", "name", "gender", "from_college", "from_major", "from_cohort", "from_class"),
    *("to_college", "to_major", "to_cohort", "to_class", "status", "phone", "email"),
    *("reported_on", "revoked_on", "cause"),
]
# By side: the columns that fit only in the file.
UNSHOWN = {
    "to_major": {"from_college", "from_cohort", "to_college", "reported_on", "revoked_on", "cause"},
    "from_major": {"from_college", "to_cohort", "to_class", "reported_on", "revoked_on", "cause"},
}


@allow(Role.COLLEGE, *OFFICE)
def arrivals(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    return _list(request, round_id, "to_major", _("Arrivals: classes and reporting"))


@allow(Role.COLLEGE, *OFFICE)
def leavers(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    return _list(request, round_id, "from_major", _("List of leavers"))


def _list(request: SignedInRequest, round_id: int, side: str, title: str) -> HttpResponseBase:
    user, round = request.user, visible_round(request.user, round_id)
    if not round.is_closed:
        return render(request, "transfers/not_final.html", office_context(round, title))
    edition, transfers = Edition(round), transfers_for(user, round, side)
    majors = edition.majors(edition.versions[0])
    if not user.is_office:
        own = set(Major.objects.filter(college__in=user.college_ids).values_list("pk", flat=True))
        majors = {pk: one for pk, one in majors.items() if pk in own}
    search = TransferFilter(request.GET, majors.values(), side=side)
    records = side == "to_major" and user.has_role(*RECORDERS)
    keys = ["tick"] * records + EXPORTED + ["revoke"] * user.is_office
    empty = _("Nobody arrives.") if side == "to_major" else _("Nobody leaves.")
    table = TransferTable(edition, search.narrow(transfers), keys, empty_text=empty)
    # The office does not write to students, and needs the room.
    for key in UNSHOWN[side] | ({"email"} if user.is_office else set()):
        table.columns.hide(key)
    context = office_context(
        round,
        title,
        search=search,
        progress=progress_of(transfers),
        records=records,
        is_arrivals=side == "to_major",
    )
    return table_page(request, table, context, template="transfers/list.html")


@allow(*RECORDERS)
@require_POST
def ticked(request: SignedInRequest, round_id: int) -> HttpResponse:
    """The list's buttons. The query is the list's, to which the reader returns."""
    round, ids = visible_round(request.user, round_id), _ticked(request.POST)
    back, action = _list_url(round_id, request.GET), request.POST.get("action")
    if action not in ("class", "unclass", "report", "unreport"):
        return HttpResponseBadRequest()
    if action == "class" and not ids:
        messages.error(request, _("Tick at least one student."))
        return redirect(back)
    if action == "class":
        query = request.GET.copy()
        query.setlist("ticked", list(map(str, ids)))
        return redirect(reverse("transfers:classes", args=[round_id], query=query))
    if action == "unclass":
        done = _("Students left without a class: %(count)s.") % {"count": len(ids)}
        return act(request, lambda: clear_classes(request.user, round, ids), then=back, done=done)
    has_reported = action == "report"
    done = (
        _("Recorded as reported: %(count)s.") if has_reported else _("Recorded as not reported: %(count)s.")
    )
    return act(
        request,
        lambda: record_reporting(request.user, round, ids, has_reported=has_reported),
        then=back,
        done=done % {"count": len(ids)},
    )


@allow(*RECORDERS)
def classes(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, ids = visible_round(request.user, round_id), _ticked(request.GET)
    transfers = transfers_for(request.user, round).filter(pk__in=ids).select_related("result__student")
    found = list(transfers.order_by("to_major__code", "to_cohort", "result__number"))
    if not ids or len(found) != len(ids):
        raise Http404
    edition, back = Edition(round), _list_url(round_id, request.GET)
    form = bind(ClassesForm, request, transfers=found, majors=edition.majors(edition.versions[0]))

    def save(_data: dict[str, Any]) -> str:
        assign_classes(request.user, round, form.classes())
        return back

    context = office_context(
        round,
        _("Assign classes"),
        intro=_("The class is written to the roster, and each student gets a notice."),
        button=_("Save the classes"),
        back=back,
    )
    done = _("Students assigned a class: %(count)s.") % {"count": len(found)}
    return form_page(request, form, save, context, template="transfers/classes.html", done=done)


def _ticked(data: QueryDict) -> list[int]:
    return sorted({int(value) for value in data.getlist("ticked") if value.isdecimal() and len(value) < 10})


def _list_url(round_id: int, query: QueryDict) -> str:
    kept = {name: value for name, value in query.items() if name not in ("ticked", "tick")}
    return reverse("transfers:list", args=[round_id], query=kept)
