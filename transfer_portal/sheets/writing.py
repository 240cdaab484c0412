"""Tables to xlsx and CSV, with text that stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from .spelling import in_chinese

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV_TYPE = "text/csv; charset=utf-8"

LIVE = re.compile(r"[\t\r\n']|\s*[=+\-@＝＋－＠]")
# Digits that Excel would strip of zeros, shorten, or turn into a date; a tab after them prevents it.
FRAGILE = re.compile(r"0\d+|\d{12,}|\d+[Ee]\d+|\d+[/-]\d+")
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel counts both in UTF-16 units, so 𠮷 is two.
LONGEST_NAME = 31
LONGEST_TEXT = 32_767
BORDER = {"border": 1, "border_color": "#C8CED6", "align": "left", "valign": "vcenter"}


@dataclass(frozen=True)
class Sheet:
    """Numbers are written as numbers, None as nothing, and everything else as text.

    `text_columns` (from 0) stay text when typed in; `input_columns` are tinted, to be filled in.
    """

    name: str
    header: Sequence[object]
    rows: Iterable[Sequence[object]]
    title: str = ""
    note: str = ""
    text_columns: Sequence[int] = ()
    input_columns: Sequence[int] = ()


def _is_number(value: object) -> bool:
    return (
        isinstance(value, int | float | Decimal)
        and not isinstance(value, bool)
        and Decimal(value).is_finite()
    )


def _text(value: object) -> str:
    if isinstance(value, bool):
        return (("no", "yes"), ("否", "是"))[in_chinese()][value]
    if isinstance(value, date):
        return value.strftime("%Y-%m-%d %H:%M:%S" if isinstance(value, datetime) else "%Y-%m-%d")
    return "" if value is None else UNWRITABLE.sub("", str(value))


def fitted(value: object, longest: int = LONGEST_TEXT) -> str:
    """As text that a workbook can hold, cut between two characters if it is too long."""
    text = _text(value)
    if 2 * len(text) <= longest:
        return text
    return text.encode("utf-16-le")[: 2 * longest].decode("utf-16-le", "ignore")


def defused(text: str) -> str:
    """Text that a spreadsheet will not take for a formula when it opens a CSV file."""
    return f"'{text}" if LIVE.match(text) else text


def _csv_field(value: object) -> str:
    text = _text(value)
    if _is_number(value):
        return text
    return f"{text}\t" if FRAGILE.fullmatch(text) else defused(text)


def write_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that Chinese Excel needs."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(_csv_field, header))
    writer.writerows(map(_csv_field, row) for row in rows)
    return output.getvalue().encode("utf-8-sig")


@contextmanager
def new_workbook(output: io.BytesIO) -> Iterator[xlsxwriter.Workbook]:
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        yield workbook


def add_sheet(workbook: xlsxwriter.Workbook, name: str) -> Worksheet:
    """A sheet with the nearest name that Excel allows."""
    base = re.sub(r"[\[\]:*?/\\\s]+", " ", _text(name)).strip(" '") or "Sheet1"
    taken = {sheet.name.casefold() for sheet in workbook.worksheets()} | {"history"}
    suffixes = ("", *(f" ({count})" for count in range(2, len(taken) + 2)))
    names = (fitted(base, LONGEST_NAME - len(suffix)).rstrip(" '") + suffix for suffix in suffixes)
    return workbook.add_worksheet(next(name for name in names if name.casefold() not in taken))


def write_text(worksheet: Worksheet, row: int, column: int, value: object, style: Format | None) -> None:
    text = fitted(value)
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for its own rich-text markup, and write it unescaped.
        worksheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([style] if style else []))
    elif text:
        worksheet.write_string(row, column, text, style)
    else:
        worksheet.write_blank(row, column, None, style)


def width_of(value: object) -> int:
    text = _text(value)[:100]
    return (len(text) + len(text.encode())) // 2


def write_xlsx(sheets: Iterable[Sheet]) -> bytes:
    output = io.BytesIO()
    with new_workbook(output) as workbook:
        for sheet in sheets:
            write_sheet(workbook, sheet)
    return output.getvalue()


def write_sheet(workbook: xlsxwriter.Workbook, sheet: Sheet) -> None:
    worksheet = add_sheet(workbook, sheet.name)
    top = _write_heading(workbook, worksheet, sheet)
    text, tint = {"num_format": "@"}, {"bg_color": "#FFFBE6"}
    styles = {
        (is_text, is_input): workbook.add_format(
            BORDER | (text if is_text else {}) | (tint if is_input else {})
        )
        for is_text in (False, True)
        for is_input in (False, True)
    }
    widths = dict(enumerate(map(width_of, sheet.header)))
    row = top
    for row, values in enumerate(sheet.rows, top + 1):
        for column, value in enumerate(values):
            is_input = column in sheet.input_columns
            if _is_number(value):
                worksheet.write_number(row, column, value, styles[False, is_input])
            else:
                is_text = column in sheet.text_columns or value not in (None, "")
                write_text(worksheet, row, column, value, styles[is_text, is_input])
            if row < 500:
                widths[column] = max(widths.get(column, 0), width_of(value))
    typed_as_text = workbook.add_format(text)
    for column, width in widths.items():
        style = typed_as_text if column in sheet.text_columns else None
        worksheet.set_column(column, column, min(max(width + 4, 12), 100), style)
    if sheet.header and row > top:
        worksheet.autofilter(top, 0, row, len(sheet.header) - 1)
    worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    worksheet.freeze_panes(top + 1, 0)
    worksheet.repeat_rows(top)
    worksheet.set_paper(9)
    worksheet.fit_to_pages(1, 0)
    if sum(widths.values()) > 60:
        worksheet.set_landscape()


def _write_heading(workbook: xlsxwriter.Workbook, worksheet: Worksheet, sheet: Sheet) -> int:
    """Title, note and header; returns the header's row."""
    looks = (
        (sheet.title, 28, {"bold": True, "font_size": 14, "align": "center", "valign": "vcenter"}),
        (sheet.note, 48, {"font_color": "#555555", "text_wrap": True, "valign": "vcenter"}),
    )
    row = 0
    for text, height, look in looks:
        if text:
            style = workbook.add_format(look)
            if len(sheet.header) > 1:
                worksheet.merge_range(row, 0, row, len(sheet.header) - 1, "", style)
            write_text(worksheet, row, 0, text, style)
            worksheet.set_row(row, height)
            row += 1
    style = workbook.add_format(BORDER | {"bold": True, "bg_color": "#E8EDF4", "num_format": "@"})
    for column, heading in enumerate(sheet.header):
        write_text(worksheet, row, column, heading, style)
    worksheet.set_row(row, 22)
    return row
