"""Marks to an order. The command line and the portal both rank through `rank`."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, pairwise

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import ChoiceRule

from .assignment import Assigned, Assigner
from .lists import Ranking, RankingList, Standing, Tie, TieBreak
from .matching import Majors
from .messages import Messages, Severity, about
from .positions import position_in
from .rows import Direction, Mark
from .scores import add_scores


def lottery_ticket(seed: str, number: str) -> str:
    """The lower ticket goes first. Anyone can recompute one: printf '%s' 'SEED:NUMBER' | sha256sum"""
    return hashlib.sha256(f"{seed}:{number}".encode()).hexdigest()


def rank(
    marks: Iterable[Mark],
    lists: Sequence[RankingList],
    majors: Majors,
    messages: Messages,
    *,
    seed: str | None = None,
    by_gpa: bool = True,
    every_list: bool = True,
) -> list[Ranking]:
    """Checks the marks against the lists and orders each list. The orders count only if no error was added.

    Without a `seed` a tie is an error; with one it falls by GPA (if `by_gpa`), then by lottery.
    Unless `every_list`, a list for which nothing is filled in is left out of the result.
    """
    marks = [replace(mark) for mark in marks]
    assigned = Assigner(lists, majors, messages).assign(marks)
    sources = {mark.direction: mark.origin.source for mark in marks}
    for each, standings in assigned.items():
        add_scores(list(standings.values()), each.scoring, messages)
        for standing in standings.values():
            if not each.sets_cohort:
                standing.mark.to_cohort = None
            elif not standing.excluded:
                messages.add_deferred(standing.mark, "to_cohort")
    elsewhere = _excluded_elsewhere(assigned)
    rankings = []
    for each, standings in assigned.items():
        title = each.title(majors.name(each.major))
        if not every_list and not any(map(_is_filled, standings.values())):
            if standings:
                text = _("%(list)s. Nothing is filled in, so this list is left as it is.") % {"list": title}
                messages.warning(text, harmless=True)
            continue
        out = elsewhere[each] | {number for number, one in standings.items() if one.excluded}
        staying = [applicant for applicant in each.applicants if applicant.number not in out]
        for applicant in staying:
            if applicant.number not in standings:
                text = _(
                    "%(list)s. This applicant is left out. Add a row with a rank or score, or with the "
                    "reason for exclusion, such as 缺考 (absent)."
                )
                source, who = sources.get(each.direction, ""), f"{applicant.number} {applicant.name}"
                messages.add(Severity.ERROR, text % {"list": title}, source, value=who)
        order, ties = _order(
            each, [standings[a.number] for a in staying if a.number in standings], messages, seed, by_gpa
        )
        if each.direction == Direction.IN and each.choice_rule == ChoiceRule.PARALLEL:
            _refuse_ranks_by_choice(standings.values(), title, messages)
        for position, standing in enumerate(order, 1):
            standing.position = position
        for tie in ties if seed is None else ():
            _refuse_tie(tie, title, messages)
        rest = [standing for standing in standings.values() if standing.position is None]
        rankings.append(Ranking(each, order + rest, ties, elsewhere[each]))
    return rankings


def _excluded_elsewhere(assigned: Assigned) -> dict[RankingList, frozenset[str]]:
    """A refusal at home ends every choice. A student leaves their home's list when no choice is left."""
    refused = set()
    chosen: dict[str, set[str]] = defaultdict(set)
    lost: dict[str, set[str]] = defaultdict(set)
    for each, standings in assigned.items():
        excluded = [number for number, standing in standings.items() if standing.excluded]
        if each.direction == Direction.OUT:
            refused.update(excluded)
            continue
        for number in excluded:
            lost[number].add(each.major)
        for applicant in each.applicants:
            if applicant.number not in each.excluded_elsewhere:
                chosen[applicant.number].add(each.major)

    def is_out(each: RankingList, number: str) -> bool:
        if each.direction == Direction.IN:
            return number in refused
        return number in lost and lost[number] >= each.open_choices.get(number, chosen[number])

    return {
        each: each.excluded_elsewhere | {one.number for one in each.applicants if is_out(each, one.number)}
        for each in assigned
    }


def _is_filled(standing: Standing) -> bool:
    mark = standing.mark
    return bool(standing.excluded or mark.faulty or mark.rank is not None or standing.score is not None)


def _order(
    listed: RankingList, standings: list[Standing], messages: Messages, seed: str | None, by_gpa: bool
) -> tuple[list[Standing], list[Tie]]:
    """With choices in turn, equal marks are a tie only within one turn, and each turn may count from 1."""

    def turn(standing: Standing) -> int:
        return (standing.applicant.position or 1) if listed.is_in_turn else 1

    by_rank = any(each.mark.rank is not None for each in standings)
    valued: list[tuple[int | Decimal, Standing]] = []
    for each in standings:
        value = each.mark.rank if by_rank else each.score
        if value is not None:
            valued.append((value, each))
        elif not each.mark.faulty:
            _report_unmarked(each, by_rank, messages)
    valued.sort(key=lambda pair: (pair[0] if by_rank else -pair[0], turn(pair[1])))
    order: list[Standing] = []
    ties = []
    for (value, _turn), pairs in groupby(valued, key=lambda pair: (pair[0], turn(pair[1]))):
        equal = [standing for _value, standing in pairs]
        if len(equal) > 1:
            ties.append(_break_tie(value, equal, seed or "", by_gpa))
        order += ties[-1].standings if len(equal) > 1 else equal
    if by_rank:
        in_turns = sorted(order, key=turn)
        for _turn, rivals in groupby(in_turns, key=turn):
            _check_ranks(list(rivals), messages)
        # A rank that stands in two turns shows that they are no one series.
        if len({(each.mark.rank, turn(each)) for each in order}) > len({each.mark.rank for each in order}):
            order = in_turns
    return order, ties


