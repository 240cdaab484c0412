"""The kind of sheet that holds one step's marks. Its headers depend on the step and on its panels."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import pgettext

from transfer_portal.accounts.models import User
from transfer_portal.core.decimals import as_text
from transfer_portal.marking import cells
from transfer_portal.marking.services import MAX_SEATS
from transfer_portal.marking.takers import Takers
from transfer_portal.sheets import Kind, fields
from transfer_portal.sheets.rows import StudentRow
from transfer_portal.sheets.spelling import Field, heading_key

MARK, SEAT, ASSESSOR = "mark", "seat_", "assessor_"
NUMERALS = "一二三四五六七八九十"
SCORED = "成绩|分数|得分|评分|打分|分|score|mark"
TOTALS = "总成绩|总分|总得分|最终成绩|最终得分|total"
MEANS = "平均分|平均成绩|均分|平均|mean|average"
OF_A_PANEL = f"{SCORED.replace('|', ' ')} 各?评委 考官 专家 老师 教授"


@dataclass(init=False)
class MarkRow(StudentRow):
    """`scores` goes by field: `SEAT` and a seat, or `ASSESSOR` and an account's id."""

    mark: cells.Written | None
    excluded: str
    scores: dict[str, cells.Written]

    def __init__(self, mark: cells.Written | None = None, excluded: str = "", **values: Any) -> None:
        self.mark, self.excluded = mark, excluded
        self.scores = {name: values.pop(name) for name in [*values] if name.startswith((SEAT, ASSESSOR))}
        super().__init__(**values)


def kind_of(takers: Takers) -> Kind[MarkRow]:
    marks = [_mark(takers)]
    if takers.step.has_panel:
        marks += [_seat(takers, seat) for seat in range(1, max(takers.seat_count, MAX_SEATS) + 1)]
        marks += [_assessor(takers, one) for one in _named_assessors(takers)]
    return Kind(
        "marks",
        pgettext("kind of sheet", "Marks"),
        MarkRow,
        (fields.NUMBER, fields.NAME, *marks, fields.REASON),
        needs=(("number",),),
        template=(),
        # Both a missing column of marks and a repeated row are reported later, knowing the step.
        unique=False,
    )


def holds_marks(names: Iterable[str]) -> bool:
    return any(name.startswith((MARK, SEAT, ASSESSOR)) for name in names)


def _scale(takers: Takers) -> str:
    """The notes that a header may carry. Another full mark, or a weight, makes it a question."""
    full = heading_key(as_text(takers.step.full_mark))
    name = re.escape(heading_key(takers.step.name))
    return f"{name} 转专业 考核 考试 原始 卷面 (满分|outof)?{full}分?制? {'百分制' if full == '100' else ''}"


def _mark(takers: Takers) -> Field:
    """A column named after the step goes before a plain 成绩, and that before a 总成绩."""
    name = heading_key(takers.step.name)
    means = f"|{MEANS}" if takers.step.has_panel else ""
    return Field(
        MARK,
        "Mark",
        "成绩",
        cells.parse,
        best=f"{name}+|{SCORED}|{TOTALS}{means}" if name else "",
        usual=f"分数|得分|score|marks{means}",
        weak=TOTALS,
        context=_scale(takers),
    )


def _seat(takers: Takers, seat: int) -> Field:
    numeral = NUMERALS[seat - 1] if seat <= 10 else f"十{NUMERALS[seat - 11]}" if seat < 20 else seat
    numbers, titles = f"{seat}|{seat:02}|{numeral}", "评委|考官|专家|面试官"
    assessor = re.escape(heading_key(takers.assessor_in(seat, [*takers.applications])))
    return Field(
        f"{SEAT}{seat}",
        f"Assessor {seat}",
        f"评委{seat}",
        cells.parse,
        usual=f"{titles}|assessor|judge+{numbers}+|号 {numbers}+号+{titles}",
        context=f"{_scale(takers)} {OF_A_PANEL} {assessor}",
        tail=f"{OF_A_PANEL} {assessor}",
    )


def _assessor(takers: Takers, assessor: User) -> Field:
    return Field(
        f"{ASSESSOR}{assessor.pk}",
        assessor.name,
        assessor.name,
        cells.parse,
        context=f"{_scale(takers)} {OF_A_PANEL}",
        tail=OF_A_PANEL,
    )


def _named_assessors(takers: Takers) -> list[User]:
    """Those whose name can head a column: no other assessor of the step has it."""
    everyone = {one.assessor: None for pk in takers.applications for one in takers.panel(pk).values()}
    counts = Counter(heading_key(one.name) for one in everyone)
    return [one for one in everyone if heading_key(one.name) and counts[heading_key(one.name)] == 1]
