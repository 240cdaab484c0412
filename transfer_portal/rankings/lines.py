"""A list with its applicants, as its own college may see it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from transfer_portal.applications.models import Application, Choice
from transfer_portal.assessments.causes import worded
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.decimals import as_text
from transfer_portal.intake.labels import choice_label
from transfer_portal.intake.terms import Leaving, is_lower
from transfer_portal.intake.wording import matches
from transfer_portal.rankings.disagreements import Disagreement, disagreements
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.models import Direction, RankingEntry
from transfer_portal.rankings.standings import STORED_MARKS, ListKey, marked, of_applications
from transfer_portal.rankings.states import ListState


@dataclass(frozen=True)
class Line:
    """Nothing of an applicant's other choices is known here, and of the other side only an exclusion."""

    application: Application
    entry: RankingEntry
    excluded_elsewhere: bool
    direction: str
    # The rule of the applicant's current major.
    leaving: str
    # The major applied for. A home college is not told it where there are several choices.
    target_major: Major | None = None
    # The position of this choice on the applicant's form, only where choices are taken in turn.
    turn: int | None = None
    # As the college has set it, where the plan leaves that to it. Empty for the student's own.
    to_cohort: str = ""
    # In the order of admission, among those who go forward. The entry's position is the college's own order.
    place: int | None = None
    is_refused_at_review: bool = False

    @cached_property
    def marks(self) -> Marks:
        return Marks.from_json(self.entry.marks, self.entry.tie_gpa)

    @property
    def number(self) -> str:
        return self.application.student.number

    @property
    def turn_label(self) -> str:
        return choice_label(self.turn) if self.turn else ""

    @property
    def exclusion(self) -> str:
        return worded(self.entry.exclusion)

    @property
    def is_unranked(self) -> bool:
        return not (self.place or self.entry.exclusion or self.excluded_elsewhere)

    @property
    def by_approval(self) -> bool:
        return self.direction == Direction.OUT and self.leaving == Leaving.APPROVAL

    @property
    def is_refused_at_home(self) -> bool:
        is_home = self.excluded_elsewhere and self.direction == Direction.IN and not self.is_refused_at_review
        return is_home and self.leaving == Leaving.APPROVAL

    @property
    def elsewhere_label(self) -> str:
        """What is said here of an applicant whom their other list excludes."""
        if self.is_refused_at_review:
            return _("Refused at review")
        if self.is_refused_at_home:
            return _("Leaving refused by the home college")
        if self.direction == Direction.IN:
            return _("Excluded from transfer-out")
        return _("Excluded from transfer-in")

    @property
    def decision(self) -> str:
        """Where leaving is by approval. Empty until the college has decided."""
        if self.entry.exclusion:
            return _("Leaving refused")
        return _("Leaving approved") if self.entry.position else ""

    def values(self) -> dict[str, Any]:
        """What previews and the audit log compare, by untranslated label."""
        if self.by_approval:
            return {
                gettext_noop("Decision on leaving"): self.decision,
                gettext_noop("Reason"): self.exclusion,
            }
        marks = self.marks
        parts = "; ".join(f"{name} {as_text(value)}" for name, value in sorted(marks.parts.items()))
        return {
            gettext_noop("Final rank"): self.place,
            gettext_noop("Rank given"): marks.rank,
            gettext_noop("Score given"): as_text(marks.score),
            gettext_noop("Parts of the score"): parts,
            gettext_noop("Weighted total"): self.entry.total if marks.score is None else "",
            gettext_noop("Tied at"): self.entry.tied_at,
            gettext_noop("Cohort joined"): self.to_cohort,
            gettext_noop("Reason for exclusion"): self.exclusion,
            gettext_noop("Remarks"): marks.note,
        }


class Tie(NamedTuple):
    """Each member is a place, a student, and what put them there."""

    value: str
    members: list[tuple[int | None, str, str]]


