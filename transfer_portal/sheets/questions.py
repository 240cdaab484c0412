"""Questions about columns that were not understood, but might change who wins."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from . import qualifiers as q
from .fields import PARTICULARS
from .headers import BOUNDS, EXCLUDING, LIMITING, ORDERING, Column, lacking
from .kinds import Kind
from .lines import is_quota
from .meanings import words_of
from .messages import Severity
from .tables import Table

LIMIT_WORDS = re.compile(
    "名额|计划|[上下]限|限[额制]|指标|比例|人数|容量|quota|cap$|limit|seats|places|floor|ceiling"
)
REVISED = re.compile("调整|核定|更正|修[订改正]|最终|追加|新增|本次|后$|revised|adjusted|final")
_EXAMS = "cet [四六]级 雅思 托福 体测 普通话"
SUBJECTS_OF_VERDICTS = {"是否通过": _EXAMS, "是否合格": _EXAMS, "是否同意": "是否.*(调剂|降[级转])"}
# A column that resembles one of these, and is not read, changes no winner.
INFORMATIVE = (
    *("name", "college", "colleges", "statement", "english_name", "college_english_name", "code"),
    *(field.name for field in PARTICULARS),
)


class Question(NamedTuple):
    """An error stops the table until it is answered. A warning may be answered or accepted."""

    severity: Severity
    text: str
    column: Column


def open_columns(table: Table) -> list[Column]:
    """Those that hold something, are not read, and were not settled by an answer or by a better column."""
    return [
        column
        for column in table.columns
        if column.samples and not (column.field or column.is_answered or column.has_lost)
    ]


def is_only(column: Column, telling: str, others: str) -> bool:
    """Whether the header has one of the `telling` words, and nothing but those and the `others`."""
    name = words_of(column.header)
    is_known = q.mentions(name, telling) and not q.unexplained(name, f"{telling} {others}")
    return is_known and not column.is_guessed


def about_limits(table: Table) -> Iterator[Question]:
    """A column of numbers such as 接收名额(调整后) may be the limit in place of the one that is read."""
    limits = [column for column in table.columns if column.field in BOUNDS]
    read = [*map(table.cells, limits)]
    is_sure = all(column.is_answered or (column.is_exact and not column.is_doubtful) for column in limits)
    text = _(
        "It is not clear whether this column sets a limit. Say what it is, or that it is not to be read."
    )
    for column in open_columns(table):
        name, cells = words_of(column.header), table.cells(column)
        if _is_about_something_else(column):
            continue
        if column.resembles in (*LIMITING, "route") and column.resembles not in (*BOUNDS, "enrolled"):
            if not _is_read(column.resembles, table):
                yield Question(Severity.ERROR, text, column)
        elif cells in read:
            continue
        elif column.resembles in BOUNDS or LIMIT_WORDS.search(name):
            if any(map(is_quota, filter(None, cells))):
                yield Question(Severity.ERROR, text, column)
        elif name and all(len(cell) < 5 and is_quota(cell) for cell in filter(None, cells)):
            yield Question(
                Severity.WARNING if is_sure and not REVISED.search(name) else Severity.ERROR, text, column
            )


def _is_about_something_else(column: Column) -> bool:
    words = (
        f"{q.LIMIT} {q.LIMIT_TAIL} {q.COHORT} 转[出入] 接[收受] [上下]限 大[一二三四] 学院 年级 类[别型] "
        "要求 分"
    )
    return (
        is_only(column, q.PARTICULARS, q.PERSON)
        or is_only(column, q.OTHER_LIMITS, f"{words} {q.OUTCOMES}")
        or (is_only(column, q.OUTCOMES, words) and not re.search("[可拟]|计划|名额|上限", column.header))
    )


def about_bare_verdicts(table: Table) -> Iterator[Question]:
    """After 四级成绩, a bare 是否通过 may be about that exam, and not about the application."""
    for before, column in pairwise(table.columns):
        subjects = SUBJECTS_OF_VERDICTS.get(words_of(column.header))
        if not subjects or column.field != "consent" or column.is_answered or before.field:
            continue
        if q.mentions(words_of(before.header), subjects) and len(set(filter(None, table.cells(column)))) > 1:
            yield Question(Severity.ERROR, _whether_it_is(column.label), column)
            column.doubt()


def _whether_it_is(label: str) -> str:
    text = _(
        "It is not clear whether this column is “%(field)s”. Say what it is, or that it is not to be read."
    )
    return text % {"field": label}


def about_other_fields(kind: Kind[Any], table: Table, given_elsewhere: str) -> Iterator[Question]:
    """A column that resembles a field which the table does not otherwise have."""
    needed = {
        name for group in lacking(kind, table.columns) for name in group if given_elsewhere not in group
    }
    for column in open_columns(table):
        name = column.resembles
        if not name or column.is_asked or _is_read(name, table):
            continue
        if name not in needed:
            is_left_to_others = name in (*LIMITING, *INFORMATIVE) or (
                kind.has_marks and name in (*ORDERING, *EXCLUDING)
            )
            is_background = is_only(column, q.BACKGROUND, f"{q.SUBJECTS} {q.GPA} 绩点 科目 类别")
            if is_left_to_others or is_background or column.is_doubtful or "major" in name:
                continue
        severity = Severity.ERROR if name in needed else Severity.WARNING
        yield Question(severity, _whether_it_is(kind.field(name).label), column)


def _is_read(field: str, table: Table) -> bool:
    return any(column.field in (field, f"{field}_code") for column in table.columns)
