"""A sheet as text, whatever it was stored in, and the limits on how much of it is read."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 200_000
MAX_COLUMNS = 200
MAX_SHEETS = 500
MAX_CELLS = 3_000_000
MAX_CHARACTERS = 30_000_000
MAX_ELEMENTS = 8_000_000
# Titles, headers and signatures do not count against the rows of data.
SPARE_ROWS = 100

INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff\xad"
BLANKS = INVISIBLE + "".join(chr(code) for code in range(0x3001) if chr(code).isspace())
# Follows each struck character of a cell that is only partly struck through.
STRIKE = "\u0336"
MAX_NAMED_CELLS = 10

Cells = dict[int, str]


class Unreadable(Exception):
    """The file as a whole is refused; the argument says why, in the user's language."""


class Broken(str):
    """An error value such as #N/A."""


class Uncalculated(str):
    """A formula that was saved without its value."""


class Date(str):
    """A number that the sheet shows as a date or a time."""


class Disguised(str):
    """A value that its number format hides, or shows as another number."""


class Echo(str):
    """The value of a merged range, repeated in a cell that the range covers."""


def damaged() -> Unreadable:
    return Unreadable(
        _("The file is damaged or incomplete. Open it in Excel or WPS, save it as .xlsx and use that copy.")
    )


def locked() -> Unreadable:
    return Unreadable(_("The file is password-protected. Save a copy without the password and use that."))


def too_many_rows() -> Unreadable:
    text = _("The file has more than %(limit)s rows. Split it, or delete the rows that are not needed.")
    return Unreadable(text % {"limit": f"{MAX_ROWS:,}"})


def too_many_columns() -> Unreadable:
    text = _("A sheet has more than %(limit)s columns with content. Delete those that are not needed.")
    return Unreadable(text % {"limit": MAX_COLUMNS})


def too_much_content() -> Unreadable:
    text = _(
        "The file holds too many cells or too much text (the limits are %(cells)s cells and %(characters)s "
        "characters). Copy just the table into a new workbook and use that."
    )
    return Unreadable(text % {"cells": f"{MAX_CELLS:,}", "characters": f"{MAX_CHARACTERS:,}"})


def letter(column: int) -> str:
    """Column 1 is A."""
    letters = ""
    while column:
        column, remainder = divmod(column - 1, 26)
        letters = chr(65 + remainder) + letters
    return letters


@dataclass
class Grid:
    """Only cells with content are kept, by row and column from 1, so an empty expanse costs nothing."""

    name: str
    hidden: bool = False
    rows: dict[int, Cells] = field(default_factory=dict)
    columns: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[tuple[int, int]] = field(default_factory=list)
    struck_cells: set[tuple[int, int]] = field(default_factory=set)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    # For text split at commas or spaces, where a stray one shifts the cells: each row's number of fields.
    widths: dict[int, int] = field(default_factory=dict)
    # Sentences, each to be shown as a warning, about what could not be seen in this sheet or its file.
    cautions: list[str] = field(default_factory=list)


class Book:
    """Collects a file's grids, and refuses it as soon as it passes a limit."""

    def __init__(self) -> None:
        self.start_again()

    def start_again(self) -> None:
        self.grids: list[Grid] = []
        # About the file as a whole; every grid gets them.
        self.cautions: list[str] = []
        self._partly_struck: dict[int, list[str]] = {}
        self._rows = self._cells = self._characters = self._elements = 0

    def add_sheet(self, name: str, hidden: bool = False) -> Grid:
        if len(self.grids) >= MAX_SHEETS:
            text = _("The file has more than %(limit)s sheets. Delete those that are not needed.")
            raise Unreadable(text % {"limit": MAX_SHEETS})
        self.grids.append(Grid(name, hidden))
        return self.grids[-1]

    def add_row(self, grid: Grid, number: int, cells: Cells, hidden: bool = False) -> None:
        if not cells:
            return
        if number in grid.rows or number < 1:
            raise damaged()
        self._rows += 1
        if self._rows > MAX_ROWS + SPARE_ROWS:
            raise too_many_rows()
        grid.columns.update(cells)
        if len(grid.columns) > MAX_COLUMNS:
            raise too_many_columns()
        self._count_cells(len(cells), sum(map(len, cells.values())))
        if STRIKE in "".join(cells.values()):
            named = self._partly_struck.setdefault(id(grid), [])
            if len(named) <= MAX_NAMED_CELLS:
                named += [f"{letter(column)}{number}" for column, cell in cells.items() if STRIKE in cell]
        grid.rows[number] = cells
        if hidden:
            grid.hidden_rows.add(number)

    def add_merge(self, grid: Grid, top: int, left: int, bottom: int, right: int) -> None:
        if bottom > top or right > left:
            self._count_cells(2, 0)
            grid.merges.append((top, left, bottom, right))

    def count_elements(self, count: int) -> None:
        """Markup costs time even where it holds nothing."""
        self._elements += count
        if self._elements > MAX_ELEMENTS:
            raise too_much_content()

    def _count_cells(self, cells: int, characters: int) -> None:
        self._cells += cells
        self._characters += characters
        if self._cells > MAX_CELLS or self._characters > MAX_CHARACTERS:
            raise too_much_content()

    def finish(self) -> list[Grid]:
        for grid in self.grids:
            numbers = sorted(grid.rows)
            grid.rows = {number: grid.rows[number] for number in numbers}
            self._spread_merges(grid, numbers, sorted(grid.columns))
            grid.cautions += self.cautions
            if named := self._partly_struck.get(id(grid)):
                text = _(
                    "Some text is struck through in %(cells)s. Delete it, or remove the line through it."
                )
                cells = ", ".join(named[:MAX_NAMED_CELLS]) + "…" * (len(named) > MAX_NAMED_CELLS)
                grid.cautions.append(text % {"cells": cells})
        return self.grids

    def _spread_merges(self, grid: Grid, numbers: list[int], columns: list[int]) -> None:
        """Only rows and columns that have content are filled, so a range may be of any size."""
        for top, left, bottom, right in grid.merges:
            value = grid.rows.get(top, {}).get(left)
            if value is None:
                continue
            echo = value if isinstance(value, Broken | Uncalculated | Disguised) else Echo(value)
            covered_rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            covered_columns = columns[bisect_left(columns, left) : bisect_right(columns, right)]
            covered = len(covered_rows) * len(covered_columns)
            self._count_cells(covered, covered * len(value))
            for number in covered_rows:
                # Some programs keep the old values under a merge; the user sees only the first.
                grid.rows[number].update(dict.fromkeys(covered_columns, echo))
            grid.rows[top][left] = value
