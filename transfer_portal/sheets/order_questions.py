"""Questions about the columns that might order a ranking, other than the one that would."""

import re
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from . import qualifiers as q
from .figures import figures_in, merits_in, order_by, same_order
from .headers import ORDERING, Column, ordering_columns
from .meanings import words_of
from .messages import Severity
from .questions import REVISED, Question, is_only, open_columns
from .rows import Direction
from .scores import BARE_HEADERS
from .tables import Table
from .weighted_parts import about_weighted_parts

RANK_WORDS = re.compile("排名|名次|位次|排序|顺序|次序|顺位|排位|rank|order|place|position")
SCORE_WORDS = re.compile(
    "成绩|绩点|分(?![组类流])|[笔面机复口测考]试|考核|总评|评[级定]|结果|合计|score|mark|total|gpa"
)
TOTAL_WORDS = re.compile("总|综合|最终|最后|合计|total|final|overall")
COMMON_WORDS = (
    f"{RANK_WORDS.pattern.replace('|', ' ')} {q.SCORE} {q.RANK} {q.STEPS} {q.STUDIES} {q.SUBJECTS} "
    "百分比 比例 人数 等级 折[算合]后?"
)


def about_the_order(table: Table, direction: Direction | None) -> Iterator[Question]:
    """Nothing is asked about a column that could not outweigh the order, or that gives the same one."""
    yield from about_weighted_parts(table)
    _doubt_weak_headers(table, direction)
    basis = ordering_columns(table.columns)
    if basis and basis[0].is_answered and basis[0].field == "rank":
        return
    text = _(
        "It is not clear whether this column decides the order. Say what it is, or that it is not to be read."
    )
    unclear = [
        column
        for column in open_columns(table)
        if column.has_figures
        and not column.is_asked
        and not is_only(column, q.BACKGROUND, COMMON_WORDS)
        and not is_only(column, q.PARTICULARS, q.PERSON)
    ]
    order = order_by(table, basis) if unclear else []
    for column in unclear:
        is_rank = _is_rank(table, column)
        if not _competes(column, is_rank, basis):
            continue
        if same_order(table, order, merits_in(table, column, is_rank), direction):
            # The same order from other scores still matters where there is a pass mark.
            if not is_rank and TOTAL_WORDS.search(words_of(column.header)):
                yield Question(Severity.WARNING, text, column)
        elif is_rank or _is_score(column):
            yield Question(Severity.ERROR, text, column)
        elif basis and _looks_like_marks(table, column):
            is_revised = REVISED.search(words_of(column.header))
            yield Question(Severity.ERROR if is_revised else Severity.WARNING, text, column)


def _doubt_weak_headers(table: Table, direction: Direction | None) -> None:
    """Stop reading columns whose cells show that their headers may mislead."""
    for column in table.columns:
        is_open_remark = column.field == "remark" and column.has_figures and not column.is_answered
        if is_open_remark and len(figures_in(table, column)) * 2 > len(table.body):
            column.doubt()
    basis = ordering_columns(table.columns)
    gpa = next((column for column in table.columns if column.field == "gpa" and column.has_figures), None)
    # Leavers mostly go by GPA, and a student system prints other sums and averages beside it.
    if (
        direction == Direction.OUT
        and gpa
        and basis
        and basis[0].field == "score"
        and not basis[0].is_answered
    ):
        is_vague = basis[0].is_doubtful or words_of(basis[0].header) in ("总分", *BARE_HEADERS)
        has_parts = any(column.field == "parts" for column in table.columns)
        if (
            is_vague
            and not has_parts
            and not same_order(table, order_by(table, basis), order_by(table, [gpa]), direction)
        ):
            basis[0].doubt()


def _is_rank(table: Table, column: Column) -> bool:
    """By its header, or else by figures that run 1, 2, 3 with none left out."""
    if column.resembles in ORDERING:
        return column.resembles == "rank"
    name = words_of(column.header)
    if RANK_WORDS.search(name):
        return True
    figures = set(figures_in(table, column))
    is_series = len(figures) >= min(5, len(table.body)) and figures == set(range(1, len(figures) + 1))
    return bool(name) and len(figures) > 2 and is_series and not re.search("成绩|分|试$", name)


def _is_score(column: Column) -> bool:
    name = words_of(column.header)
    return column.resembles in ORDERING or bool(SCORE_WORDS.search(name)) or q.mentions(name, q.SUBJECTS)


def _looks_like_marks(table: Table, column: Column) -> bool:
    figures = figures_in(table, column)
    return len(set(figures)) > 1 and max(figures) <= 1000 and figures != list(range(1, len(figures) + 1))


def _competes(column: Column, is_rank: bool, basis: Sequence[Column]) -> bool:
    """Whether the column, if it were read, would come before those that now give the order."""
    if not basis or basis[0].is_stopgap:
        return True
    first = basis[0]
    is_narrow = is_only(column, f"{q.STEPS} {q.STUDIES} {q.SUBJECTS}", COMMON_WORDS)
    is_sum = first.field in ("parts", "points")
    is_definite = first.is_answered or (
        len(basis) > 1 if is_sum else first.field != "gpa" and not first.is_doubtful
    )
    if is_rank:
        return not (is_narrow and is_definite)
    if first.field == "rank":
        return False
    if not is_narrow and _is_score(column) and TOTAL_WORDS.search(words_of(column.header)):
        return True
    # A total follows what it is the total of: 高数成绩, 专英成绩, 笔试总成绩.
    says_total = bool(TOTAL_WORDS.search(words_of(first.header)))
    if column.index < first.index and len(basis) == 1 and (is_definite or says_total):
        return bool(REVISED.search(words_of(column.header)))
    return not (is_narrow and is_definite and (is_sum or says_total or first.is_answered))
