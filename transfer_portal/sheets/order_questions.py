"""Questions about the columns that might order a ranking, other than the one that would."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from . import cells
from . import qualifiers as q
from .fields import POINTS
from .headers import ORDERING, Column, ordering_columns
from .meanings import words_of
from .messages import Severity
from .questions import Question, is_only, open_columns
from .rows import Direction
from .scores import ROUNDING
from .tables import Table
from .weights import weight_in

RANK_WORDS = re.compile("排名|名次|位次|排序|顺序|次序|顺位|排位|rank|order|place|position")
SCORE_WORDS = re.compile(
    "成绩|绩点|分(?![组类流])|[笔面机复口测考]试|考核|总评|评级|合计|score|mark|total|gpa"
)
TOTAL_WORDS = re.compile("总|综合|最终|最后|合计|total|final|overall")
COMMON_WORDS = (
    f"{RANK_WORDS.pattern.replace('|', ' ')} {q.SCORE} {q.RANK} {q.STEPS} {q.STUDIES} {q.SUBJECTS} "
    "百分比 比例 人数 等级 折[算合]后?"
)
Values = list[Decimal | None]


def about_the_order(table: Table, direction: Direction | None) -> Iterator[Question]:
    """Nothing is asked about a column that could not outweigh the order, or that gives the same one."""
    yield from _about_weighted_parts(table)
    basis = ordering_columns(table.columns)
    if basis and basis[0].is_answered and basis[0].field == "rank":
        return
    text = _(
        "It is not clear whether this column decides the order. Say what it is, or that it is not to be read."
    )
    order = _order(table, basis)
    for column in open_columns(table):
        if column.is_asked or not column.has_figures or is_only(column, q.BACKGROUND, COMMON_WORDS):
            continue
        if is_only(column, q.PARTICULARS, q.PERSON) or not _competes(column, basis):
            continue
        is_rank = _is_rank(column)
        if _agrees(table, order, column, direction):
            # The same order from other scores still matters where there is a pass mark.
            if not is_rank and TOTAL_WORDS.search(words_of(column.header)):
                yield Question(Severity.WARNING, text, column)
        elif is_rank or _is_score(column):
            yield Question(Severity.ERROR, text, column)
        elif basis and _looks_like_marks(table, column):
            yield Question(Severity.WARNING, text, column)


def _is_rank(column: Column) -> bool:
    if column.resembles in ORDERING:
        return column.resembles == "rank"
    return bool(RANK_WORDS.search(words_of(column.header)))


def _is_score(column: Column) -> bool:
    name = words_of(column.header)
    return column.resembles in ORDERING or bool(SCORE_WORDS.search(name)) or q.mentions(name, q.SUBJECTS)


def _looks_like_marks(table: Table, column: Column) -> bool:
    figures = [value for value in _values(table, column, cells.decimal) if value is not None]
    return len(set(figures)) > 1 and max(figures) <= 1000 and figures != list(range(1, len(figures) + 1))


def _competes(column: Column, basis: Sequence[Column]) -> bool:
    """Whether the column, if it were read, would come before those that now give the order."""
    if not basis:
        return True
    first, name = basis[0], words_of(column.header)
    is_narrow = is_only(column, f"{q.STEPS} {q.STUDIES} {q.SUBJECTS}", COMMON_WORDS)
    is_definite = first.is_answered or (
        len(basis) > 1
        if first.field in ("parts", "points")
        else first.field != "gpa" and not first.is_doubtful
    )
    if _is_rank(column):
        return not (is_narrow and is_definite)
    if first.field == "rank":
        return False
    is_total = bool(TOTAL_WORDS.search(name)) and _is_score(column) and not is_narrow
    # A total follows what it is the total of: 高数成绩, 专英成绩, 笔试总成绩.
    sums_up = column.index < first.index and (is_definite or TOTAL_WORDS.search(words_of(first.header)))
    is_settled = is_definite and (
        first.is_answered or len(basis) > 1 or TOTAL_WORDS.search(first.header.lower())
    )
    return is_total or not (sums_up or is_settled)


def _values(table: Table, column: Column, parse: Callable[[str], Decimal | int | None]) -> Values:
    def value(cell: str | None) -> Decimal | None:
        try:
            found = parse(cell) if cell else None
        except (cells.BadCell, cells.Mended):
            return None
        return None if found is None else Decimal(found)

    return [*map(value, table.cells(column))]


def _merits(table: Table, column: Column, is_rank: bool) -> Values:
    """The column's figures, so that higher is better."""
    if is_rank:
        return [value and -value for value in _values(table, column, cells.rank)]
    return _values(table, column, cells.decimal)


