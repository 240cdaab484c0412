"""Telling candidates and panels about their sittings."""

from collections.abc import Iterable
from uuid import uuid4

from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from transfer_portal.assessments.models import Placement, Sitting
from transfer_portal.catalog.models import Student
from transfer_portal.notices.services import notify
from transfer_portal.sittings.wording import span

CALLED = _("%(college)s, %(step)s: time and room")
CHANGED = _("%(college)s, %(step)s: the arrangements have changed")
CANCELLED = _("%(college)s, %(step)s: the arrangements are cancelled")


def tell_candidates(
    title: StrOrPromise, sitting: Sitting, placements: Iterable[Placement], reason: str = ""
) -> None:
    numbers = {one.application.student: one.number for one in placements}

    def body(student: Student) -> str:
        text = gettext(
            "Time: %(time)s. Room: %(room)s. Your number in the order: %(number)s. "
            "Print your admission ticket from the portal, and bring it with your student card."
        )
        values = {**_values(sitting), "number": numbers[student]}
        return "\n".join(filter(None, [text % values, reason, sitting.note]))

    notify(numbers, lambda one: (title % _values(sitting), body(one)), **_to_candidates(sitting))


def tell_of_cancellation(sitting: Sitting, placements: Iterable[Placement], reason: str) -> None:
    def write(student: Student) -> tuple[str, str]:
        text = gettext(
            "Your place at %(time)s in %(room)s is cancelled, and its ticket is void. "
            "You will be told if you are given another."
        )
        return CANCELLED % _values(sitting), f"{text % _values(sitting)}\n{reason}".strip()

    notify([one.application.student for one in placements], write, **_to_candidates(sitting))


def tell_panel(title: StrOrPromise, sitting: Sitting) -> None:
    notify(
        [one.assessor for one in sitting.panel.select_related("assessor")],
        lambda one: (
            title % _values(sitting),
            gettext("This concerns the sitting that you assess: %(time)s, %(room)s.") % _values(sitting),
        ),
        link=reverse("panels:mine"),
    )


def times_told(placement: Placement) -> int:
    """How many notices the candidate has had about this step. Every change that concerns them adds one."""
    return placement.application.student.notices.filter(key__startswith=_prefix(placement.step_id)).count()


def _values(sitting: Sitting) -> dict[str, object]:
    step = sitting.step
    return {"college": step.scheme.college, "step": step, "time": span(sitting), "room": sitting.room}


def _prefix(step_id: int) -> str:
    return f"sitting:{step_id}:"


def _to_candidates(sitting: Sitting) -> dict[str, str]:
    link = reverse("desks:timeline", args=[sitting.step.scheme.round_id])
    return {"link": link, "key": _prefix(sitting.step_id) + uuid4().hex}
