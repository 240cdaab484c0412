from django.conf import settings
from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from transfer_portal.audit.filters import AccessFilter, EntryFilter, round_names
from transfer_portal.audit.log import ACTION_LABELS
from transfer_portal.audit.models import Access
from transfer_portal.audit.tables import AccessTable, EntryTable, changes_of
from transfer_portal.audit.visibility import entries_for
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page

# An export is built in memory, and strangers can lengthen this log by guessing passwords.
MAX_EXPORTED_ACCESSES = 50_000


@allow(*OFFICE, reader=Role.AUDITOR)
def log(request: SignedInRequest) -> HttpResponseBase:
    found = EntryFilter(request.GET, entries_for(request.user))
    note = _(
        "Every change, newest first. Nobody can edit or delete an entry. Erasing personal data only replaces "
        "the values that held it."
    )
    context = {"title": _("Audit log"), "note": note, "search": found.form}
    return table_page(request, EntryTable(found.qs), context, template="audit/log.html")


@allow(Role.ADMINISTRATOR, reader=Role.AUDITOR)
def access_log(request: SignedInRequest) -> HttpResponseBase:
    found = AccessFilter(request.GET, Access.objects.all())
    if "export" in request.GET and found.qs.count() > MAX_EXPORTED_ACCESSES:
        text = _("An export holds %(most)s records at most. Narrow the search, for example by date.")
        messages.error(request, text % {"most": MAX_EXPORTED_ACCESSES})
        query = request.GET.copy()
        del query["export"]
        return redirect(f"{request.path}?{query.urlencode()}")
    note = _(
        "Sign-ins, failed sign-ins, exports and downloads, newest first. "
        "Nobody can edit a record, and each is deleted after %(days)s days. "
        "*** stands for search words, which are not kept."
    ) % {"days": settings.PORTAL_ACCESS_LOG_DAYS}
    context = {"title": _("Access log"), "note": note, "search": found.form}
    return table_page(request, AccessTable(found.qs), context, template="audit/log.html")


@allow(*OFFICE, reader=Role.AUDITOR)
def entry(request: SignedInRequest, entry_id: int) -> HttpResponseBase:
    entry = get_object_or_404(entries_for(request.user), pk=entry_id)
    context = {
        "title": ACTION_LABELS.get(entry.action, entry.action),
        "entry": entry,
        "round_name": round_names().get(entry.round_id or 0),
        "changes": changes_of(entry),
    }
    return render(request, "audit/entry.html", context)
