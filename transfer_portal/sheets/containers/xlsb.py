"""Excel binary workbooks: calamine reads the values, and this surveys the records that it passes over."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from xlrd import error_text_from_code

from ..grid import MAX_CELLS, MAX_CHARACTERS, Book, Broken, damaged, too_much_content
from .archive import Archive
from .calamine import Survey, check_size, read_values
from .formats import irregular
from .numbers import BUILT_IN
from .package import Package
from .runs import PLAIN, Look, Run, binary_look, cut
from .styles import UNSTYLED, Style
from .xml import LONGEST_TOKEN, Outline

NAME = "Excel (.xlsb)"
ROW, SHARED_STRING, FONT, FORMAT, STYLE, COLUMNS, RICH_CELL = 0, 19, 43, 44, 47, 60, 62
END_OF_SHEET, SHEET, MERGE, CELL_STYLES = 130, 156, 176, 617
SHARED_CELL, ERROR_CELLS, TEXT_CELLS, VALUE_CELLS = 7, (3, 11), (6, 8), range(2, 12)
# Cells without a column, which Excel never writes.
SHORT_CELLS = range(13, 19)


def read_xlsb(data: bytes, package: Package, book: Book) -> None:
    archive, surveys = package.archive, []
    fonts, styles = _read_styles(archive, package.part("styles"), book)
    strings = _read_strings(archive, package.part("sharedStrings"), fonts, book)
    for kind, record in _records(archive, package.main, book):
        if kind == SHEET:
            relation, end = _string(record, 8)
            name, hidden = _string(record, end)[0], bool(record[0])
            if path := package.worksheet(relation, name, hidden):
                surveys.append(Survey(book.add_sheet(name, hidden)))
                _survey(_records(archive, path, book), surveys, fonts, styles, strings, book)
    package.check_losses(styled=len(styles) > 0)
    read_values(data, surveys, book, NAME)


def _records(archive: Archive, path: str, book: Book) -> Iterator[tuple[int, bytes]]:
    data = archive.whole(path) if path else b""
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        if size > LONGEST_TOKEN:
            raise too_much_content()
        if at + size > len(data):
            raise damaged()
        book.count_elements(1)
        yield kind, bytes(data[at : at + size])
        at += size


def _varint(data: bytes | bytearray, at: int) -> tuple[int, int]:
    value = 0
    for place in range(4):
        value |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            return value, at + place + 1
    raise damaged()


def _string(record: bytes, at: int) -> tuple[str, int]:
    """The text, and where it ends. A length of -1 stands for none."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", "replace"), end


def _runs(record: bytes, at: int, fonts: list[Look]) -> list[Run]:
    text, end = _string(record, at + 1)
    count = unpack_from("<I", record, end)[0] if record[at] & 1 else 0
    starts = iter_unpack("<HH", record[end + 4 : end + 4 + 4 * count])
    return cut(text, ((offset, fonts[font] if fonts else PLAIN) for offset, font in starts))


def _read_styles(archive: Archive, path: str, book: Book) -> tuple[list[Look], list[Style]]:
    formats, for_cells = dict(BUILT_IN), False
    fonts: list[Look] = []
    styles: list[Style] = []
    for kind, record in _records(archive, path, book):
        if kind == FONT:
            fonts.append(binary_look(record[2] & 0x08, record[6]))
        elif kind == FORMAT:
            formats[unpack_from("<H", record)[0]] = _string(record, 2)[0][:255]
        elif kind == CELL_STYLES:
            for_cells = True
        elif kind == STYLE and for_cells:
            number_format, font = unpack_from("<HH", record, 2)
            styles.append(Style.of(formats.get(number_format, ""), fonts[font] if fonts else PLAIN))
        if len(fonts) + len(styles) > Outline.MOST:
            raise too_much_content()
    return fonts, styles


def _read_strings(archive: Archive, path: str, fonts: list[Look], book: Book) -> dict[int, str | list[Run]]:
    """The shared strings that are empty or in runs, by their number."""
    strings: dict[int, str | list[Run]] = {}
    size = 0
    items = (record for kind, record in _records(archive, path, book) if kind == SHARED_STRING)
    for index, record in enumerate(items):
        size += len(record)
        if size > 3 * MAX_CHARACTERS or index >= MAX_CELLS:
            raise too_much_content()
        if record[0] & 1:
            strings[index] = runs = _runs(record, 0, fonts)
            book.count_elements(4 * len(runs))
        elif not any(record[1:5]):
            strings[index] = ""
    return strings


def _survey(
    records: Iterator[tuple[int, bytes]],
    surveys: list[Survey],
    fonts: list[Look],
    styles: list[Style],
    strings: dict[int, str | list[Run]],
    book: Book,
) -> None:
    survey, row = surveys[-1], 0
    for kind, record in records:
        if kind in VALUE_CELLS or kind == RICH_CELL:
            column, style = unpack_from("<II", record)
            known: str | list[Run] | None = None
            if kind == SHARED_CELL:
                known = strings.get(unpack_from("<I", record, 8)[0])
            elif kind in ERROR_CELLS:
                known = Broken(error_text_from_code.get(record[8], "#N/A"))
            elif kind in TEXT_CELLS and not any(record[8:12]):
                known = ""
            elif kind == RICH_CELL:
                known = _runs(record, 8, fonts)
            book.count_elements(4 * len(known) if isinstance(known, list) else 1)
            survey.add(row, column + 1, styles[style & 0xFFFFFF] if styles else UNSTYLED, known)
        elif kind == ROW:
            row = unpack_from("<I", record)[0] + 1
            if record[11] & 0x10:
                survey.hidden_rows.add(row)
        elif kind == COLUMNS and record[16] & 1:
            first, last = unpack_from("<II", record)
            survey.grid.hidden_columns.append((first + 1, last + 1))
        elif kind == MERGE:
            top, bottom, left, right = unpack_from("<IIII", record)
            book.add_merge(survey.grid, top + 1, left + 1, bottom + 1, right + 1)
        elif kind in SHORT_CELLS:
            raise irregular(NAME)
        elif kind == END_OF_SHEET:
            check_size(surveys)
            return
    raise damaged()
