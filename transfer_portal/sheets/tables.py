"""Finds the tables on a sheet."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from .answers import apply_answers
from .cells import squeezed
from .fields import KEPT
from .grid import Cells, Echo, Grid, letter, too_much_content
from .headers import BOUNDS, ORDERING, Column, lacking, recognise, understand
from .kinds import Kind
from .lines import Line, LineSorter, is_note, looks_like_data, own
from .meanings import BARE_CHOICE, words_of
from .positions import is_position
from .spelling import USUAL, heading_key

HEADER_WITHIN = 60
MOST_TABLES = 5000
FIGURE = re.compile(
    r"(?i)(\(?并列\)?|第|no\.?|tied?|[#=t+.-]){0,3}(\d(?!\d*[年月])|[一二三四五六七八九十]+名?$)"
)
DECIDING = (*ORDERING, *BOUNDS, "consent", "withdrawn")
NUMBER_LIKE = re.compile(r"[A-Za-z]{0,3}\d[\w.+]*", re.ASCII)
TITLE = re.compile(
    "(表|名单|汇总|公示|清单|一览|排名|排序|结果|计划)$|学院|大学(?!英语|物理|语文)|附件|list|table"
)


@dataclass
class Table:
    grid: Grid
    columns: list[Column]
    header_row: int
    # Tables of a sheet that have the same header share this, and so the answers about their columns.
    key: str = ""
    titles: list[str] = field(default_factory=list)
    # Each row of data with the last line of text that stood alone above it.
    body: list[tuple[int, str]] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)
    notes: list[int] = field(default_factory=list)
    # The deferred faults of the header.
    unsettled: tuple[tuple[str, str, str], ...] = ()
    dropped: set[str] = field(default_factory=set)

    def cells(self, column: Column) -> list[str | None]:
        return [self.grid.rows[number].get(column.index) for number, _title in self.body]


def _tell_positions_from_majors(kind: Kind[Any], table: Table) -> None:
    """Beside another column for the applied major, a bare 志愿 may say which choice the row is."""
    applied = [column for column in table.columns if column.field in ("to_major", "to_major_code")]
    for column in applied if len(applied) > 1 else ():
        is_open = column.samples and not column.is_answered and words_of(column.header) in BARE_CHOICE
        if is_open and all(map(is_position, filter(None, table.cells(column)))):
            column.read_as(kind.field("position"), column.tier)


def _keep_columns(kind: Kind[Any], columns: list[Column]) -> None:
    """A kept column is read as such, unless it is the table's only column for a field that is always read."""
    kept = [column for column in columns if heading_key(column.header) in kind.kept]
    supplied = {"", *(column.field for column in columns if column not in kept)}
    for column in kept:
        if column.field in supplied or not kind.always_reads(column.field):
            column.read_as(KEPT, USUAL)
            column.is_remembered = False


