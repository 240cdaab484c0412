"""Text in runs of different looks, as one string in which no run passes for part of its neighbour."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from ..grid import BLANKS, MAX_CHARACTERS, STRIKE, Grid, too_much_content

SUPERSCRIPT, SUBSCRIPT = "superscript", "subscript"
SHIFTED = {
    SUPERSCRIPT: str.maketrans("0123456789０１２３４５６７８９()", "⁰¹²³⁴⁵⁶⁷⁸⁹" * 2 + "⁽⁾"),
    SUBSCRIPT: str.maketrans("0123456789０１２３４５６７８９()", "₀₁₂₃₄₅₆₇₈₉" * 2 + "₍₎"),
}


class Look(NamedTuple):
    """What a font does to the meaning of text."""

    struck: bool = False
    shift: str = ""


PLAIN = Look()
# A run with no look of its own has its cell's.
Run = tuple[str, Look | None]


def binary_look(struck: int, escapement: int) -> Look:
    """A font as xls and xlsb describe it."""
    return Look(bool(struck), {1: SUPERSCRIPT, 2: SUBSCRIPT}.get(escapement, ""))


def cut(text: str, starts: Iterable[tuple[int, Look]]) -> list[Run]:
    """The runs that begin at these offsets, which count UTF-16 units."""
    units = text.encode("utf-16-le", "replace")
    offsets: list[tuple[int, Look | None]] = [(0, None), *sorted(starts)]
    ends = [offset for offset, _look in offsets[1:]] + [len(units)]
    return [
        (units[2 * start : 2 * end].decode("utf-16-le", "replace"), look)
        for (start, look), end in zip(offsets, ends, strict=True)
    ]


def joined(runs: Sequence[Run], cell: Look = PLAIN) -> tuple[str, bool]:
    """The text, and whether the cell counts as struck through.

    Raised and lowered runs come in superscript and subscript characters. Where only a part is struck,
    `STRIKE` follows each of its characters.
    """
    if len(runs) == 1 and runs[0][1] == cell:
        return runs[0][0].strip(BLANKS), cell.struck
    if sum(len(text) for text, _look in runs) > MAX_CHARACTERS // 10:
        raise too_much_content()
    looked = [(text, look or cell) for text, look in runs]
    struck = {look.struck for text, look in looked if text.strip(BLANKS)}
    shifts = {look.shift for text, look in looked if text.strip(BLANKS)}
    partly = len(struck) > 1
    pieces = []
    for text, look in looked:
        if look.shift and shifts != {cell.shift}:
            text = _shifted(text, look.shift)
        if partly and look.struck:
            text = "".join(each if each in BLANKS else each + STRIKE for each in text)
        pieces.append(text)
    return "".join(pieces).strip(BLANKS), not partly and (cell.struck or True in struck)


def _shifted(text: str, shift: str) -> str:
    """Letters have no such characters, and go in raised brackets. The end of 3rd is no mark."""
    word = text.strip(BLANKS)
    if (
        word not in ("st", "nd", "rd", "th")
        and re.search(r"^[.,]|[.,]$|[^\W\d]", word)
        and word[0] not in "(["
    ):
        text = f"({word})"
    return text.translate(SHIFTED[shift])


def warn_of_striking_rule(grid: Grid) -> None:
    text = _(
        "This sheet has a formatting rule that strikes cells through. They were read like any others. "
        "Delete the rows that do not count."
    )
    if text not in grid.cautions:
        grid.cautions.append(text)
