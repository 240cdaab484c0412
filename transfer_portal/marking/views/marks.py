"""Entering a step's marks, and releasing them."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from transfer_portal.assessments.access import page_context, require_manager
from transfer_portal.catalog.facts import fact_label
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.decimals import as_text
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import ROWS_PER_PAGE
from transfer_portal.marking.forms import TakerSearch, ids_in
from transfer_portal.marking.grid import GridForm
from transfer_portal.marking.releasing import release_marks, release_obstacles
from transfer_portal.marking.services import MAX_SEATS, save_marks
from transfer_portal.marking.takers import Takers
from transfer_portal.marking.views.finding import overview_url, step_or_404

# Besides a row's boxes: its absence and exclusion. Besides the rows: the token, the reason and so on.
OTHER_ROW_FIELDS, OTHER_FIELDS = 2, 20


@allow(Role.COLLEGE, Role.OFFICER)
def enter(request: SignedInRequest, round_id: int, scheme_id: int, step_id: int) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    require_manager(request.user, step.scheme)
    takers, search = Takers(step), TakerSearch(request.GET, step)
    asked = ids_in(request.POST.get("seats") or request.GET.get("seats", ""))
    seats = max(takers.seat_count, min(max(asked, default=0), MAX_SEATS))
    fitting = ((settings.DATA_UPLOAD_MAX_NUMBER_FIELDS or 1000) - OTHER_FIELDS) // (seats + OTHER_ROW_FIELDS)
    page = Paginator(search.found(takers), min(ROWS_PER_PAGE, fitting)).get_page(request.GET.get("page"))
    applications, seen, gone = list(page), takers.latest, False
    if request.method == "POST":
        # The page's own rows, as the list may have shifted since it was opened.
        shown = ids_in(request.POST.get("shown", ""))
        applications = [takers.applications[pk] for pk in shown if pk in takers.applications]
        gone = len(applications) < len(shown)
        rows = step.marks.filter(pk__in=ids_in(request.POST.get("seen", "")))
        seen = {(row.application_id, row.seat): row for row in rows}
    form = bind(
        GridForm,
        request,
        actor=request.user,
        takers=takers,
        applications=applications,
        seats=seats,
        seen=seen,
    )
    if gone:
        text = _("Somebody on this page no longer takes this step. Nothing was saved for them.")
        messages.warning(request, text)

    def save(values: dict[str, Any]) -> str:
        count = save_marks(request.user, step, form.entries, reason=values["reason"])
        messages.success(request, _("Saved. Marks changed: %(count)s.") % {"count": count})
        query = request.GET.copy()
        if "next" in request.POST and page.has_next():
            query["page"] = str(page.next_page_number())
        return f"{request.path}?{query.urlencode()}" if query else request.path

    context = page_context(request.user, step.scheme, _("Enter marks: %(step)s") % {"step": step}) | {
        "step": step,
        "full_mark": as_text(step.full_mark),
        "fact": "" if step.is_sat else fact_label(step.fact),
        "page": page,
        "search": search if len(takers.applications) > 10 or len(search.fields) > 1 else None,
        "seats": seats,
        "can_add_seat": 0 < takers.seat_count <= seats < MAX_SEATS
        and any(not takers.panel(one.pk) for one in applications),
        "obstacle": takers.obstacle_to_all(request.user),
        "back": overview_url(step.scheme),
    }
    return form_page(request, form, save, context, template="marking/enter.html")


@allow(Role.COLLEGE, Role.OFFICER)
def release(request: SignedInRequest, round_id: int, scheme_id: int, step_id: int) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    require_manager(request.user, step.scheme)
    back, done = overview_url(step.scheme), _("The marks for %(step)s are released.") % {"step": step}
    if step.released_at:
        messages.info(request, done)
        return redirect(back)

    def save(_values: dict[str, Any]) -> str:
        release_marks(request.user, step)
        return back

    takers = Takers(step)
    context = page_context(request.user, step.scheme, _("Release marks: %(step)s") % {"step": step})
    context |= {"step": step, "count": len(takers.applications), "back": back}
    context |= {"obstacles": release_obstacles(takers)}
    return form_page(
        request, bind(forms.Form, request), save, context, template="marking/release.html", done=done
    )
