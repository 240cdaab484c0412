"""Fitting what a student wrote onto the one page of the printed form. The sizes are those of print.css."""

import re
import unicodedata
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

# In points. The height is what the heading, the student's particulars and the signatures leave.
WIDTH, HEIGHT, ROW_HEIGHT, PADDING = 495, 440, 21, 8
FONT_SIZES = {"roomy": 10.5, "close": 9, "tight": 7.5}
LINE_HEIGHT = 1.3


class Passage(NamedTuple):
    heading: str
    text: str


class Fitted(NamedTuple):
    """`size` is a CSS class."""

    passages: list[Passage]
    size: str
    is_cut: bool = False


def fit(passages: Sequence[Passage], rows: int) -> Fitted:
    """Use the largest type that fits under so many further rows. Failing that, cut the longest texts."""
    room = HEIGHT - rows * ROW_HEIGHT
    whole = [Passage(heading, re.sub(r"\n\s*\n", "\n", text)) for heading, text in passages]
    for size, points in FONT_SIZES.items():
        if _height(whole, points) <= room:
            return Fitted(whole, size)
    shown = flat = [Passage(heading, " ".join(text.split())) for heading, text in whole]
    most = max(len(text) for _heading, text in flat)
    while most and _height(shown, FONT_SIZES["tight"]) > room:
        most = max(most - 25, 0)
        shown = [Passage(heading, text[:most] + "…" * (len(text) > most)) for heading, text in flat]
    return Fitted(shown, "tight", shown != flat)


def _height(passages: Sequence[Passage], points: float) -> float:
    paragraphs = [line for heading, text in passages for line in (heading, *text.splitlines())]
    lines = sum(ceil(_ems(paragraph) * points / WIDTH) for paragraph in paragraphs)
    return lines * points * LINE_HEIGHT + len(passages) * PADDING


def _ems(text: str) -> float:
    return sum(0.62 if unicodedata.east_asian_width(character) == "Na" else 1 for character in text)
