"""The figures in a table's columns, and whether two columns give the same order."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise

from . import cells
from .headers import Column
from .rows import Direction
from .tables import Table
from .weights import weight_in

Values = list[Decimal | None]


def values_in(table: Table, column: Column, parse: Callable[[str], Decimal | int | None]) -> Values:
    def value(cell: str | None) -> Decimal | None:
        try:
            found = parse(cell) if cell else None
        except (cells.BadCell, cells.Mended):
            return None
        return None if found is None else Decimal(found)

    return [*map(value, table.cells(column))]


def figures_in(table: Table, column: Column) -> list[Decimal]:
    """The column's numbers, without the cells that hold none."""
    return [value for value in values_in(table, column, cells.decimal) if value is not None]


def merits_in(table: Table, column: Column, is_rank: bool) -> Values:
    """The column's figures, so that higher is better."""
    if is_rank:
        return [value and -value for value in values_in(table, column, cells.rank)]
    return values_in(table, column, cells.decimal)


def weighted_sums(columns: Sequence[Values], weights: Sequence[Decimal]) -> Values:
    return [
        None
        if None in row
        else sum(((value or 0) * weight for value, weight in zip(row, weights, strict=True)), Decimal())
        for row in zip(*columns, strict=True)
    ]


def order_by(table: Table, basis: Sequence[Column]) -> Values:
    merits = [merits_in(table, column, column.field == "rank") for column in basis]
    weights = [
        (weight_in(column.as_part) or Decimal()) if column.field == "parts" else Decimal(100)
        for column in basis
    ]
    return merits[0] if len(basis) == 1 else weighted_sums(merits, weights)


def same_order(table: Table, order: Values, merits: Values, direction: Direction | None) -> bool:
    """Whether both put the rows in the same order, with the same ties."""
    if not order:
        return False
    if any((one is None) != (other is None) for one, other in zip(order, merits, strict=True)):
        return False
    # Leavers are ranked within their majors. Plans may share a list, unless the ranks begin again.
    sides = {Direction.OUT: ("from_major",), Direction.IN: ("to_major",), None: ("from_major", "to_major")}
    majors = [each for each in table.columns if each.field in ("major", *sides[direction])]
    titles = [title for _number, title in table.body]
    groupings: list[Sequence[object]] = [[None] * len(order)]
    if direction == Direction.OUT or merits.count(Decimal(-1)) > 1 or order.count(Decimal(-1)) > 1:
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
