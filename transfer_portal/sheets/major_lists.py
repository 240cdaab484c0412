"""Parts a cell that lists several majors."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from .cells import BadCell
from .matching import Majors
from .plan_cells import unwrapped

SEPARATORS = "，,、;；/／|"
OPENING, CLOSING = "(（[【〔", ")）]】〕"
MOST_PIECES_IN_A_NAME = 16


@dataclass(frozen=True)
class _Piece:
    """`is_last` says that a separator or the cell's end follows it, and not just a space or a line break."""

    start: int
    end: int
    is_last: bool


def _pieces(text: str) -> Iterator[_Piece]:
    start = depth = 0
    # An unclosed bracket would swallow the rest of the list.
    is_balanced = sum(map(text.count, OPENING)) == sum(map(text.count, CLOSING))
    for index, character in enumerate(f"{text},"):
        depth = max(0, depth + is_balanced * ((character in OPENING) - (character in CLOSING)))
        if index == len(text) or (not depth and (character in SEPARATORS or character.isspace())):
            if start < index:
                yield _Piece(start, index, f"{text[index:]},".lstrip()[0] in SEPARATORS)
            start = index + 1


def split_majors(text: str, majors: Majors) -> list[str]:
    """The fewest names that leave the least unknown, so a name that is known whole is never split.

    A space or a line break parts only names that are known. Raises BadCell if two readings are as good.
    """
    pieces = list(_pieces(text))
    # For the first N pieces: the pieces left unknown and the number of names, and up to two such readings.
    best: dict[int, tuple[tuple[int, int], list[list[str]]]] = {0: ((0, 0), [[]])}
    for first, piece in enumerate(pieces):
        if first not in best:
            continue
        (unknown, count), readings = best[first]
        ends = range(first + 1, len(pieces) + 1)
        starts_an_item = not first or pieces[first - 1].is_last
        item_end = next(end for end in ends if pieces[end - 1].is_last)
        for end in sorted({*ends[:MOST_PIECES_IN_A_NAME], item_end}):
            name = unwrapped(text[piece.start : pieces[end - 1].end])
            is_known = bool(majors.candidates(name))
            if not is_known and not (starts_an_item and end == item_end):
                continue
            cost = (unknown + (0 if is_known else end - first), count + 1)
            longer = [[*reading, name] for reading in readings]
            if end not in best or cost < best[end][0]:
                best[end] = cost, longer
            elif cost == best[end][0]:
                best[end] = cost, (best[end][1] + longer)[:2]
    reading, *others = best[len(pieces)][1]
    if others:
        fault = _("This could list %(one)s, or %(other)s. Give the majors by code.")
        raise BadCell(fault % {"one": " + ".join(reading), "other": " + ".join(others[0])})
    return reading
