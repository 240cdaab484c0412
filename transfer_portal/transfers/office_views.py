"""The office's final list and its columns, the slips, and revoking a transfer."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import DownloadKind, described, rows_in_words
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.roles import OFFICE
from transfer_portal.core.tables import table_page
from transfer_portal.publication.editions import Edition, edition_of
from transfer_portal.publication.models import Transfer
from transfer_portal.publication.transfers import slips_of
from transfer_portal.rounds.views import office_context
from transfer_portal.transfers import layouts, revocation
from transfer_portal.transfers.forms import ColumnsForm, RevocationForm, TransferFilter
from transfer_portal.transfers.limits import head_counts_without, seats_without
from transfer_portal.transfers.models import ExportColumn
from transfer_portal.transfers.queries import progress_of
from transfer_portal.transfers.tables import TransferTable

SLIPS_PER_PAGE = 200


@allow(*OFFICE)
def final_list(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    edition = _final_edition(round_id)
    search, transfers = _filter(request, edition), Transfer.objects.filter(round=round_id)
    columns = {one.key: one for one in layouts.columns_of(edition.round)}
    # A revoked transfer must not pass for one in force, whatever columns were saved.
    for key in ("status", "revoked_on", "cause") if search.chosen_state in ("all", "revoked") else ():
        columns.setdefault(key, layouts.column(key))
    table = TransferTable(edition, search.narrow(transfers), list(columns))
    for key, one in columns.items():
        table.columns[key].column.verbose_name = one.header
        if key in layouts.FIXED_TEXTS:
            table.fixed[key] = one.text
    title = _("Changes for the student system") if "export" in request.GET else _("Final list")
    if search.chosen_state == "revoked":
        title = _("Revoked transfers")
    context = office_context(edition.round, title, search=search, progress=progress_of(transfers))
    return table_page(request, table, context, template="transfers/final_list.html")


@allow(*OFFICE)
def columns(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, back = _final_edition(round_id).round, reverse("transfers:final_list", args=[round_id])
    if "reset" in request.POST:
        done = _("The final list has the standard columns again.")
        return act(request, lambda: layouts.save_columns(request.user, []), then=back, done=done)
    form = bind(ColumnsForm, request, columns=layouts.columns_of(round))

    def save(_data: dict[str, Any]) -> str:
        layouts.save_columns(request.user, form.columns())
        return back

    context = office_context(
        round, _("Columns of the final list"), back=back, is_saved=ExportColumn.objects.exists()
    )
    done = _("The columns are saved, for this round and every other.")
    return form_page(request, form, save, context, template="transfers/columns.html", done=done)


@allow(*OFFICE)
def slips(request: SignedInRequest, round_id: int) -> HttpResponse:
    edition = _final_edition(round_id)
    search = _filter(request, edition)
    del search.fields["state"]
    transfers = search.narrow(Transfer.objects.in_force().filter(round=round_id))
    ordered = transfers.select_related("result__student").order_by("result__number")
    page = Paginator(ordered, SLIPS_PER_PAGE).get_page(request.GET.get("page"))
    title = _("Transfer slips")
    context = office_context(edition.round, title, search=search, page=page, slips=slips_of(edition, page))
    response = render(request, "publication/slips.html", context)
    return described(response, title, rows_in_words(len(page)), kind=DownloadKind.PRINTOUT, search=search)


@allow(*OFFICE)
def revoke(request: SignedInRequest, round_id: int, transfer_id: int) -> HttpResponse:
    """The form, and afterwards the record."""
    transfer = get_object_or_404(revocation.revocable(), round=round_id, pk=transfer_id)
    context = office_context(
        transfer.round,
        _("Revoke a transfer") if transfer.is_in_force else _("A revoked transfer"),
        transfer=transfer,
        student=transfer.result.student,
        obstacle=revocation.obstacle(transfer) if transfer.is_in_force else "",
        back=reverse("transfers:list", args=[round_id]),
    )
    if not context["obstacle"]:
        counts = head_counts_without(transfer)
        context |= {
            "head_counts": counts,
            "is_broken": any(one.is_broken for one in counts),
            "seats": seats_without(transfer),
        }
        if transfer.is_in_force:
            context |= {
                "restored": revocation.restored(transfer),
                "effects": revocation.effects_elsewhere(transfer),
            }

    def save(data: dict[str, Any]) -> str:
        revocation.revoke(request.user, transfer, data["cause"], data["reason"])
        return request.path

    done = _("The transfer is revoked and the roster restored. The student and both colleges have a notice.")
    return form_page(
        request, bind(RevocationForm, request), save, context, template="transfers/revoke.html", done=done
    )


def _final_edition(round_id: int) -> Edition:
    edition = edition_of(round_id)
    if edition.latest is None or not edition.round.is_closed:
        raise Http404
    return edition


def _filter(request: SignedInRequest, edition: Edition) -> TransferFilter:
    return TransferFilter(request.GET, edition.majors(edition.versions[0]).values(), state="in-force")
