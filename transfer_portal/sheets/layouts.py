"""How a file was understood: its headers, and what each column does to the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from .headers import EXCLUDING, LIMITING, Column, ordering_columns
from .kinds import Kind
from .tables import Table


class Use(StrEnum):
    ORDERS = "orders"
    LIMITS = "limits"
    EXCLUDES = "excludes"
    READ = "read"
    IGNORED = "ignored"


@dataclass
class Layout:
    """A sheet's tables that have the same header. Overriding `key` with "skip" leaves the sheet out."""

    key: str
    tables: Sequence[Table]
    kind: Kind[Any]
    used: bool

    @property
    def columns(self) -> list[Column]:
        """Each column once: from a table that asks about it, or else from one that fills it."""
        found = [column for table in self.tables for column in table.columns]
        found.sort(key=lambda column: (column.index, not column.is_asked, not column.samples))
        once: dict[int, Column] = {}
        return [column for column in found if once.setdefault(column.index, column) is column]

    def to_json(self) -> dict[str, Any]:
        """Call it once the rows have been checked, which may show a rank not to be the list's own."""
        ordering = {
            column.index
            for table in (self.tables if self.kind.has_marks else ())
            for column in ordering_columns(each for each in table.columns if each.field not in table.dropped)
        }
        dropped = {field for table in self.tables for field in table.dropped}
        shown = ("key", "letter", "header", "field", "label")
        flags = ("is_asked", "is_answered", "is_remembered")
        columns = [
            {name: getattr(column, name) for name in shown + flags}
            | {"samples": list(column.samples), "use": _use(column, ordering, dropped).value}
            for column in self.columns
        ]
        first = self.tables[0]
        return {
            "key": self.key,
            "table": first.key,
            "sheet": first.grid.name,
            "header_row": first.header_row,
            "used": self.used,
            "columns": columns,
        }


def _use(column: Column, ordering: set[int], dropped: set[str]) -> Use:
    if column.index in ordering:
        return Use.ORDERS
    if not column.field or column.field in dropped:
        return Use.IGNORED
    if column.field in LIMITING:
        return Use.LIMITS
    return Use.EXCLUDES if column.field in EXCLUDING else Use.READ


def layouts_of(sheet_key: str, tables: Sequence[Table], kind: Kind[Any], used: bool) -> list[Layout]:
    alike: dict[str, list[Table]] = {}
    for table in tables:
        alike.setdefault(table.key, []).append(table)
    return [Layout(sheet_key, found, kind, used) for found in alike.values()]
