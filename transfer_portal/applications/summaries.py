"""An application's choices and versions, as one reader may see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.access import choices_visible_to
from transfer_portal.applications.models import CHOICE_LABELS, Application, Version, choice_keys, cohort_label
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Major
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.names import Names


class Line(NamedTuple):
    """One choice. `cohort` is empty where the student would stay in their own."""

    label: str
    major: Major
    cohort: str


@dataclass(frozen=True)
class Summary:
    version: Version
    lines: list[Line]
    shows_consent: bool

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
    is_college = not (reader.is_office or reader.student_id == application.student_id)
    headings = labels(round, len(choices))
    if is_partial := is_college and (round.has_several_choices or len(choices) > 1):
        if not round.takes_choices_in_turn:
            headings = [_("Applied major")] * len(choices)
        choices = choices_visible_to(reader, application)
    was_asked = any(choice.plan.may_drop_a_year(application.cohort) for choice in choices)
    shown = [
        Line(
            headings[choice.position - 1],
            names.major(choice.major),
            cohort_label(choice.plan, application.cohort),
        )
        for choice in choices
    ]
    found = [Summary(latest, shown, was_asked or (latest.accepts_lower_year and not is_partial))]
    if is_college:
        return found
    majors = Major.objects.in_bulk({pk for version in earlier for pk in version.major_ids})
    for version in earlier:
        shown = lines(round, [names.major(majors[pk]) for pk in version.major_ids])
        found.append(Summary(version, shown, was_asked or version.accepts_lower_year))
    return found
