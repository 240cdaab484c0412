"""A candidate's admission ticket and calendar file."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from transfer_portal.applications.models import Application
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described
from transfer_portal.core.roles import Role
from transfer_portal.sittings.ics import calendar_file
from transfer_portal.sittings.timeline import Appointment, appointments
from transfer_portal.sittings.wording import ticket_number


@require_safe
@allow(Role.STUDENT)
def ticket(request: SignedInRequest, round_id: int, placement_id: int) -> HttpResponse:
    found = _appointment(request, round_id, placement_id)
    application = found.placement.application
    context = {"appointment": found, "application": application, "round": application.round}
    return render(request, "sittings/ticket.html", {"title": _("Admission ticket"), **context})


@require_safe
@allow(Role.STUDENT)
def calendar(request: SignedInRequest, round_id: int, placement_id: int) -> HttpResponse:
    found = _appointment(request, round_id, placement_id)
    disposition = content_disposition_header(True, f"sitting-{ticket_number(found.placement)}.ics")
    file = HttpResponse(
        calendar_file(found),
        content_type="text/calendar; charset=utf-8",
        headers={"Content-Disposition": disposition},
    )
    return described(file, _("Admission ticket"), found.placement.sitting)


def _appointment(request: SignedInRequest, round_id: int, placement_id: int) -> Appointment:
    applications = Application.objects.select_related("round", "student", "home_major")
    application = get_object_or_404(applications, round=round_id, student=request.user.student_id)
    for one in appointments(application):
        if one.placement.pk == placement_id:
            return one
    raise Http404
