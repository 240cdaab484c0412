"""An upload's cells with its faults coloured and explained, ready to be mended and uploaded again."""

import csv
import io
import re
from collections import defaultdict
from contextlib import suppress
from datetime import date, time
from functools import cache

import xlsxwriter
from xlsxwriter.exceptions import OverlappingRange
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from .containers import load
from .grid import MAX_CELLS, Broken, Date, Disguised, Echo, Grid, Uncalculated, Unreadable, letter
from .lines import own
from .messages import Message, Messages, Severity
from .reading import FAULT_LIST
from .spelling import in_chinese
from .writing import Sheet, add_sheet, defused, fitted, new_workbook, width_of, write_sheet, write_text

COLOURS = {Severity.ERROR: "#FFC7CE", Severity.WARNING: "#FFEB9C"}
MOST_LISTED = 5000
MOST_COMMENTS = 2000
ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
# Put before a value whose fault a copy cannot otherwise keep. The reader refuses it until it is typed again.
DOUBTED = "### "
GARBLED = re.compile("[\x00-\x08\x0e-\x1b]")

Place = tuple[int, int]


def marked_copy(data: bytes, messages: Messages) -> bytes:
    """An xlsx file: each sheet's values in their rows and columns, then a sheet that lists the messages.

    Whatever bears on the reading is kept, so that the copy reads as the original did until it is mended.
    """
    try:
        grids = load(data)
    except Unreadable:
        grids = []
    return _workbook(grids, messages)


def plain_copy(grids: list[Grid]) -> tuple[bytes, str]:
    """A file that reads as these grids, and its ending. CSV stays CSV, in which a stray comma still shows."""
    if not grids[0].widths:
        return _workbook(grids, None), ".xlsx"
    grid, output = grids[0], io.StringIO()
    writer = csv.writer(output)
    for number in range(1, max(grid.rows) + 1):
        cells = grid.rows.get(number, {})
        texts = (cells.get(column, "") for column in range(1, grid.widths.get(number, 0) + 1))
        writer.writerow(text if re.fullmatch(r"-[\d.]*", text) else defused(text) for text in texts)
    return output.getvalue().encode("utf-8-sig"), ".csv"


def _workbook(grids: list[Grid], messages: Messages | None) -> bytes:
    grids = [grid for grid in grids if grid.rows and grid.name not in FAULT_LIST]
    output = io.BytesIO()
    with new_workbook(output) as workbook:
        copier = Copier(workbook)
        for grid in grids:
            copier.copy(grid, [message for message in messages or () if message.sheet == grid.name])
        if messages is not None or all(grid.hidden for grid in grids):
            write_sheet(workbook, _fault_list(messages or Messages()))
        # The sheet that a workbook opens at cannot be hidden.
        shown = next((position for position, grid in enumerate(grids) if not grid.hidden), len(grids))
        workbook.worksheets()[shown].activate()
        workbook.worksheets()[shown].set_first_sheet()
    return output.getvalue()


