"""A quota row as a floor and a ceiling."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _

from .across_rows import report_repeat
from .matching import Majors
from .messages import Messages
from .rows import Bound, QuotaRow


@dataclass(frozen=True)
class Quota:
    """A ceiling of None is no ceiling."""

    code: str
    enrolled: int
    floor: int
    ceiling: int | None
    row: QuotaRow


def check_quotas(
    rows: Iterable[QuotaRow], majors: Majors, messages: Messages, enrolled: Mapping[str, int] | None = None
) -> list[Quota]:
    """The rows that are right. `enrolled` gives, by code, the head count of a row that has none."""
    quotas = []
    seen: dict[str, QuotaRow] = {}
    for row in rows:
        field = "code" if row.code else "name"
        code = majors.find(row, field, messages, f"{row.code} {row.name}".strip())
        if code is not None and seen.setdefault(code, row) is not row:
            report_repeat(row, seen[code], field, messages)
        elif code is not None and not row.faulty:
            count = (enrolled or {}).get(code) if row.enrolled is None else row.enrolled
            if count is None:
                messages.error(
                    _("The number enrolled is missing. Give it in a column 现有人数 (Enrolled)."),
                    row,
                    "enrolled",
                    majors.name(code),
                )
            elif quota := _quota(code, count, row, messages):
                quotas.append(quota)
    return quotas


def heads(bound: Bound, enrolled: int, round_up: bool = False) -> int | None:
    if bound.amount is None:
        return None
    amount = bound.amount * enrolled / 100 if bound.percent else bound.amount
    return math.ceil(amount) if round_up else math.floor(amount)


def _quota(code: str, enrolled: int, row: QuotaRow, messages: Messages) -> Quota | None:
    floors: list[int] = []
    ceilings: list[int | None] = []
    if row.floor:
        floors.append(heads(row.floor, enrolled, round_up=True) or 0)
    if row.most_out:
        most = heads(row.most_out, enrolled)
        floors.append(0 if most is None else max(0, enrolled - most))
    if row.ceiling:
        ceilings.append(heads(row.ceiling, enrolled))
    if row.most_in:
        most = heads(row.most_in, enrolled)
        ceilings.append(None if most is None else enrolled + most)
    ceilings = ceilings or [None]
    faults = []
    disagreement = _("This disagrees with the floor or ceiling in the same row. Keep one of the two.")
    if floors[0] != floors[-1]:
        faults.append(("most_out", disagreement))
    if ceilings[0] != ceilings[-1]:
        faults.append(("most_in", disagreement))
    if floors[0] > enrolled:
        text = _("The floor is above the %(count)d enrolled. Give the fewest students that must remain.")
        faults.append(("floor", text % {"count": enrolled}))
    if ceilings[0] is not None and ceilings[0] < enrolled:
        text = _(
            "The ceiling is below the %(count)d enrolled. Give the most students in all, not the most who "
            "may come."
        )
        faults.append(("ceiling", text % {"count": enrolled}))
    for field, text in faults:
        messages.error(text, row, field)
    return None if faults else Quota(code, enrolled, floors[0], ceilings[0], row)
