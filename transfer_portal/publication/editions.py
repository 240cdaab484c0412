"""What the public may read of a round at this moment, and its place in Django's cache.

Cache keys hold the round's revision, which each change to the round raises. So a new version, a
correction or archiving reaches every process at once, and nothing has to be deleted from the cache.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TypeVar, cast

from django.core.cache import cache
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from transfer_portal.allocation.models import Run
from transfer_portal.core import university
from transfer_portal.core.files import fingerprint
from transfer_portal.publication.free_text import TextMask
from transfer_portal.publication.masking import named_codes, names_are_public
from transfer_portal.publication.models import Announcement, MajorResult, PlanResult
from transfer_portal.rounds.amendments import Described, describe
from transfer_portal.rounds.models import Round, Stage

Value = TypeVar("Value")


class Edition:
    """A round at one revision, with its announcements, newest first."""

    def __init__(self, round: Round) -> None:
        self.round = round
        key = _cache_key(round.pk, round.revision, round.lottery_seed, "versions")
        self.versions = cache.get_or_set(key, lambda: list(Announcement.objects.filter(round=round))) or []
        self.latest = self.versions[0] if self.versions else None
        self.shows_names = names_are_public(round)
        self.takes_objections = bool(self.latest and self.latest.period_is_running and not round.is_closed)
        self.is_being_corrected = (
            bool(self.versions) and not round.is_closed and round.stage != Stage.ANNOUNCED
        )

    @cached_property
    def named(self) -> frozenset[str] | None:
        """The receipt codes of the applicants whom the public may see by name. None is everybody."""
        if not self.shows_names:
            return frozenset()
        if self.latest is None:
            return None
        newest = Run.objects.filter(pk=self.latest.run_id).only("outcome_json")
        return self.cached("named", lambda: named_codes(self.round, newest.get()))

    @cached_property
    def text_mask(self) -> TextMask:
        return TextMask(self.round, self.named)

    def masked(self, text: str) -> str:
        """Text that staff typed, without the names and numbers that the lists hide."""
        return self.cached(("text", text), lambda: self.text_mask.apply(text)) if text else ""

    @property
    def contact(self) -> str:
        """The newest version's, while names are public."""
        return self.masked(self.latest.contact) if self.latest and self.shows_names else ""

    def reasons(self, announcement: Announcement) -> tuple[str, str]:
        """Why the version was announced, and why its period is shorter. A reason for both is given once."""
        own, period = announcement.why_announced, announcement.why_shortened
        return self.masked(own), _("As for the new version.") if own and own == period else self.masked(
            period
        )

    def amendments(self, version: int | None = None) -> list[Described]:
        """As `describe` gives them, with what was typed masked."""

        def masked(one: Described) -> Described:
            changes = [
                change._replace(before=self.masked(change.before), after=self.masked(change.after))
                for change in one.changes
            ]
            return replace(one, changes=changes, reason=self.masked(one.reason))

        return [masked(one) for one in describe(self.round, version)]

    def version(self, number: int) -> Announcement:
        if not 1 <= number <= len(self.versions):
            raise Http404
        return self.versions[-number]

    def final_version(self) -> Announcement:
        if self.latest is None or not self.round.is_closed:
            raise Http404
        return self.latest

    def majors(self, announcement: Announcement) -> dict[int, MajorResult]:
        return {major.major_id: major for major in MajorResult.objects.filter(announcement=announcement)}

    def major(self, announcement_id: int, major_id: int) -> MajorResult:
        def read() -> MajorResult:
            return MajorResult.objects.get(announcement=announcement_id, major=major_id)

        return self.cached(("major", announcement_id, major_id), read)

    def plans(self, announcement: Announcement) -> dict[int, PlanResult]:
        return {plan.pk: plan for plan in PlanResult.objects.filter(announcement=announcement)}

    def status(self, announcement: Announcement) -> tuple[str, str]:
        """A version's label and tone."""
        if announcement != self.latest:
            return _("Superseded"), "neutral"
        if self.is_being_corrected:
            return _("Being corrected"), "warn"
        if self.round.is_closed:
            return _("Final"), "good"
        return (_("Open to objections"), "info") if self.takes_objections else (_("Not final yet"), "warn")

    def cache_key(self, name: object) -> str:
        """A key that changes with the revision, the language, the university's name, and the time."""
        round = self.round
        others = (get_language(), university.saved().revision, self.shows_names, self.takes_objections)
        return _cache_key(round.pk, round.revision, round.lottery_seed, name, others)

    def cached(self, name: object, make: Callable[[], Value]) -> Value:
        """Get a value from the cache, or make and store it. A visitor must not be able to invent names."""
        return cast(Value, cache.get_or_set(self.cache_key(name), make))


def edition_of(round_id: int) -> Edition:
    try:
        revision, seed = Round.objects.values_list("revision", "lottery_seed").get(pk=round_id)
    except Round.DoesNotExist:
        raise Http404 from None
    key = _cache_key(round_id, revision, seed, "round")
    round = cache.get_or_set(key, lambda: get_object_or_404(Round, pk=round_id))
    if round is None or round.stage == Stage.DRAFT:
        raise Http404
    return Edition(round)


def _cache_key(round_id: int, revision: int, seed: str, *parts: object) -> str:
    # The seed tells two rounds apart that had the same id, in a database that was replaced.
    digest = fingerprint(repr((seed, parts)).encode())
    return f"publication:{round_id}:{revision}:{digest}"
