"""The columns of a header, and how each was understood."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from . import qualifiers
from .grid import Cells, Echo, letter
from .kinds import Kind
from .meanings import interpret, part_header, words_of
from .qualifiers import mentions, unexplained
from .spelling import CHOSEN, USUAL, WEAK, Field
from .weights import weight_in

ORDERING = ("rank", "score", "parts", "points", "gpa")
EXCLUDING = ("consent", "withdrawn", "excluded", "remark", "status")
BOUNDS = ("floor", "ceiling", "most_out", "most_in", "seats", "year_seats")
# Besides the bounds, these say how many may move, or whom the seats are for.
LIMITING = (*BOUNDS, "enrolled", "accepting", "limit", "leaving", "cohorts", "open_to", "receiving_cohort")
COURSE = re.compile("课程(名称?|代码|编号|号)|course(name|code|id)")


@dataclass
class Column:
    """How a column was understood. `key` names it in the overrides; `field` is empty if it is not read.

    A header that is understood only in part `resembles` a field, and `rest` is the part that is not.
    """

    key: str
    index: int
    header: str
    field: str = ""
    label: str = ""
    samples: tuple[str, ...] = ()
    tier: int = 0
    resembles: str = ""
    rest: str = ""
    is_exact: bool = True
    # It would be read but for a group that is only a guess, made where the file has no merges.
    is_guessed: bool = False
    # The text that gives its name and weight, should it be a part of the score.
    as_part: str = ""
    # The key under which an answer about it serves any file with the same headers.
    lasting_key: str = ""
    is_remembered: bool = False
    is_asked: bool = False
    # It orders the list only because no header says that anything else does.
    is_stopgap: bool = False
    # Another column is read as its field.
    has_lost: bool = False
    has_figures: bool = False

    @property
    def letter(self) -> str:
        return letter(self.index)

    @property
    def is_answered(self) -> bool:
        return self.tier == CHOSEN

    @property
    def is_doubtful(self) -> bool:
        """Whether it may be something other than the field: a rank or score that is not the list's own."""
        return self.tier >= WEAK

    def read_as(self, field: Field | None, tier: int) -> None:
        self.field, self.label = (field.name, field.label) if field else ("", "")
        self.tier, self.is_stopgap = tier, False

    def doubt(self, rest: str = "") -> None:
        """Stop reading the column, which goes on resembling its field."""
        self.resembles, self.rest = self.field, rest
        self.read_as(None, self.tier)


def recognise(kind: Kind[Any], text: str) -> tuple[Field, int] | None:
    """The field that a cell names, whatever its notes say, and the tier of its spelling."""
    meaning = interpret(kind, (text[:200],))
    return (meaning.field, meaning.tier) if meaning and meaning.is_named else None


def _column(kind: Kind[Any], cells: list[str], index: int, table_key: str) -> Column:
    texts = tuple(dict.fromkeys(" ".join(cell[:400].split())[:200] for cell in cells))
    column = Column(f"{table_key}:{letter(index)}", index, " ".join(texts)[:200], as_part=part_header(texts))
    meaning = interpret(kind, texts)
    if isinstance(cells[0], _Spread) and (alone := interpret(kind, texts[-1:])):
        column.is_guessed = not alone.rest and alone.field.name != "year_seats"
        # Whom a row is about is checked against other data, so a wrong guess there does no harm.
        if alone.field.name in ("number", "name", "code") and (not meaning or meaning.rest):
            meaning = alone
    if meaning:
        column.read_as(meaning.field, meaning.tier)
        column.is_exact = meaning.is_exact
        if meaning.rest:
            column.doubt(meaning.rest)
    return column


def understand(kind: Kind[Any], lines: list[Cells], table_key: str) -> list[Column]:
    """The columns of a header that stands on one or more lines."""
    lines = [*map(_with_groups_spread, lines[:-1], lines[1:]), *lines[-1:]]
    columns = [
        _column(kind, [line[index] for line in lines if index in line], index, table_key)
        for index in sorted({index for line in lines for index in line})
    ]
    _doubt_course_marks(columns)
    if kind.has_marks:
        _take_the_only_marks(kind, columns)
    return columns


def course_column(columns: list[Column]) -> Column | None:
    """The column that shows a table to have a row for each course."""
    return next((column for column in columns if COURSE.fullmatch(words_of(column.header))), None)


def _doubt_course_marks(columns: list[Column]) -> None:
    """In a student system's export, 成绩 and 绩点 may be one course's, and 总分 a sum over all courses."""
    has_courses = course_column(columns) is not None
    has_credits = any(mentions(words_of(column.header), qualifiers.CREDITS) for column in columns)
    for column in columns:
        name = words_of(column.header)
        if column.field in ("score", "gpa") and (
            (has_courses and name in ("成绩", "分数", "总评成绩", "绩点", "学分绩点"))
            or (has_credits and name in ("总分", "总成绩"))
        ):
            column.doubt()


def _take_the_only_marks(kind: Kind[Any], columns: list[Column]) -> None:
    """笔试排名 is the list's rank where the table has nothing else that could be."""
    if any(column.field in ORDERING for column in columns):
        return
    marks = [column for column in columns if column.resembles in ORDERING]
    words = rf"{qualifiers.STEPS} {qualifiers.STUDIES} \d+(学?年度?)?"
    if len(marks) == 1 and marks[0].rest and not unexplained(marks[0].rest, words):
        tier = WEAK if mentions(marks[0].rest, qualifiers.STUDIES) else USUAL
        marks[0].read_as(kind.field(marks[0].resembles), tier)
        marks[0].is_stopgap = True


class _Spread(Echo):
    """A group's name over a column that it is only taken to cover."""


def _with_groups_spread(upper: Cells, lower: Cells) -> Cells:
    """CSV loses merges: a group's name then stands over its first column only."""
    spread = dict(upper)
    has_merges = any(isinstance(cell, Echo) for cell in upper.values())
    for index in () if has_merges else sorted(lower):
        if (
            index not in spread
            and index - 1 in spread
            and lower.get(index - 1, spread[index - 1]) != spread[index - 1]
        ):
            spread[index] = _Spread(spread[index - 1])
    return spread


def ordering_columns(columns: Iterable[Column]) -> list[Column]:
    """Those that give a ranking its order: its ranks, or else its totals, their parts or its GPAs."""
    filled = [column for column in columns if column.has_figures]
    ranks, totals, parts, points, gpas = (
        [each for each in filled if each.field == name] for name in ORDERING
    )
    weighted = [column for column in parts if weight_in(column.as_part)]
    if totals and totals[0].is_doubtful and (points or len(weighted) > 1):
        totals = []
    return ranks or totals or [*points, *(weighted or parts)] or gpas


def lacking(kind: Kind[Any], columns: list[Column]) -> list[tuple[str, ...]]:
    present = {column.field for column in columns}
    return [group for group in kind.needs + kind.needs_columns if present.isdisjoint(group)]
