"""After an edit, totals follow their parts and ranks their totals, wherever they plainly did before.

Whatever cannot follow is left for `disagreements` to find, and for the college to settle.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import groupby, pairwise

from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.rankings.disagreements import Cause
from transfer_portal.rankings.formulas import Formula, formula_of
from transfer_portal.rankings.lines import FullList, Line
from transfer_portal.rankings.marks import Checks, Marks, Scoring
from transfer_portal.rankings.ordering import arrange


def revised(old: FullList, given: Mapping[int, Marks], scoring: Scoring) -> FullList:
    """The list as these marks would leave it, given by application id for all its applicants."""
    was = old.marks
    before = formula_of(old.scoring, was.values())
    is_reweighted = scoring.weights != old.scoring.weights
    after = _reweighted(before, scoring) if is_reweighted else before
    marks = {}
    for pk, typed in given.items():
        marks[pk] = _with_total(was[pk], typed, before, after)
        marks[pk] = replace(marks[pk], checks=_checks(was[pk], typed, marks[pk], scoring, is_reweighted))
    return _with_ranks(old, _with_gpas_noted(old, marks), scoring)


def settled(old: FullList, follows: Mapping[int, bool]) -> FullList:
    """The list after the college's choices: true to go by what speaks against the mark, false to keep it."""
    marks, movers = old.marks, set()
    for each in old.disagreements:
        if each.pk not in follows:
            continue
        one, checks = marks[each.pk], marks[each.pk].checks
        if each.cause == Cause.GPA and follows[each.pk]:
            score = each.against if checks.score_is_gpa else one.score
            one, checks = replace(one, score=score), replace(checks, tie_gpa=None, declined_gpa=None)
        elif each.cause == Cause.GPA:
            checks = replace(checks, declined_gpa=as_text(each.against))
        elif each.cause == Cause.RANK and follows[each.pk]:
            movers.add(each.pk)
        elif each.cause == Cause.RANK:
            checks = replace(checks, keeps_rank=True)
        elif follows[each.pk]:
            one, checks = replace(one, score=each.against), replace(checks, part_changed=False)
        else:
            checks = replace(checks, keeps_total=True)
        marks[each.pk] = replace(one, checks=checks)
    if not movers:
        return _with_ranks(old, marks, old.scoring)
    staying = {each.pk for each in old.disagreements} - movers
    staying |= {line.application.pk for line in old.lines if line.marks.checks.keeps_rank or not line.place}
    return _reranked(arrange(old, marks, old.scoring), movers, staying)


def _reweighted(before: Formula | None, scoring: Scoring) -> Formula | None:
    weights = {name: weight for name, weight in scoring.weights.items() if weight}
    return replace(before, weights=weights) if before and weights else None


def _with_total(was: Marks, typed: Marks, before: Formula | None, after: Formula | None) -> Marks:
    if not (before and after and before.fits(was)) or typed.score != was.score or not typed.parts:
        return typed
    if after.exact(typed) == before.exact(was):
        return typed
    total = after.total(typed)
    # Without its total, a rank would stand unquestioned.
    return typed if total is None and typed.rank else replace(typed, score=total)


def _checks(was: Marks, typed: Marks, new: Marks, scoring: Scoring, is_reweighted: bool) -> Checks:
    """A choice stands only while the marks that it was about do."""
    checks = was.checks
    if new.score != was.score or (new.score is None and typed.rank != was.rank):
        return replace(checks, keeps_total=False, part_changed=False, score_is_gpa=False)
    is_changed = any(
        new.parts.get(name) != value for name, value in was.parts.items() if name in scoring.weights
    )
    if is_changed and (new.score is not None or new.rank):
        return replace(checks, keeps_total=False, part_changed=True)
    if checks.keeps_total and (is_reweighted or new.parts != was.parts):
        return replace(checks, keeps_total=False)
    return checks


