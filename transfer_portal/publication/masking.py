"""What the public may see of a student, and for how long."""

from datetime import datetime, timedelta

from django.utils import timezone

from transfer_portal.allocation.models import Run
from transfer_portal.rounds.models import Masking, Round, Stage


def masked_name(name: str) -> str:
    return _masked(name, head=min(1, len(name) - 1), tail=1 if len(name) > 2 else 0)


def masked_number(number: str) -> str:
    """At least two fifths of the characters are hidden, however short the number is."""
    return _masked(number, head=min(4, len(number) * 2 // 5), tail=min(2, len(number) // 5))


def public_name(round: Round, name: str) -> str:
    return name if round.name_masking == Masking.SHOWN else masked_name(name)


def public_number(round: Round, number: str) -> str:
    return number if round.number_masking == Masking.SHOWN else masked_number(number)


def named_codes(round: Round, newest: Run) -> frozenset[str] | None:
    """The receipt codes of those who may be named while `newest` is the announced run. None is everybody.

    The newest run decides for every version, so an older one does not name a winner who has since lost.
    """
    return None if round.names_unsuccessful else frozenset(newest.outcome.transferred)


def names_leave_at(round: Round) -> datetime | None:
    return round.finalised_at + timedelta(days=round.archive_after_days) if round.finalised_at else None


def names_are_public(round: Round) -> bool:
    """False from the set time on, whether or not the worker has archived the round yet."""
    moment = names_leave_at(round)
    return round.stage != Stage.ARCHIVED and (moment is None or timezone.now() < moment)


def _masked(text: str, head: int, tail: int) -> str:
    return text[:head] + "*" * (len(text) - head - tail) + text[len(text) - tail :]
