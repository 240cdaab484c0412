"""Paper applications: keying one in, and the rows that an upload left out."""

from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.names import tidy
from transfer_portal.applications import left_out, services
from transfer_portal.applications.checks import Admission
from transfer_portal.applications.importers import PaperApplicationsImporter
from transfer_portal.applications.paper import stage_obstacle, stage_warning
from transfer_portal.applications.paper_forms import PaperForm
from transfer_portal.applications.tables import StudentTable
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.views import office_context
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.showing import shown_plan


@allow(Role.OFFICER)
def find_student(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    """A search that fits one student goes straight on to their form."""
    round = get_object_or_404(Round, pk=round_id)
    search, obstacle = SearchForm(request.GET), stage_obstacle(round)
    search.fields["q"].label = _("Student number or name")
    search.fields["q"].widget.attrs["autofocus"] = True
    found = Student.objects.none()
    if (words := tidy(search.words())) and not obstacle:
        found = Student.objects.filter(Q(number__icontains=words) | Q(name__icontains=words))
        fitting = list(Student.objects.filter(number=words) or found[:2])
        if len(fitting) == 1:
            return redirect("applications:paper_form", round.pk, fitting[0].pk)
    applied = round.applications.standing().filter(student=OuterRef("pk"))
    table = StudentTable(found.select_related("major").annotate(has_applied=Exists(applied)), round)
    context = office_context(round, _("Key in a paper application"), search=search, obstacle=obstacle)
    return table_page(request, table, context, template="applications/find_student.html")


@allow(Role.OFFICER)
def paper_form(request: SignedInRequest, round_id: int, student_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    student = get_object_or_404(Student.objects.select_related("major"), pk=student_id)
    back = reverse("applications:paper", args=[round.pk])
    if stage_obstacle(round) and request.method != "POST":
        return redirect(back)
    admission = Admission(round, [student])
    form = bind(PaperForm, request, admission=admission, student=student)

    def save(data: dict[str, Any]) -> str:
        application = services.enter_paper_application(
            request.user,
            round,
            student,
            form.answers(),
            version=data["version"],
            reason=data.get("reason", ""),
        )
        text = _("The application is entered, and the student has been notified. Receipt code: %(code)s")
        messages.success(request, text % {"code": application.code})
        return reverse("applications:detail", args=[round.pk, application.pk])

    existing = admission.existing.get(student.pk)
    context = office_context(
        round,
        _("Key in a paper application"),
        student=student,
        existing=existing,
        applied_to=choice_names(existing.majors) if existing else "",
        stops=admission.student_obstacles(student),
        may_be_exempted=bool(admission.eligibility.major_obstacles(student, None)),
        warning=stage_warning(round),
        back=back,
    )
    return form_page(request, form, save, context, template="applications/paper_form.html")


@allow(Role.OFFICER)
def rows_left_out(request: SignedInRequest, round_id: int, upload_id: int) -> HttpResponseBase:
    kept = Upload.objects.filter(kind=PaperApplicationsImporter.kind).exclude(plan_digest="")
    upload = get_object_or_404(kept, round_id=round_id, pk=upload_id)
    if not (rows := left_out.of(shown_plan(upload.plan_digest).plan)):
        raise Http404
    title = _("Rows left out")
    file = files.download(left_out.workbook(title, rows), f"{title}.xlsx")
    return described(file, title, _("Upload %(number)s") % {"number": upload.pk})
