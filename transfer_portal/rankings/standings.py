"""Where all of a round's lists stand, in at most five queries. Later steps see rankings only here."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import F, Q

from transfer_portal.applications.models import Choice
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings.disagreements import Disagreement, Marked, disagreements
from transfer_portal.rankings.marks import Marks, Scoring, as_number
from transfer_portal.rankings.models import Direction, RankingEntry
from transfer_portal.rounds.models import Round, Stage

# A major's id and "out", or a plan's id and "in".
ListKey = tuple[int, str]
OPEN_STAGES = (Stage.RANKING, Stage.ALLOCATING)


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
    # Those of the excluded whom their other list excludes, whatever this one says.
    excluded_elsewhere: set[int] = field(default_factory=set)
    # Looked for only while lists can change: what is announced stands until the round is taken back.
    disagreements: list[Disagreement] = field(default_factory=list)

    @property
    def applicant_count(self) -> int:
        return len(self.ranked) + len(self.unranked) + len(self.excluded)

    @property
    def is_signed_off(self) -> bool:
        """A signature does not cover an applicant who came or came back after it, nor a GPA that changed."""
        return self.has_signature and not self.unranked and not self.disagreements


@dataclass(frozen=True)
class Standings:
    # Only lists that have applicants. Excluded applicants are ranked on neither of theirs.
    lists: dict[ListKey, ListStanding] = field(default_factory=dict)
    # By application id: the list that excluded it, and why. Show the reason through `exclusions.worded`.
    exclusions: dict[int, tuple[str, str]] = field(default_factory=dict)
    # By application id: the receipt code, the cohort and the home major's id of every standing application.
    codes: dict[int, str] = field(default_factory=dict)
    cohorts: dict[int, str] = field(default_factory=dict)
    homes: dict[int, int] = field(default_factory=dict)

    def ranked(self, subject_id: int, direction: str) -> list[int]:
        standing = self.lists.get((subject_id, direction))
        return standing.ranked if standing else []


def standings(round: Round, only: Collection[ListKey] | None = None) -> Standings:
    """With `only`, just those lists and their applicants."""
    choices = Choice.objects.standing().filter(application__round=round)
    entries = RankingEntry.objects.filter(ranking_list__round=round).exclude(position=None, exclusion="")
    if only is not None:
        choices = choices.filter(on_lists(only))
        entries = entries.filter(application__in=choices.values("application"))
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
        if side == Direction.OUT and leaving.get(major) == Leaving.RANKED
    ]
    entries = entries.exclude(ranking_list__in=ranking, marks__has_key="approved")
    rows = entries.values_list("ranking_list", "application", "position", "exclusion")
    # A page holds no lock, so a list may have been begun since the lists were read.
    marks = {(stored[held][0], pk): (place, reason) for held, pk, place, reason in rows if held in stored}

    result = Standings()
    for pk, code, cohort, home, plan in choices.order_by("application").values_list(
        "application", "application__code", "application__cohort", "application__home_major", "plan"
    ):
        result.codes[pk], result.cohorts[pk], result.homes[pk] = code, cohort, home
        is_free = leaving.get(home) == Leaving.FREE
        keys = [*([] if is_free else [(home, Direction.OUT.value)]), (plan, Direction.IN.value)]
        excluded_by = []
        for key in keys:
            if reason := marks.get((key, pk), (None, ""))[1]:
                result.exclusions[pk] = (key[1], reason)
                excluded_by.append(key)
        for key in keys:
            if only is not None and key not in only:
                continue
            standing = result.lists.setdefault(key, ListStanding(key[1], has_signature=key in signed))
            if excluded_by:
                standing.excluded.append(pk)
                if excluded_by != [key]:
                    standing.excluded_elsewhere.add(pk)
            else:
                (standing.ranked if (key, pk) in marks else standing.unranked).append(pk)
    for key, standing in result.lists.items():
        standing.ranked.sort(key={pk: marks[key, pk][0] or 0 for pk in standing.ranked}.__getitem__)
    if round.stage in OPEN_STAGES:
        lists = {pk: result.lists[key] for pk, (key, _) in stored.items() if key in result.lists}
        _find_disagreements(lists, scorings)
    return result


def _find_disagreements(lists: Mapping[int, ListStanding], scorings: Mapping[int, Scoring]) -> None:
    """Both go by the stored list's id."""
    members = {pk: {*each.ranked, *each.unranked, *each.excluded} for pk, each in lists.items()}
    everyone = defaultdict(list)
    for entry in RankingEntry.objects.filter(ranking_list__in=lists).annotate(
        gpa=F("application__student__gpa")
    ):
        pk, held = entry.application_id, entry.ranking_list_id
        if pk in members[held]:
            everyone[held].append(marked(entry, entry.gpa, pk in lists[held].excluded_elsewhere))
    for held, rows in everyone.items():
        lists[held].disagreements = disagreements(scorings[held], rows)


def marked(entry: RankingEntry, gpa: Decimal | None, is_excluded_elsewhere: bool) -> Marked:
    marks = Marks.from_json(entry.marks, entry.tie_gpa)
    counts = not (marks.exclusion or is_excluded_elsewhere)
    return Marked(
        entry.application_id, marks, as_number(entry.total), entry.position, entry.tied_at, gpa, counts
    )


def on_lists(keys: Collection[ListKey]) -> Q:
    """The choices whose applicants stand on one of these lists."""
    majors, plans = ([pk for pk, side in keys if side == wanted] for wanted in (Direction.OUT, Direction.IN))
    return Q(application__home_major__in=majors) | Q(plan__in=plans)
