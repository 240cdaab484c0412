"""The notices that confirm a submission or a withdrawal."""

from django.db.models import prefetch_related_objects
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application, ordered_choices
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Student
from transfer_portal.notices.services import notify
from transfer_portal.rounds.models import Round


def send_receipts(round: Round, applications: list[Application], *, by_office: bool = False) -> None:
    prefetch_related_objects(applications, ordered_choices())
    by_student = {application.student: application for application in applications}

    def write(student: Student) -> tuple[str, str]:
        application = by_student[student]
        values = {"round": round, "major": choice_names(application.majors), "code": application.code}
        title = _("Your application has been received")
        if application.is_standing and by_office:
            body = _(
                "%(round)s: the office has entered your paper application to %(major)s. "
                "Your receipt code is %(code)s."
            )
        elif application.is_standing:
            body = _("%(round)s: you have applied to %(major)s. Your receipt code is %(code)s.")
        elif by_office:
            title = _("The office has withdrawn your application")
            body = _(
                "%(round)s: you no longer apply to %(major)s. "
                "If you did not expect this, ask the academic affairs office at once."
            )
        else:
            title = _("Your application is withdrawn")
            body = _("%(round)s: you no longer apply to %(major)s.")
        return title, body % values

    notify(by_student, write, link=reverse("applications:receipt", args=[round.pk]))
