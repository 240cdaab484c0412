"""Excel 97-2003 and WPS binary workbooks."""

import io

import xlrd

from ..grid import BLANKS, Book, Broken, Grid, Unreadable, damaged, locked
from .compound import workbook_stream
from .irregular_xls import read_irregular_xls
from .numbers import renderer
from .runs import PLAIN, binary_look, cut
from .styles import UNSTYLED, Style


def read_xls(data: bytes, book: Book) -> None:
    is_compound = data.startswith(b"\xd0\xcf")
    stream = workbook_stream(data) if is_compound else data
    try:
        _read(stream, book)
        return
    except Unreadable:
        raise
    except Exception as error:  # xlrd trusts its input, and fails on an irregular one in every way there is.
        if "encrypted" in str(error):
            raise locked() from error
        if not is_compound:
            raise damaged() from error
    book.start_again()
    read_irregular_xls(data, stream, book)


def _read(stream: bytes, book: Book) -> None:
    workbook = _open(stream, None)
    if workbook.biff_version < 80 and workbook.codepage in (None, 1200, 1252):
        # Excel 95 text is in a code page, which exporters on Chinese systems rarely declare.
        workbook = _open(stream, "gb18030")
    for index in range(workbook.nsheets):
        sheet = workbook.sheet_by_index(index)
        _read_sheet(workbook, sheet, book, book.add_sheet(sheet.name, bool(sheet.visibility)))
        workbook.unload_sheet(index)


def _open(stream: bytes, encoding: str | None) -> xlrd.Book:
    return xlrd.book.open_workbook_xls(
        file_contents=stream,
        logfile=io.StringIO(),
        encoding_override=encoding,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )


def _read_sheet(workbook: xlrd.Book, sheet: xlrd.sheet.Sheet, book: Book, grid: Grid) -> None:
    book.count_elements(sheet.nrows + sum(map(sheet.row_len, range(sheet.nrows))))
    formats = {key: entry.format_str or "" for key, entry in workbook.format_map.items()}
    fonts = dict(enumerate(binary_look(font.struck_out, font.escapement) for font in workbook.font_list))
    styles = [
        Style.of(formats.get(xf.format_key, ""), fonts.get(xf.font_index, PLAIN)) for xf in workbook.xf_list
    ]
    for row in range(sheet.nrows):
        cells = {}
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if value == "":
                continue
            style = styles[sheet.cell_xf_index(row, column)] if styles else UNSTYLED
            if not isinstance(value, str):
                text, struck = _content(kind, value, style), style.look.struck
            elif starts := sheet.rich_text_runlist_map.get((row, column)):
                book.count_elements(len(starts))
                text, struck = style.written(
                    cut(value, ((at, fonts.get(font, PLAIN)) for at, font in starts))
                )
            else:
                text, struck = style.written(value.encode(errors="replace").decode().strip(BLANKS))
            if text:
                cells[column + 1] = text
                if struck:
                    grid.struck_cells.add((row + 1, column + 1))
        info = sheet.rowinfo_map.get(row)
        book.add_row(
            grid, row + 1, cells, bool(info and (info.hidden or (info.height_mismatch and not info.height)))
        )
    for top, bottom, left, right in sheet.merged_cells:
        book.add_merge(grid, top + 1, left + 1, bottom, right)
    grid.hidden_columns = [
        (index + 1, index + 1) for index, info in sheet.colinfo_map.items() if info.hidden or not info.width
    ]


def _content(kind: int, value: float, style: Style) -> str:
    if kind == xlrd.XL_CELL_ERROR:
        return Broken(xlrd.error_text_from_code.get(int(value), "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if value else "FALSE"
    return (renderer("ymd") if kind == xlrd.XL_CELL_DATE else style.number)(repr(value))
