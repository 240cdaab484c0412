"""The xls files that xlrd rejects: calamine reads the values, and this surveys what it passes over."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from django.utils.translation import gettext as _
from xlrd import biffh

from ..grid import Book, Broken, damaged
from .calamine import Survey, check_size, read_values
from .formats import irregular
from .numbers import BUILT_IN
from .runs import PLAIN, binary_look
from .styles import UNSTYLED, Style

NAME = "Excel 97-2003 (.xls)"
BIFF8 = b"\x00\x06"
FORMULA = 0x06
CELLS = (biffh.XL_NUMBER, biffh.XL_RK, biffh.XL_LABEL, biffh.XL_LABELSST, biffh.XL_BOOLERR, FORMULA)


def read_irregular_xls(data: bytes, stream: bytes, book: Book) -> None:
    if stream[4:6] != BIFF8:
        raise irregular("Excel 2-95 (.xls)")
    formats, styles, sheets = dict(BUILT_IN), [], []
    for kind, record in _records(stream, 0, book):
        # Which letters of a string have such a font is among what calamine does not say.
        if kind == biffh.XL_FONT and binary_look(record[2] & 0x08, record[8]) != PLAIN:
            raise irregular(NAME)
        if kind == biffh.XL_FORMAT:
            key, length = unpack_from("<HH", record)
            formats[key] = _string(record[4:], length)
        elif kind == biffh.XL_XF:
            styles.append(unpack_from("<H", record, 2)[0])
        elif kind == biffh.XL_BOUNDSHEET and record[5] == 0:
            grid = book.add_sheet(_string(record[7:], record[6]), bool(record[4] & 3))
            sheets.append((unpack_from("<I", record)[0], Survey(grid)))
    surveys = [survey for _start, survey in sheets]
    by_index = {index: Style.of(formats.get(key, "")) for index, key in enumerate(styles[:65536])}
    empty = _empty_strings(stream, book)
    for start, survey in sheets:
        _survey(_records(stream, start, book), survey, by_index, empty, book)
        check_size(surveys)
    read_values(data, surveys, book, NAME)
    book.cautions.append(
        _(
            "This xls file breaks the rules of its format, but could be read. Compare the rows with what "
            "Excel or WPS shows, or save it there as .xlsx."
        )
    )


def _records(stream: bytes, at: int, book: Book) -> Iterator[tuple[int, bytes]]:
    """One sheet's records, or the workbook's own, without those of the charts within."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        book.count_elements(1)
        depth += (kind == biffh.XL_BOF) - (kind == biffh.XL_EOF)
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        elif depth < 1:
            if kind != biffh.XL_EOF:
                break
            return
        at += 4 + size
    raise damaged()


def _string(record: bytes, length: int) -> str:
    if record[0] & 1:
        return record[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return record[1 : 1 + length].decode("latin-1")


def _empty_strings(stream: bytes, book: Book) -> set[int]:
    """Which shared strings are empty. Calamine gives nothing for those, as for any that it has lost."""
    records: list[bytes] = []
    for kind, record in _records(stream, 0, book):
        if kind == biffh.XL_SST or (records and kind == biffh.XL_CONTINUE):
            records.append(record)
        elif records:
            break
    empty, index, at, letters, width = set(), 0, 8, 0, 1
    extra = 0
    for record in records:
        # A string that goes on in the next record says again how wide its letters are.
        if letters:
            width, at = 1 + (record[0] & 1), 1
        while at < len(record):
            if letters:
                taken = min(letters, -((at - len(record)) // width))
                letters, at = letters - taken, at + taken * width
            elif extra:
                taken = min(extra, len(record) - at)
                extra, at = extra - taken, at + taken
            else:
                letters, flags = unpack_from("<HB", record, at)
                width, at = 1 + (flags & 1), at + 3
                if flags & 0x08:
                    extra, at = 4 * unpack_from("<H", record, at)[0], at + 2
                if flags & 0x04:
                    extra, at = extra + unpack_from("<I", record, at)[0], at + 4
                if not letters:
                    empty.add(index)
                index += 1
                book.count_elements(1)
        at = 0
    return empty


def _survey(
    records: Iterator[tuple[int, bytes]],
    survey: Survey,
    styles: dict[int, Style],
    empty: set[int],
    book: Book,
) -> None:
    row = column = 0
    for kind, record in records:
        if kind in CELLS:
            row, column, style = unpack_from("<HHH", record)
            survey.add(row + 1, column + 1, styles.get(style, UNSTYLED), _known(kind, record, empty))
        elif kind == biffh.XL_STRING and not any(record[:2]):
            survey.known[row + 1, column + 1] = ""
        elif kind == biffh.XL_MULRK:
            row, first = unpack_from("<HH", record)
            for column, (style,) in enumerate(iter_unpack("<H4x", record[4:-2]), first):
                survey.add(row + 1, column + 1, styles.get(style, UNSTYLED))
        elif kind == biffh.XL_RSTRING:
            raise irregular(NAME)
        elif kind == biffh.XL_ROW and record[12] & 0x20:
            survey.hidden_rows.add(unpack_from("<H", record)[0] + 1)
        elif kind == biffh.XL_COLINFO and record[8] & 1:
            first, last = unpack_from("<HH", record)
            survey.grid.hidden_columns.append((first + 1, last + 1))
        elif kind == biffh.XL_MERGEDCELLS:
            for top, bottom, left, right in iter_unpack("<HHHH", record[2 : 2 + (len(record) - 2) // 8 * 8]):
                book.add_merge(survey.grid, top + 1, left + 1, bottom + 1, right + 1)


def _known(kind: int, record: bytes, empty: set[int]) -> str | None:
    """An error value or empty text, for both of which calamine gives nothing."""
    result = record[6] if kind == FORMULA and record[12:14] == b"\xff\xff" else None
    if result == 2 or (kind == biffh.XL_BOOLERR and record[7]):
        return Broken(biffh.error_text_from_code.get(record[8 if result else 6], "#N/A"))
    if kind == biffh.XL_LABELSST and unpack_from("<I", record, 6)[0] in empty:
        return ""
    return "" if result == 3 or (kind == biffh.XL_LABEL and not any(record[6:8])) else None
