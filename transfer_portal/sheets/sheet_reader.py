"""Reads the tables of one sheet, and says what about the sheet a user should know."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, Generic

from django.utils.translation import gettext as _

from .cells import words
from .directions import stated_direction
from .fields import KEPT
from .grid import Grid
from .headers import BOUNDS, Column, lacking
from .kinds import Kind, R
from .lines import looks_like_data, own
from .messages import Messages, Severity, about
from .order_questions import about_the_order
from .other_kinds import describe_other_kind, lists_students, other_kinds_that_fit
from .questions import Question, about_bare_verdicts, about_limits, about_other_fields
from .records import RecordReader
from .rivals import settle_rivals
from .rows import Direction, Mark, Origin
from .tables import Table, TableFinder
from .unread import does_not_exclude, point_out_rows
from .verdicts import heads_the_excluded, mentions_exclusion

MOST_FAULTY_ROWS = 10_000
MOST_NOTES = 200
UNNAMED = re.compile(r"(sheet|工作表|表|page)?\s*\d{0,3}", re.IGNORECASE)


class SheetReader(Generic[R]):
    def __init__(
        self,
        grid: Grid,
        kind: Kind[R],
        key: str,
        overrides: Mapping[str, str],
        source: str,
        messages: Messages,
    ) -> None:
        self.grid, self.kind, self.key, self.source, self.messages = grid, kind, key, source, messages
        self.tables = TableFinder(grid, kind, key, overrides).tables()
        self.skipped = overrides.get(key) == "skip"
        self.field_in_name = ""
        self.awaits_answers = False

    @property
    def is_complete(self) -> bool:
        return any(
            not lacking(self.kind, table.columns) and not lists_students(self.kind, table.columns)
            for table in self.tables
        )

    @property
    def may_hold_a_table(self) -> bool:
        recognised = {column.field for column in self.tables[0].columns if column.field}
        return len(recognised) > 1 or any(map(looks_like_data, islice(self.grid.rows.values(), 100)))

    @property
    def is_other_direction(self) -> bool:
        return all(map(self._is_other_direction, self.tables))

    @cached_property
    def _other_kinds(self) -> dict[Kind[Any], int]:
        return other_kinds_that_fit(self.grid, self.kind)

    def _direction(self, table: Table) -> Direction | None:
        ranks = (column for column in table.columns if column.field == "rank")
        best = min(ranks, key=lambda column: column.tier, default=None)
        rank = best.header if best and not best.is_answered else ""
        return stated_direction(self.grid.name, " ".join(table.titles), rank)

    def _is_other_direction(self, table: Table) -> bool:
        return self.kind.direction is not None and self._direction(table) not in (None, self.kind.direction)

    def take_major_from_name(self) -> bool:
        missing = lacking(self.kind, self.tables[0].columns)
        if len(missing) == 1 and missing[0][0].endswith("major"):
            self.field_in_name = "" if UNNAMED.fullmatch(self.grid.name) else missing[0][0]
        return bool(self.field_in_name)

    def say(
        self,
        severity: Severity,
        text: str,
        row: int | None = None,
        column: Column | None = None,
        value: str = "",
    ) -> None:
        letter, header = (column.letter, column.header) if column else ("", "")
        self.messages.add(severity, text, self.source, self.grid.name, row, letter, header, value)

    def say_what_is_lacking(self, severity: Severity, table: Table) -> None:
        row = table.header_row or None
        other_kind = describe_other_kind(self._other_kinds, self.kind, table.columns)
        if other_kind:
            self.say(severity, other_kind, row)
        if lists_students(self.kind, table.columns):
            return
        unnamed = ("_code", "_seats", "points")
        labels = [
            [self.kind.field(name).label for name in group if not name.endswith(unnamed)]
            for group in lacking(self.kind, table.columns)
        ]
        text = _(
            "This table was not read: no column was recognised as %(columns)s. Put such a header above the "
            "column."
        )
        columns = _(", ").join(f"“{' / '.join(group)}”" for group in labels)
        headers = " | ".join(column.header for column in table.columns if column.header)
        self.say(severity, text % {"columns": columns}, row, value=headers)
        if severity is Severity.ERROR and not other_kind:
            self._ask(table)

    def read(self) -> list[R]:
        read: list[tuple[Table, list[R]]] = []
        for table in self.tables:
            if any(self.field_in_name not in group for group in lacking(self.kind, table.columns)):
                self.say_what_is_lacking(Severity.ERROR if table.body else Severity.WARNING, table)
            elif self._is_other_direction(table):
                text = _(
                    "This is a list for the other direction (transfer-out or transfer-in), and was not read."
                )
                self.say(Severity.WARNING, text, table.header_row)
            elif self._ask(table):
                self.awaits_answers = True
            else:
                self._warn_of_the_unseen(table)
                self._check_widths(table)
                read.append((table, self._rows(table)))
        point_out_rows(self.kind, read, self.messages)
        return [row for _table, rows in read for row in rows]

    def _ask(self, table: Table) -> bool:
        """Ask about the table's columns, and say whether it must wait for an answer."""
        must_wait = False
        for severity, text, column in self._questions(table):
            column.is_asked = True
            must_wait |= severity is Severity.ERROR
            self.say(severity, text, table.header_row or None, column)
        return must_wait

    def _questions(self, table: Table) -> Iterator[Question]:
        direction = self.kind.direction or self._direction(table)
        yield from settle_rivals(self.kind, table, direction)
        if self.kind.has_marks:
            yield from about_the_order(table, direction)
            yield from about_bare_verdicts(table)
        elif any(field.name in BOUNDS for field in self.kind.fields):
            yield from about_limits(table)
        yield from about_other_fields(self.kind, table, self.field_in_name)

    def _rows(self, table: Table) -> list[R]:
        columns = {c.field: (c.letter, c.header) for c in reversed(table.columns) if c.field}
        columns = {name.removesuffix("_code"): place for name, place in columns.items()} | columns
        doubtful = frozenset(column.field for column in table.columns if column.field and column.is_doubtful)
        kept = tuple((column.letter, column.header) for column in table.columns if column.field == KEPT.name)
        origin = Origin(self.source, self.grid.name, "", columns, doubtful, table.dropped, kept)
        reader = RecordReader(self.kind, table.columns, origin, self.messages)
        reader.unsettled = table.unsettled
        if self.kind.has_marks:
            reader.defaults["direction"] = self.kind.direction or self._direction(table)
        if self.field_in_name:
            reader.defaults[self.field_in_name] = words(self.grid.name.replace("\ufffd", "?"))
            text = _("There is no column “%(column)s”, so the sheet's name is used for it.")
            self.say(Severity.WARNING, text % {"column": self.kind.field(self.field_in_name).label})
        rows = []
        faulty = 0
        for number, title in table.body:
            if title != origin.title:
                origin = replace(origin, title=title)
            rows.append(reader.record(number, self.grid.rows[number], origin))
            faulty += rows[-1].faulty
            if faulty >= MOST_FAULTY_ROWS:
                self.say(Severity.ERROR, _("There are more. Mend those above and try again."), number)
                break
        self._warn_of_notes(table, rows)
        return rows

    def _warn_of_notes(self, table: Table, rows: list[R]) -> None:
        """A heading or a footnote may say of some applicants what their own rows do not."""
        staying = [row for row in rows if isinstance(row, Mark) and not row.excluded]
        lines = (" ".join(own(self.grid.rows[number])) for number in table.notes[:MOST_NOTES])
        notes = [line for line in lines if mentions_exclusion(line)]
        headings = set(filter(heads_the_excluded, {self.grid.name, *(row.origin.title for row in staying)}))
        for row in staying if notes or headings else ():
            said = [text for text in (row.origin.title, self.grid.name) if text in headings]
            said += [note for note in notes if any(word and word in note for word in (row.number, row.name))]
            if said:
                self.messages.warning(does_not_exclude(), row, value=about(row.name or row.number, said[0]))

    def _warn_of_the_unseen(self, table: Table) -> None:
        grid, read = self.grid, [column for column in table.columns if self.kind.always_reads(column.field)]
        key = next((column for column in read if column.field in self.kind.needs[0]), read[0])
        for number in table.strays:
            text = _("This line is not a row of the table, and was not read.")
            self.say(Severity.WARNING, text, number, value=" ".join(own(grid.rows[number])))
        for column in read:
            if any(first <= column.index <= last for first, last in grid.hidden_columns):
                self.say(Severity.WARNING, _("This column is hidden, but was read."), column=column)
        for number, _title in table.body if grid.hidden_rows or grid.struck_cells else ():
            first = grid.rows[number].get(key.index, "")
            if number in grid.hidden_rows:
                text = _("This row is hidden or filtered out, but was read. Delete it if it does not count.")
                self.say(Severity.WARNING, text, number, value=first)
            if any((number, column.index) in grid.struck_cells for column in table.columns):
                text = _("This row is struck through, but was read. Delete it if it does not count.")
                self.say(Severity.WARNING, text, number, value=first)

    def _check_widths(self, table: Table) -> None:
        """An unquoted 96,5 in a CSV file makes two cells, and would be read as 96."""
        expected = self.grid.widths.get(table.header_row)
        if expected is None:
            return
        read = [column.index for column in table.columns if self.kind.always_reads(column.field)]
        for number, _title in table.body:
            cells = self.grid.rows[number]
            if self.grid.widths[number] <= expected:
                continue
            split = any(
                cells.get(i, "").isdigit() and re.fullmatch(r"\d{1,4}", cells.get(i + 1, ""))
                for i in read[1:]
            )
            if split or max(cells) > expected:
                text = _(
                    "This row has more cells than the header. Check it for a stray comma, or save the file "
                    "as .xlsx."
                )
                self.say(
                    Severity.ERROR if split else Severity.WARNING,
                    text,
                    number,
                    value=",".join(cells.values()),
                )
