"""Web pages saved as .xls. As in Excel, a page's tables stand one below another on a single sheet."""

import email
import re
from collections.abc import Mapping
from typing import NamedTuple

from django.utils.translation import gettext as _
from lxml import etree

from ..grid import MAX_COLUMNS, Book, Cells, Disguised, Unreadable, damaged, too_many_columns
from .css import Effects, StyleSheet, effects_of, names_of
from .decoding import decode, unguarded
from .numbers import as_shown
from .runs import PLAIN, SUBSCRIPT, SUPERSCRIPT, Look, Run, joined, warn_of_striking_rule
from .styles import ByColumn
from .xml import DEEPEST, text_chunks

UNSEEN = frozenset(["style", "script", "title", "xml", "comment", "template", "noscript", "rt", "rp"])
CELLS = ("td", "th", "caption")
BLOCKS = frozenset(
    ["br", "p", "div", "li", "dd", "dt", "hr", "pre", "option", "center", "blockquote", "section"]
    + [f"h{level}" for level in range(1, 7)]
)
OF_TAGS: dict[str, Effects] = {
    **{tag: {"struck": "yes"} for tag in ("s", "strike", "del")},
    "sup": {"shift": SUPERSCRIPT},
    "sub": {"shift": SUBSCRIPT},
}
NOT_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style|textarea)\b(.*?)(?:</\1|\Z)", re.IGNORECASE | re.DOTALL
)
DATE = re.compile(r"\w[/:-]\w|\d[年月]")
BY_EXCEL = re.compile(r"(?i)<meta name=.?Generator.? content=.?(Microsoft Excel|WPS)")


def read_web_archive(text: str, book: Book) -> None:
    try:
        parts = list(email.message_from_string(text.lstrip()).walk())
    except RecursionError as error:
        raise damaged() from error
    pages, styles = [], ""
    for part in parts:
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            page = decode(content) if str(part.get_payload()).isascii() else str(part.get_payload())
            if "<frameset" not in _markup(page):
                pages.append(page)
        elif part.get_content_type() == "text/css" and isinstance(content, bytes):
            styles += content.decode("latin-1")
    for page in pages:
        _read_page(page, book, str(len(book.grids) + 1), styles)


def read_html(text: str, book: Book) -> None:
    markup = _markup(text)
    if "<frameset" in markup:
        raise Unreadable(
            _("This web page keeps its table in another file. Open it in Excel or WPS and save it as .xlsx.")
        )
    # Browsers forgive a missing end, but then a download that broke off would pass for a shorter list.
    opened, closed = (len(re.findall(tag, markup)) for tag in (r"<table[\s>]", r"</table\s*>"))
    if opened > closed and not re.search(r"</(body|html)\s*>", markup[markup.rfind("<t") :]):
        raise damaged()
    _read_page(text, book, "")


def _markup(text: str) -> str:
    """Without scripts and comments, whose text may look like tags."""
    return NOT_MARKUP.sub("", text).lower()


def _read_page(text: str, book: Book, name: str, styles: str = "") -> None:
    # An element of HTML takes several times as long as one of XML.
    book.count_elements(2 * (text.count("<") - text.count("</")))
    own = (
        found[2].partition(">")[2] for found in NOT_MARKUP.finditer(text) if str(found[1]).lower() == "style"
    )
    page = Page(book, name, StyleSheet(styles + "".join(own), book), bool(BY_EXCEL.search(text[:8192])))
    parser = etree.HTMLParser(target=page, encoding="utf-8", no_network=True)
    try:
        for chunk in text_chunks(text, book):
            parser.feed(chunk)
        parser.close()
    except etree.LxmlError as error:
        raise damaged() from error


def _span(attributes: Mapping[str, str], name: str) -> int:
    value = attributes.get(name, "").strip()
    return max(1, int(value)) if value.isdecimal() else 1


class State(NamedTuple):
    """How an open element shows its text. Within a cell, `look` and `hidden` start afresh."""

    look: Look = PLAIN
    hidden: bool = False
    unseen: bool = False
    # What the cell, its row or anything around them does to all of it.
    all_struck: bool = False
    all_hidden: bool = False


