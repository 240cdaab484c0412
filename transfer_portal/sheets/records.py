"""The rows of one table, as typed values."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Generic

from django.utils.translation import gettext as _

from . import verdicts
from .cells import PLACEHOLDERS, BadCell, Mended, fact, identifier, login, prose, rank_and_size, squeezed
from .fields import CHOICE_FIELDS
from .grid import STRIKE, Broken, Cells, Date, Disguised, Echo, Uncalculated
from .headers import BOUNDS, ORDERING, Column
from .kinds import Kind, R
from .messages import Messages, Severity
from .rows import Choice, Entry, Origin, Part, Row
from .scores import ROUNDING, total_is_used
from .spelling import Field
from .weights import part_name, weight_in

ERROR_VALUES = (
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "###",
)
SEATS = ("seats", "year_seats")
# 比例 is the unit where it ends the name, but not as a mere alternative: 接收人数/比例, 转出比例上限(人).
IN_PERCENT = re.compile(
    r"^[^(/]*(比例|百分比|ratio|percent)(?!.*(人数?|名额?)\)?$)|(?<![\d.])%|\((单位:?)?百分比\)"
)
DITTO = frozenset(["同上", "〃"])
FAULT = object()


def _has_no_value(cell: str) -> bool:
    return isinstance(cell, Broken | Uncalculated) or cell.startswith(ERROR_VALUES)


def _check(field: Field, cell: str) -> None:
    if isinstance(cell, Uncalculated):
        raise BadCell(_("This formula has no saved value. Open the file in Excel or WPS and save it again."))
    if _has_no_value(cell):
        raise BadCell(_("The cell holds an error in place of a value. Mend the formula, or type the value."))
    if isinstance(cell, Date) and field.parse not in (prose, fact):
        raise BadCell(
            _("The spreadsheet has turned this into a date. Format the column as text and type it again.")
        )
    if isinstance(cell, Disguised):
        raise BadCell(
            _("The cell's format hides this value or shows another. Format it as text and type it again.")
        )
    if STRIKE in cell:
        raise BadCell(_("Part of this cell is struck through. Leave only what counts."))
    if len(cell) > field.longest:
        raise BadCell(_("This is longer than %(limit)d characters. Shorten it.") % {"limit": field.longest})


class RecordReader(Generic[R]):
    def __init__(self, kind: Kind[R], columns: list[Column], origin: Origin, messages: Messages) -> None:
        self.kind, self.origin, self.messages = kind, origin, messages
        # Most columns hold few different values, so each is parsed once.
        self.plan: list[tuple[Column, Field, dict[str, object]]] = [
            (column, kind.field(column.field), {}) for column in columns if column.field
        ]
        self.codes = [field.name for _column, field, _seen in self.plan if field.name.endswith("_code")]
        self.choices = {
            CHOICE_FIELDS[column.field]: column.field.removesuffix("_code")
            for column in columns
            if column.field in CHOICE_FIELDS
        }
        self.gather: Callable[[int, Cells], dict[str, Any]] = self._mark if kind.has_marks else self._values
        self.defaults: dict[str, Any] = {}
        self.dittoed = [
            column.index for column in columns if re.search("major|choice|college|cohort|categ", column.field)
        ]
        self.quotas = [column for column in columns if column.field in BOUNDS]
        self.above: Cells = {}
        self.faulty = False
        # Deferred faults: those of the header, which every row has, and those of the row being read.
        self.unsettled: tuple[tuple[str, str, str], ...] = ()
        self.deferred: tuple[tuple[str, str, str], ...] = ()

    def record(self, number: int, cells: Cells, origin: Origin) -> R:
        self.faulty, self.deferred = False, self.unsettled
        if not DITTO.isdisjoint(cells.values()):
            cells = cells | {
                i: self.above[i] for i in self.dittoed if cells.get(i) in DITTO and i in self.above
            }
        self.above = cells
        values = self.gather(number, self._with_units(number, cells) if self.quotas else cells)
        if self.defaults:
            values = self.defaults | values
        for group in self.kind.needs:
            if group[0] not in values and values.keys().isdisjoint(group):
                column = next(column for column, field, _seen in self.plan if field.name in group)
                self._report(
                    Severity.ERROR,
                    _("This cell is empty. Fill it in, or delete the row."),
                    number,
                    column,
                    "",
                )
        if self.faulty or self.deferred:
            values = {name: value for name, value in values.items() if value is not FAULT}
        for name in self.codes:
            if code := values.pop(name, ""):
                major = name.removesuffix("_code")
                values[major] = f"{code} {values.get(major, '')}".strip()
        if self.choices:
            at = Row(origin=origin, row=number)
            values["later_choices"] = tuple(
                Choice(position, values.pop(name), at, name)
                for position, name in sorted(self.choices.items())
                if name in values
            )
        return self.kind.row_class(
            origin=origin, row=number, faulty=self.faulty, deferred=self.deferred, **values
        )

    def _with_units(self, number: int, cells: Cells) -> Cells:
        """Under 下限(%), 90 is a percentage. A merged head count may be meant for several majors together."""
        cells = dict(cells)
        for column in self.quotas:
            cell = cells.get(column.index, "")
            header, figure = squeezed(column.header).lower(), squeezed(cell)
            # Under 比例 alone, 0.1 could be a tenth or a thousandth.
            is_share = figure.isdigit() or (
                re.fullmatch(r"\d+\.\d+", figure) and ("%" in header or not figure.startswith(("0", "1.")))
            )
            if is_share and IN_PERCENT.search(header):
                cells[column.index] = f"{cell}%"
            elif isinstance(cell, Echo) and re.search(r"[1-9]", cell) and "%" not in squeezed(cell):
                self._report_merged(number, column, cell)
        return cells

    def _report_merged(self, number: int, column: Column, cell: str) -> None:
        if column.field in SEATS:
            text = _(
                "These seats are merged across several majors or years, which could share them or each have "
                "them. List those that share in one row, or give each its own number."
            )
            self._report(Severity.ERROR, text, number, column, cell)
        else:
            text = _("This cell is merged across several majors. Each of them gets the whole number.")
            self._report(Severity.WARNING, text, number, column, cell)

    def _report(
        self, severity: Severity, text: str, number: int, column: Column, cell: str, harmless: bool = False
    ) -> None:
        self.faulty |= severity is Severity.ERROR
        origin = self.origin
        self.messages.add(
            severity, text, origin.source, origin.sheet, number, column.letter, column.header, cell, harmless
        )

    def _parse(self, number: int, column: Column, field: Field, cell: str) -> object:
        try:
            _check(field, cell)
            if cell.lower() in PLACEHOLDERS and not (field.name in ("name", "login") and cell.isalpha()):
                return None
            return field.parse(str(cell))
        except BadCell as fault:
            if field.deferred:
                self.deferred += ((field.name, fault.args[0], cell),)
            else:
                self._report(Severity.ERROR, fault.args[0], number, column, cell)
            return FAULT
        except Mended as mended:
            self._report(
                Severity.WARNING,
                mended.args[0],
                number,
                column,
                cell,
                harmless=field.parse in (identifier, login),
            )
            return mended

    def _value(self, number: int, column: Column, field: Field, cell: str, seen: dict[str, object]) -> object:
        value = self._parse(number, column, field, cell)
        if isinstance(value, Mended):
            return value.args[1]
        if value is not FAULT and len(seen) < 2000:
            seen[cell] = value
        return value

    def _values(self, number: int, cells: Cells) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for column, field, seen in self.plan:
            if cell := cells.get(column.index):
                value = seen.get(cell) if type(cell) is str else None
                if value is None:
                    value = self._value(number, column, field, cell, seen)
                if value is None or value == "":
                    continue
                if not field.repeats:
                    values[field.name] = value
                elif value is not FAULT:
                    entry = Entry((column.letter, column.header), value)
                    values[field.name] = (*values.get(field.name, ()), entry)
        return values

    def _mark(self, number: int, cells: Cells) -> dict[str, Any]:
        """A ranking's row, in which any of several columns can exclude the applicant."""
        reasons = self._reasons(cells)
        values: dict[str, Any] = {}
        parts, remarks, refusals = [], [], []
        points: list[tuple[Column, object]] = []
        for column, field, seen in self.plan:
            cell, value = cells.get(column.index, ""), None
            # The total of an absent applicant is often an error value, and is not needed.
            unneeded = reasons and field.name in ORDERING and (cell in reasons or _has_no_value(cell))
            if cell and not unneeded:
                value = self._value(number, column, field, cell, seen)
            if field.name == "parts":
                name = part_name(column.as_part) or column.letter
                parts.append(Part(name, None if value is FAULT else value, weight_in(column.as_part)))  # type: ignore[arg-type]
            elif field.name == "points":
                points.append((column, value))
            elif field.name == "remark":
                remarks += [value] if isinstance(value, str) else []
            elif field.name in ("consent", "withdrawn"):
                if value is (field.name == "withdrawn"):
                    refusals.append(cell if verdicts.excludes(cell) else f"{column.header}: {cell}")
            elif value is not None and value != "":
                values[field.name] = value
            if field.name == "rank" and isinstance(value, int) and not cell.isdigit():
                values["rank_among"] = rank_and_size(cell)[1]
        remark = "; ".join(remarks)
        stated = values.get("excluded") if values.get("excluded") is not FAULT else None
        excluded = stated or next(iter(reasons), None) or (refusals and (remark or refusals[0])) or ""
        values |= {"excluded": str(excluded), "parts": tuple(parts), "remark": remark}
        if points:
            self._add_up(number, points, values)
        if excluded and not stated and not refusals:
            self._warn_of_remarks(number, cells, values)
        return values

    def _add_up(self, number: int, points: list[tuple[Column, object]], values: dict[str, Any]) -> None:
        """Put the sum of the points, and of any weighted parts beside them, in place of the parts."""
        columns = [column for column, field, _seen in self.plan if field.name == "parts"]
        for column, part in zip(columns, values.pop("parts"), strict=True):
            if part.weight:
                points.append((column, part.value and part.value * part.weight / 100))
        addends = [value for _column, value in points if isinstance(value, Decimal)]
        stated = None if "score" in self.origin.doubtful else values.get("score")
        if len(addends) == len(points):
            total = sum(addends, Decimal())
            if not isinstance(stated, Decimal):
                values["score"] = total
            elif abs(stated - total) > ROUNDING:
                self._report(Severity.WARNING, total_is_used(), number, points[0][0], f"{stated} ≠ {total}")
        elif addends and not (values["excluded"] or stated is not None or "rank" in values):
            for column in (column for column, value in points if value is None):
                text = _("“%(part)s” is empty. Enter the score, or 缺考 (absent).")
                self._report(Severity.ERROR, text % {"part": column.header}, number, column, "")

    def _reasons(self, cells: Cells) -> list[str]:
        """A remark overrules the row's marks only if all of it is understood."""
        marks, remarks = (
            [
                cells[column.index]
                for column, field, _seen in self.plan
                if field.name in names and column.index in cells
            ]
            for names in (ORDERING, ("remark",))
        )
        in_marks = [text for text in marks if not text[-1].isdigit() and verdicts.excludes(text)]
        has_marks = not in_marks and any(text[-1].isdigit() for text in marks)
        return in_marks + [text for text in remarks if verdicts.excludes(text, wholly=has_marks)]

    def _warn_of_remarks(self, number: int, cells: Cells, values: dict[str, Any]) -> None:
        has_parts = any(part.value is not None for part in values.get("parts", ()))
        has_order = "rank" in self.origin.columns or "score" in self.origin.columns
        marks = ("rank", "score") if has_order else ("gpa",)
        if values.keys().isdisjoint(marks) and (has_order or not has_parts):
            return
        for column, field, _seen in self.plan:
            if field.name == "remark" and cells.get(column.index) == values["excluded"]:
                text = _("The applicant has a rank or score, but is excluded because of this remark.")
                self._report(Severity.WARNING, text, number, column, values["excluded"])
