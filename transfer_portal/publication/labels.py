"""An applicant as the office's pages name them."""

from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application


def student_label(application: Application) -> str:
    student = application.student
    return _("%(name)s (%(number)s)") % {"name": student.name, "number": student.number}
