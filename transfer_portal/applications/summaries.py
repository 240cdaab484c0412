"""An application's choices and versions, as one reader may see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.access import (
    choices_visible_to,
    handed_in,
    reads_all,
    reads_own_choices_only,
)
from transfer_portal.applications.models import CHOICE_LABELS, Application, Version, choice_keys, joined_label
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Major
from transfer_portal.core.evidence import INLINE_TYPES, PICTURE_TYPES, Evidence
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.names import Names


class Line(NamedTuple):
    """One choice. `cohort` is empty where the student would stay in their own."""

    label: str
    major: Major
    cohort: str


class File(NamedTuple):
    """`place` counts within what the reader may see, so that no gap tells of a hidden file."""

    place: int
    name: str

    @property
    def is_picture(self) -> bool:
        return PurePath(self.name).suffix in PICTURE_TYPES

    @property
    def can_be_shown(self) -> bool:
        return PurePath(self.name).suffix in INLINE_TYPES


def by_material(evidence: Sequence[Evidence]) -> list[tuple[str, list[File]]]:
    """The files under their headings. The general evidence comes last, even if there is none."""
    found: dict[str, list[File]] = {}
    for place, file in enumerate(evidence):
        found.setdefault(file.get("material", ""), []).append(File(place, file["name"]))
    general = found.pop("", [])
    return [*found.items(), (_("Other evidence") if found else _("Evidence"), general)]


@dataclass(frozen=True)
class Summary:
    """Show `evidence` and `replies`, and never the version's own, which hold other colleges' too."""

    version: Version
    lines: list[Line]
    shows_consent: bool
    evidence: list[Evidence]
    replies: dict[str, str]
    # The names of what the plans require and the reader does not find.
    lacking: Sequence[str] = ()

    @property
    def files(self) -> list[tuple[str, list[File]]]:
        return by_material(self.evidence)

    @property
    def answered(self) -> list[tuple[str, str]]:
        return list(self.replies.items())

    @property
    def names(self) -> str:
        return choice_names([line.major for line in self.lines])


def labels(round: Round, count: int) -> list[str]:
    """The headings of this many choices."""
    return [str(CHOICE_LABELS[key]) for key in choice_keys(round, count)]


def lines(round: Round, majors: Sequence[Major], cohorts: Sequence[str] = ()) -> list[Line]:
    columns = (labels(round, len(majors)), majors, cohorts or [""] * len(majors))
    return [Line(*row) for row in zip(*columns, strict=True)]


def summaries(application: Application, reader: User) -> list[Summary]:
    """Newest first, with the names that the round shows. A college gets only its part of the newest."""
    round, names = application.round, Names(application.round)
    names.major(application.home_major)
    latest, *earlier = application.versions.all()
    choices = list(application.choices.select_related("major", "plan"))
    is_college = not reads_all(reader, application)
    headings = labels(round, len(choices))
    if is_partial := reads_own_choices_only(reader, application):
        if not round.takes_choices_in_turn:
            headings = [_("Applied major")] * len(choices)
        choices = choices_visible_to(reader, application)
    was_asked = any(choice.plan.may_drop_a_year(application.cohort) for choice in choices)
    shown = [
        Line(
            headings[choice.position - 1],
            names.major(choice.major),
            joined_label(choice.plan, application.cohort),
        )
        for choice in choices
    ]
    shows_consent = was_asked or (latest.accepts_lower_year and not is_partial)
    evidence, replies, lacking = handed_in(reader, application, latest)
    missing = lacking.names if application.is_standing and not application.erased_at else ()
    found = [Summary(latest, shown, shows_consent, evidence, replies, missing)]
    if is_college:
        return found
    majors = Major.objects.in_bulk({pk for version in earlier for pk in version.major_ids})
    for version in earlier:
        shown = lines(round, [names.major(majors[pk]) for pk in version.major_ids])
        shows_consent = was_asked or version.accepts_lower_year
        found.append(Summary(version, shown, shows_consent, version.evidence, version.replies))
    return found
