"""A student and their choices in the reader's words. A lone choice needs no position."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Major, Student
from transfer_portal.intake.labels import choice_label
from transfer_portal.intake.wording import join_all


def student_name(student: Student) -> str:
    return _("%(name)s (%(number)s)") % {"name": student.name, "number": student.number}


def choice_name(majors: Sequence[Major], position: int) -> str:
    """The major at a position, counted from 1."""
    major = str(majors[position - 1])
    if len(majors) == 1:
        return major
    return _("%(major)s (%(choice)s)") % {"major": major, "choice": choice_label(position)}


def choice_names(majors: Sequence[Major]) -> str:
    return join_all(choice_name(majors, position) for position in range(1, len(majors) + 1))


def about_choice(majors: Sequence[Major], position: int, text: str) -> str:
    """Put before a sentence the choice that it is about."""
    if len(majors) == 1:
        return text
    return _("%(choice)s: %(text)s") % {"choice": choice_name(majors, position), "text": text}


def about_choices(majors: Sequence[Major], texts: Sequence[Sequence[str]]) -> list[str]:
    """`texts` has the sentences about each choice, in order."""
    return [about_choice(majors, position, text) for position, own in enumerate(texts, 1) for text in own]
