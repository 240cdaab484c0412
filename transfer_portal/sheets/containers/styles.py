"""A cell's style, as far as it bears on what the cell means."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from .numbers import Render, plain, renderer, text_renderer
from .runs import PLAIN, Look, Run, joined

T = TypeVar("T")


class Style(NamedTuple):
    number: Render = plain
    text: Render | None = None
    look: Look = PLAIN

    @classmethod
    def of(cls, number_format: str, look: Look = PLAIN) -> "Style":
        return cls(renderer(number_format), text_renderer(number_format), look)

    def written(self, text: str | Sequence[Run]) -> tuple[str, bool]:
        """Text in this style, and whether it is struck through."""
        text, struck = (text, self.look.struck) if isinstance(text, str) else joined(text, self.look)
        return self.text(text) if text and self.text else text, struck


UNSTYLED = Style()


class ByColumn(Generic[T]):
    """What holds for ranges of columns, which files give from left to right."""

    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._rest: list[tuple[int, T]] = []

    def add(self, first: int, last: int, value: T) -> None:
        self._firsts.append(first)
        self._rest.append((last, value))

    def get(self, column: int) -> T | None:
        index = bisect_right(self._firsts, column) - 1
        return self._rest[index][1] if index >= 0 and column <= self._rest[index][0] else None
