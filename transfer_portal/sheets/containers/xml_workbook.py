"""Excel 2003 XML workbooks, which student information systems save as .xls."""

import re
from html.entities import html5

from ..grid import (
    MAX_COLUMNS,
    MAX_ELEMENTS,
    Book,
    Broken,
    Cells,
    Date,
    Grid,
    Uncalculated,
    damaged,
    too_many_columns,
    too_much_content,
)
from .runs import PLAIN, SHIFTED, SUBSCRIPT, SUPERSCRIPT, Look, Run, joined, warn_of_striking_rule
from .styles import UNSTYLED, ByColumn, Style
from .xml import Attributes, Handler, Outline, local, text_chunks, unprefixed

NAMED_FORMATS = {
    "Percent": "0%",
    **dict.fromkeys(["General Date", "Short Date", "Medium Date", "Long Date"], "ymd"),
    **dict.fromkeys(["Yes/No", "True/False", "On/Off"], '"TRUE";"TRUE";"FALSE"'),
    **dict.fromkeys(["General Number", "Standard", "Fixed", "Scientific", "Currency", "Euro Currency"], ""),
}
SHIFTS = {"Sup": SUPERSCRIPT, "Sub": SUBSCRIPT}
ROOT = re.compile(r"<(\w+:)?workbook[\s>]", re.IGNORECASE)
# What exporters that paste text into a template leave in it, and XML does not allow.
LOOSE = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?:#\d{1,7};|#x[\da-fA-F]{1,6};|\w{1,32};)?|<[bB][rR] ?/?>"
    r"|<(?![A-Za-z_/!?])|[\x0b\x0c\x1a-\x1f]",
    re.DOTALL,
)


def is_xml_workbook(start: str) -> bool:
    """From a file's beginning, in lower case. A server may have printed its warnings first."""
    root = ROOT.search(start)
    if not root:
        return False
    named = "urn:schemas-microsoft-com:office:spreadsheet" in start[root.start() :].partition(">")[0]
    return named or (start.startswith("<") and "<html" not in start)


def read_xml_workbook(text: str, book: Book) -> None:
    root = ROOT.search(text)
    ends = [end.end() for end in re.finditer(r"(?i)</(\w+:)?workbook\s*>", text)]
    if not root or not ends or "<!ENTITY" in text[: root.start()]:
        raise damaged()
    # Rows after the end would be lost with the junk.
    if re.search(r"<(\w+:)?Cell\b", text[ends[-1] :]):
        raise damaged()
    book.count_elements(sum(map(text.count, "&\x0b\x0c\x1a\x1b\x1c\x1d\x1e\x1f")))
    if text.count("<") > 2 * MAX_ELEMENTS:
        raise too_much_content()
    mended = LOOSE.sub(_well_formed, text[root.start() : ends[-1]])
    XmlWorkbook(book).parse(text_chunks(mended, book), "utf-8")


def _well_formed(match: re.Match[str]) -> str:
    found = match[0]
    if found.startswith("<!"):
        return found
    if found.startswith("&#"):
        code = int(found[3:-1], 16) if found[2] == "x" else int(found[2:-1])
        if code < 32:
            return found if code in (9, 10, 13) else " "
        return "\ufffd" if 0xD800 <= code < 0xE000 or code in (0xFFFE, 0xFFFF) or code > 0x10FFFF else found
    if found.startswith("&"):
        return "".join(f"&#{ord(character)};" for character in html5.get(found[1:], found))
    return "&lt;" if found == "<" else "\n"


