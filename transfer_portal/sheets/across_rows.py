"""Faults that show only when a file's rows are compared."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from .kinds import ROSTER, Kind, R
from .messages import Messages, Severity
from .rows import ApplicationRow, MajorRow, QuotaRow, Row

CODE_DIGITS = 6


def check_rows(rows: list[R], kind: Kind[R], messages: Messages) -> list[R]:
    _restore_codes([row for row in rows if isinstance(row, MajorRow | QuotaRow)], messages)
    if kind.name == ROSTER.name:
        _warn_of_short_numbers(rows, messages)
    if not kind.unique:
        return rows
    field = kind.needs[0][0]
    seen: dict[str, R] = {}
    kept = []
    for row in rows:
        key = getattr(row, field).upper()
        if not key or seen.setdefault(key, row) is row:
            kept.append(row)
        else:
            report_repeat(row, seen[key], field, messages)
    return kept


def report_repeat(row: Row, first: Row, field: str, messages: Messages, same: bool | None = None) -> None:
    """A summary sheet may repeat the others; anything else that stands twice is a mistake."""
    if (row == first if same is None else same) and row.sheet != first.sheet:
        text = _("This repeats a row of sheet “%(sheet)s”, and is read once.")
        messages.warning(text % {"sheet": first.sheet}, row, field, harmless=True)
        return
    for each in (first, row):
        messages.error(_("This stands in more than one row. Keep one of them."), each, field)


def report_later_choices(rows: Iterable[ApplicationRow], has_plans: bool, messages: Messages) -> bool:
    """Report each second or later choice, so that none is dropped in silence. Says if there was any."""
    if has_plans:
        severity = Severity.ERROR
        text = _(
            "Only one choice for each student can be allocated. To go by first choices, delete this column."
        )
    else:
        severity = Severity.WARNING
        text = _("This column is not read: only first choices are allocated.")
    later = [(row, entry) for row in rows for entry in row.later_choices]
    for row, entry in later:
        messages.add(severity, text, row.origin.source, row.sheet, row.row, *entry.column, entry.value)
    return bool(later)


def _restore_codes(rows: Sequence[MajorRow | QuotaRow], messages: Messages) -> None:
    """National codes have six digits, and those of most disciplines begin with a zero."""
    codes = {row.code for row in rows}
    if any(code.isdigit() and code.startswith("0") for code in codes):
        return
    if not any(re.fullmatch(r"[01]\d{5}[A-Z]{0,3}", code) for code in codes):
        return
    for row in rows:
        if len(row.code) == CODE_DIGITS - 1 and row.code.isdigit():
            text = _("This code has lost its leading zero, which is put back. Format the column as text.")
            messages.warning(text, row, "code", harmless=True)
            row.code = row.code.zfill(CODE_DIGITS)


def _warn_of_short_numbers(rows: Sequence[Row], messages: Messages) -> None:
    numbers = [getattr(row, ROSTER.needs[0][0]) for row in rows]
    lengths = Counter(len(number) for number in numbers if number.isdigit())
    if len(lengths) < 2:
        return
    usual = max(length for length, count in lengths.items() if count * 5 >= max(lengths.values()))
    text = _("This student number is shorter than the others. If it has lost leading zeros, put them back.")
    for row, number in zip(rows, numbers, strict=True):
        if usual - 3 < len(number) < usual and number.isdigit():
            messages.warning(text, row, "number")
