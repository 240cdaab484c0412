"""What candidates are told. No notice holds a mark, as it may also go out by e-mail."""

from collections.abc import Collection, Iterable

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Shortlist, Step
from transfer_portal.catalog.models import Student
from transfer_portal.marking.takers import Takers
from transfer_portal.notices.services import notify


def marks_released(takers: Takers) -> None:
    def write(_student: Student) -> tuple[str, str]:
        values = _named(takers.step)
        body = _("%(college)s has released the marks for %(step)s. You can see yours in the portal.")
        return _("Your mark for %(step)s is out") % values, body % values

    notify((one.student for one in takers.applications.values()), write, link=_timeline(takers.step))


def marks_changed(before: Takers, after: Takers) -> None:
    """Tell those whose mark for the step is now another. A score that leaves it as it was is not news."""

    def write(_student: Student) -> tuple[str, str]:
        values = _named(after.step)
        body = _("%(college)s has corrected your mark for %(step)s. You can see it in the portal.")
        return _("Your mark for %(step)s has changed") % values, body % values

    changed = [
        after.applications[pk].student
        for pk, new in after.marks.items()
        if (old := before.marks.get(pk)) and (old.value, old.cause) != (new.value, new.cause)
    ]
    notify(changed, write, link=_timeline(after.step))


def shortlisted(
    shortlist: Shortlist, applications: Iterable[Application], members: Collection[int], *, is_change: bool
) -> None:
    """Everybody who is not on it reads the same words, which tell nothing of why."""
    is_on = {one.student: one.pk in members for one in applications}

    def write(student: Student) -> tuple[str, str]:
        values = {"step": shortlist.step, "plan": shortlist.plan}
        if is_on[student]:
            title = _("You are shortlisted for %(step)s")
            body = _("You are on the shortlist for %(step)s of %(plan)s.")
        else:
            title = _("You are not shortlisted for %(step)s")
            body = _("You are not on the shortlist for %(step)s of %(plan)s.")
        if is_change:
            return title % values, _("The shortlist has been corrected. %(news)s") % {"news": body % values}
        return title % values, body % values

    notify(is_on, write, link=_timeline(shortlist.step))


def _named(step: Step) -> dict[str, object]:
    return {"step": step, "college": step.scheme.college}


def _timeline(step: Step) -> str:
    return reverse("desks:timeline", args=[step.scheme.round_id])
