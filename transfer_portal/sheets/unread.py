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
from .kinds import COURSE_MARKS, MAJORS, ROSTER, STAFF, Kind
from .messages import Messages, Severity, about
from .questions import is_only
from .rows import Mark, Row
from .tables import Table

FIGURE = re.compile(r"[+-]?\d[\d.,/:%-]*")
ABOUT_STANDING = re.compile("状态|异动|备注|说明|是否在|status|remark|note")
LONGEST_VERDICT = 30
# So many rows that all give one answer are not all out.
UNANIMOUS = 6
ALSO_LOOKED_AT = ("remark", "statement", "score", "parts", "facts")
# Lists of what there is, in which only a few words could say that a row does not count.
REGISTERS = (ROSTER.name, COURSE_MARKS.name, MAJORS.name, STAFF.name)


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
            if _is_looked_at(kind, table, column):
                under[column.header or column.letter] += [
                    _Cell(row, column, text or "")
                    for row, text in zip(rows, table.cells(column), strict=False)
                    if not (isinstance(row, Mark) and row.excluded)
                ]
    for cells in filter(None, under.values()):
        for cell, text in _doubtful(kind, cells):
            row, column = cell.row, cell.column
            value = about(row.label, cell.text or _("(empty)"))
            place = (row.origin.source, row.sheet, row.row, column.letter, column.header)
            messages.add(Severity.WARNING, text, *place, value)


def _is_looked_at(kind: Kind[Any], table: Table, column: Column) -> bool:
    if column.field not in ALSO_LOOKED_AT and kind.always_reads(column.field):
        return False
    if kind.name not in REGISTERS or _may_give_standing(kind, column):
        return True
    return not verdicts.GONE.isdisjoint(table.cells(column))


def _may_give_standing(kind: Kind[Any], column: Column) -> bool:
    is_named = ABOUT_STANDING.search(column.header.lower())
    return bool(is_named) and _is_open(column) and kind.name != COURSE_MARKS.name


def _doubtful(kind: Kind[Any], cells: Sequence[_Cell]) -> Iterator[tuple[_Cell, str]]:
    column = cells[0].column
    counts = Counter(cell.text for cell in cells)
    if column.field in ("score", "parts"):
        out, odd = set(), _few_without_marks(cells)
    elif kind.name in REGISTERS:
        out = counts.keys() & verdicts.GONE
        odd = _few_that_differ(counts, out) if _may_give_standing(kind, column) else set()
    else:
        is_unanimous = len(counts) == 1 and len(cells) >= UNANIMOUS
        out = {text for text in counts if _says_out(column, text, in_so_many_words=is_unanimous)}
        odd = _few_that_differ(counts, out) if _is_open(column) else set()
    says_out = (
        does_not_exclude()
        if kind.has_marks
        else _("This column is not read, so the row counts. Delete the row if it should not.")
    )
    if column.field == "facts":
        says_out = _("A kept column takes nobody off the roster. Use 学籍状态 (Enrolment status) for that.")
    differs = _(
        "Few rows differ from the rest in this column, and they count like the others. Check that they "
        "should."
    )
    for cell in cells if out or odd else ():
        if cell.text in out:
            cell.column.is_asked |= kind.has_marks and not column.field and _is_open(column)
            yield cell, says_out
        elif cell.text in odd:
            yield cell, differs


def _is_open(column: Column) -> bool:
    """Whether what it holds is not known. An answer settles that, though not a row that says 作废."""
    if column.field:
        return column.field == "remark"
    is_particular = is_only(column, q.PARTICULARS, f"{q.PERSON} {q.VERDICT} 是否 服从 愿意 接受 调整")
    return not (column.is_answered or column.has_lost or is_particular)


def _says_out(column: Column, text: str, in_so_many_words: bool) -> bool:
    if not text or (FIGURE.fullmatch(text) and (len(text) > 1 or "数" in column.header)):
        return False
    if len(text) > LONGEST_VERDICT and column.field != "remark":
        return False
    if re.search("降[级转]|调剂", column.header) and text.startswith("不"):
        return False
    if text in verdicts.GONE or verdicts.excludes(text, wholly=column.field == "statement"):
        return True
    if in_so_many_words or column.field not in ("", "remark") or (column.is_answered and not column.field):
        return False
    return verdicts.mentions_exclusion(text) or (
        _is_open(column) and verdicts.may_exclude(column.header, text)
    )


def _few_without_marks(cells: Sequence[_Cell]) -> set[str]:
    """A dash or a zero for the interview, in a row that is ranked all the same, may stand for an absence."""
    texts = [
        cell.text
        for cell in cells
        if isinstance(cell.row, Mark)
        and (cell.row.rank is not None or cell.row.score is not None or cell.text)
    ]
    lacking = [text for text in texts if text in PLACEHOLDERS or re.fullmatch(r"|0(\.0*)?|-1", text)]
    return set(lacking) if len(lacking) * 3 <= len(texts) else set()


def _few_that_differ(every: Counter[str], out: set[str]) -> set[str]:
    """The rare values of a column in which a few values, or figures, fill two rows in three."""
    counts = {text: count for text, count in every.items() if text not in out}
    is_tick = counts.keys() <= {"", "0", "1"}

    def shape(text: str) -> str:
        word = squeezed(text[:100]).lower()
        if word in PLACEHOLDERS or word == "无":
            return ""
        if verdicts.CONSENT.fullmatch(word):
            return "是"
        return "0" if FIGURE.fullmatch(word) and not is_tick else word

    shapes = {text: shape(text) for text in counts}
    sizes: Counter[str] = Counter()
    for text, count in counts.items():
        sizes[shapes[text]] += count
    total, most = sizes.total(), max(sizes.values(), default=0)
    usual = {word for word, size in sizes.items() if size > 1 and size * 2 > most}
    if sum(sizes[word] for word in usual) * 3 < total * 2 or len(usual) > 3:
        return set()
    # Among figures, an empty cell is only a figure that is not known.
    passed_over = usual | ({""} if "0" in usual and not is_tick else set())
    return {text for text in counts if shapes[text] not in passed_over}
