"""An applicant's choices, checked as a list."""

from django.utils.translation import gettext as _

from transfer_portal.intake.labels import choice_label
from transfer_portal.intake.terms import MAX_CHOICES

from .fields import CHOICE_FIELDS
from .matching import Majors
from .messages import Messages
from .rows import ApplicationRow, Choice


def check_choices(
    row: ApplicationRow, home: str | None, majors: Majors, messages: Messages, max_choices: int = MAX_CHOICES
) -> list[str] | None:
    """The code of each of `row.choices`, or None with an error at each faulty cell. `home` is a code."""
    is_faulty = max_choices > 1 and messages.add_deferred(row, "position", *CHOICE_FIELDS)
    codes: list[str] = []
    previous = 0
    for choice in row.choices:
        code = majors.find(choice.at, choice.field, messages, choice.major)
        if len(row.choices) == max_choices == 1 or is_faulty:
            fault = ""
        else:
            fault = _misplaced(choice, previous, max_choices)
        if code and code == home:
            fault = _("The student applies to their own major. Correct the row, or delete it.")
        elif code in codes:
            fault = _("The student has already chosen this major. Keep it in one place only.")
        if fault:
            messages.error(fault, choice.at, choice.field, f"{row.number} {choice.major}")
        elif code:
            codes.append(code)
        previous = choice.position
    return None if is_faulty or len(codes) < len(row.choices) else codes


def _misplaced(choice: Choice, previous: int, max_choices: int) -> str:
    if choice.position > max_choices:
        text = _("This is more choices than the round allows, which is %(count)d. Delete this one.")
        return text % {"count": max_choices}
    if choice.position > previous + 1:
        text = _("“%(choice)s” is empty, though this later choice is not. Fill it in, or move this one up.")
        return text % {"choice": choice_label(previous + 1)}
    if choice.position <= previous:
        return _("“%(choice)s” is given twice. Keep one.") % {"choice": choice_label(choice.position)}
    return ""
