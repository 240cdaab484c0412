"""Office Open XML workbooks, in one streaming pass.

openpyxl's read-only mode gives neither merges nor hidden rows, and tells a formula from its value only in a
second pass; its full mode builds every cell of a merged range.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ..grid import (
    BLANKS,
    MAX_CELLS,
    MAX_CHARACTERS,
    MAX_ROWS,
    SPARE_ROWS,
    Book,
    Broken,
    Cells,
    Date,
    Grid,
    Uncalculated,
    damaged,
    too_many_rows,
    too_much_content,
)
from .archive import Archive
from .numbers import BUILT_IN
from .package import Package
from .runs import PLAIN, SHIFTED, Look, Run, warn_of_striking_rule
from .styles import UNSTYLED, ByColumn, Style
from .xml import Attributes, Handler, Outline, local

TRUE = ("1", "true")
DIGITS = "0123456789"
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
RANGE = re.compile(r"([A-Za-z]{0,3})(\d*)(?::([A-Za-z]{0,3})(\d*))?")
ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")


@dataclass
class Shared:
    """What the sheets of a workbook have in common. Styles are keyed as cells name them."""

    strings: list[str | list[Run]] = field(default_factory=list)
    styles: dict[str | None, Style] = field(default_factory=dict)
    # The looks that conditional formats strike with.
    striking: set[str | None] = field(default_factory=set)
    never_calculated: bool = False
    lacks_styles: bool = False


def read_xlsx(package: Package, book: Book) -> None:
    archive, shared = package.archive, Shared()
    sheets = []
    for _parent, name, attributes in Outline(archive.xml(package.main), "sheet", "calcPr").elements:
        title, hidden = (
            _unescaped(attributes.get("name", "")),
            "hidden" in attributes.get("state", "").lower(),
        )
        if name == "calcPr":
            shared.never_calculated = attributes.get("fullCalcOnLoad") in TRUE
        elif path := package.worksheet(attributes.get("id", ""), title, hidden):
            sheets.append((book.add_sheet(title, hidden), path, archive.xml(path)))
    if sum(_filled_rows(archive, path) for _grid, path, _chunks in sheets) > MAX_ROWS + SPARE_ROWS:
        raise too_many_rows()
    if path := package.part("styles"):
        _read_styles(archive, path, shared)
    if path := package.part("sharedStrings"):
        Strings(shared.strings).parse(archive.xml(path))
    for grid, _path, chunks in sheets:
        Sheet(book, grid, shared).parse(chunks)
    package.check_losses(styled=not shared.lacks_styles)


def _filled_rows(archive: Archive, path: str) -> int:
    """A quick count that may fall short, so that a file far over the limit is refused unparsed."""
    return sum(
        b"</is>" in row or row.count(b"</v>") > row.count(b"<v></v>")
        for chunk in archive.chunks(path)
        for row in chunk.split(b"</row>")[1:]
    )


def _read_styles(archive: Archive, path: str, shared: Shared) -> None:
    formats = dict(BUILT_IN)
    fonts: dict[str | None, Look] = {}
    font = differences = styles = 0
    wanted = ("numFmt", "font", "strike", "vertAlign", "xf", "dxf")
    for parent, name, attributes in Outline(archive.xml(path), *wanted).elements:
        if parent == "numFmts":
            formats[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif parent == "fonts":
            font += 1
        elif name == "dxf":
            differences += 1
        elif parent == "font" and differences:
            if _changed(PLAIN, name, attributes).struck:
                shared.striking.add(str(differences - 1))
        elif parent == "font":
            fonts[str(font - 1)] = _changed(fonts.get(str(font - 1), PLAIN), name, attributes)
        elif parent == "cellXfs":
            number_format = formats.get(int(attributes.get("numFmtId") or 0), "")
            shared.styles[str(styles)] = Style.of(number_format, fonts.get(attributes.get("fontId"), PLAIN))
            styles += 1
    shared.styles[None] = shared.styles.get("0", UNSTYLED)


def _changed(look: Look, name: str, attributes: Attributes) -> Look:
    """With one more of a font's properties."""
    value = attributes.get("val", "1")
    if name == "strike":
        return Look(value in TRUE, look.shift)
    return Look(look.struck, value) if name == "vertAlign" and value in SHIFTED else look


