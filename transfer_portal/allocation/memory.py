"""Lets pages keep what they work out from a whole round. Services always read the round afresh."""

from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache
from django.utils.translation import get_language

from transfer_portal.audit.models import Entry
from transfer_portal.rounds.models import Round

Value = TypeVar("Value")


def remembered(round: Round, name: str, stamp: object, work: Callable[[], Value]) -> Value:
    """What `work` gives, worked out again only for another `stamp`. A round keeps one value for each name."""
    key = f"figures:{round.pk}:{name}:{get_language()}"
    kept: tuple[object, Value] | None = cache.get(key)
    if kept is None or kept[0] != stamp:
        kept = stamp, work()
        cache.set(key, kept)
    return kept[1]


def until_next_change(round: Round, name: str, work: Callable[[], Value]) -> Value:
    """Every change adds an audit entry in its own transaction, and no entry is ever deleted.

    The newest id would not do, as transactions commit out of order. The time tells a restored backup apart.
    """
    newest = Entry.objects.values_list("at", flat=True).first()
    return remembered(round, name, (round.revision, Entry.objects.count(), newest), work)
