"""The choices that a student is putting in order.

The list travels in the address, as `?choices=3,1,2`. So each change is a link, which needs no script and
which the browser's Back button undoes.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.http import Http404

from transfer_portal.applications.materials import Asked
from transfer_portal.applications.offers import Offer
from transfer_portal.catalog.models import Major
from transfer_portal.intake.labels import choice_label
from transfer_portal.intake.terms import MAX_CHOICES
from transfer_portal.rounds.models import AdmissionPlan, Round


def encode(majors: Sequence[Major]) -> str:
    return ",".join(str(major.pk) for major in majors)


def decode(round: Round, text: str) -> list[Major]:
    """The majors that an address names. If one is not in the round, there is no such page."""
    ids = text.split(",") if text else []
    if len(ids) > MAX_CHOICES or not all(re.fullmatch("[0-9]{1,9}", pk) for pk in ids):
        raise Http404
    found = Major.objects.filter(quotas__round=round).in_bulk(ids)
    try:
        return [found[int(pk)] for pk in ids]
    except KeyError:
        raise Http404 from None


@dataclass(frozen=True)
class Item:
    """One choice, and the list as it would be after each change to it. A move past an end is empty."""

    label: str
    offer: Offer
    asked: list[tuple[str, Asked]]
    obstacles: list[str]
    moved_up: str
    moved_down: str
    removed: str


@dataclass(frozen=True)
class Card:
    """A major on offer: its place on the list, or else the list with it added, if there is room."""

    offer: Offer
    asked: list[tuple[str, Asked]]
    label: str = ""
    added: str = ""
    goes_first: bool = False


@dataclass(frozen=True)
class Shortlist:
    """`obstacles` has a list for each offer, in order. `plans_of` gives a major's plans for the student."""

    round: Round
    offers: list[Offer]
    obstacles: list[list[str]]
    plans_of: Callable[[Major], list[AdmissionPlan]]

    @property
    def majors(self) -> list[Major]:
        return [offer.quota.major for offer in self.offers]

    @property
    def encoded(self) -> str:
        return encode(self.majors)

    @property
    def is_full(self) -> bool:
        return len(self.offers) >= self.round.max_choices

    @property
    def has_obstacles(self) -> bool:
        return any(self.obstacles)

    @property
    def has_routes(self) -> bool:
        return any(way.route for offer in self.offers for way in offer.ways)

    def items(self) -> list[Item]:
        majors = self.majors
        return [
            Item(
                choice_label(index + 1),
                offer,
                self._asked(offer),
                self.obstacles[index],
                self._swapped(index - 1),
                self._swapped(index),
                encode(majors[:index] + majors[index + 1 :]),
            )
            for index, offer in enumerate(self.offers)
        ]

    def card(self, offer: Offer) -> Card:
        majors, major, asked = self.majors, offer.quota.major, self._asked(offer)
        if major in majors:
            return Card(offer, asked, label=choice_label(majors.index(major) + 1))
        if self.is_full:
            return Card(offer, asked)
        if majors and not any(way.takes_later_choices for way in offer.ways):
            return Card(offer, asked, added=encode([major, *majors]), goes_first=True)
        return Card(offer, asked, added=encode([*majors, major]))

    def _asked(self, offer: Offer) -> list[tuple[str, Asked]]:
        """Each route that asks for anything, with what it asks."""
        return [
            (plan.route, asked) for plan in self.plans_of(offer.quota.major) if (asked := Asked.by([plan]))
        ]

    def _swapped(self, index: int) -> str:
        """The list with the choice at this index and the next one exchanged."""
        majors = self.majors
        if not 0 <= index < len(majors) - 1:
            return ""
        majors[index], majors[index + 1] = majors[index + 1], majors[index]
        return encode(majors)
