"""Geometry for the SVG in templates/planning/charts.

Lengths across the page are percentages, so a chart fits any width while its text keeps its size.
"""

import math
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.html import format_html_join

Chart = dict[str, Any]

PLOT_TOP, PLOT_HEIGHT = 18, 150
# Across a phone. Where the values need more, only a wide screen shows them all.
MOST_DIGITS = 36
ROWS_SHOWN_FIRST = 18
SHADES = 5
STOP_HEIGHT = 40
LETTERS_PER_LINE = 28


def _share(value: float, whole: float) -> str:
    return f"{100 * value / whole:.2f}%"


def columns(labels: Sequence[str], values: Sequence[int]) -> Chart:
    count, peak = len(values), max(*values, 1)
    base = PLOT_TOP + PLOT_HEIGHT
    # As a share of a column's place: one of a few is no wider than one of eight.
    width = 0.76 * min(1, count / 8)
    bars = []
    for index, (label, value) in enumerate(zip(labels, values, strict=True)):
        height = math.ceil(PLOT_HEIGHT * value / peak)
        fits = count * len(str(peak)) <= MOST_DIGITS or (value == peak and index == values.index(peak))
        bars.append(
            {
                "label": label,
                "value": value,
                "x": _share(index + 0.5 - width / 2, count),
                "middle": _share(index + 0.5, count),
                "y": base - height,
                "height": height,
                "fits": fits,
            }
        )
    step = math.ceil(count / 4)
    return {
        "bars": bars,
        # A label under a column at either edge would stick out of a phone's screen.
        "ticks": [
            bars[index] for index in range(step // 2, count, step) if 0.08 < (index + 0.5) / count < 0.92
        ],
        "width": _share(width, count),
        "base": base,
        "height": base + 24,
    }


@dataclass(frozen=True)
class Bar:
    """`whole` is drawn pale, with `part` of it solid, and a mark at `limit`."""

    whole: int
    part: int
    text: str
    limit: int | None = None


def bars(rows: Sequence[tuple[str, Bar]]) -> list[Chart]:
    peak = max([1, *(bar.whole for _label, bar in rows)])
    return [{"label": label, **_bar(bar, peak, 1)} for label, bar in rows]


def paired_bars(rows: Sequence[tuple[str, Bar, Bar]]) -> Chart:
    """Each row's two bars, back to back and all on one scale."""
    peak = max([1, *(bar.whole for _label, *pair in rows for bar in pair)])
    drawn = [
        {"label": label, "left": _bar(left, peak, 2), "right": _bar(right, peak, 2)}
        for label, left, right in rows
    ]
    return folded(drawn)


def folded(drawn: list[Chart]) -> Chart:
    return {"first": drawn[:ROWS_SHOWN_FIRST], "rest": drawn[ROWS_SHOWN_FIRST:]}


def _bar(bar: Bar, peak: int, across: int) -> Chart:
    scale = peak * across
    return {
        "whole": _share(bar.whole, scale),
        "part": _share(min(bar.part, bar.whole), scale),
        "limit": _share(bar.limit, scale) if bar.limit is not None and bar.limit <= peak else "",
        "text": bar.text,
    }


def matrix(labels: Sequence[str], values: Sequence[Sequence[int]]) -> Chart:
    """A table whose rows and columns are the same things, each cell shaded by its value."""
    peak = max([1, *map(max, values)])
    cell = '<td class="shade-{}">{}</td>'
    # Drawn here, since a template is slow on each of 1,500 cells.
    cells = (
        format_html_join("", cell, ((math.ceil(SHADES * n / peak), n or "") for n in row)) for row in values
    )
    return {"columns": labels, "rows": list(zip(labels, cells, strict=True))}


def loop(names: Sequence[str]) -> Chart:
    """Stops one below another and an arrow back to the first, which stays readable at any length."""
    stops = [
        {"name": name, "lines": _wrap(name), "y": STOP_HEIGHT * index + STOP_HEIGHT // 2}
        for index, name in enumerate(names)
    ]
    return {"stops": stops, "first": stops[0], "last": stops[-1], "height": STOP_HEIGHT * len(names)}


def _wrap(name: str) -> list[str]:
    """SVG does not wrap text. A Chinese character is as wide as two letters."""
    is_wide = any(unicodedata.east_asian_width(character) in "WF" for character in name)
    width = LETTERS_PER_LINE // 2 if is_wide else LETTERS_PER_LINE
    lines = textwrap.wrap(name, width)
    return lines if len(lines) <= 2 else [lines[0], lines[1][: width - 1] + "…"]
