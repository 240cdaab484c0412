"""The further columns of a roster file: which can be kept, and what their cells give a student."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.utils.translation import gettext as _

from transfer_portal.catalog.models import RosterColumn
from transfer_portal.sheets import ROSTER, Column, Messages, Reading, RosterRow, Severity
from transfer_portal.sheets.fields import KEPT
from transfer_portal.sheets.identity import MASK, names_identity_number
from transfer_portal.sheets.spelling import heading_key, in_chinese
from transfer_portal.sheets.tables import Table

LONGEST_NAME = 100
# Stands for a fact that was never given, since an empty cell may mean something.
UNKNOWN = ("Unknown", "未知")
# The template has these already, and a serial number says nothing about a student.
RESERVED = {
    "",
    "序号",
    *(heading_key(label) for field in ROSTER.fields for label in (field.english, field.chinese)),
}


def kept_names() -> list[str]:
    return list(RosterColumn.objects.further().values_list("name", flat=True))


def cells_of(facts: Mapping[str, str], names: Sequence[str]) -> list[str]:
    """What to write under these kept columns, so that it is read back as the same facts."""
    return [facts.get(name, UNKNOWN[in_chinese()]) for name in names]


def can_be_kept(header: str) -> bool:
    if names_identity_number(header):
        return False
    return len(header) <= LONGEST_NAME and header.isprintable() and heading_key(header) not in RESERVED


class KeptColumns:
    """The stored columns, and those chosen for one file. CET4 and cet-4 are one column."""

    def __init__(self, chosen: Iterable[str]) -> None:
        self.stored = {
            heading_key(name): name for name in RosterColumn.objects.values_list("name", flat=True)
        }
        new = [name for name in chosen if can_be_kept(name) and heading_key(name) not in self.stored]
        self.names = {heading_key(name): name for name in [*new, *kept_names()]}
        self._by_header: dict[str, str] = {}

    def offered(self, reading: Reading[RosterRow]) -> list[str]:
        """The file's columns that the officer may tick, or has ticked."""
        found: dict[str, str] = {}
        for table, column in _columns(reading):
            key = heading_key(column.header)
            if key not in self.names and MASK in table.cells(column):
                continue
            if column.field in ("", KEPT.name) and key not in self.stored and can_be_kept(column.header):
                found.setdefault(key, self.names.get(key, column.header))
        return list(found.values())

    def new_in(self, reading: Reading[RosterRow]) -> list[str]:
        """The columns that this file is the first to keep."""
        keys = (
            heading_key(column.header) for _table, column in _columns(reading) if column.field == KEPT.name
        )
        return [self.names[key] for key in dict.fromkeys(keys) if key not in self.stored]

    def facts(self, row: RosterRow, stored: Mapping[str, str], messages: Messages) -> dict[str, str]:
        """The student's facts after this row. Those of columns that its table lacks stay."""
        cells = {entry.column: entry.value for entry in row.facts}
        given: dict[str, str] = {}
        for column in row.origin.kept:
            cell = cells.get(column, "")
            if cell == MASK:
                text = _(
                    "An identity-card number cannot be kept. Clear this cell, or do not keep the column."
                )
                messages.add(Severity.ERROR, text, row.origin.source, row.sheet, row.row, *column)
            if given.setdefault(self._name(column[1]), cell) != cell:
                text = _("Two kept columns have this header and differ. Rename or delete one of them.")
                messages.add(Severity.ERROR, text, row.origin.source, row.sheet, row.row, *column, cell)
        return {name: cell for name, cell in {**stored, **given}.items() if cell not in UNKNOWN}

    def _name(self, header: str) -> str:
        if header not in self._by_header:
            self._by_header[header] = self.names[heading_key(header)]
        return self._by_header[header]


def _columns(reading: Reading[RosterRow]) -> Iterator[tuple[Table, Column]]:
    tables = (table for layout in reading.layouts if layout.used for table in layout.tables)
    return ((table, column) for table in tables for column in table.columns)
