"""Where all of a round's lists stand, in a fixed number of queries. Later steps see rankings only here."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q

from transfer_portal.applications.models import Choice
from transfer_portal.assessments.causes import REFUSED_AT_REVIEW
from transfer_portal.assessments.results import Assessment, assess
from transfer_portal.catalog.models import Student
from transfer_portal.core.decimals import as_number
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings import assessed
from transfer_portal.rankings.disagreements import Disagreement, Marked, disagreements
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.models import Direction, RankingEntry
from transfer_portal.reviews.outcomes import refusals
from transfer_portal.rounds.models import Round, Stage

# A major's id and "out", or a plan's id and "in".
ListKey = tuple[int, str]
OPEN_STAGES = (Stage.RANKING, Stage.ALLOCATING)
IN, OUT = Direction.IN.value, Direction.OUT.value
# A statement takes only so many values.
MAX_IDS = 2000
STORED_MARKS = ("marks", "tie_gpa", "total", "position", "tied_at")


@dataclass
class ListStanding:
    """One list. Applicants are given by their applications' ids.

    Where leaving is by approval, the ranked are the approved, and their order means nothing.
    """

    direction: str
    has_signature: bool
    ranked: list[int] = field(default_factory=list)
    unranked: list[int] = field(default_factory=list)
    excluded: list[int] = field(default_factory=list)
    # Those of the excluded whom the other side excludes, whatever this list says: their home college, or
    # the colleges of all their choices. Review excludes in the same way.
    excluded_elsewhere: set[int] = field(default_factory=set)
    refused_at_review: set[int] = field(default_factory=set)
    # Where a scheme ranks the list: what its marks give now, and why the list cannot stand on them.
    assessment: Assessment | None = None
    assessment_obstacles: list[str] = field(default_factory=list)
    # Looked for only while lists can change: what is announced stands until the round is taken back.
    disagreements: list[Disagreement] = field(default_factory=list)

    @property
    def applicant_count(self) -> int:
        return len(self.ranked) + len(self.unranked) + len(self.excluded)

    @property
    def members(self) -> set[int]:
        return {*self.ranked, *self.unranked, *self.excluded}

    @property
    def is_signed_off(self) -> bool:
        """A signature does not cover an applicant who came or came back after it, nor a GPA that changed."""
        return self.has_signature and not (self.unranked or self.disagreements or self.assessment_obstacles)


class ChoiceStanding(NamedTuple):
    """One choice on a form, with the reason for which its plan's college excluded it, if it did."""

    position: int
    exclusion: str


@dataclass(frozen=True)
class Applicants:
    """Who applied for what, and who is excluded."""

    # The applications that are ranked nowhere, by id: the side that excluded each, and why. Where every
    # choice is excluded, the reason is the first one's. Show it through `causes.worded`.
    exclusions: dict[int, tuple[str, str]] = field(default_factory=dict)
    # By application id: the receipt code, cohort, home major and student of every standing application.
    codes: dict[int, str] = field(default_factory=dict)
    cohorts: dict[int, str] = field(default_factory=dict)
    homes: dict[int, int] = field(default_factory=dict)
    students: dict[int, int] = field(default_factory=dict)
    # By application id, then by plan id in the order of the form.
    choices: dict[int, dict[int, ChoiceStanding]] = field(default_factory=dict)


@dataclass(frozen=True)
class Standings(Applicants):
    # Only lists that have applicants. Exclusion from one choice leaves the others.
    lists: dict[ListKey, ListStanding] = field(default_factory=dict)

    def ranked(self, subject_id: int, direction: str) -> list[int]:
        standing = self.lists.get((subject_id, direction))
        return standing.ranked if standing else []


def standings(round: Round, only: Collection[ListKey] | None = None) -> Standings:
    """With `only`, just those lists and their applicants."""
    result, keys, scorings = _as_stored(round, only)
    plan_ids = [pk for pk, side in result.lists if side == IN]
    for pk, assessment in assess(round, plan_ids).items():
        result.lists[pk, IN].assessment = assessment
    if round.stage in OPEN_STAGES:
        _find_disagreements(round, result, keys, scorings)
    return result


def stored_standings(round: Round) -> Standings:
    """The lists in their stored order, not held against their marks."""
    return _as_stored(round, None)[0]


def applicants(round: Round, only: Collection[ListKey] | None = None) -> Applicants:
    """The part of `standings` for which no mark has to be worked out."""
    return _as_stored(round, only)[0]


def of_applications(round: Round, ids: Collection[int]) -> Q:
    """The rows of at least these applications. It filters one table, so stale statistics do no harm."""
    return Q(application__in=ids) if len(ids) <= MAX_IDS else Q(application__round=round)


def _listed(round: Round, only: Collection[ListKey] | None) -> dict[int, tuple[str, str, int, int]]:
    """By id, the receipt code, cohort, home major and student of each standing application on these lists."""
    rows = (
        round.applications.standing().order_by().values_list("pk", "code", "cohort", "home_major", "student")
    )
    if only is None:
        return {row[0]: row[1:] for row in rows}
    majors, plans = ({pk for pk, of in only if of == side} for side in (OUT, IN))
    chosen = set(Choice.objects.filter(plan__in=plans).order_by().values_list("application", flat=True))
    if len(chosen) <= MAX_IDS:
        rows = rows.filter(Q(pk__in=chosen) | Q(home_major__in=majors))
    return {row[0]: row[1:] for row in rows if row[0] in chosen or row[3] in majors}


