"""The administrator sets the retention period, or erases one student."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import leave_to_worker
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.privacy.erasure.services import erase_student, obstacles
from transfer_portal.privacy.forms import ConfirmPeriodForm, EraseForm, PeriodForm
from transfer_portal.privacy.models import Policy
from transfer_portal.privacy.policy import erases_sooner, expiries, set_period

# Erasing reads every stored copy of the roster.
MAX_STUDENTS_IN_REQUEST = 2000


@allow(Role.ADMINISTRATOR)
def period(request: SignedInRequest) -> HttpResponse:
    """The period to try is in the address. Its page shows what would follow, and posts the decision."""
    policy, back = Policy.current(), reverse("privacy:policy")
    choice = PeriodForm(
        request.GET if "days" in request.GET else None, initial={"days": policy.retention_days}
    )
    context: dict[str, Any] = {"title": _("Set the retention period"), "choice": choice, "back": back}
    if not choice.is_valid():
        return render(request, "privacy/period.html", context)
    days = choice.cleaned_data["days"]

    def save(data: dict[str, Any]) -> str:
        set_period(request.user, days, **data)
        return back

    form = bind(ConfirmPeriodForm, request, initial={"revision": policy.revision})
    if not (is_sooner := erases_sooner(policy, days)):
        del form.fields["confirmed"]
    rows = expiries(days)
    context |= {
        "days": days,
        "is_sooner": is_sooner,
        "expiries": rows,
        "due_count": sum(row.is_due for row in rows),
    }
    done = _("The retention period is saved.")
    return form_page(request, form, save, context, template="privacy/period.html", done=done)


@allow(Role.ADMINISTRATOR)
def erase(request: SignedInRequest, pk: int) -> HttpResponse:
    student, back = get_object_or_404(Student, pk=pk), reverse("privacy:student", args=[pk])
    title = _("Erase the personal data of %(student)s") % {"student": student}

    def save(data: dict[str, Any]) -> str:
        leave_to_worker(request, title, is_large=Student.objects.count() > MAX_STUDENTS_IN_REQUEST)
        erase_student(request.user, student, reason=data["reason"])
        return back

    context = {
        "title": title,
        "student": student,
        # After a post, the form shows them as its refusal.
        "obstacles": obstacles(student) if request.method != "POST" else [],
        "button": _("Yes, erase it for good"),
        "danger": True,
        "back": back,
    }
    return form_page(request, bind(EraseForm, request), save, context, template="privacy/erase.html")
