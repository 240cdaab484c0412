"""What the public may see of a student, and for how long."""

from datetime import datetime, timedelta

from django.utils import timezone

from transfer_portal.rounds.models import Masking, Round, Stage


def public_name(round: Round, name: str) -> str:
    if round.name_masking == Masking.SHOWN:
        return name
    return _masked(name, head=min(1, len(name) - 1), tail=1 if len(name) > 2 else 0)


def public_number(round: Round, number: str) -> str:
    """At least two fifths of the characters are hidden, however short the number is."""
    if round.number_masking == Masking.SHOWN:
        return number
    return _masked(number, head=min(4, len(number) * 2 // 5), tail=min(2, len(number) // 5))


def hidden_text_in(round: Round, text: str) -> str:
    """An applicant's name or number that the text gives in full although the lists mask it, if any."""
    for name, number in round.applications.values_list("student__name", "student__number") if text else ():
        for full, public in ((name, public_name(round, name)), (number, public_number(round, number))):
            # One or two characters of a name or number turn up in any sentence by chance.
            if full != public and len(full.encode()) > 3 and full in text:
                return full
    return ""


def names_leave_at(round: Round) -> datetime | None:
    return round.finalised_at + timedelta(days=round.archive_after_days) if round.finalised_at else None


def names_are_public(round: Round) -> bool:
    """False from the set time on, whether or not the worker has archived the round yet."""
    moment = names_leave_at(round)
    return round.stage != Stage.ARCHIVED and (moment is None or timezone.now() < moment)


def _masked(text: str, head: int, tail: int) -> str:
    return text[:head] + "*" * (len(text) - head - tail) + text[len(text) - tail :]