def _unescaped(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return attributes.get("hidden") in TRUE or attributes.get(size) in ("0", "0.0", "0.00")


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    letters = letters.strip("$")
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise damaged()
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _corners(reference: str) -> tuple[int, int, int, int] | None:
    """A1:C2, whole rows as in 1:1, or whole columns as in A:C. None for what names no cells."""
    match = RANGE.fullmatch(reference.replace("$", "").strip())
    if not match or not (match[1] or match[2]) or not (match[3] or match[4]):
        return None
    top, bottom = sorted([int(match[2] or 1), int(match[4] or LAST_ROW)])
    left, right = sorted([_column(match[1] or "A"), _column(match[3]) if match[3] else LAST_COLUMN])
    return top, left, bottom, right


class RichText(Handler):
    """Gathers the runs of a string, without the phonetic guides that East Asian Excel adds."""

    def __init__(self) -> None:
        super().__init__()
        self.runs: list[Run] = []
        self.look: Look | None = None
        self.characters = 0
        self.phonetic = False

    def start_in_string(self, name: str, attributes: Attributes) -> None:
        if name == "rPr":
            self.look = PLAIN
        elif name == "rPh":
            self.phonetic = True
        elif self.look:
            self.look = _changed(self.look, name, attributes)

    def end_run(self) -> None:
        if not self.phonetic:
            run = _unescaped("".join(self.text))
            self.runs.append((run, self.look))
            # A run takes as much memory as many characters.
            self.characters += len(run) + 20 * (len(self.runs) > 1)
            if self.characters > MAX_CHARACTERS:
                raise too_much_content()
        self.look, self.phonetic = None, False

    def take(self) -> str | list[Run]:
        runs, self.runs = self.runs, []
        return runs[0][0].strip(BLANKS) if len(runs) == 1 and runs[0][1] is None else runs


class Strings(RichText):
    def __init__(self, strings: list[str | list[Run]]) -> None:
        super().__init__()
        self.strings = strings

    def start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        self.text.clear()
        if name not in ("si", "t"):
            self.start_in_string(local(name), attributes)

    def end(self, name: str) -> None:
        self.depth -= 1
        if ":" in name:
            name = local(name)
        if name == "t":
            self.end_run()
        elif name == "si":
            self.strings.append(self.take())
            if len(self.strings) > MAX_CELLS:
                raise too_much_content()


class Sheet(RichText):
    def __init__(self, book: Book, grid: Grid, shared: Shared) -> None:
        super().__init__()
        self.book, self.grid, self.shared = book, grid, shared
        self.row = self.column = 0
        self.cells: Cells = {}
        self.cell: Attributes = {}
        self.value = ""
        self.formula: str | None = None
        self.row_attributes: Attributes = {}
        self.struck_columns: ByColumn[bool] = ByColumn()

    def start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        self.text.clear()
        if ":" in name:
            name = local(name)
        if name == "c":
            reference = attributes.get("r")
            self.column = _column(reference.rstrip(DIGITS)) if reference else self.column + 1
            self.cell, self.value, self.formula = attributes, "", None
            if reference and "r" not in self.row_attributes and reference[-1] in DIGITS:
                self.row = int(reference[len(reference.rstrip(DIGITS)) :])
        elif name == "v":
            pass
        elif name == "row":
            self.row = int(attributes.get("r") or self.row + 1)
            self.row_attributes, self.column, self.cells = attributes, 0, {}
        elif name == "mergeCell":
            if corners := _corners(attributes.get("ref", "")):
                self.book.add_merge(self.grid, *corners)
        elif name == "col" and "min" in attributes:
            first, last = int(attributes["min"]), int(attributes.get("max", attributes["min"]))
            if _is_hidden(attributes, "width"):
                self.grid.hidden_columns.append((first, last))
            if "style" in attributes and self._strikes(attributes["style"]):
                self.struck_columns.add(first, last, True)
        elif name == "cfRule" and attributes.get("dxfId") in self.shared.striking:
            warn_of_striking_rule(self.grid)
        else:
            self.start_in_string(name, attributes)

    def end(self, name: str) -> None:
        self.depth -= 1
        if ":" in name:
            name = local(name)
        if name == "v":
            self.value = "".join(self.text)
        elif name == "c":
            self._end_cell()
        elif name == "row":
            self.book.add_row(self.grid, self.row, self.cells, _is_hidden(self.row_attributes, "ht"))
            self.cells = {}
        elif name == "t":
            self.end_run()
        elif name == "f":
            self.formula = "".join(self.text)[:200]

    def _strikes(self, style: str) -> bool:
        return self.shared.styles.get(style, UNSTYLED).look.struck

    def _end_cell(self) -> None:
        kind, named = self.cell.get("t", "n"), self.cell.get("s")
        style = self.shared.styles.get(named)
        if style is None:
            style = UNSTYLED
            self.shared.lacks_styles |= named not in (None, "0") and not self.shared.styles
        if self.runs:
            content, struck = style.written(self.take())
        elif kind == "s" and self.value.strip():
            content, struck = style.written(self.shared.strings[int(self.value)])
        else:
            content, struck = self._content(kind, style), style.look.struck
        if content:
            self.cells[self.column] = content
            if struck or (named is None and self._is_in_struck_line()):
                self.grid.struck_cells.add((self.row, self.column))
            if len(self.cells) > LAST_COLUMN:
                raise damaged()

    def _is_in_struck_line(self) -> bool:
        """A cell that names no style of its own is shown in its row's or its column's by some programs."""
        if "s" in self.row_attributes and self._strikes(self.row_attributes["s"]):
            return True
        return bool(self.struck_columns.get(self.column))

    def _content(self, kind: str, style: Style) -> str:
        value = self.value
        # Libraries that cannot calculate store nothing, or a zero and a request to recalculate.
        if (
            self.formula is not None
            and kind != "str"
            and (not value or (value == "0" and kind == "n" and self.shared.never_calculated))
        ):
            return Uncalculated(f"={self.formula}")
        if not value:
            return ""
        if kind == "n":
            try:
                return style.number(value)
            except ValueError:
                return value.strip(BLANKS)
        if kind == "b":
            return "TRUE" if value in TRUE else "FALSE"
        if kind == "e":
            return Broken(value)
        return Date(value) if kind == "d" else style.written(_unescaped(value).strip(BLANKS))[0]
