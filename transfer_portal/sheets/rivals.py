"""Leaves one column for each field, and asks where the headers do not say which."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from .cells import BadCell, bound, count
from .figures import merits_in, same_order
from .headers import BOUNDS, LIMITING, ORDERING, Column
from .kinds import Kind
from .messages import Severity
from .questions import Question
from .rows import Direction
from .spelling import LAST
from .tables import Table


def settle_rivals(kind: Kind[Any], table: Table, direction: Direction | None) -> Iterator[Question]:
    rivals = defaultdict(list)
    for column in table.columns:
        if column.field and not kind.field(column.field).repeats:
            rivals[column.field].append(column)
    has_ranks = any(column.has_figures for column in rivals.get("rank", ()))
    for field, columns in rivals.items():
        filled = [column for column in columns if column.samples]
        decides = field in (*ORDERING, *LIMITING)
        winner = min(filled or columns, key=lambda column: (column.tier, not column.is_exact))
        others = [each for each in filled if each is not winner and table.cells(each) != table.cells(winner)]
        if field == "rank" and others:
            order = merits_in(table, winner, is_rank=True)
            others = [
                each
                for each in others
                if not same_order(table, order, merits_in(table, each, is_rank=True), direction)
            ]
        equals = [column for column in others if _is_as_good(column, winner, decides, table)]
        names = {"column": winner.letter, "header": winner.header, "field": winner.label}
        if equals and field == "score" and has_ranks and winner.is_doubtful:
            # Beside ranks, such averages would only be compared with them.
            winner.doubt()
        elif equals and kind.always_reads(field):
            winner.is_asked = True
            for column in equals:
                yield Question(Severity.ERROR, _both() % names, column)
        elif equals:
            for column in equals:
                names |= {"column": column.letter, "header": column.header}
                table.unsettled += ((field, _both() % names, ""),)
        elif kind.always_reads(field) and not winner.is_answered:
            text = _("This column is not read: “%(field)s” is taken from column %(column)s (%(header)s).")
            for column in others:
                if not _is_its_ratio(column, winner, table):
                    yield Question(Severity.WARNING, text % names, column)
        for column in columns:
            if column is not winner:
                column.doubt()
                column.has_lost = True


def _both() -> str:
    return _(
        "Both this column and column %(column)s (%(header)s) could be “%(field)s”. Say which it is, or "
        "delete the other."
    )


def _is_as_good(column: Column, winner: Column, decides: bool, table: Table) -> bool:
    """Whether the headers leave it open. 2025年接收名额 is no surer than 接收人数."""
    if column.tier == winner.tier:
        return decides or column.is_exact == winner.is_exact
    if winner.is_answered:
        return False
    if column.tier == LAST and winner.is_doubtful:
        return _is_its_ratio(column, winner, table) is False
    return column.header == winner.header or (decides and not winner.is_exact)


def _is_its_ratio(column: Column, winner: Column, table: Table) -> bool | None:
    """Whether 转出比例 is 转出人数 as a share of those enrolled. None if the table cannot show that."""
    enrolled = next((each for each in table.columns if each.field == "enrolled"), None)
    if column.tier != LAST or winner.field not in BOUNDS or enrolled is None:
        return None
    for size, share, heads in zip(*map(table.cells, (enrolled, column, winner)), strict=True):
        try:
            percent = bound(f"{(share or '').rstrip('%％')}%").amount or Decimal()
            if abs(percent * count(size or "") / 100 - count(heads or "")) >= 1:
                return False
        except BadCell:
            continue
    return True
