"""The changes to quotas and rules since the opening, folded for an announcement's appendix."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.amendments import Described


class AppendixRow(NamedTuple):
    """All that changed in one major or plan. `reasons` holds their numbers."""

    subject: str
    changes: list[str]
    reasons: str


@dataclass(frozen=True)
class Appendix:
    rows: list[AppendixRow]
    # Each distinct reason once, with its days and, if there are several, its number.
    reasons: list[str]

    @property
    def numbers_reasons(self) -> bool:
        return len(self.reasons) > 1


def appendix_of(amendments: Sequence[Described]) -> Appendix | None:
    if not amendments:
        return None
    by_subject, days = defaultdict(list), defaultdict(list)
    for one in amendments:
        by_subject[one.major].append(one)
        days[one.reason].append(date_format(timezone.localdate(one.at)))
    numbers = {reason: number for number, reason in enumerate(days, 1)}
    rows = [
        AppendixRow(
            subject or _("The whole round"),
            _histories(own),
            join_all(map(str, sorted({numbers[one.reason] for one in own}))),
        )
        for subject, own in by_subject.items()
    ]
    text = (
        _("Reason %(number)s (%(days)s): %(reason)s") if len(days) > 1 else _("Reason (%(days)s): %(reason)s")
    )
    reasons = [
        text % {"number": numbers[reason], "days": join_all(dict.fromkeys(own)), "reason": reason}
        for reason, own in days.items()
    ]
    return Appendix(rows, reasons)


def _histories(amendments: Sequence[Described]) -> list[str]:
    """A value that changed several times is one entry, such as "Floor 19 → 0 → 5"."""
    histories: list[list[str]] = []
    for label, before, after in (change for one in amendments for change in one.changes):
        if earlier := next((one for one in histories if (one[0], one[-1]) == (label, before)), None):
            earlier.append(after)
        else:
            histories.append([label, before, after])
    return [f"{label} {' → '.join(values)}" for label, *values in histories]