class TableFinder:
    def __init__(self, grid: Grid, kind: Kind[Any], key: str, overrides: Mapping[str, str]) -> None:
        self.grid, self.kind, self.key = grid, kind, key
        self.numbers = list(grid.rows)
        self.overrides = overrides
        self.keys: dict[tuple[tuple[int, str], ...], str] = {}

    def tables(self) -> list[Table]:
        """Where no header is recognised this is the likeliest table, for the user to name its columns."""
        table, position = self.first_table()
        tables = [table]
        title = table.titles[-1] if table.titles else ""
        sorter = self._sorter(table)
        while position < len(self.numbers):
            number = self.numbers[position]
            cells = self.grid.rows[number]
            position += 1
            if sorter.is_plainly_data(cells):
                table.body.append((number, title))
            elif header := self._repeated_header(position - 1, table, sorter):
                if len(tables) >= MOST_TABLES:
                    raise too_much_content()
                if title and table.strays[-1:] == [self.numbers[position - 2]]:
                    table.strays.pop()
                table, position = self._answered(header[0]), header[1]
                table.titles = [title]
                tables.append(table)
                sorter = self._sorter(table)
            elif (line := sorter.sort(cells)) is Line.DATA:
                table.body.append((number, title))
            else:
                (table.strays if line is Line.STRAY else table.notes).append(number)
                title = texts[0] if len(texts := own(cells)) == 1 else ""
        return [part for table in tables for part in self._side_by_side(self._with_samples(table))]

    def first_table(self) -> tuple[Table, int]:
        """The first table, as yet without its rows, and the position after its header."""
        table, position = self._best_header() or self._guess()
        table = self._answered(table)
        above = {n: self.grid.rows[n] for n in self.numbers[:position] if n < table.header_row}
        table.titles = [texts[0] for texts in map(own, above.values()) if len(texts) == 1]
        # Sorting a sheet together with its header leaves rows above it.
        sorter = self._sorter(table)
        table.strays = [
            n for n, cells in above.items() if looks_like_data(cells) and sorter.is_plainly_data(cells)
        ]
        return table, position

    def _best_header(self) -> tuple[Table, int] | None:
        """The first that has all the columns needed, or else the one with most."""
        partial = []
        for position in range(min(len(self.numbers), HEADER_WITHIN)):
            if header := self._header_at(position):
                if not lacking(self.kind, header[0].columns):
                    return header
                partial.append(header)
        return max(
            partial,
            key=lambda header: len({c.field or c.resembles for c in header[0].columns} - {""}),
            default=None,
        )

    def _guess(self) -> tuple[Table, int]:
        lines = list(islice(self.grid.rows.values(), HEADER_WITHIN))
        widest = max(len(own(cells)) for cells in lines)
        position = next(at for at, cells in enumerate(lines) if len(own(cells)) * 2 > widest or not widest)
        if looks_like_data(lines[position]):
            return Table(self.grid, [], 0), position
        columns = understand(self.kind, [lines[position]], self.key)
        return Table(self.grid, columns, self.numbers[position]), position + 1

    def _header_at(self, position: int) -> tuple[Table, int] | None:
        """The header that this row is a line of, and the position after it."""
        line = self.grid.rows[self.numbers[position]]
        known = {
            index: found[0].name for index, cell in line.items() if (found := recognise(self.kind, cell))
        }
        if not known or len(own(line)) < 2 or looks_like_data(line):
            return None
        anchors = {index: name for index, name in known.items() if name in self.kind.needs[0]}
        if not anchors and len(set(known.values())) < 2:
            return None
        after = position + 1
        while after < min(len(self.numbers), position + 3) and self._continues(after, line, known):
            after += 1
        table = self._table(position, after)
        first = position
        while first > max(0, position - 2) and self._is_group_line(first - 1, table, first == position):
            first -= 1
            table = self._table(first, after)
        return table, after

    def _table(self, first: int, after: int) -> Table:
        lines = [self.grid.rows[number] for number in self.numbers[first:after]]
        return Table(self.grid, understand(self.kind, lines, self.key), self.numbers[first])

    def _continues(self, position: int, line: Cells, known: Mapping[int, str]) -> bool:
        """Whether this line is more of the header: its translation, or the columns under its groups."""
        cells = self.grid.rows[self.numbers[position]]
        anchors = {index: name for index, name in known.items() if name in (*self.kind.needs[0], "name")}
        if not anchors or any(re.fullmatch(r"[\d.,/]+", squeezed(cell)) for cell in own(cells)):
            return False
        for index, name in anchors.items():
            if cells.get(index, line[index]) != line[index]:
                found = recognise(self.kind, cells[index])
                return found is not None and found[0].name == name and len(own(cells)) > 1
        if any(index in cells for index in anchors) or (
            len(own(cells)) > 1 and not any(map(is_note, own(cells)))
        ):
            return True
        return any(
            cell.endswith("%")
            or recognise(self.kind, cell)
            # A word under 成绩, such as CET4, says what the column is about.
            or (known.get(index) in DECIDING and index > min(anchors) and not is_note(cell))
            for index, cell in cells.items()
            if not isinstance(cell, Echo)
        )

    def _is_group_line(self, position: int, table: Table, is_nearest: bool) -> bool:
        """Whether a line above a header is no title, but names groups: 原专业 over 学院 and 专业."""
        cells = self.grid.rows[self.numbers[position]]
        texts = own(cells)
        is_merged = len(texts) < len(cells)
        if self.numbers[position] + 1 != self.numbers[position + 1] or not texts:
            return False
        if any(len(cell) > (40 if is_merged else 20) or is_note(cell) or cell.isdigit() for cell in texts):
            return False
        if len(texts) > 1 and (is_merged or (is_nearest and lacking(self.kind, table.columns))):
            return True
        # A title begins at the left, or else says what it is.
        keys = [column.index for column in table.columns if column.field in self.kind.needs[0]]
        is_apart = keys and (keys[0] not in cells if is_merged else min(cells) > keys[0])
        return bool(is_apart) and not any(TITLE.search(squeezed(cell).lower()) for cell in texts)

    def _repeated_header(self, position: int, table: Table, sorter: LineSorter) -> tuple[Table, int] | None:
        cells = self.grid.rows[self.numbers[position]]
        if NUMBER_LIKE.fullmatch(squeezed(sorter.key_of(cells)[:50])):
            return None
        if any(map(self._names_key, cells.values())):
            return self._header_at(position)
        if table.header_row and cells == self.grid.rows[table.header_row]:
            return replace(table, body=[], strays=[], notes=[]), position + 1
        return None

    def _names_key(self, cell: str) -> bool:
        known = None if cell.isdigit() else recognise(self.kind, cell)
        return known is not None and known[0].name in self.kind.needs[0]

    def _sorter(self, table: Table) -> LineSorter:
        return LineSorter(self.kind, {column.index: column.field for column in table.columns})

    def _answered(self, table: Table) -> Table:
        """The table with a column for each of the sheet's, read as the user has said."""
        header = tuple((column.index, column.header) for column in table.columns if column.header)
        key = self.keys.setdefault(header, f"{self.key}.{len(self.keys) + 1}" if self.keys else self.key)
        headed = {column.index: column for column in table.columns}
        columns = [
            replace(headed.get(index) or Column("", index, ""), key=f"{key}:{letter(index)}")
            for index in sorted(self.grid.columns)
        ]
        apply_answers(self.kind, columns, self.overrides)
        _keep_columns(self.kind, columns)
        return replace(table, columns=columns, key=key, dropped=set())

    def _with_samples(self, table: Table) -> Table:
        """Without the columns that are empty in this table."""
        for column in table.columns:
            filled = [*filter(None, table.cells(column))]
            column.samples = tuple(str(cell[:40]) for cell in islice(dict.fromkeys(filled), 3))
            column.has_figures = self.kind.has_marks and any(
                FIGURE.match(squeezed(cell[:20])) for cell in filled
            )
        _tell_positions_from_majors(self.kind, table)
        columns = [column for column in table.columns if column.header or column.samples or column.field]
        return replace(table, columns=columns)

    def _side_by_side(self, table: Table) -> list[Table]:
        """A long list is often printed as two or three blocks with the same header."""
        read = [column for column in table.columns if column.field]
        blocks = sum(column.field == self.kind.needs[0][0] for column in read)
        size = len(read) // max(blocks, 1)
        if (
            blocks < 2
            or size < 2
            or [column.header for column in read] != [column.header for column in read[:size]] * blocks
        ):
            return [table]
        # A block also has the columns that are not read, such as the serial number before it.
        lead = read[0].index - table.columns[0].index
        starts = [column.index - lead for column in read[::size]]
        parts = []
        for block, (start, end) in enumerate(zip(starts, [*starts[1:], math.inf], strict=True)):
            own_columns = read[block * size : (block + 1) * size]
            filled = [
                line
                for line in table.body
                if any(column.index in self.grid.rows[line[0]] for column in own_columns)
            ]
            unread = [column for column in table.columns if not column.field and start <= column.index < end]
            columns = sorted(own_columns + unread, key=lambda column: column.index)
            parts.append(replace(table, columns=columns, body=filled))
        return parts
