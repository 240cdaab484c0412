"""The office's pages on personal data."""

from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django_tables2 import RequestConfig

from transfer_portal.audit.log import values_of
from transfer_portal.catalog.models import Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, disable, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import ROWS_PER_PAGE, SearchForm
from transfer_portal.privacy.erasure.services import obstacles
from transfer_portal.privacy.forms import WordingForm
from transfer_portal.privacy.models import Policy
from transfer_portal.privacy.policy import expiries, set_wording
from transfer_portal.privacy.tables import StudentTable


@allow(*OFFICE, reader=Role.AUDITOR)
def policy(request: SignedInRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        set_wording(request.user, **data)
        return reverse("privacy:policy")

    policy = Policy.current()
    form = bind(WordingForm, request, initial=values_of(policy, WordingForm.base_fields))
    if not request.user.is_office:
        disable(form)
    context = {"title": _("Personal data"), "policy": policy, "expiries": expiries(policy.retention_days)}
    done = _("The privacy notice is saved.")
    return form_page(request, form, save, context, template="privacy/policy.html", done=done)


@allow(*OFFICE)
def students(request: SignedInRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    search.fields["q"].label = _("Student number or name")
    context: dict[str, Any] = {"title": _("One student's data"), "search": search}
    if words := search.words():
        found = Student.objects.filter(Q(number__icontains=words) | Q(name__icontains=words))
        context["table"] = table = StudentTable(found.select_related("major"))
        RequestConfig(request, paginate={"per_page": ROWS_PER_PAGE}).configure(table)
    return render(request, "privacy/students.html", context)


@allow(*OFFICE)
def student(request: SignedInRequest, pk: int) -> HttpResponse:
    student = get_object_or_404(Student, pk=pk)
    context = {
        "title": str(student),
        "student": student,
        "erasure": student.erasures.first(),
        "obstacles": obstacles(student),
        "applications": student.applications.select_related("round").order_by("-round"),
    }
    return render(request, "privacy/student.html", context)
