"""OpenDocument spreadsheets, zipped or flat."""

from ..grid import (
    BLANKS,
    MAX_COLUMNS,
    MAX_ROWS,
    Book,
    Broken,
    Cells,
    Date,
    Grid,
    Uncalculated,
    locked,
    too_many_columns,
    too_many_rows,
    too_much_content,
)
from .archive import Archive
from .formats import other_format
from .numbers import as_shown, plain, renderer
from .runs import PLAIN, SUBSCRIPT, SUPERSCRIPT, Look, Run, joined, warn_of_striking_rule
from .styles import ByColumn
from .xml import LONGEST_TOKEN, Attributes, Handler, Outline

MANIFEST = "META-INF/manifest.xml"
CELLS = ("table:table-cell", "table:covered-table-cell")
SPACES = {"text:s": " ", "text:tab": " ", "text:line-break": "\n"}
SPANS = ("text:p", "text:h", "text:span")
ASIDES = ("office:annotation", "text:ruby-text", "text:note", "draw:")
DOCUMENTS = {"office:text": "OpenDocument (.odt)", "office:presentation": "OpenDocument (.odp)"}


def read_ods(archive: Archive, book: Book) -> None:
    if MANIFEST in archive and Outline(archive.xml(MANIFEST), "encryption-data").elements:
        raise locked()
    content = OdsContent(book)
    if "styles.xml" in archive:
        content.parse(archive.xml("styles.xml"))
    content.parse(archive.xml("content.xml"))


def _count(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(f"table:number-{name}", 1)))


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


def _changed(look: Look, properties: Attributes) -> Look:
    if line := properties.get("style:text-line-through-style") or properties.get(
        "style:text-line-through-type"
    ):
        look = Look(line != "none", look.shift)
    if position := properties.get("style:text-position", "").partition(" ")[0]:
        shift = SUBSCRIPT if position.startswith(("sub", "-")) else SUPERSCRIPT
        look = Look(look.struck, shift if position.strip("0.%") else "")
    return look


class OdsStyles:
    """Each style has its parent's properties, and then its own."""

    def __init__(self) -> None:
        self.name = ""
        self.parents: dict[str, str] = {}
        self.properties: dict[str, Attributes] = {}
        self.hidden: set[str] = set()
        # The styles that a condition puts in each style's place.
        self.conditional: dict[str, list[str]] = {}

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "style:style":
            self.name = attributes.get("style:name", "")
            self.parents[self.name] = attributes.get("style:parent-style-name", "")
            if len(self.parents) > Outline.MOST:
                raise too_much_content()
        elif name.startswith(("style:default-style", "number:", "text:list-")):
            self.name = ""
        elif not self.name:
            return
        elif name == "style:text-properties":
            self.properties[self.name] = {
                key: value for key, value in attributes.items() if key.startswith("style:text-")
            }
        elif name == "style:map" and len(self.conditional.setdefault(self.name, [])) < 20:
            self.conditional[self.name].append(attributes.get("style:apply-style-name", ""))
        elif attributes.get("table:display") == "false":
            self.hidden.add(self.name)

    def look(self, name: str, around: Look = PLAIN, generations: int = 8) -> Look:
        if not name or not generations:
            return around
        inherited = self.look(self.parents.get(name, ""), around, generations - 1)
        return _changed(inherited, self.properties[name]) if name in self.properties else inherited

    def may_strike(self, name: str) -> bool:
        return name in self.conditional and any(self.look(each).struck for each in self.conditional[name])


