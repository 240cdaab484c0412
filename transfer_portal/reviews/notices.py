"""Tells students of a decision on their applications."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.notices.services import notify
from transfer_portal.reviews.cases import Case
from transfer_portal.reviews.models import Decision
from transfer_portal.rounds.models import Round


def tell_students(
    round: Round, cases: Iterable[Case], decision: str, reason: str, due_at: datetime | None
) -> None:
    """One notice for each student, however many of their cases were decided together."""
    by_student = defaultdict(list)
    for case in cases:
        by_student[case.application.student].append(case)

    def write(student: Student) -> tuple[str, str]:
        own = by_student[student]
        title = _("Review: %(decision)s") % {"decision": Decision(decision).label}
        lines = [str(round), *(_line(case, decision) for case in own)]
        if due_at:
            text = _("What is missing: %(reason)s\nUpload it in the portal by %(moment)s.")
            moment = date_format(timezone.localtime(due_at), "DATETIME_FORMAT")
            lines.append(text % {"reason": reason, "moment": moment})
        elif decision == Decision.REFUSED:
            lines.append(_("The reason: %(reason)s") % {"reason": reason})
        elif reason:
            lines.append(_("The reviewer's note: %(reason)s") % {"reason": reason})
        return title, "\n".join(lines)

    notify(by_student, write, link=reverse("desks:timeline", args=[round.pk]))


def _line(case: Case, decision: str) -> str:
    what = _("your application to %(major)s") % {"major": case.major} if case.major else _("your application")
    if decision == Decision.ACCEPTED:
        text = _("%(reviewer)s has passed %(what)s at review.")
    elif decision == Decision.REFUSED:
        text = _("%(reviewer)s has refused %(what)s at review.")
    else:
        text = _("%(reviewer)s needs more material to review %(what)s.")
    return text % {"reviewer": case.reviewer_name, "what": what}
