"""Questions about columns that were not understood, but might change who wins."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from . import qualifiers as q
from .headers import BOUNDS, EXCLUDING, LIMITING, ORDERING, Column, lacking
from .kinds import Kind
from .lines import is_quota
from .meanings import words_of
from .messages import Severity
from .tables import Table

LIMIT_WORDS = re.compile(
    "名额|计划|[上下]限|限[额制]|指标|比例|人数|容量|quota|cap$|limit|seats|places|floor|ceiling"
)
# A column that resembles one of these, and is not read, changes no winner.
INFORMATIVE = ("name", "college", "colleges", "statement", "english_name", "college_english_name", "code")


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
    read = [table.cells(column) for column in table.columns if column.field in BOUNDS]
    words = f"{q.LIMIT} {q.LIMIT_TAIL} {q.COHORT} 转[出入] 接[收受] [上下]限 大[一二三四] 学院 年级 类[别型]"
    for column in open_columns(table):
        name = words_of(column.header)
        if column.resembles in BOUNDS or LIMIT_WORDS.search(name):
            cells = table.cells(column)
            is_open = any(map(is_quota, filter(None, cells))) and cells not in read
        else:
            is_open = column.resembles in (*LIMITING, "route") and not _is_read(column.resembles, table)
        if is_open and not is_only(column, q.OTHER_COUNTS, words):
            text = _(
                "It is not clear whether this column sets a limit. Say what it is, or that it is not to be "
                "read."
            )
            yield Question(Severity.ERROR, text, column)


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
        text = _(
            "It is not clear whether this column is “%(field)s”. Say what it is, or that it is not to be "
            "read."
        )
        severity = Severity.ERROR if name in needed else Severity.WARNING
        yield Question(severity, text % {"field": kind.field(name).label}, column)


def _is_read(field: str, table: Table) -> bool:
    return any(column.field == field for column in table.columns)
