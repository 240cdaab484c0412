"""Limits, counts and ranges in words."""

from collections.abc import Mapping, Sequence

from django.utils.html import format_html
from django.utils.translation import gettext as _

from transfer_portal.core.language import join_names
from transfer_portal.planning.basis import Changes
from transfer_portal.planning.figures import percent
from transfer_portal.rounds.models import Quota


def major_name(quotas: Mapping[str, Quota], code: str) -> str:
    """A stored result may name a major whose code has changed since."""
    return str(quotas.get(code, code))


def limit_name(limit: str) -> str:
    return _("Floor") if limit == "floor" else _("Ceiling")


def limit_value(value: int | None) -> int | str:
    return _("No limit") if value is None else value


def describe_changes(quotas: Mapping[str, Quota], changes: Changes, most: int | None = None) -> str:
    parts = [
        f"{major_name(quotas, code)} · {limit_name(limit)} {limit_value(value)}"
        for code, change in sorted(changes.items())
        for limit, value in change.items()
    ]
    return join_names(parts, most or len(parts))


def moved_of(side: str, moved: int, applicants: int) -> str:
    text = _("Out %(moved)s of %(count)s") if side == "leaving" else _("In %(moved)s of %(count)s")
    return text % {"moved": moved, "count": applicants}


def count(spread: Sequence[int]) -> int | str:
    """An exact count as a number, and an estimate as its middle and its range."""
    return spread[1] if spread[0] == spread[2] else _with_range(*spread)


def signed(spread: Sequence[int]) -> str:
    low, middle, high = (f"{value:+}".replace("-", "−") if value else "0" for value in spread)
    return middle if low == high else _with_range(low, middle, high)


def rate(spread: Sequence[int], whole: int) -> float | str | None:
    low, middle, high = (percent(value, whole) for value in spread)
    return middle if low == high else _with_range(low, middle, high)


def _with_range(low: object, middle: object, high: object) -> str:
    between = _("(%(low)s to %(high)s)") % {"low": low, "high": high}
    return format_html('{} <span class="range">{}</span>', middle, between)
