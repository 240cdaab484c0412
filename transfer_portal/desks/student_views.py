from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.roles import Role
from transfer_portal.desks.public_views import public_rounds
from transfer_portal.desks.timeline import events_of


@allow(Role.STUDENT)
def timeline(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(public_rounds(), pk=round_id)
    mine = round.applications.filter(student=request.user.student_id)
    application = mine.select_related("student").with_choices().first()
    if application is None:
        return redirect("applications:choose", round.pk)
    context = {"title": _("My application's progress"), "round": round, "timeline": events_of(application)}
    return render(request, "desks/timeline.html", context)