class XmlWorkbook(Handler):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.grid = Grid("")
        self.row = self.column = 0
        self.cells: Cells = {}
        self.row_attributes: Attributes = {}
        self.cell: Attributes = {}
        self.kind = self.style = self.table_style = ""
        self.styles: dict[str, Style] = {}
        self.column_styles: ByColumn[str] = ByColumn()
        self.runs: list[Run] = []
        # The look of each open element of a cell's data; empty outside it.
        self.looks: list[Look] = []
        self.in_comment = False

    def start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        name, attributes = local(name), unprefixed(attributes)
        if self.looks:
            self._end_run()
            around = self.looks[-1]
            self.looks.append(Look(around.struck or name == "S", SHIFTS.get(name, around.shift)))
        elif name == "Cell":
            self.column = int(attributes.get("Index") or self.column + 1)
            self.cell, self.kind, self.runs, self.in_comment = attributes, "", [], False
        elif name == "Data" and not self.in_comment:
            self.kind, self.looks = attributes.get("Type", "String"), [PLAIN]
            self.text.clear()
        elif name == "Comment":
            self.in_comment = True
        elif name == "Row":
            self.row = int(attributes.get("Index") or self.row + 1)
            self.row_attributes, self.cells, self.column = attributes, {}, 0
            self.text.clear()
        else:
            self._start_structure(name, attributes)

    def _start_structure(self, name: str, attributes: Attributes) -> None:
        if name == "Column":
            first = int(attributes.get("Index") or self.column + 1)
            self.column = first + int(attributes.get("Span") or 0)
            if attributes.get("Hidden") == "1":
                self.grid.hidden_columns.append((first, self.column))
            if "StyleID" in attributes:
                self.column_styles.add(first, self.column, attributes["StyleID"])
        elif name == "Worksheet":
            self.grid = self.book.add_sheet(attributes.get("Name", ""))
            self.row = self.column = 0
            self.column_styles = ByColumn()
        elif name == "Table":
            self.table_style = attributes.get("StyleID", "Default")
        elif name == "Visible":
            self.text.clear()
        elif name == "Style":
            self.style = attributes.get("ID", "")
            self.styles[self.style] = self.styles.get(attributes.get("Parent", ""), UNSTYLED)
            if len(self.styles) > Outline.MOST:
                raise too_much_content()
        elif name == "NumberFormat" and self.style and "Format" in attributes:
            code = NAMED_FORMATS.get(attributes["Format"], attributes["Format"])
            self.styles[self.style] = Style.of(code, self.styles[self.style].look)
        elif name == "Font" and self.style:
            style, shift = self.styles[self.style], attributes.get("VerticalAlign", "").lower()
            struck = attributes.get("StrikeThrough", str(int(style.look.struck))) == "1"
            self.styles[self.style] = Style(
                style.number, style.text, Look(struck, shift * (shift in SHIFTED))
            )
        elif name == "Format" and "text-line-through:single" in attributes.get("Style", ""):
            warn_of_striking_rule(self.grid)

    def end(self, name: str) -> None:
        self.depth -= 1
        name = local(name)
        if self.looks:
            self._end_run()
            self.looks.pop()
        elif name == "Cell":
            self._end_cell()
        elif name == "Row":
            self.book.add_row(self.grid, self.row, self.cells, self.row_attributes.get("Hidden") == "1")
            self.row += int(self.row_attributes.get("Span") or 0)
        elif name == "Visible":
            self.grid.hidden = "Hidden" in "".join(self.text)
        elif name == "Style":
            self.style = ""

    def _end_run(self) -> None:
        if self.text:
            self.runs.append(("".join(self.text), self.looks[-1]))
            self.text.clear()

    def _end_cell(self) -> None:
        if self.column < 1:
            raise ValueError(self.column)
        right = self.column + int(self.cell.get("MergeAcross") or 0)
        named = (
            self.cell.get("StyleID")
            or self.row_attributes.get("StyleID")
            or self.column_styles.get(self.column)
        )
        style = self.styles.get(named or self.table_style, UNSTYLED)
        value, struck = joined(self.runs, style.look)
        if content := self._content(value, style):
            self.cells[self.column] = content
            if len(self.cells) > MAX_COLUMNS:
                raise too_many_columns()
            bottom = self.row + int(self.cell.get("MergeDown") or 0)
            self.book.add_merge(self.grid, self.row, self.column, bottom, right)
            if struck:
                self.grid.struck_cells.add((self.row, self.column))
        self.column = right

    def _content(self, value: str, style: Style) -> str:
        if not value:
            uncalculated = "Formula" in self.cell and self.kind != "String"
            return Uncalculated(self.cell["Formula"]) if uncalculated else ""
        # Exporters call anything made of digits a number, and leave its zeros in place.
        if (
            self.kind == "Number"
            and value.isascii()
            and not (value.isdigit() and value[0] == "0" and value != "0")
        ):
            try:
                return style.number(value)
            except ValueError:
                return value
        if self.kind == "Boolean":
            return "TRUE" if value == "1" else "FALSE"
        if self.kind in ("Error", "DateTime"):
            return Broken(value) if self.kind == "Error" else Date(value)
        return style.written(value)[0]