class Page:
    """A target for lxml's parser."""

    def __init__(self, book: Book, name: str, styles: StyleSheet, by_excel: bool) -> None:
        self.book, self.grid, self.styles, self.by_excel = book, book.add_sheet(name), styles, by_excel
        self.row = self.column = self.columns = 0
        self.cells: Cells = {}
        self.struck: list[int] = []
        self.cell: Mapping[str, str] | None = None
        self.cell_state = State()
        self.runs: list[Run] = []
        self.hidden_runs: list[Run] = []
        self.hidden = False
        self.states = [State()]
        self.path: list[frozenset[str]] = []
        self.struck_columns: ByColumn[bool] = ByColumn()
        # For each first column of a cell that reaches down from above: its last row and last column.
        self.spans: dict[int, tuple[int, int]] = {}
        if styles.strikes_unseen:
            warn_of_striking_rule(self.grid)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if len(self.states) > 10 * DEEPEST:
            raise damaged()
        state = self._state(tag, attributes)
        self.states.append(state)
        if state.unseen:
            return
        if tag in ("tr", "caption"):
            self._end_row()
            self.row += 1
            self.hidden = state.hidden or state.all_hidden
        if tag in CELLS:
            self._end_cell()
            self.cell, self.cell_state, self.row = dict(attributes), state, self.row or 1
            self.runs, self.hidden_runs = [], []
        elif tag == "table":
            self._end_row()
            self.spans.clear()
            self.columns, self.struck_columns = 0, ByColumn()
        elif tag == "col":
            first, self.columns = self.columns + 1, self.columns + _span(attributes, "span")
            if state.hidden:
                self.grid.hidden_columns.append((first, self.columns))
            self.struck_columns.add(first, self.columns, state.look.struck)
        elif tag in BLOCKS:
            self._add("\n")

    def _state(self, tag: str, attributes: Mapping[str, str]) -> State:
        around = self.states[-1]
        effects = OF_TAGS.get(tag, {})
        if "hidden" in attributes:
            effects = effects | {"hidden": "yes"}
        if self.styles.rules:
            self.path.append(names_of(tag, attributes))
            effects = effects | self.styles.effects(self.path)
        if "style" in attributes:
            effects = effects | effects_of(attributes["style"])
        if around is self.states[0] and not effects and tag not in UNSEEN:
            return around
        # A line drawn through an element goes through all that is inside it.
        struck = around.look.struck or bool(effects.get("struck"))
        hidden = around.hidden or bool(effects.get("hidden"))
        unseen = around.unseen or tag in UNSEEN
        if tag in CELLS:
            return State(PLAIN, False, unseen, around.all_struck or struck, around.all_hidden or hidden)
        look = Look(struck, effects.get("shift", around.look.shift))
        return State(look, hidden, unseen, around.all_struck, around.all_hidden)

    def data(self, text: str) -> None:
        self._add(re.sub(r"[ \t\r\n]+", " ", text) if self.cell is not None else "")

    def _add(self, text: str) -> None:
        state = self.states[-1]
        if self.cell is not None and not state.unseen:
            # Excel hides the end of a text that its column is too narrow for.
            (self.hidden_runs if state.hidden and not self.by_excel else self.runs).append((text, state.look))

    def end(self, tag: str) -> None:
        if tag in BLOCKS and tag != "br":
            self._add("\n")
        if tag in CELLS and not self.states[-1].unseen:
            self._end_cell()
        if len(self.states) > 1:
            self.states.pop()
            del self.path[-1:]

    def close(self) -> None:
        self._end_row()

    def _end_cell(self) -> None:
        if self.cell is None:
            return
        cell, self.cell = self.cell, None
        left = self.column + 1
        while left in self.spans and self.spans[left][0] >= self.row:
            left = self.spans[left][1] + 1
            self.book.count_elements(1)
        bottom, self.column = self.row + _span(cell, "rowspan") - 1, left + _span(cell, "colspan") - 1
        if bottom > self.row:
            self.spans[left] = (bottom, self.column)
        content, struck = self._content(cell)
        if content:
            self.cells[left] = content
            self.book.add_merge(self.grid, self.row, left, bottom, self.column)
            if struck or self.cell_state.all_struck or self.struck_columns.get(left):
                self.struck.append(left)
            if (
                self.cell_state.all_hidden
                and not self.hidden
                and (left, left) not in self.grid.hidden_columns[-MAX_COLUMNS:]
            ):
                self.grid.hidden_columns.append((left, left))
        if max(len(self.cells), len(self.spans)) > MAX_COLUMNS:
            raise too_many_columns()

    def _content(self, cell: Mapping[str, str]) -> tuple[str, bool]:
        shown, struck = joined(self.runs)
        if not shown and self.hidden_runs:
            hidden, struck = joined(self.hidden_runs)
            return Disguised(hidden), struck
        if "\n" in shown or "  " in shown:
            shown = "\n".join(
                filter(None, (re.sub(" +", " ", line).strip(" ") for line in shown.split("\n")))
            )
        shown = unguarded(shown)
        # Excel shows 2.25E+09 and keeps the whole number in an attribute.
        if re.fullmatch(r"\d+(\.\d+)?(E[+-]?\d+)?", cell.get("x:num", "")) and not DATE.search(shown):
            return as_shown(cell["x:num"], shown), struck
        return shown, struck

    def _end_row(self) -> None:
        self._end_cell()
        cells, self.cells, self.column = self.cells, {}, 0
        if cells and self.row in self.grid.rows:
            self.row += 1
        self.book.add_row(self.grid, self.row, cells, self.hidden)
        self.grid.struck_cells.update((self.row, column) for column in self.struck)
        self.struck.clear()
