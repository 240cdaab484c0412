"""Signs that a file which reads without fault is not what its sender meant."""

import re

from django.utils.translation import gettext as _

from transfer_portal.assessments.models import Step
from transfer_portal.marking.sheet import MARK, MarkRow, holds_marks
from transfer_portal.sheets import Reading, Severity, qualifiers
from transfer_portal.sheets.headers import Column
from transfer_portal.sheets.questions import is_only, open_columns
from transfer_portal.sheets.spelling import BEST, heading_key
from transfer_portal.sheets.tables import Table

NO_SCORES = (
    f"{qualifiers.PARTICULARS} {qualifiers.BACKGROUND} 排名 名次 顺序 考场 绩点 gpa 最[高低]分 合计 rank"
)
MARK_LIKE = re.compile(r"\d{1,3}(\.\d+)?")
Doubt = tuple[Severity, str, Column | None]


def point_out(step: Step, reading: Reading[MarkRow]) -> None:
    others = list(step.scheme.steps.exclude(pk=step.pk))
    tables = [table for layout in reading.layouts if layout.used for table in layout.tables]
    for table in tables:
        if _has_marks(table):
            found = _of_another_step(step, others, table) + (_unread_scores(table) if step.has_panel else [])
        else:
            found = [_lacks_marks(step, table, is_fatal=not any(map(_has_marks, tables)))]
        for severity, text, column in found:
            letter, header = (column.letter, column.header) if column else ("", "")
            reading.messages.add(
                severity, text, "", table.grid.name, table.header_row or None, letter, header
            )
            if column:
                column.is_asked = True


def _has_marks(table: Table) -> bool:
    return holds_marks(column.field for column in table.columns)


def _lacks_marks(step: Step, table: Table, *, is_fatal: bool) -> Doubt:
    if step.has_panel:
        text = _(
            "This table was not read: no column is headed 评委1, 评委2 and so on, or by an assessor's name."
        )
    else:
        text = _("This table was not read: no column is clearly the mark for %(step)s. Head it 成绩 (Mark).")
    likely = next((column for column in open_columns(table) if holds_marks([column.resembles])), None)
    return Severity.ERROR if is_fatal else Severity.WARNING, text % {"step": step}, likely


def _of_another_step(step: Step, others: list[Step], table: Table) -> list[Doubt]:
    """Beside 面试成绩, a plain 总成绩 is hardly the exam's mark. Nor is 成绩 under the title 面试成绩表."""
    mark = next((column for column in table.columns if column.field == MARK), None)
    if mark and mark.tier <= BEST:
        return []
    title = heading_key(" ".join([table.grid.name, *table.titles]))
    headers = [heading_key(column.header) for column in open_columns(table)]
    for other in others:
        values, name = {"step": step, "other": other}, heading_key(other.name)
        if name and name in title and heading_key(step.name) not in title:
            text = _("This sheet names %(other)s, and would be read as the marks for %(step)s.")
            return [(Severity.WARNING, text % values, None)]
        if name and mark and not step.has_panel and any(name in header for header in headers):
            text = _(
                "The sheet also has a column for %(other)s, so it is not clear that this one is the mark for "
                "%(step)s. Say what it is, or name it after the step."
            )
            return [(Severity.ERROR, text % values, mark)]
    return []


def _unread_scores(table: Table) -> list[Doubt]:
    text = _("This column holds numbers, and is not read. If they are an assessor's scores, say whose.")
    return [
        (Severity.WARNING, text, column)
        for column in open_columns(table)
        if not column.is_asked
        and all(map(MARK_LIKE.fullmatch, column.samples))
        and not is_only(column, NO_SCORES, f"{qualifiers.PERSON} {qualifiers.STEPS} 平均")
    ]
