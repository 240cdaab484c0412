from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from transfer_portal.catalog.models import Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described
from transfer_portal.core.files import download
from transfer_portal.core.roles import Role
from transfer_portal.privacy.export import export_student


@allow(Role.ADMINISTRATOR)
@require_safe
def export(request: SignedInRequest, pk: int) -> HttpResponseBase:
    student = get_object_or_404(Student, pk=pk)
    title = _("Copy of personal data")
    file = download(export_student(request.user, student), f"{title}-{student.number}.zip")
    return described(file, student, title)