@dataclass(frozen=True, eq=False)
class FullList:
    """Those who go forward come first, turn by turn; then those still to rank, then the excluded."""

    state: ListState
    scoring: Scoring
    lines: list[Line]

    @classmethod
    def of(cls, state: ListState, scoring: Scoring, lines: Iterable[Line]) -> "FullList":
        def key(line: Line) -> tuple[bool, bool, int, int, str]:
            is_out = bool(line.entry.exclusion) or line.excluded_elsewhere
            position = line.entry.position or 0
            return is_out, not position, line.turn or 1, position, line.number

        placed = [
            replace(line, place=place if line.entry.position and not line.excluded_elsewhere else None)
            for place, line in enumerate(sorted(lines, key=key), 1)
        ]
        return cls(state, scoring, placed)

    @property
    def marks(self) -> dict[int, Marks]:
        return {line.application.pk: line.marks for line in self.lines}

    @cached_property
    def disagreements(self) -> list[Disagreement]:
        stored = attrgetter(*STORED_MARKS)
        everyone = [
            marked(
                one.application.pk,
                stored(one.entry),
                one.application.student.gpa,
                one.excluded_elsewhere,
                one.turn,
            )
            for one in self.lines
        ]
        return disagreements(self.scoring, everyone)

    def found(self, words: str) -> list[Line]:
        """The lines that a search finds, by student number, name or current major."""
        return [
            line
            for line in self.lines
            if not words
            or matches(words, line.number, line.application.student.name, line.application.home_major)
        ]

    def with_entries(self, scoring: Scoring, entries: Mapping[int, RankingEntry]) -> "FullList":
        lines = (replace(line, entry=entries[line.application.pk]) for line in self.lines)
        return FullList.of(self.state, scoring, lines)

    def with_cohorts(self, cohorts: Mapping[int, str]) -> "FullList":
        """Applicants not named keep theirs."""

        def placed(line: Line) -> Line:
            cohort = cohorts.get(line.application.pk, line.to_cohort)
            return replace(line, to_cohort="" if cohort == line.application.cohort else cohort)

        return replace(self, lines=[placed(line) for line in self.lines])

    @property
    def cohorts(self) -> dict[int, str]:
        return {line.application.pk: line.to_cohort for line in self.lines}

    def cohort_joined(self, line: Line) -> str:
        plan, own = self.state.plan, line.application.cohort
        return plan.terms.cohort_joined(own, line.to_cohort) if plan else own

    def drops_a_year(self, line: Line) -> bool:
        return is_lower(self.cohort_joined(line), line.application.cohort)

    @property
    def approved_count(self) -> int:
        return sum(line.entry.position is not None for line in self.lines)

    @property
    def refused_count(self) -> int:
        return sum(bool(line.entry.exclusion) for line in self.lines)

    @property
    def refused_at_home_count(self) -> int:
        return sum(line.is_refused_at_home for line in self.lines)

    @property
    def has_others_excluded_elsewhere(self) -> bool:
        """Whether the other side's ranking excludes anybody, apart from refusals at home and at review."""
        return any(
            line.excluded_elsewhere and not (line.is_refused_at_home or line.is_refused_at_review)
            for line in self.lines
        )

    @property
    def dropping_count(self) -> int:
        """How many of those who are ranked would drop a year."""
        return sum(self.drops_a_year(line) for line in self.lines if line.place)

    def scoring_values(self) -> dict[str, Any]:
        return {
            gettext_noop("Weights"): "; ".join(self.scoring.headings),
            gettext_noop("Pass mark"): as_text(self.scoring.pass_mark),
        }

    @property
    def ties(self) -> list[Tie]:
        groups: dict[tuple[str, int | None], list[Line]] = {}
        for line in self.lines:
            if line.entry.tied_at and not line.excluded_elsewhere:
                groups.setdefault((line.entry.tied_at, line.turn), []).append(line)
        return [
            Tie(value, [(line.place, str(line.application), _how_it_fell(line, group)) for line in group])
            for (value, _turn), group in groups.items()
            if len(group) > 1
        ]


def _how_it_fell(line: Line, group: Sequence[Line]) -> str:
    gpa = line.entry.tie_gpa
    if line.place is None:
        return _("Not separated yet")
    if not gpa:
        return _("By lottery")
    if sum(Decimal(other.entry.tie_gpa) == Decimal(gpa) for other in group) > 1:
        return _("Same GPA (%(gpa)s), so by lottery") % {"gpa": gpa}
    return _("By GPA (%(gpa)s)") % {"gpa": gpa}


def _with_applicants(choices: list[Choice]) -> list[Choice]:
    """Read table by table, since a join goes quadratic on stale statistics."""
    ids = {choice.application_id for choice in choices}
    applications = Application.objects.defer("statement").order_by().in_bulk(ids)
    students = Student.objects.order_by().in_bulk({one.student_id for one in applications.values()})
    majors = Major.objects.in_bulk()
    for choice in choices:
        one = choice.application = applications[choice.application_id]
        one.student, one.home_major = students[one.student_id], majors[one.home_major_id]
        choice.major = majors[choice.major_id]
    return choices


def full_lists(states: Sequence[ListState]) -> list[FullList]:
    """Lists of one round, with no query for each."""
    if not states:
        return []
    round = states[0].round
    leavers = {pk for state in states if not state.plan for pk in state.standing.members}
    plans = [state.plan for state in states if state.plan]
    choices = Choice.objects.filter(Q(plan__in=plans) | of_applications(round, leavers))
    listed: dict[ListKey, dict[int, Choice]] = defaultdict(dict)
    for choice in _with_applicants(list(choices)):
        listed[choice.plan_id, Direction.IN.value][choice.application_id] = choice
        listed[choice.application.home_major_id, Direction.OUT.value][choice.application_id] = choice
    stored = RankingEntry.objects.filter(
        ranking_list__in=[state.stored.pk for state in states if state.stored.pk]
    )
    entries = {(entry.ranking_list_id, entry.application_id): entry for entry in stored}
    found, leaving = [], round.leaving_by_major()
    for state in states:
        standing, by_id, lines = state.standing, listed[state.key], []
        # A page holds no lock, so somebody may have changed their choices since the standing was read.
        for pk in by_id.keys() & standing.members:
            entry = entries.get((state.stored.pk, pk)) or RankingEntry(application_id=pk)
            if entry.marks.get("approved") and not state.by_approval:
                # Given under an earlier rule on leaving, and no rank.
                entry = RankingEntry(application_id=pk)
            choice = by_id[pk]
            line = Line(
                choice.application,
                entry,
                excluded_elsewhere=pk in standing.excluded_elsewhere,
                direction=state.direction,
                leaving=leaving.get(choice.application.home_major_id, Leaving.RANKED),
                target_major=choice.major if state.shows_majors else None,
                turn=choice.position if state.is_in_turn else None,
                to_cohort=choice.to_cohort if state.sets_cohort else "",
                is_refused_at_review=pk in standing.refused_at_review,
            )
            lines.append(line)
        found.append(FullList.of(state, state.scoring, lines))
    return found


def full_list(state: ListState) -> FullList:
    return full_lists([state])[0]
