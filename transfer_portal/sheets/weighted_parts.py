"""Asks whether the parts of a score have had their weights applied already."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from . import cells
from .fields import POINTS
from .figures import values_in, weighted_sums
from .messages import Severity
from .questions import Question
from .scores import ROUNDING
from .tables import Table
from .weights import weight_in


def about_weighted_parts(table: Table) -> Iterator[Question]:
    """Under 笔试(30%), marks that never pass 30 may have been weighted already."""
    parts = [column for column in table.columns if column.field == "parts" and weight_in(column.as_part)]
    marks = [values_in(table, column, cells.decimal) for column in parts]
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
            values_in(table, given["score"], cells.decimal),
            weighted_sums(marks, [Decimal(1)] * len(parts)),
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
