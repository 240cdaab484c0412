"""A student in two sittings at once, and a room booked twice."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Placement, Sitting
from transfer_portal.sittings.lapses import holding
from transfer_portal.sittings.rolls import Roll
from transfer_portal.sittings.wording import span


def overlap(one: Sitting, other: Sitting) -> bool:
    """One that starts as the other ends does not."""
    return one.starts_at < other.ends_at and other.starts_at < one.ends_at


class Clashes:
    """What else a step's candidates and rooms are booked for, in any college."""

    def __init__(self, roll: Roll) -> None:
        self.roll = roll
        self._others = _at_the_same_time(roll.sittings.values())
        others = {one.pk: one for one in self._others if one.step_id != roll.step.pk}
        placed = Placement.objects.filter(sitting__in=others, application__in=roll.candidates)
        self._busy: dict[int, list[Sitting]] = defaultdict(list)
        for one in holding(roll.round, placed.select_related("step")):
            self._busy[one.application_id].append(others[one.sitting_id])

    def of_candidate(self, application_id: int, sitting: Sitting) -> list[Sitting]:
        """Their sittings of other steps that overlap this one."""
        return [other for other in self._busy[application_id] if overlap(sitting, other)]

    def count_in(self, sitting: Sitting) -> int:
        return sum(
            bool(self.of_candidate(one.application_id, sitting)) for one in self.roll.expected_in(sitting)
        )

    def of_room(self, sitting: Sitting) -> list[Sitting]:
        return [
            other
            for other in self._others
            if other != sitting and overlap(sitting, other) and _room_key(other) == _room_key(sitting)
        ]


def described(other: Sitting, reader: User) -> str:
    """A college learns only the time of another college's sitting, which would give away a choice."""
    college = other.step.scheme.college
    if reader.is_office or college.pk in reader.college_ids:
        return f"{span(other)} · {college} · {other}"
    return span(other)


def candidate_warnings(others: list[Sitting], reader: User) -> list[str]:
    text = _("Has another sitting at this time: %(sitting)s")
    return [text % {"sitting": described(other, reader)} for other in others]


def _at_the_same_time(sittings: Collection[Sitting]) -> list[Sitting]:
    if not sittings:
        return []
    first, last = min(one.starts_at for one in sittings), max(one.ends_at for one in sittings)
    found = Sitting.objects.filter(starts_at__lt=last, ends_at__gt=first)
    return list(found.select_related("step__scheme__college"))


def _room_key(sitting: Sitting) -> str:
    return "".join(unicodedata.normalize("NFKC", sitting.room).casefold().split())
