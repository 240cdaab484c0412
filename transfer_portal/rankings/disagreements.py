"""Where a list's totals, ranks and GPAs contradict each other. Each needs the college's choice."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.rankings.formulas import Formula, formula_of
from transfer_portal.rankings.marks import Marks, Scoring


class Marked(NamedTuple):
    """One applicant on a list, with the roster's GPA. `counts` is false for one whom a college excluded.

    Where choices are taken in turn, only applicants of the same `turn` are rivals.
    """

    pk: int
    marks: Marks
    total: Decimal | None
    position: int | None
    tied_at: str
    gpa: Decimal | None
    counts: bool
    turn: int | None = None


class Cause(StrEnum):
    TOTAL = "total"
    PART = "part"
    RANK = "rank"
    GPA = "gpa"


@dataclass(frozen=True)
class Disagreement:
    """What counts now, and what speaks against it: the parts' sum, a rival's total or the roster's GPA.

    A changed part has nothing `against` where no formula is known.
    """

    pk: int
    cause: Cause
    given: Decimal | None
    against: Decimal | None = None
    rival: int | None = None


def disagreements(scoring: Scoring, everyone: Sequence[Marked]) -> list[Disagreement]:
    """At most one for each applicant. Ranks are judged only once the totals are settled."""
    formula = formula_of(scoring, (one.marks for one in everyone))
    counted = [one for one in everyone if one.counts]
    ranked = sorted((one for one in counted if one.position), key=lambda one: one.position or 0)
    found = [*_of_totals(formula, counted), *_of_gpa_scores(scoring, counted)]
    turns = [[one for one in ranked if one.turn == turn] for turn in {one.turn for one in ranked}]
    for check in (_of_ranks, _of_gpa_ties):
        found = found or [each for rivals in turns for each in check(rivals)]
    return sorted({each.pk: each for each in found}.values(), key=lambda each: each.pk)


def _of_totals(formula: Formula | None, counted: Sequence[Marked]) -> Iterator[Disagreement]:
    for one in counted:
        marks = one.marks
        if marks.checks.keeps_total or (marks.score is None and one.total is not None):
            continue
        if formula and marks.score is not None and formula.exact(marks) is not None:
            if not formula.fits(marks):
                yield Disagreement(one.pk, Cause.TOTAL, marks.score, formula.total(marks))
        elif marks.checks.part_changed:
            yield Disagreement(one.pk, Cause.PART, marks.score)


def _of_ranks(ranked: Sequence[Marked]) -> Iterator[Disagreement]:
    """The fewest applicants without whom the order is that of the totals."""
    judged = [
        (one.pk, one.total) for one in ranked if one.total is not None and not one.marks.checks.keeps_rank
    ]
    in_order = _longest_fall([total for _pk, total in judged])
    for index, (pk, total) in enumerate(judged):
        at = bisect_right(in_order, index)
        for neighbour in in_order[max(at - 1, 0) : at + 1] if index not in in_order[at - 1 : at] else ():
            rival, other = judged[neighbour]
            if other < total if neighbour < index else other > total:
                yield Disagreement(pk, Cause.RANK, total, other, rival)


def _longest_fall(totals: Sequence[Decimal]) -> list[int]:
    """The indexes of a longest subsequence that never rises."""
    ends: list[int] = []
    before: list[int | None] = []
    for index, total in enumerate(totals):
        length = bisect_right(ends, -total, key=lambda end: -totals[end])
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [index]
    found, last = [], ends[-1] if ends else None
    while last is not None:
        found.append(last)
        last = before[last]
    return found[::-1]


def _of_gpa_scores(scoring: Scoring, counted: Sequence[Marked]) -> Iterator[Disagreement]:
    changed = {
        one.pk: Disagreement(one.pk, Cause.GPA, one.total, one.gpa)
        for one in counted
        if one.marks.checks.score_is_gpa and one.gpa is not None and _has_new_gpa(one, one.total)
    }
    scored = [one for one in counted if one.total is not None] if changed else []
    old, new = [one.total for one in scored], [one.gpa if one.pk in changed else one.total for one in scored]
    if _places(old, scoring.pass_mark) != _places(new, scoring.pass_mark):
        yield from changed.values()


def _of_gpa_ties(ranked: Sequence[Marked]) -> Iterator[Disagreement]:
    ties = defaultdict(list)
    for one in ranked:
        if one.tied_at and one.marks.checks.tie_gpa is not None:
            ties[one.tied_at].append(one)
    for tie in ties.values():
        old = {one.pk: as_number(one.marks.checks.tie_gpa) for one in tie}
        changed = {one.pk: one.gpa for one in tie if _has_new_gpa(one, old[one.pk])}
        if _places([*old.values()]) != _places([*(old | changed).values()]):
            yield from (Disagreement(pk, Cause.GPA, old[pk], gpa) for pk, gpa in changed.items())


def _has_new_gpa(one: Marked, used: Decimal | None) -> bool:
    return one.gpa != used and as_text(one.gpa) != one.marks.checks.declined_gpa


def _places(values: Sequence[Decimal | None], pass_mark: Decimal | None = None) -> list[int | None]:
    """Equal values share a place, and so do all if one is missing. One below the pass mark has none."""
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return [0] * len(values)
    passing = sorted({value for value in known if pass_mark is None or value >= pass_mark})
    places = {value: place for place, value in enumerate(passing)}
    return [places.get(value) for value in known]
