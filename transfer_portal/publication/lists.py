"""An announcement's public lists. Every public page, search and download is made from these alone."""

import unicodedata
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from django.db.models import F, Q
from django.utils.translation import gettext as _

from transfer_portal.intake.labels import choice_label, cohort_label
from transfer_portal.intake.terms import Limit, is_lower
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.masking import public_name, public_number
from transfer_portal.publication.models import Announcement, MajorResult, PlanResult, ResultQuerySet


class Line(NamedTuple):
    """A student on one list, already masked. An eligibility list gives only its own major or plan.

    For a student who may not be named, `number` is the receipt code, and the line has no cohort or choice.
    """

    number: str
    name: str
    cohort: str
    searched: str
    home: MajorResult | None
    target: MajorResult | PlanResult | None
    # To compare two versions; never shown.
    key: tuple[object, ...]
    # Only for a transfer in a round with a table of plans.
    to_cohort: str = ""
    # Only for a transfer where choices are taken in turn.
    choice: str = ""

    @property
    def student(self) -> object:
        return self.key[0]

    @property
    def to_major_id(self) -> object:
        """Of a transfer."""
        return self.key[2]

    def has(self, words: str) -> bool:
        """Whether a search finds it. Only a transfer is found by its majors."""
        majors = (self.home, self.target) if self.home and self.target else ()
        return words in self.searched or any(words in searchable(str(major)) for major in majors)

    @property
    def joined_label(self) -> str:
        if is_lower(self.to_cohort, self.cohort):
            return _("%(cohort)s (drops a year)") % {"cohort": cohort_label(self.to_cohort)}
        return cohort_label(self.to_cohort)

    @property
    def list_label(self) -> str:
        majors = {"home": self.home, "target": self.target}
        if self.to_cohort:
            text = _("Transfer from %(home)s to %(target)s, joining the cohort %(cohort)s")
            return text % {**majors, "cohort": self.to_cohort}
        if self.home and self.target:
            return _("Transfer from %(home)s to %(target)s") % majors
        if self.home:
            return _("Eligible to leave %(major)s") % {"major": self.home}
        return _("Eligible to enter %(major)s") % {"major": self.target}


@dataclass
class PlanLists:
    plan: PlanResult
    in_eligible: list[Line] = field(default_factory=list)
    arriving: list[Line] = field(default_factory=list)

    @property
    def line_count(self) -> int:
        return len(self.in_eligible) + len(self.arriving)


@dataclass
class MajorLists:
    major: MajorResult
    # In a round of floors and ceilings there is exactly one.
    plans: list[PlanLists] = field(default_factory=list)
    out_eligible: list[Line] = field(default_factory=list)
    leaving: list[Line] = field(default_factory=list)

    @property
    def line_count(self) -> int:
        return len(self.out_eligible)


@dataclass(frozen=True)
class PublicLists:
    """Where no major ranks its leavers there are no eligibility lists, and only winners are named.

    A student stands under one plan at most, so that no college learns their list of choices.
    """

    majors: list[MajorLists]
    plans: list[PlanLists]
    has_plan_table: bool
    has_eligibility: bool
    all_rank_leavers: bool
    shows_positions: bool

    @property
    def transfers(self) -> list[Line]:
        return [line for plan in self.plans for line in plan.arriving]

    @property
    def out_eligible(self) -> list[Line]:
        return [line for major in self.majors for line in major.out_eligible]

    @property
    def in_eligible(self) -> list[Line]:
        return [line for plan in self.plans for line in plan.in_eligible]

    def pages(self, size: int) -> list["PublicLists"]:
        """Split into pages of whole plans and majors, each ending once it has `size` lines."""
        pages = [replace(self, majors=[], plans=[])]
        count = 0
        sections: list[PlanLists | MajorLists] = [*(self.plans if self.has_plan_table else []), *self.majors]
        for one in sections:
            own = one.plans if isinstance(one, MajorLists) and not self.has_plan_table else []
            lines = sum(part.line_count for part in (one, *own))
            if lines and count >= size:
                pages.append(replace(self, majors=[], plans=[]))
                count = 0
            count += lines
            if isinstance(one, MajorLists):
                pages[-1].majors.append(one)
            else:
                pages[-1].plans.append(one)
        return pages

    @property
    def counts_heads(self) -> bool:
        return any(one.plan.limit == Limit.CEILING for one in self.plans)

    @property
    def majors_with_cutoffs(self) -> list[MajorLists]:
        """Under a table of plans, only those that rank their leavers: the other cut-offs are the plans'."""
        return [one for one in self.majors if one.major.ranks_leavers or not self.has_plan_table]


