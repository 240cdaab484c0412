"""The page on which a college appoints a sitting's panel."""

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.assessments.access import may_manage, page_context
from transfer_portal.assessments.models import Sitting
from transfer_portal.assessments.problems import seat_label
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.panels.appointments import set_seat
from transfer_portal.panels.forms import AssessorSearchForm, SeatForm
from transfer_portal.panels.seats import Panel, active_assessors, clashes, find_assessors
from transfer_portal.sittings.access import sitting_or_404

MAX_FOUND = 20


def _panel_sitting_or_404(request: SignedInRequest, round_id: int, sitting_id: int) -> Sitting:
    sitting = sitting_or_404(request.user, round_id, sitting_id)
    if not sitting.step.has_panel:
        raise Http404
    return sitting


@allow(Role.COLLEGE, *OFFICE)
def panel(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting = _panel_sitting_or_404(request, round_id, sitting_id)
    scheme, panel, search = sitting.step.scheme, Panel(sitting), AssessorSearchForm(request.GET)
    obstacle = panel.obstacle(request.user)
    replacing = {str(number): seat for number, seat in panel.seats.items() if not seat.entry_count}.get(
        request.GET.get("replace", "")
    )
    matches = find_assessors(sitting, search.words())
    found = list(matches[:MAX_FOUND])
    elsewhere = clashes(sitting, [*panel.assessors.values(), *found])
    clerks = set(scheme.college.staff.values_list("pk", flat=True))
    target = replacing.number if replacing else panel.free_seat
    context = {
        **page_context(request.user, scheme, _("Panel: %(sitting)s") % {"sitting": sitting}),
        "sitting": sitting,
        "panel": panel,
        "seats": [
            (seat, elsewhere[seat.assessor.pk] if seat.assessor else []) for seat in panel.seats.values()
        ],
        "insiders": [one for one in panel.assessors.values() if one.is_office or one.pk in clerks],
        "obstacle": obstacle,
        "may_change": may_manage(request.user, scheme) and not obstacle,
        "has_assessors": active_assessors().exists(),
        "search": search,
        "found": [(one, elsewhere[one.pk]) for one in found],
        "found_count": matches.count(),
        "replacing": replacing,
        "target": target,
        "target_label": seat_label(target),
    }
    return render(request, "panels/panel.html", context)


@require_POST
@allow(Role.COLLEGE, Role.OFFICER)
def seat(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting, form = _panel_sitting_or_404(request, round_id, sitting_id), SeatForm(request.POST)

    def change() -> None:
        if not form.is_valid():
            raise Refusal(_("The form was incomplete, so nothing was saved. Please try again."))
        set_seat(request.user, sitting, **form.cleaned_data)

    # One search can name a whole panel, so it is kept from one appointment to the next.
    words = AssessorSearchForm(request.POST).words()
    then = reverse("panels:panel", args=[round_id, sitting_id], query={"q": words} if words else None)
    return act(request, change, then=then, done=_("The panel is saved, and the assessor has been told."))