class OdsContent(Handler):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.grid = Grid("")
        self.row = self.column = 1
        self.cells: Cells = {}
        self.struck: list[int] = []
        self.row_attributes: Attributes = {}
        self.cell: Attributes = {}
        self.style = ""
        self.styles = OdsStyles()
        self.column_styles: ByColumn[str] = ByColumn()
        self.runs: list[Run] = []
        self.size = 0
        # The cell's look, then that of each open paragraph and span.
        self.looks = [PLAIN]
        # Comments and drawings inside a cell have paragraphs too; they are passed over down to this depth.
        self.aside = 0

    def start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        if self.aside:
            self.text.clear()
        elif name in CELLS:
            self._start_cell(attributes)
        elif name in SPACES:
            self.text.append(SPACES[name])
        elif name in SPANS:
            self._end_run()
            self.looks.append(self.styles.look(attributes.get("text:style-name", ""), self.looks[-1]))
        elif name == "table:table-row":
            self.row_attributes, self.cells, self.struck, self.column = attributes, {}, [], 1
            self.text.clear()
        elif name.startswith(ASIDES):
            self._end_run()
            self.aside = self.depth
        else:
            self._start_structure(name, attributes)

    def _start_cell(self, attributes: Attributes) -> None:
        self.style = (
            attributes.get("table:style-name")
            or self.row_attributes.get("table:default-cell-style-name")
            or self.column_styles.get(self.column)
            or ""
        )
        self.cell, self.runs, self.size, self.looks = attributes, [], 0, [self.styles.look(self.style)]

    def _start_structure(self, name: str, attributes: Attributes) -> None:
        if name == "table:table":
            hidden = attributes.get("table:style-name") in self.styles.hidden
            self.grid = self.book.add_sheet(attributes.get("table:name", ""), hidden)
            self.row = self.column = 1
            self.column_styles = ByColumn()
        elif name == "table:table-column":
            following = self.column + _count(attributes, "columns-repeated")
            if _is_hidden(attributes):
                self.grid.hidden_columns.append((self.column, following - 1))
            if style := attributes.get("table:default-cell-style-name"):
                self.book.count_elements(4)
                self.column_styles.add(self.column, following - 1, style)
            self.column = following
        elif name in DOCUMENTS:
            raise other_format(DOCUMENTS[name])
        else:
            self.styles.start(name, attributes)

    def end(self, name: str) -> None:
        if self.aside:
            self.aside = 0 if self.depth == self.aside else self.aside
            self.text.clear()
        elif name in SPANS:
            if name != "text:span":
                self.text.append("\n")
            self._end_run()
            self.looks = self.looks[:-1] or [PLAIN]
        elif name in CELLS:
            self._end_cell()
        elif name == "table:table-row":
            self._end_row()
        self.depth -= 1

    def _end_run(self) -> None:
        if len(self.looks) > 1 and self.text:
            self.runs.append(("".join(self.text), self.looks[-1]))
            self.size += len(self.runs[-1][0]) + 1
            if self.size > LONGEST_TOKEN:
                raise too_much_content()
        self.text.clear()

    def _end_cell(self) -> None:
        repeats = _count(self.cell, "columns-repeated")
        shown, struck = joined(self.runs, self.looks[0]) if self.runs else ("", self.looks[0].struck)
        if content := self._content(shown):
            if len(self.cells) + repeats > MAX_COLUMNS:
                raise too_many_columns()
            columns = range(self.column, self.column + repeats)
            self.cells.update(dict.fromkeys(columns, content))
            bottom = self.row + _count(self.cell, "rows-spanned") - 1
            right = self.column + _count(self.cell, "columns-spanned") - 1
            self.book.add_merge(self.grid, self.row, self.column, bottom, right)
            if struck:
                self.struck += columns
            if self.styles.may_strike(self.style):
                warn_of_striking_rule(self.grid)
        self.column += repeats

    def _end_row(self) -> None:
        repeats = _count(self.row_attributes, "rows-repeated")
        if self.cells:
            if repeats > MAX_ROWS:
                raise too_many_rows()
            for number in range(self.row, self.row + repeats):
                self.book.add_row(self.grid, number, dict(self.cells), _is_hidden(self.row_attributes))
                self.grid.struck_cells.update((number, column) for column in self.struck)
        self.row += repeats

    def _content(self, shown: str) -> str:
        cell = self.cell
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return Broken(shown or "#N/A")
        if kind in ("float", "currency", "percentage"):
            value = cell["office:value"]
            if self.runs:
                return as_shown(value, shown)
            return renderer("0%")(value) if kind == "percentage" else plain(value)
        if kind in ("date", "time"):
            return Date(cell.get("office:date-value", "")[:10] or shown or kind)
        if kind == "boolean":
            return cell["office:boolean-value"].upper()
        if kind is None and "table:formula" in cell and not self.runs:
            return Uncalculated(cell["table:formula"].removeprefix("of:"))
        return shown or cell.get("office:string-value", "").strip(BLANKS)