class Copier:
    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self.workbook = workbook
        self.style = cache(self._style)
        # xlsxwriter makes every cell of a merged range.
        self.room = MAX_CELLS // 3

    def _style(self, number_format: str = "@", struck: bool = False, colour: str = "") -> Format:
        tint = {"bg_color": colour} if colour else {}
        return self.workbook.add_format({"num_format": number_format, "font_strikeout": struck, **tint})

    def copy(self, grid: Grid, messages: list[Message]) -> None:
        worksheet = add_sheet(self.workbook, grid.name)
        covered = self._merge(worksheet, grid)
        faults = _faults(grid, messages, covered)
        doubted = _split_numbers(grid, messages)
        for row, cells in grid.rows.items():
            for column, cell in cells.items():
                if (row, column) not in covered:
                    text = DOUBTED + cell if (row, column) in doubted else cell
                    self._write(worksheet, grid, (row, column), text, faults.get((row, column)))
        for count, ((row, column), found) in enumerate(faults.items()):
            if column not in grid.rows[row]:
                self._write(worksheet, grid, (row, column), "", found)
            if count < MOST_COMMENTS:
                text = "\n".join(dict.fromkeys(message.text for message in found))
                options = {"x_scale": 2.5, "y_scale": 1.5, "font_size": 10}
                worksheet.write_comment(row - 1, column - 1, fitted(text), options)
        self._lay_out(worksheet, grid)

    def _merge(self, worksheet: Worksheet, grid: Grid) -> dict[Place, Place]:
        """Merges ranges as far as the content goes, and gives the first cell for each that is covered."""
        covered: dict[Place, Place] = {}
        last_row, last_column = max(grid.rows), max(grid.columns)
        for top, left, bottom, right in grid.merges:
            rows, columns = range(top, min(bottom, last_row) + 1), range(left, min(right, last_column) + 1)
            size = len(rows) * len(columns)
            if left in grid.rows.get(top, ()) and 1 < size <= self.room:
                self.room -= size
                with suppress(OverlappingRange):
                    worksheet.merge_range(top - 1, left - 1, rows[-1] - 1, columns[-1] - 1, "", self.style())
                    covered |= {(row, column): (top, left) for row in rows for column in columns}
                    del covered[top, left]
        return covered

    def _write(
        self, worksheet: Worksheet, grid: Grid, place: Place, cell: str, faults: list[Message] | None
    ) -> None:
        row, column = place[0] - 1, place[1] - 1
        look = (place in grid.struck_cells, COLOURS[faults[0].severity] if faults else "")
        if isinstance(cell, Broken | Uncalculated):
            # The upload's own formula is never written: only a constant.
            error = cell if cell in ERRORS else "#N/A"
            saved = "" if isinstance(cell, Uncalculated) else error
            worksheet.write_formula(row, column, f"={error}", self.style("General", *look), saved)
        elif isinstance(cell, Date) and (moment := _moment(cell)) is not None:
            number_format = "yyyy-mm-dd" if isinstance(moment, date) else "h:mm"
            worksheet.write_datetime(row, column, moment, self.style(number_format, *look))
        else:
            is_doubted = isinstance(cell, Disguised) or (isinstance(cell, Date) and faults)
            text = DOUBTED * bool(is_doubted) + GARBLED.sub("\ufffd", cell)
            write_text(worksheet, row, column, text, self.style("@", *look))

    def _lay_out(self, worksheet: Worksheet, grid: Grid) -> None:
        widths = dict.fromkeys(grid.columns, 0)
        for row, cells in grid.rows.items():
            if row < 500 and len(own(cells)) > 1:
                for column, cell in cells.items():
                    widths[column] = max(widths[column], 0 if isinstance(cell, Echo) else width_of(cell))
        for column, width in widths.items():
            hidden = any(first <= column <= last for first, last in grid.hidden_columns)
            worksheet.set_column(
                column - 1, column - 1, min(max(width + 3, 8), 50), self.style(), {"hidden": hidden}
            )
        for row in grid.hidden_rows:
            worksheet.set_row(row - 1, options={"hidden": True})
        worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if grid.hidden:
            worksheet.hide()


def _moment(cell: Date) -> date | time | None:
    with suppress(ValueError):
        return date.fromisoformat(cell[:10]) if "-" in cell else time.fromisoformat(cell)
    return None


def _faults(grid: Grid, messages: list[Message], covered: dict[Place, Place]) -> dict[Place, list[Message]]:
    columns = {letter(index): index for index in grid.columns}
    faults = defaultdict(list)
    for message in messages:
        for row, _value in message.places:
            if row is not None and row in grid.rows:
                place = (row, columns.get(message.column, min(grid.rows[row])))
                faults[covered.get(place, place)].append(message)
    return faults


def _split_numbers(grid: Grid, messages: list[Message]) -> set[Place]:
    """The halves of an unquoted 85,5 in a CSV file, which in a workbook would pass for two numbers."""
    places = set()
    for message in messages if grid.widths else ():
        for row, value in message.places:
            if message.severity is Severity.ERROR and not message.column and "," in value and row:
                cells = grid.rows.get(row, {})
                short = {column for column, cell in cells.items() if re.fullmatch(r"\d{1,4}", cell)}
                places |= {(row, column) for column in short if column + 1 in short}
    return places


def _fault_list(messages: Messages) -> Sheet:
    rows = [
        (
            message.severity.label,
            message.sheet,
            row,
            f"{message.column} {message.header}".strip(),
            value,
            message.text,
        )
        for message in messages
        for row, value in message.places[:MOST_LISTED]
    ]
    header = (
        ["类型", "工作表", "行", "列", "内容", "问题与改法"]
        if in_chinese()
        else ["Kind", "Sheet", "Row", "Column", "Value", "What to do"]
    )
    return Sheet(FAULT_LIST[not in_chinese()], header, rows[:MOST_LISTED])
