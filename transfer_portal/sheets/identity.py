"""Takes identity-card numbers out of a file, so that what is left can be kept."""

import html
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import NamedTuple

from .containers import OLE, SIGNS_OF_DAMAGE, ZIP, load
from .containers.decoding import decode
from .grid import INVISIBLE, MAX_BYTES, MEGABYTE, STRIKE, Grid, Unreadable
from .kinds import is_heading
from .marked_copy import plain_copy
from .spelling import heading_key

MASK = "*" * 18
_BORN = r"(?:19|20)\d\d[ -]?(?:0[1-9]|1[0-2])[ -]?(?:0[1-9]|[12]\d|3[01])"
# A place, a day of birth and four more. The check digit is not asked for: a spreadsheet turns it into 0.
# The second form is the same number as a spreadsheet shortens it.
NUMBER = re.compile(
    rf"[1-9](?<![\d.][1-9])(?:\d{{5}}[ -]?{_BORN}[ -]?\d{{3}}[\dXx](?!\d)|\.\d{{5}}{_BORN}\d*[Ee]\+?17)"
)
# Not “ID number”, which is as likely to be the student number.
_PAPERS = r"身\s*份\s*[证證号]|[证證]\s*件|护照|sfz|zjhm|id.?card|identity|national.?id|passport"
PAPERS = re.compile(_PAPERS)
# Whatever NUMBER or PAPERS matches holds one of these, which are far quicker to find.
YEARS = [re.compile(rf"{century}(?=\d\d[ -]?[01]\d[ -]?[0-3]\d)") for century in (19, 20)]
WORDS = ("份", "证", "證", "护照", "sfz", "zjhm", "card", "identity", "national", "passport")
HEADER = re.compile(
    r"(?!.*(学号|工号|学生证|student(id|no|number)|携带)).{0,12}"
    rf"({_PAPERS})(件?([号號码]|编号|[后前末]|\d|必填).{{0,14}}|件|[a-z]{{0,16}})"
)
FOUR_DIGITS = re.compile(r"(\D*\d){4}")
UNSEEN = re.compile(f"[{INVISIBLE}{STRIKE}]")
BETWEEN_RUNS = re.compile(r"</(\w+:)?t>\s*</(\w+:)?r>.{0,600}?<(\w+:)?t(\s[^>]*)?>", re.DOTALL)
# The most of a workbook that is searched as text. A larger one is searched cell by cell.
MOST_SEARCHED = 80 * MEGABYTE


class Screened(NamedTuple):
    """`ending` is that of the copy, and empty for a file that had no such number and is as it came."""

    content: bytes
    ending: str = ""
    # What the reader had to say of the original, and cannot see in the copy.
    cautions: tuple[str, ...] = ()


def names_identity_number(header: str) -> bool:
    return bool(HEADER.fullmatch(heading_key(header)))


def masked(text: str) -> str:
    """The text with stars in place of whatever looks like an identity-card number."""
    if len(text) < len(MASK):
        return text
    hidden, count = NUMBER.subn(MASK, _plain(text))
    return hidden if count else text


def screen(data: bytes) -> Screened:
    """The file, or a copy of its cells without those numbers. May raise `Unreadable`."""
    has_number, needs_cells = False, False
    for text in _texts(data):
        has_number = has_number or bool(text and _has_number(text))
        needs_cells = needs_cells or text is None or _mentions_papers(text.lower())
    if not (has_number or needs_cells):
        return Screened(data)
    grids = load(data)
    # A number outside the cells, as in a comment or a pivot table's cache, does not reach the copy.
    if not sum(map(_mask, grids)) and not has_number:
        return Screened(data)
    cautions = dict.fromkeys(masked(text) for grid in grids for text in grid.cautions)
    return Screened(*plain_copy(grids), tuple(cautions))


def texts_in(data: bytes) -> Iterator[str]:
    """All the text that a search of the file must cover, in and outside its cells. May raise `Unreadable`."""
    needs_cells = False
    for text in _texts(data):
        needs_cells = needs_cells or text is None
        yield text or ""
    for grid in load(data) if needs_cells else ():
        yield "\n".join(_plain(cell) for cells in grid.rows.values() for cell in cells.values())


def _has_number(text: str) -> bool:
    starts = (found.start() for year in YEARS for found in year.finditer(text))
    return any(NUMBER.search(text, max(start - 8, 0), start + 24) for start in starts)


def _mentions_papers(text: str) -> bool:
    return any(word in text for word in WORDS) and bool(PAPERS.search(text))


def _plain(text: str) -> str:
    return text if text.isascii() else UNSEEN.sub("", unicodedata.normalize("NFKC", text))


def _texts(data: bytes) -> Iterator[str | None]:
    """The file's text, which is far quicker to search than to parse. None stands for what it may not show."""
    if len(data) > MAX_BYTES:
        yield None
    elif data.startswith(ZIP):
        yield from _parts(data)
    else:
        try:
            text = decode(data)
        except Unreadable:
            yield None
            if OLE in data[:4000]:
                yield data.replace(b"\x00", b"").decode("latin-1")
        else:
            yield _plain(text)
            if "<" in text:
                yield None


def _parts(data: bytes) -> Iterator[str | None]:
    with suppress(*SIGNS_OF_DAMAGE, RuntimeError), zipfile.ZipFile(BytesIO(data)) as archive:
        parts = archive.infolist()
        is_plain = all(part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts)
        if is_plain and sum(part.file_size for part in parts) <= MOST_SEARCHED:
            for part in parts:
                with archive.open(part) as opened:
                    content = opened.read(part.file_size)
                text = content.replace(b"\x00", b"").decode(errors="ignore")
                has_runs = "</r>" in text or ":r>" in text
                yield _plain(html.unescape(BETWEEN_RUNS.sub("", text) if has_runs else text))
                if part.filename.startswith("xl/worksheets/sheet") and b"\x00" in content:
                    yield None
            if "xl/workbook.xml" in archive.namelist():
                return
    yield None


def _mask(grid: Grid) -> int:
    """Mask such numbers anywhere, and any figures under a header that names them. Returns how many cells."""
    count, under = 0, set()
    grid.name = masked(grid.name)
    for cells in grid.rows.values():
        for column, cell in cells.items():
            text = masked(cell)
            if column in under and FOUR_DIGITS.match(cell):
                text = MASK
            elif PAPERS.search(cell.lower()) and names_identity_number(cell):
                under.add(column)
            elif column in under and is_heading(cell):
                under.remove(column)
            if text != cell:
                cells[column] = type(cell)(text)
                count += 1
    return count
