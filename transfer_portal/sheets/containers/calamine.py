"""Values from python-calamine, joined to what it does not report.

It gives no number formats, fonts, hidden rows or error values, so the caller surveys those first. It also
lays a sheet out densely and aborts when memory runs out, so it runs in a process of its own.
"""

import io
import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..grid import (
    BLANKS,
    MAX_CELLS,
    MAX_ROWS,
    MEGABYTE,
    SPARE_ROWS,
    Book,
    Broken,
    Cells,
    Date,
    Grid,
    too_many_rows,
    too_much_content,
)
from .formats import irregular
from .runs import Run
from .styles import Style

MAX_MEMORY = 768 * MEGABYTE
MAX_OUTPUT = 150 * MEGABYTE
MAX_SECONDS = 60
# The cells between a sheet's first and last values, filled or not.
MAX_AREA = 10_000_000


@dataclass
class Survey:
    """A sheet's cells that have a value, by row and column, with their styles."""

    grid: Grid
    styles: dict[int, dict[int, Style]] = field(default_factory=lambda: defaultdict(dict))
    hidden_rows: set[int] = field(default_factory=set)
    # What stands in place of calamine's value: an error, text in runs, or text that is known to be empty.
    known: dict[tuple[int, int], str | list[Run]] = field(default_factory=dict)
    count: int = 0

    def add(self, row: int, column: int, style: Style, known: str | list[Run] | None = None) -> None:
        self.styles[row][column] = style
        if known is not None:
            self.known[row, column] = known
        self.count += 1
        if len(self.styles) > MAX_ROWS + SPARE_ROWS:
            raise too_many_rows()

    @property
    def area(self) -> int:
        rows = self.styles.values()
        if not rows:
            return 0
        return (max(self.styles) - min(self.styles) + 1) * (max(map(max, rows)) - min(map(min, rows)) + 1)


def check_size(surveys: list[Survey]) -> None:
    if sum(survey.count for survey in surveys) > MAX_CELLS:
        raise too_much_content()


def read_values(data: bytes, surveys: list[Survey], book: Book, name: str) -> None:
    """Fills the surveyed grids. A file is refused unless calamine and the survey find the same cells."""
    if any(survey.area > MAX_AREA for survey in surveys):
        raise irregular(name)
    for position, row, values in _rows(data, [survey.grid.name for survey in surveys], name):
        _add_row(surveys[position], row, dict(values), book, name)
    for survey in surveys:
        for row in list(survey.styles):
            _add_row(survey, row, {}, book, name)


def _rows(data: bytes, sheets: list[str], name: str) -> Iterator[Any]:
    request = json.dumps({"sheets": sheets, "memory": MAX_MEMORY, "output": MAX_OUTPUT})
    # -P keeps this folder, with its xml.py and html.py, off the path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py"))]
    try:
        run = subprocess.run(
            command,
            input=f"{request}\n".encode() + data,
            capture_output=True,
            timeout=MAX_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise irregular(name) from error
    return map(json.loads, io.BytesIO(run.stdout))


def _add_row(survey: Survey, row: int, values: dict[int, Any], book: Book, name: str) -> None:
    cells: Cells = {}
    styles = survey.styles.pop(row, {})
    if not values.keys() <= styles.keys():
        raise irregular(name)
    for column, style in styles.items():
        value, struck = values.get(column), style.look.struck
        if (known := survey.known.get((row, column))) is not None:
            text, struck = (known, struck) if isinstance(known, Broken) else style.written(known)
        elif value is None:
            raise irregular(name)
        else:
            text = _text(value, style)
        if text:
            cells[column] = text
            if struck:
                survey.grid.struck_cells.add((row, column))
    book.add_row(survey.grid, row, cells, row in survey.hidden_rows)


def _text(value: str | float | list[str], style: Style) -> str:
    if isinstance(value, str):
        return style.written(value.strip(BLANKS))[0]
    if isinstance(value, list):
        return Date(value[0].partition(" ")[0])
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return style.number(repr(value))
