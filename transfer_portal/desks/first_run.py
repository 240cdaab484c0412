"""The checklist that takes an empty site to its first round."""

from dataclasses import dataclass

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.activation import without_password
from transfer_portal.accounts.models import ActivationCode, User
from transfer_portal.accounts.names import all_staff
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.core.language import join_names, university_name
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.readiness import colleges_with_work


@dataclass(frozen=True)
class Task:
    text: str
    is_done: bool
    url: str
    is_officers: bool = False
    hint: str = ""


def _colleges_that_need_staff() -> QuerySet[College]:
    """Until a round says which have work, all that have majors."""
    ids = {college.pk for round in Round.objects.all() for college in colleges_with_work(round)}
    return College.objects.filter(pk__in=ids) if ids else College.objects.exclude(majors=None)


def checklist() -> list[Task]:
    """Empty once everything is done, or once the site is plainly in use without the rest."""
    staff = all_staff().filter(is_active=True)
    accounts = reverse("accounts:list")
    has_college_staff = staff.exclude(colleges=None).exists()
    students_apply = Application.objects.filter(on_paper=False).exists()
    if (has_college_staff and students_apply) or Round.objects.exclude(finalised_at=None).exists():
        return []
    unstaffed = [str(college) for college in _colleges_that_need_staff().exclude(staff__is_active=True)]
    tasks = [
        Task(_("Give someone the officer's role"), staff.filter(is_officer=True).exists(), accounts),
        Task(
            _("Set the university's name and logo"),
            bool(university_name()),
            reverse("desks:university"),
            hint=_("They head every page. The name also signs notices and e-mail."),
        ),
        Task(
            _("Upload the majors"),
            Major.objects.exists(),
            reverse("uploads:start", args=["majors"]),
            is_officers=True,
            hint=_("Each major's code, name and college. Last year's quota sheet will do."),
        ),
        Task(
            _("Upload the roster"),
            Student.objects.exists(),
            reverse("uploads:start", args=["roster"]),
            is_officers=True,
            hint=_("Every student of the cohorts that take part, not only those who will apply."),
        ),
        Task(
            _("Add each college's staff"),
            has_college_staff and not unstaffed,
            accounts,
            hint=_("No staff yet: %(colleges)s.") % {"colleges": join_names(unstaffed)} if unstaffed else "",
        ),
        Task(_("Create a round"), Round.objects.exists(), reverse("rounds:create"), is_officers=True),
    ]
    if not settings.PORTAL_CAS_URL:
        staff_can_enter = has_college_staff and not without_password(staff, even_with_code=False).exists()
        students_can_enter = any(
            model.objects.exclude(student=None).exists() for model in (ActivationCode, User)
        )
        tasks += [
            Task(_("Hand out activation codes to staff"), staff_can_enter, reverse("accounts:staff_codes")),
            Task(
                _("Hand out students' activation codes"),
                students_can_enter,
                reverse("accounts:student_codes"),
            ),
        ]
    return [] if all(task.is_done for task in tasks) else tasks
