"""Rows that may say, in a column that decides nothing, that they do not count."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from . import qualifiers as q
from . import verdicts
from .cells import PLACEHOLDERS, squeezed
from .headers import Column
from .kinds import MAJORS, ROSTER, STAFF, Kind
from .messages import Messages, Severity
from .questions import is_only
from .rows import Mark, Row
from .tables import Table

FIGURE = re.compile(r"[+-]?\d[\d.,/:%-]*")
ABOUT_STANDING = re.compile("状态|异动|备注|说明|是否在|status|remark|note")
LONGEST_VERDICT = 30


class _Cell(NamedTuple):
    row: Row
    column: Column
    text: str


def does_not_exclude() -> str:
    return _(
        "This does not exclude the applicant. If it should, write 放弃 (withdrawn) as the rank or score."
    )


def point_out_rows(kind: Kind[Any], read: Sequence[tuple[Table, Sequence[Row]]], messages: Messages) -> None:
    """Warn of the rows that say they are out, and of the few that differ from all the rest.

    The tables of a sheet are taken together, as one for each major may be too short to show what is usual.
    """
    under: dict[str, list[_Cell]] = defaultdict(list)
    for table, rows in read:
        for column in table.columns:
            if column.field == "remark" or not kind.always_reads(column.field):
                under[column.header or column.letter] += [
                    _Cell(row, column, text or "")
                    for row, text in zip(rows, table.cells(column), strict=False)
                    if not (isinstance(row, Mark) and row.excluded)
                ]
    for cells in filter(None, under.values()):
        for cell, text in _doubtful(kind, cells):
            row, column = cell.row, cell.column
            value = f"{row.label}: {cell.text or _('(empty)')}".removeprefix(": ")
            place = (row.origin.source, row.sheet, row.row, column.letter, column.header)
            messages.add(Severity.WARNING, text, *place, value)


def _doubtful(kind: Kind[Any], cells: Sequence[_Cell]) -> Iterator[tuple[_Cell, str]]:
    column = cells[0].column
    counts = Counter(cell.text for cell in cells)
    is_register = kind.name in (ROSTER.name, MAJORS.name, STAFF.name)
    is_remark = column.field == "remark"
    # An answer settles what the column is, but not that a row in it says 作废.
    is_settled = not is_remark and (
        column.is_answered
        or column.has_lost
        or bool(column.field)
        or is_only(column, q.PARTICULARS, f"{q.PERSON} {q.VERDICT} 是否 服从 愿意 接受")
    )
    if is_register:
        out = counts.keys() & verdicts.GONE
        is_settled = is_settled or not ABOUT_STANDING.search(column.header.lower())
    else:
        out = {text for text in counts if _says_out(column, text, is_settled)}
    rest = Counter({text: count for text, count in counts.items() if text not in out})
    odd = set() if is_settled or not rest else _few_that_differ(rest)
    says_out = (
        does_not_exclude()
        if kind.has_marks
        else _("This column is not read, so the row counts. Delete the row if it should not.")
    )
    differs = _(
        "Few rows differ from the rest in this column, and they count like the others. Check that they "
        "should."
    )
    for cell in cells if out or odd else ():
        if cell.text in out:
            cell.column.is_asked |= kind.has_marks and not is_remark and not is_settled
            yield cell, says_out
        elif cell.text in odd:
            yield cell, differs


def _says_out(column: Column, text: str, is_settled: bool) -> bool:
    if not text or (text[-1].isdigit() and len(text) > 1):
        return False
    if text in verdicts.GONE or verdicts.excludes(text):
        return not (is_settled and text in ("不同意", "不接收"))
    if is_settled:
        return False
    is_verdict = column.field == "remark" or len(text) <= LONGEST_VERDICT
    return verdicts.may_exclude(column.header, text) or (is_verdict and verdicts.mentions_exclusion(text))


def _few_that_differ(counts: Counter[str]) -> set[str]:
    """The rare values of a column in which a few values, or figures, fill two rows in three."""
    is_tick = counts.keys() <= {"", "0", "1"}

    def shape(text: str) -> str:
        word = squeezed(text[:100]).lower()
        if word in PLACEHOLDERS or word == "无":
            return ""
        return "0" if FIGURE.fullmatch(word) and not is_tick else word

    shapes = {text: shape(text) for text in counts}
    sizes: Counter[str] = Counter()
    for text, count in counts.items():
        sizes[shapes[text]] += count
    total, most = sizes.total(), max(sizes.values())
    usual = {word for word, size in sizes.items() if size > 1 and size * 2 > most}
    if sum(sizes[word] for word in usual) * 3 < total * 2 or len(usual) > 3:
        return set()
    # Among figures, an empty cell is only a figure that is not known.
    passed_over = usual | ({""} if "0" in usual and not is_tick else set())
    return {text for text in counts if shapes[text] not in passed_over}
