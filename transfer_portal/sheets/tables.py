"""Finds the tables on a sheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from .cells import squeezed
from .grid import Cells, Grid, letter, too_much_content
from .headers import CHOSEN, Column, lacking, recognise, understand
from .kinds import Kind
from .lines import Line, LineSorter, is_note, looks_like_data, own

HEADER_WITHIN = 60
MOST_TABLES = 5000
NUMBER_LIKE = re.compile(r"[A-Za-z]{0,3}\d[\w.+]*", re.ASCII)


@dataclass
class Table:
    columns: list[Column]
    header_row: int
    titles: list[str] = field(default_factory=list)
    # Each row of data with the last line of text that stood alone above it.
    body: list[tuple[int, str]] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)
    notes: list[int] = field(default_factory=list)
    # The deferred faults of the header.
    unsettled: tuple[tuple[str, str, str], ...] = ()


class TableFinder:
    def __init__(self, grid: Grid, kind: Kind[Any], key: str, overrides: Mapping[str, str]) -> None:
        self.grid, self.kind, self.key = grid, kind, key
        self.numbers = list(grid.rows)
        names = {"", *(name for name, _label in kind.choices)}
        self.chosen = {
            index: overrides[name]
            for index in grid.columns
            if (name := f"{key}:{letter(index)}") in overrides and overrides[name] in names
        }

    def tables(self) -> list[Table]:
        """Where no header is recognised this is the likeliest table, for the user to name its columns."""
        table, position = self._first_table()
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
                table, position = header
                table.titles = [title]
                tables.append(table)
                sorter = self._sorter(table)
            elif (line := sorter.sort(cells)) is Line.DATA:
                table.body.append((number, title))
            else:
                (table.strays if line is Line.STRAY else table.notes).append(number)
                title = texts[0] if len(texts := own(cells)) == 1 else ""
        return [part for table in tables for part in self._side_by_side(self._overridden(table))]

    def _first_table(self) -> tuple[Table, int]:
        table, position = self._best_header() or self._guess()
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
        return max(partial, key=lambda header: len({c.field for c in header[0].columns} - {""}), default=None)

    def _guess(self) -> tuple[Table, int]:
        lines = list(islice(self.grid.rows.values(), HEADER_WITHIN))
        widest = max(len(own(cells)) for cells in lines)
        position = next(at for at, cells in enumerate(lines) if len(own(cells)) * 2 > widest or not widest)
        if looks_like_data(lines[position]):
            return Table([], 0), position
        columns = understand(self.kind, [lines[position]], self.key)
        return Table(columns, self.numbers[position]), position + 1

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
        if position and self._is_group_line(position - 1, needed=bool(lacking(self.kind, table.columns))):
            table = self._table(position - 1, after)
        return table, after

    def _table(self, first: int, after: int) -> Table:
        lines = [self.grid.rows[number] for number in self.numbers[first:after]]
        return Table(understand(self.kind, lines, self.key), self.numbers[first])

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
        return any(cell.endswith("%") or recognise(self.kind, cell) for cell in own(cells))

    def _is_group_line(self, position: int, needed: bool) -> bool:
        """Group names, such as 原专业 over 学院 and 专业: merged, or else needed to complete the header."""
        cells = self.grid.rows[self.numbers[position]]
        texts = own(cells)
        return (
            self.numbers[position] + 1 == self.numbers[position + 1]
            and len(texts) > 1
            and (needed or len(texts) < len(cells))
            and not any(len(cell) > 20 or is_note(cell) or cell.isdigit() for cell in texts)
        )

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
        return LineSorter(self.kind, {column.index: column.field for column in table.columns} | self.chosen)

    def _overridden(self, table: Table) -> Table:
        columns = {column.index: replace(column) for column in table.columns}
        sample = [self.grid.rows[number] for number, _title in table.body[:50]]
        for index in {index for cells in sample for index in cells} | self.chosen.keys():
            columns.setdefault(index, Column(f"{self.key}:{letter(index)}", index, ""))
        for index, column in columns.items():
            column.samples = tuple(islice((str(cells[index][:40]) for cells in sample if index in cells), 3))
            if index in self.chosen:
                column.field, column.tier = self.chosen[index], CHOSEN
                column.label = self.kind.field(column.field).label if column.field else ""
        return replace(table, columns=[columns[index] for index in sorted(columns)])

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
        parts = []
        for start in range(0, len(read), size):
            columns = read[start : start + size]
            filled = [
                line
                for line in table.body
                if any(column.index in self.grid.rows[line[0]] for column in columns)
            ]
            parts.append(replace(table, columns=columns, body=filled))
        return parts