def _with_gpas_noted(old: FullList, marks: dict[int, Marks]) -> dict[int, Marks]:
    """Where most scores are the roster's GPAs, those that are get noted as such."""
    gpas = {line.application.pk: line.application.student.gpa for line in old.lines}
    scored = {pk: one for pk, one in marks.items() if one.score is not None}
    same = {pk: one for pk, one in scored.items() if one.score == gpas[pk] and not one.parts}
    if 2 * len(same) <= len(scored):
        return marks
    return marks | {
        pk: replace(one, checks=replace(one.checks, score_is_gpa=True)) for pk, one in same.items()
    }


def _with_ranks(old: FullList, marks: Mapping[int, Marks], scoring: Scoring) -> FullList:
    new = arrange(old, marks, scoring)
    was = {line.application.pk: line for line in old.lines}
    pairs = [(was[line.application.pk], line) for line in new.lines if not line.entry.exclusion]
    movers = {
        line.application.pk
        for earlier, line in pairs
        if earlier.entry.exclusion or earlier.entry.total != line.entry.total
    }
    is_reranked = any(earlier.marks.rank != line.marks.rank for earlier, line in pairs)
    if (movers or is_reranked) and any(one.checks.keeps_rank for one in marks.values()):
        unkept = {pk: replace(one, checks=replace(one.checks, keeps_rank=False)) for pk, one in marks.items()}
        return arrange(old, unkept, scoring)
    if movers and not is_reranked and _goes_by_total(old):
        return _reranked(new, movers, ())
    return new


def _goes_by_total(full: FullList) -> bool:
    ranked = [line for line in full.lines if line.place]
    totals = [
        total for line in ranked if line.marks.rank and (total := as_number(line.entry.total)) is not None
    ]
    return len(totals) == len(ranked) > 0 and all(
        above >= below or one.turn != other.turn
        for (one, above), (other, below) in pairwise(zip(ranked, totals, strict=True))
    )


def _reranked(full: FullList, movers: Collection[int], staying: Collection[int]) -> FullList:
    """Ranks in order of total, within each turn. The turns keep the numbers that they have among them."""
    ranked = [line for line in full.lines if line.marks.rank and not line.entry.exclusion]
    ranked.sort(key=lambda line: (line.marks.rank, line.entry.position or 0))
    ranks = {(line.marks.rank, line.turn) for line in ranked}
    starts_again = len(ranks) > len({rank for rank, _turn in ranks})
    changed: dict[int, Marks] = {}
    for turn in {line.turn for line in ranked}:
        rivals = [line for line in ranked if line.turn == turn]
        ties = _by_total(rivals, movers, staying)
        if ties != _sharing_a_rank(rivals):
            series = rivals if starts_again else ranked
            numbers = [number for number, line in enumerate(series, 1) if line.turn == turn]
            at = 0
            for tie in ties:
                changed |= {line.application.pk: replace(line.marks, rank=numbers[at]) for line in tie}
                at += len(tie)
    return arrange(full, full.marks | changed, full.scoring) if changed else full


def _by_total(ranked: list[Line], movers: Collection[int], staying: Collection[int]) -> list[list[Line]]:
    """Those who share each rank, best first. Those `staying`, and those with no total, keep their places."""

    def is_free(line: Line) -> bool:
        return bool(line.entry.total) and line.application.pk not in staying

    free = iter(sorted(filter(is_free, ranked), key=lambda line: -(as_number(line.entry.total) or 0)))
    order = [next(free) if is_free(line) else line for line in ranked]
    ties: list[list[Line]] = []
    for total, run in groupby(order, lambda line: line.entry.total if is_free(line) else ""):
        equal = list(run)
        # Equal totals are a tie for the round's rule, unless the college has separated them.
        is_tie = total and len({line.marks.rank for line in equal if line.application.pk not in movers}) < 2
        ties += [equal] if is_tie else _sharing_a_rank(equal)
    return ties


def _sharing_a_rank(lines: list[Line]) -> list[list[Line]]:
    return [list(run) for _rank, run in groupby(lines, lambda line: line.marks.rank)]