def _as_stored(
    round: Round, only: Collection[ListKey] | None
) -> tuple[Standings, dict[int, ListKey], dict[int, Scoring]]:
    """The lists, not yet held against their marks, and each one's key and scoring by its stored id."""
    listed = _listed(round, only)
    whose = of_applications(round, listed.keys())
    stored, scorings = {}, {}
    for pk, major, plan, direction, signed_at, scoring in round.ranking_lists.values_list(
        "pk", "major", "plan", "direction", "signed_off_at", "scoring"
    ):
        stored[pk] = (plan or major, direction), signed_at is not None
        scorings[pk] = Scoring.from_json(scoring)
    signed = {key for key, has_signature in stored.values() if has_signature}
    leaving = round.leaving_by_major()
    # An approval is no rank, should the major's rule on leaving have changed since.
    ranking = [
        pk
        for pk, ((major, side), _) in stored.items()
        if side == OUT and leaving.get(major) == Leaving.RANKED
    ]
    entries = RankingEntry.objects.filter(whose).exclude(ranking_list__in=ranking, marks__has_key="approved")
    marks = {
        (stored[held][0], pk): (place, reason)
        for held, pk, place, reason in entries.values_list(
            "ranking_list", "application", "position", "exclusion"
        )
        # A page holds no lock, so a list may have been begun since the lists were read.
        if held in stored and (place is not None or reason)
    }

    result, refused = Standings(), refusals(round)

    def exclusion(key: ListKey, pk: int) -> str:
        if key[1] == IN and (reason := refused.of(pk, key[0])):
            return REFUSED_AT_REVIEW + reason
        return marks.get((key, pk), (None, ""))[1]

    def enter(key: ListKey, pk: int, is_excluded_elsewhere: bool) -> None:
        if only is not None and key not in only:
            return
        if key not in result.lists:
            result.lists[key] = ListStanding(key[1], has_signature=key in signed)
        standing = result.lists[key]
        if refused.of(pk, key[0] if key[1] == IN else None):
            standing.refused_at_review.add(pk)
            is_excluded_elsewhere = True
        if is_excluded_elsewhere:
            standing.excluded_elsewhere.add(pk)
        if is_excluded_elsewhere or exclusion(key, pk):
            standing.excluded.append(pk)
        else:
            (standing.ranked if (key, pk) in marks else standing.unranked).append(pk)

    choices = Choice.objects.filter(whose).order_by().values_list("application", "position", "plan")
    for pk, position, plan in sorted(row for row in choices if row[0] in listed):
        result.codes[pk], result.cohorts[pk], result.homes[pk], result.students[pk] = listed[pk]
        result.choices.setdefault(pk, {})[plan] = ChoiceStanding(position, exclusion((plan, IN), pk))
    for pk, home in result.homes.items():
        reasons = [chosen.exclusion for chosen in result.choices[pk].values()]
        at_home = ""
        if leaving.get(home) != Leaving.FREE:
            at_home = exclusion((home, OUT), pk)
            enter((home, OUT), pk, all(reasons))
        for plan in result.choices[pk]:
            enter((plan, IN), pk, bool(at_home))
        if all(reasons):
            result.exclusions[pk] = (IN, reasons[0])
        elif at_home:
            result.exclusions[pk] = (OUT, at_home)
    for key, standing in result.lists.items():
        standing.ranked.sort(key={pk: marks[key, pk][0] or 0 for pk in standing.ranked}.__getitem__)
    return result, {pk: key for pk, (key, _) in stored.items() if key in result.lists}, scorings


def _find_disagreements(
    round: Round, result: Standings, keys: Mapping[int, ListKey], scorings: Mapping[int, Scoring]
) -> None:
    """`keys` and `scorings` go by the stored list's id."""
    lists = {pk: result.lists[key] for pk, key in keys.items()}
    members = {pk: each.members for pk, each in lists.items()}
    everyone, is_in_turn = defaultdict(list), round.takes_choices_in_turn
    gpas = _gpas([*result.students.values()]) if lists else {}
    entries = RankingEntry.objects.filter(ranking_list__in=lists)
    for held, pk, *stored in entries.values_list("ranking_list", "application", *STORED_MARKS):
        if pk in members[held]:
            subject, side = keys[held]
            turn = result.choices[pk][subject].position if is_in_turn and side == IN else None
            gpa = gpas[result.students[pk]]
            everyone[held].append(marked(pk, stored, gpa, pk in lists[held].excluded_elsewhere, turn))
    for held, rows in everyone.items():
        lists[held].disagreements = disagreements(scorings[held], rows)
    marks = {keys[held]: {row.pk: row.marks for row in rows} for held, rows in everyone.items()}
    for key, standing in result.lists.items():
        if standing.assessment:
            standing.assessment_obstacles = assessed.obstacles(standing.assessment, marks.get(key, {}))


def _gpas(ids: Sequence[int]) -> dict[int, Decimal | None]:
    """By the student's id. A join would go quadratic on stale statistics."""
    students = Student.objects.order_by().values_list("pk", "gpa")
    batches = (ids[start : start + MAX_IDS] for start in range(0, len(ids), MAX_IDS))
    return {pk: gpa for batch in batches for pk, gpa in students.filter(pk__in=batch)}


def marked(
    pk: int, stored: Sequence[Any], gpa: Decimal | None, is_excluded_elsewhere: bool, turn: int | None
) -> Marked:
    """`stored` has an entry's `STORED_MARKS`."""
    given, tie_gpa, total, position, tied_at = stored
    marks = Marks.from_json(given, tie_gpa)
    counts = not (marks.exclusion or is_excluded_elsewhere)
    return Marked(pk, marks, as_number(total), position, tied_at, gpa, counts, turn)
