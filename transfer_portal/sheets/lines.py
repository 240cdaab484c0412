"""Tells a table's rows from the titles, totals and signatures around them."""

import re
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

from .cells import PLACEHOLDERS, BadCell, squeezed, upper_bound
from .grid import Broken, Cells, Date, Echo, Uncalculated
from .kinds import Kind
from .rows import Mark

DIGIT = re.compile(r"\d")
LONG_NUMBER = re.compile(r"[A-Za-z]{0,3}\d{5,}\w?(\.0)?")
TOTALS = (
    r"(.{0,20}[合总小共]计|总?人数|总数|平均[分值]?|最[高低]分|汇总|"
    r"(sub|grand)?total|average)([:(\d].*|人数)?|共\d+.*"
)
SIGNATURE = r"(填[表报]|制表|审核|复核|经办|负责|联系|审批)(人|单位|日期|时间|电话|方式).*"
LABEL = re.compile(rf"{TOTALS}|{SIGNATURE}|.*:")
NOTE = re.compile(
    rf"{TOTALS}|.{{0,16}}:.*|.*(签字|签名|盖章|公章|签章|以下空白|以下无|signature|signedby).*|"
    rf"{SIGNATURE}|填表|制表|审核|复核|经办|(prepared|approved|checked)by.*|"
    r"备注|注|说明|日期|院长|第\d+页.*|(\d{4})?年\d*月(\d*日)?|\d{4}[-./]\d\d?[-./]\d\d?"
)


class Line(Enum):
    DATA = auto()
    NOTE = auto()
    # Not data, but not plainly a note either, so the user is told that it was passed over.
    STRAY = auto()


def own(cells: Cells) -> list[str]:
    return [cell for cell in cells.values() if not isinstance(cell, Echo)]


def is_note(text: str) -> bool:
    return bool(NOTE.fullmatch(squeezed(text[:300]).lower()))


def looks_like_data(cells: Cells) -> bool:
    return len(cells) > 1 and any(LONG_NUMBER.fullmatch(squeezed(cell[:50])) for cell in cells.values())


def is_quota(cell: str) -> bool:
    try:
        upper_bound(cell[:50])
    except BadCell:
        return False
    return True


class LineSorter:
    def __init__(self, kind: Kind[Any], fields: Mapping[int, str]) -> None:
        self.kind, self.fields = kind, fields
        self.keys = [index for wanted in kind.needs[0] for index, name in fields.items() if name == wanted]
        self.seats = [index for index, name in fields.items() if name in ("seats", "year_seats")]
        self.name = next((index for index, name in fields.items() if name == "name"), 0)

    def key_of(self, cells: Cells) -> str:
        return next((cells[index] for index in self.keys if index in cells), "")

    def is_plainly_data(self, cells: Cells) -> bool:
        """The quick answer for nearly every row."""
        if not self.keys:
            return looks_like_data(cells)
        key = cells.get(self.keys[0], "")
        if type(key) is not str or not (key.isascii() and key.isalnum() and not key.isalpha()):
            return False
        first = next(iter(cells.values()))
        if first is key or first.isdigit():
            return True
        return (len(key) > 4 or self.name in cells) and not LABEL.fullmatch(squeezed(first[:300]).lower())

    def sort(self, cells: Cells) -> Line:
        """A line that may be a faulty row is data, so that its faults are reported."""
        if self.seats and self._is_plan(cells):
            return Line.DATA
        texts = {i: c for i, c in cells.items() if not isinstance(c, Echo) and c.lower() not in PLACEHOLDERS}
        if not texts or not self.keys:
            return Line.DATA if len(texts) > 1 else Line.NOTE
        first, key, named = next(iter(texts.values())), self.key_of(texts), self.name in texts
        # A row of data may begin with a date or a time too.
        labels = [key] if DIGIT.match(first) and named and key else [first, key]
        if any(is_note(label) and not (named and isinstance(label, Date)) for label in labels):
            return Line.STRAY if named and LONG_NUMBER.fullmatch(squeezed(key)) else Line.NOTE
        read = {index: cell for index, cell in texts.items() if self.fields.get(index)}
        # Serial numbers and formulas are often filled down further than the list goes.
        if not key and all(isinstance(cell, Broken | Uncalculated) or cell == "0" for cell in read.values()):
            return Line.STRAY if looks_like_data(texts) else Line.NOTE
        if isinstance(key, Broken | Uncalculated) or key.startswith("#"):
            return Line.DATA
        if len(texts) == 1:
            return self._sort_lone(cells, next(iter(texts)), key)
        return Line.STRAY if self._names_nobody(first, key, named, read) else Line.DATA

    def _is_plan(self, cells: Cells) -> bool:
        """A major with seats, even if its name looks like a note or most of its cells are merged."""
        key = self.key_of(cells)
        labels = (squeezed(text[:300]).lower() for text in (next(iter(cells.values())), key))
        if not key or any(map(LABEL.fullmatch, labels)):
            return False
        if not own({index: cell for index, cell in cells.items() if self.fields.get(index)}):
            return False
        return any(is_quota(cells[index]) for index in self.seats if index in cells)

    def _sort_lone(self, cells: Cells, index: int, key: str) -> Line:
        text = cells[index]
        if isinstance(cells.get(index + 1), Echo) and cells[index + 1] == text:
            return Line.NOTE
        if key:
            return Line.DATA if key.isascii() and DIGIT.search(key) and " " not in key else Line.STRAY
        return (
            Line.DATA
            if index == self.name and len(text) < 5 and not text.endswith(("院", "系", "处"))
            else Line.STRAY
        )

    def _names_nobody(self, first: str, key: str, named: bool, read: Cells) -> bool:
        """A label with its answer, such as 学院意见 and 同意, or a ranking's spare row."""
        if self.kind.needs[0] != ("number",) or looks_like_data(read):
            return False
        if not key:
            return self.kind.row_class is Mark and not named
        if DIGIT.search(key):
            return len(key) < 5 and not named and not DIGIT.search(first)
        return len(read) <= 2 and (first is not key or not key.isascii() or " " in key or key.istitle())
