"""A sitting's time and a placement's number, as people read them."""

from django.utils import timezone
from django.utils.formats import date_format

from transfer_portal.assessments.models import Placement, Sitting
from transfer_portal.core.language import in_language


def span(sitting: Sitting) -> str:
    """From its start to its end, with the day of the week, naming a day only once."""
    start, end = timezone.localtime(sitting.starts_at), timezone.localtime(sitting.ends_at)
    full = in_language("Y年n月j日（D）H:i", "D j M Y, H:i")
    return f"{date_format(start, full)}–{date_format(end, 'H:i' if start.date() == end.date() else full)}"


def ticket_number(placement: Placement) -> str:
    """It stays when the candidate is moved. Its first part is the step's id, which the draw uses."""
    return f"{placement.step_id:04}-{placement.application_id:06}"