class Shift(NamedTuple):
    """The cut-offs of a major or a plan in two versions, each as "3" or "3 → 4"."""

    name: str
    out_cutoff: str
    in_cutoff: str


class ChangedLine(NamedTuple):
    """A line that a version adds or removes. One that moves to another major has the line that it was."""

    line: Line
    is_added: bool
    was: Line | None = None

    @property
    def label(self) -> str:
        return _("Moved") if self.was else _("Added") if self.is_added else _("Removed")

    @property
    def tone(self) -> str:
        return "info" if self.was else "good" if self.is_added else "bad"

    @property
    def list_label(self) -> str:
        if self.was is None:
            return self.line.list_label
        text = _("%(transfer)s, instead of %(major)s")
        return text % {"transfer": self.line.list_label, "major": self.was.target}


@dataclass(frozen=True)
class Changes:
    """What a version adds to and removes from the one before it."""

    transfers: list[ChangedLine]
    eligibility: list[ChangedLine]
    cutoffs: list[Shift]


def searchable(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def public_lists(edition: Edition, announcement: Announcement) -> PublicLists:
    """With no lines at all once names have left the public pages."""
    return edition.cached(("lists", announcement.version), lambda: lists_of(edition, announcement))


def lists_of(
    edition: Edition,
    announcement: Announcement,
    major_id: int | None = None,
    college_id: int | None = None,
    *,
    for_office: bool = False,
) -> PublicLists:
    """The lists of one major, one college or all, read from their own applicants' results alone.

    A college has the plans that it ranks, and those for its majors. `for_office` hides nothing.
    """
    majors = {pk: MajorLists(major) for pk, major in edition.majors(announcement).items()}
    plans = {pk: PlanLists(plan) for pk, plan in edition.plans(announcement).items()}
    for one in plans.values():
        for pk in one.plan.major_ids:
            majors[pk].plans.append(one)
    own_majors = {
        pk: one
        for pk, one in majors.items()
        if major_id in (None, pk) and college_id in (None, one.major.college_id)
    }
    own_plans = {
        pk: one
        for pk, one in plans.items()
        if one.plan.college_id == college_id or not own_majors.keys().isdisjoint(one.plan.major_ids)
    }
    lists = PublicLists(
        list(own_majors.values()),
        list(own_plans.values()),
        edition.round.has_plan_table,
        has_eligibility=any(one.major.ranks_leavers for one in majors.values()),
        all_rank_leavers=all(one.major.ranks_leavers for one in majors.values()),
        shows_positions=announcement.takes_choices_in_turn,
    )
    if edition.shows_names or for_office:
        results = announcement.results.all() if lists.has_eligibility else announcement.results.winners()
        own = results.filter(Q(home_major__in=own_majors) | Q(plan__in=own_plans))
        _fill(edition, own, majors, plans, lists, for_office)
    return lists


def changes_in(edition: Edition, announcement: Announcement) -> Changes | None:
    if announcement.version == 1:
        return None
    old = public_lists(edition, edition.version(announcement.version - 1))
    new = public_lists(edition, announcement)
    before = _cutoffs(old)
    shifts = [
        Shift(name, *(str(a) if a == b else f"{a} → {b}" for a, b in zip(before[key][1], now, strict=True)))
        for key, (name, now) in _cutoffs(new).items()
        if key in before and before[key][1] != now
    ]
    transfers = _difference(old.transfers, new.transfers)
    return Changes(
        _with_moves(transfers) if announcement.has_several_choices else transfers,
        _difference(old.out_eligible + old.in_eligible, new.out_eligible + new.in_eligible),
        shifts,
    )


def _cutoffs(lists: PublicLists) -> dict[object, tuple[str, tuple[object, object]]]:
    """The name and both cut-offs of each major and, under a table of plans, of each plan."""
    found: dict[object, tuple[str, tuple[object, object]]] = {}
    for plan in (one.plan for one in lists.plans if lists.has_plan_table):
        found["plan", plan.number] = str(plan), ("—", plan.cutoff)
    for one in lists.majors_with_cutoffs:
        entering = "—" if lists.has_plan_table else one.plans[0].plan.cutoff
        found["major", one.major.major_id] = str(one.major), (one.major.out_cutoff_label, entering)
    return found


def _fill(
    edition: Edition,
    results: ResultQuerySet,
    majors: dict[int, MajorLists],
    plans: dict[int, PlanLists],
    lists: PublicLists,
    for_office: bool,
) -> None:
    round, unnamed = edition.round, _("(receipt code)")

    def shown_of(code: str, number: str, name: str, cohort: str) -> tuple[bool, str, str, str]:
        if for_office:
            return False, number, name, cohort
        if edition.named is None or code in edition.named:
            return False, public_number(round, number), public_name(round, name), cohort
        return True, code, unnamed, ""

    fields = ("code", "number", "name", "cohort", "home_major", "target_major", "student", "plan", "to_major")
    rest = ("to_cohort", "changes_cohort", "out_eligible", "in_eligible", "choices__position")
    rows = [
        (shown_of(row.code, row.number, row.name, row.cohort), row)
        for row in results.filter(choices__plan=F("plan")).values_list(*fields, *rest, named=True)
    ]
    # In order of what is shown, with the codes last. Order of rank would give each name its code in the
    # audit files, and order of the full number would narrow down what is hidden.
    rows.sort(key=lambda pair: (pair[0], pair[1].home_major, pair[1].target_major, pair[1].student))
    for (is_coded, number, name, cohort), row in rows:
        home, plan = majors[row.home_major], plans[row.plan]
        shown = (number, name, cohort, searchable(number if is_coded else f"{number} {name}"))
        if row.out_eligible and home.major.ranks_leavers:
            home.out_eligible.append(Line(*shown, home.major, None, (row.student, "out", row.home_major)))
        if row.in_eligible and lists.has_eligibility:
            plan.in_eligible.append(Line(*shown, None, plan.plan, (row.student, "in", plan.plan.number)))
        if row.to_major:
            key = (row.student, row.home_major, row.to_major, row.changes_cohort and row.to_cohort)
            joined = row.to_cohort if round.has_plan_table and not is_coded else ""
            choice = choice_label(row.choices__position) if lists.shows_positions and not is_coded else ""
            line = Line(*shown, home.major, majors[row.to_major].major, key, joined, choice)
            home.leaving.append(line)
            plan.arriving.append(line)


def _difference(old: list[Line], new: list[Line]) -> list[ChangedLine]:
    """Each line that is in only one of them."""
    old_keys, new_keys = {line.key for line in old}, {line.key for line in new}
    added = [ChangedLine(line, True) for line in new if line.key not in old_keys]
    return added + [ChangedLine(line, False) for line in old if line.key not in new_keys]


def _with_moves(changes: list[ChangedLine]) -> list[ChangedLine]:
    """Make one line of each student's two, where they leave one major's list for another's."""
    removed = {one.line.student: one.line for one in changes if not one.is_added}
    moves = {
        one.line.student: one._replace(was=was)
        for one in changes
        if (was := removed.get(one.line.student)) and was.to_major_id != one.line.to_major_id
    }
    return [*moves.values(), *(one for one in changes if one.line.student not in moves)]