def _sums(columns: Sequence[Values], weights: Sequence[Decimal]) -> Values:
    return [
        None
        if None in row
        else sum(((value or 0) * weight for value, weight in zip(row, weights, strict=True)), Decimal())
        for row in zip(*columns, strict=True)
    ]


def _order(table: Table, basis: Sequence[Column]) -> Values:
    merits = [_merits(table, column, column.field == "rank") for column in basis]
    weights = [
        (weight_in(column.as_part) or Decimal()) if column.field == "parts" else Decimal(100)
        for column in basis
    ]
    return merits[0] if len(basis) == 1 else _sums(merits, weights)


def _agrees(table: Table, order: Values, column: Column, direction: Direction | None) -> bool:
    """Whether the column puts the rows in the same order, with the same ties."""
    if not order:
        return False
    merits = _merits(table, column, _is_rank(column))
    if any((one is None) != (other is None) for one, other in zip(order, merits, strict=True)):
        return False
    # Ranks begin again for each major.
    sides = {Direction.OUT: ("from_major",), Direction.IN: ("to_major",), None: ("from_major", "to_major")}
    majors = [each for each in table.columns if each.field in ("major", *sides[direction])]
    titles = [title for _number, title in table.body]
    groupings: list[Sequence[object]] = [[None] * len(order)]
    if merits.count(Decimal(-1)) > 1 or order.count(Decimal(-1)) > 1:
        groupings += [titles, *map(table.cells, majors)]
    return any(_agrees_within(groups, order, merits) for groups in groupings)


def _agrees_within(groups: Sequence[object], order: Values, merits: Values) -> bool:
    pairs = defaultdict(list)
    for group, one, other in zip(groups, order, merits, strict=True):
        if one is not None and other is not None:
            pairs[group].append((one, other))
    return all(
        lower[0].compare(higher[0]) == lower[1].compare(higher[1])
        for found in pairs.values()
        for lower, higher in pairwise(sorted(found))
    )


def _about_weighted_parts(table: Table) -> Iterator[Question]:
    """Under 笔试(30%), marks that never pass 30 may have been weighted already."""
    parts = [column for column in table.columns if column.field == "parts" and weight_in(column.as_part)]
    marks = [_values(table, column, cells.decimal) for column in parts]
    low = []
    for column, values in zip(parts, marks, strict=True):
        figures = [value for value in values if value is not None]
        if len(figures) > 1 and max(figures) <= (weight_in(column.as_part) or 0) and not column.is_answered:
            low.append(column)
    if len(low) < len(parts):
        # Marks out of 100 may well stay under 70, but hardly under 50.
        low = [column for column in low if (weight_in(column.as_part) or 0) <= 50]
    if len(parts) < 2 or not low:
        return
    given = {column.field: column for column in table.columns if column.has_figures}
    if "score" in given and not given["score"].is_doubtful:
        pairs = zip(
            _values(table, given["score"], cells.decimal),
            _sums(marks, [Decimal(1)] * len(parts)),
            strict=True,
        )
        if all(total is None or added is None or abs(total - added) <= ROUNDING for total, added in pairs):
            for column in parts:
                column.read_as(None, column.tier)
        return
    text = _(
        "No mark here is above the column's weight, so the weight may have been applied already. Say whether "
        "this is “%(part)s”, still to be weighted, or “%(points)s”."
    )
    names = {"part": low[0].label, "points": POINTS.label}
    for column in low:
        column.doubt()
        yield Question(Severity.WARNING if "rank" in given else Severity.ERROR, text % names, column)
    for column in parts if "rank" in given else ():
        column.read_as(None, column.tier)
