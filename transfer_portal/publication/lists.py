"""An announcement's public lists. Every public page, search and download is made from these alone."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from transfer_portal.publication.editions import Edition
from transfer_portal.publication.masking import public_name, public_number
from transfer_portal.publication.models import Announcement, MajorResult


class Line(NamedTuple):
    """A student on one list, already masked. An eligibility list gives only its own major."""

    number: str
    name: str
    cohort: str
    searched: str
    home: MajorResult | None
    target: MajorResult | None
    # To compare two versions; never shown.
    key: tuple[int, int | None, int | None]

    @property
    def list_label(self) -> str:
        if self.home and self.target:
            return _("Transfer from %(home)s to %(target)s") % {"home": self.home, "target": self.target}
        if self.home:
            return _("Eligible to leave %(major)s") % {"major": self.home}
        return _("Eligible to enter %(major)s") % {"major": self.target}


@dataclass
class MajorLists:
    major: MajorResult
    out_eligible: list[Line] = field(default_factory=list)
    in_eligible: list[Line] = field(default_factory=list)
    arriving: list[Line] = field(default_factory=list)
    leaving: list[Line] = field(default_factory=list)


@dataclass(frozen=True)
class PublicLists:
    majors: dict[int, MajorLists]
    transfers: list[Line]
    out_eligible: list[Line]
    in_eligible: list[Line]


@dataclass(frozen=True)
class Changes:
    """What a version adds to and removes from the one before it."""

    transfers: list[tuple[bool, Line]]
    eligibility: list[tuple[bool, Line]]
    cutoffs: list[tuple[MajorResult, MajorResult]]


def searchable(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def public_lists(edition: Edition, announcement: Announcement) -> PublicLists:
    """With no lines at all once names have left the public pages."""
    return edition.cached(("lists", announcement.version), lambda: _read(edition, announcement, Q()))


def lists_of_majors(
    edition: Edition, announcement: Announcement, major_id: int | None = None, college_id: int | None = None
) -> list[MajorLists]:
    """The lists of one major, one college or all majors, read from their own applicants' results alone."""
    majors = announcement.majors.values_list("major", "college")
    ids = [pk for pk, college in majors if major_id in (None, pk) and college_id in (None, college)]
    if not ids:
        return []
    lists = _read(edition, announcement, Q(home_major__in=ids) | Q(target_major__in=ids))
    return [lists.majors[pk] for pk in ids]


def changes_in(edition: Edition, announcement: Announcement) -> Changes | None:
    if announcement.version == 1:
        return None
    old = public_lists(edition, edition.version(announcement.version - 1))
    new = public_lists(edition, announcement)
    pairs = [(old.majors[pk].major, lists.major) for pk, lists in new.majors.items() if pk in old.majors]
    return Changes(
        _difference(old.transfers, new.transfers),
        _difference(old.out_eligible + old.in_eligible, new.out_eligible + new.in_eligible),
        [(a, b) for a, b in pairs if (a.out_cutoff, a.in_cutoff) != (b.out_cutoff, b.in_cutoff)],
    )


def by_college(lists: PublicLists) -> dict[int, list[MajorLists]]:
    colleges = defaultdict(list)
    for major in lists.majors.values():
        colleges[major.major.college_id].append(major)
    return dict(colleges)


def _read(edition: Edition, announcement: Announcement, which: Q) -> PublicLists:
    round = edition.round
    majors = {pk: MajorLists(major) for pk, major in edition.majors(announcement).items()}
    results = announcement.results.filter(which) if edition.shows_names else announcement.results.none()
    rest = ("cohort", "home_major", "target_major", "student", "out_eligible", "in_eligible")
    rows = [
        (public_number(round, number), public_name(round, name), *others)
        for number, name, *others in results.values_list("number", "name", *rest)
    ]
    # In order of what is shown. Order of rank would give each name its code in the audit files,
    # and order of the full number would narrow down the hidden digits.
    for number, name, cohort, home_id, target_id, student, is_out, is_in in sorted(rows):
        home, target = majors[home_id], majors[target_id]
        shown = (number, name, cohort, searchable(f"{number} {name}"))
        if is_out:
            home.out_eligible.append(Line(*shown, home.major, None, (student, home_id, None)))
        if is_in:
            target.in_eligible.append(Line(*shown, None, target.major, (student, None, target_id)))
        if is_out and is_in:
            line = Line(*shown, home.major, target.major, (student, home_id, target_id))
            home.leaving.append(line)
            target.arriving.append(line)
    return PublicLists(
        majors,
        [line for major in majors.values() for line in major.arriving],
        [line for major in majors.values() for line in major.out_eligible],
        [line for major in majors.values() for line in major.in_eligible],
    )


def _difference(old: list[Line], new: list[Line]) -> list[tuple[bool, Line]]:
    """Each line that is in only one of them, and whether it was added."""
    old_keys, new_keys = {line.key for line in old}, {line.key for line in new}
    added = [(True, line) for line in new if line.key not in old_keys]
    return added + [(False, line) for line in old if line.key not in new_keys]