def _refuse_ranks_by_choice(standings: Iterable[Standing], title: str, messages: Messages) -> None:
    """Parallel choices need one order. Ranks that start again for each choice would pass as ties."""
    series = defaultdict(list)
    for each in standings:
        mark = each.mark
        stated = mark.position or position_in(mark.origin.title) or position_in(mark.sheet)
        if mark.rank is not None:
            series[stated or each.applicant.position].append((mark.rank, mark))
    ordered = [sorted(ranks, key=lambda pair: pair[0]) for ranks in series.values()]
    firsts = [ranks[0][1] for ranks in ordered if all(rank <= n for n, (rank, _mark) in enumerate(ranks, 1))]
    text = _(
        "%(list)s. The ranks start again from 1 for each choice, but parallel choices need one order. Rank "
        "all the applicants together."
    )
    for mark in firsts if len(firsts) > 1 else ():
        messages.error(text % {"list": title}, mark, "rank")


def _report_unmarked(standing: Standing, by_rank: bool, messages: Messages) -> None:
    if by_rank:
        text = _(
            "This applicant has no rank, though others do. Enter one, or the reason for exclusion, such as "
            "缺考 (absent)."
        )
    else:
        text = _(
            "This applicant has no rank or score. Enter one, or the reason for exclusion, such as 缺考 "
            "(absent)."
        )
    columns = standing.mark.origin.columns
    field = (
        "rank"
        if by_rank
        else next((name for name in ("score", "rank", "parts", "gpa") if name in columns), "")
    )
    messages.error(text, standing.mark, field, f"{standing.applicant.number} {standing.applicant.name}")


def _may_be_from_home(mark: Mark) -> bool:
    """On a transfer-in list, 专业排名 is often the applicant's standing at home, given for information."""
    return mark.direction == Direction.IN and "rank" in mark.origin.doubtful


def _may_not_be_its_own(mark: Mark) -> bool:
    """Nor does 绩点排名 overrule a transfer-out list's own total."""
    return _may_be_from_home(mark) or (
        mark.origin.doubtful & {"rank", "score"} == {"rank"} and mark.score is not None
    )


def _check_ranks(order: list[Standing], messages: Messages) -> None:
    totals = [(each.mark, each.score) for each in order if each.score is not None]
    scored = totals or [(each.mark, each.mark.gpa) for each in order if each.mark.gpa is not None]
    for (above, higher), (mark, score) in pairwise(scored):
        if score <= higher or mark.rank == above.rank:
            continue
        value = about(mark.number, f"{score} > {higher}")
        if totals and _may_not_be_its_own(mark):
            text = _(
                "This column disagrees with the scores, and may not be this list's rank. Head it 排名 "
                "(Rank) if it is; otherwise delete it."
            )
            messages.error(text, mark, "rank", value)
        else:
            text = _("This applicant has a higher score or GPA than the one ranked above. The rank decides.")
            messages.warning(text, mark, "rank", value)
    first = order[0].mark
    if not totals and _may_be_from_home(first):
        text = _(
            "The list is ordered by this column, which may be each applicant's rank at home. Check that it "
            "is this list's rank."
        )
        messages.warning(text, first, "rank", "")
    sized = [each.mark for each in order if each.mark.rank_among]
    if other := next((mark for mark in sized if mark.rank_among != sized[0].rank_among), None):
        text = _("These ranks are out of groups of different sizes, and are compared as they stand.")
        messages.warning(
            text, other, "rank", ", ".join(f"{m.rank}/{m.rank_among}" for m in (sized[0], other))
        )
    if elsewhere := [each.mark for each in order if each.mark.sheet != order[0].mark.sheet]:
        text = _("This list continues from sheet “%(sheet)s”; the ranks on both are read as one series.")
        messages.warning(text % {"sheet": order[0].mark.sheet}, elsewhere[0], "rank")


def _break_tie(value: int | Decimal, equal: list[Standing], seed: str, by_gpa: bool) -> Tie:
    gpas = {
        each.applicant.number: each.mark.gpa if each.applicant.gpa is None else each.applicant.gpa
        for each in equal
    }
    # GPA cannot compare those who have one with those who have none.
    usable = by_gpa and None not in gpas.values()
    keys = {number: -gpa if usable and gpa is not None else 0 for number, gpa in gpas.items()}
    fallen = sorted(
        equal, key=lambda each: (keys[each.applicant.number], lottery_ticket(seed, each.applicant.number))
    )
    decided_by = tuple(
        TieBreak.LOTTERY if keys[one.applicant.number] == keys[other.applicant.number] else TieBreak.GPA
        for one, other in pairwise(fallen)
    )
    return Tie(value, tuple(fallen), decided_by)


def _refuse_tie(tie: Tie, title: str, messages: Messages) -> None:
    text = _("%(list)s. These applicants are tied at %(value)s. Give each a rank of their own.")
    for each in sorted(tie.standings, key=lambda standing: standing.mark.row):
        field = "score" if each.mark.rank is None else "rank"
        who = f"{each.applicant.number} {each.applicant.name}"
        messages.error(text % {"list": title, "value": tie.value}, each.mark, field, who)
