"""Faults that show only when a file's rows are compared."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from .fields import CHOICE_FIELDS
from .kinds import ROSTER, Kind, R
from .messages import Messages
from .rows import ApplicationRow, MajorRow, QuotaRow, Row

CODE_DIGITS = 6
SAME_FOR_EVERY_CHOICE = ("name", "from_major", "gpa", "accepts_lower_year", "cohort", "from_college", "route")


def check_rows(rows: list[R], kind: Kind[R], messages: Messages) -> list[R]:
    _restore_codes([row for row in rows if isinstance(row, MajorRow | QuotaRow)], messages)
    if kind.name == ROSTER.name:
        _warn_of_short_numbers(rows, messages)
    if not kind.unique:
        return rows
    if kind.row_class is ApplicationRow:
        # A student's best choice leads, wherever its row stands.
        rows = sorted(rows, key=lambda row: getattr(row, "position", None) or 1)
    field = kind.needs[0][0]
    seen: dict[str, R] = {}
    kept = []
    for row in rows:
        key = getattr(row, field).upper()
        if not key or seen.setdefault(key, row) is row:
            kept.append(row)
        elif isinstance(row, ApplicationRow) and isinstance(first := seen[key], ApplicationRow):
            _join_choices(row, first, messages)
        else:
            report_repeat(row, seen[key], field, messages)
    return kept


def _join_choices(row: ApplicationRow, first: ApplicationRow, messages: Messages) -> None:
    """Give a student's first row the choices of another, which is about a later choice or repeats it."""
    known = {choice.position: choice for choice in first.choices}
    if row.position and row.position not in known:
        for name in SAME_FOR_EVERY_CHOICE:
            own, given = getattr(first, name), getattr(row, name)
            if own in (None, "") and name != "route":
                setattr(first, name, given)
            elif given not in (None, "", own) or (name == "route" and given != own):
                text = _("This differs from the student's row for another choice. Make them the same.")
                messages.error(text, row, name, row.number)
        first.faulty |= row.faulty
        first.deferred += row.deferred
    elif row.name == first.name and row.to_major != first.to_major and not row.position:
        text = _(
            "This student has another row, for another major. Keep one of them. If they are several choices, "
            "number them 1, 2 and so on in a column 志愿顺序 (Choice number)."
        )
        for each in (first, row):
            messages.error(text, each, "number")
        return
    else:
        agree = all(known.get(choice.position, choice).major == choice.major for choice in row.choices)
        report_repeat(
            row, first, "number", messages, agree and replace(row, to_major=first.to_major) == first
        )
    joined = {choice.position: choice for choice in row.choices} | known
    first.later_choices = tuple(joined[position] for position in sorted(joined)[1:])


def report_repeat(row: Row, first: Row, field: str, messages: Messages, same: bool | None = None) -> None:
    """A summary sheet may repeat the others; anything else that stands twice is a mistake."""
    if (row == first if same is None else same) and row.sheet != first.sheet:
        text = _("This repeats a row of sheet “%(sheet)s”, and is read once.")
        messages.warning(text % {"sheet": first.sheet}, row, field, harmless=True)
        return
    for each in (first, row):
        messages.error(_("This stands in more than one row. Keep one of them."), each, field)


def report_later_choices(
    rows: Iterable[ApplicationRow], has_plans: bool, messages: Messages, text: str
) -> bool:
    """In a round of one choice, report each later one and take it off its row. Says if there was any."""
    report = messages.error if has_plans else messages.warning
    found = False
    for row in rows:
        cells = [(choice.at, choice.field, choice.major) for choice in row.later_choices]
        cells += [(row, name, cell) for name, _fault, cell in row.deferred if name in CHOICE_FIELDS]
        for cell in cells:
            report(text, *cell)
        found |= bool(cells)
        row.later_choices = ()
    return found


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
