"""A round's input: majors with their limits and their two rankings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mechanisms.documents import dump_document, is_id, load_document, repr_without, required, student_ids
from mechanisms.errors import InputError, quote
from mechanisms.market import Market, build_market

_KEYS = ("id", "enrolled", "floor", "ceiling", "out", "in")


@dataclass(frozen=True, slots=True)
class Major:
    """Head counts include students who did not apply. Rankings are best first.

    With `free_exit`, everyone in `out_ranking` may leave in every outcome, so its order means nothing.
    """

    id: str
    enrolled: int
    floor: int
    ceiling: int | None
    out_ranking: tuple[str, ...]
    in_ranking: tuple[str, ...]
    free_exit: bool = False

    def __post_init__(self) -> None:
        if not is_id(self.id):
            raise InputError(f'a major\'s "id" must be non-empty text in quotes, not {quote(self.id)}')
        try:
            object.__setattr__(self, "out_ranking", student_ids(self.out_ranking, "out"))
            object.__setattr__(self, "in_ranking", student_ids(self.in_ranking, "in"))
            self._check_head_counts()
            self._check_free_exit()
        except InputError as error:
            raise InputError(f"major {quote(self.id)}: {error}") from None

    def __repr__(self) -> str:
        return repr_without(self) if self.free_exit else repr_without(self, "free_exit")

    def _check_head_counts(self) -> None:
        _check_count("enrolled", self.enrolled)
        _check_count("floor", self.floor)
        if self.floor > self.enrolled:
            raise InputError(f"floor {self.floor} is above enrolled {self.enrolled}")
        if self.ceiling is not None:
            _check_count("ceiling", self.ceiling)
            if self.ceiling < self.enrolled:
                raise InputError(f"ceiling {self.ceiling} is below enrolled {self.enrolled}")
        if len(self.out_ranking) > self.enrolled:
            raise InputError(f'"out" lists {len(self.out_ranking)} students, but enrolled is {self.enrolled}')

    def _check_free_exit(self) -> None:
        if type(self.free_exit) is not bool:
            raise InputError(f'"free_exit" must be true or false, not {quote(self.free_exit)}')
        staying = self.enrolled - len(self.out_ranking)
        if self.free_exit and self.floor > staying:
            raise InputError(
                f'free exit lets everyone in "out" leave, which takes enrolled from {self.enrolled} to '
                f"{staying}, below floor {self.floor}: lower the floor, or drop free exit"
            )


@dataclass(frozen=True)
class Problem:
    """Checked on construction: every `Problem` that exists can be solved.

    `choices` orders, best first, the majors of each student who stands in several `in_ranking`s.
    """

    majors: tuple[Major, ...]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False)
    _market: Market = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "majors", tuple(self.majors))
        seen = set()
        for major in self.majors:
            if not isinstance(major, Major):
                raise InputError(f"a problem is made of Major values, not {quote(major)}")
            if major.id in seen:
                raise InputError(f"major {quote(major.id)} is listed twice")
            seen.add(major.id)
        if not isinstance(self.choices, Mapping):
            raise InputError(f'"choices" must be a JSON object, not {quote(self.choices)}')
        student_ids(list(self.choices), "choices")
        object.__setattr__(self, "_market", build_market(self.majors, self.choices))
        several = {student: tuple(chosen) for student, chosen in self.choices.items() if len(chosen) > 1}
        object.__setattr__(self, "choices", several)

    def __repr__(self) -> str:
        return repr_without(self, "_market") if self.choices else repr_without(self, "_market", "choices")

    @classmethod
    def from_json(cls, data: str | bytes) -> "Problem":
        document = load_document(data, "problem")
        version, items = required(document, "the problem", "format", "majors")
        if not isinstance(items, list):
            raise InputError(f'"majors" must be a list, not {quote(items)}')
        majors = tuple(_read_major(item, number, version) for number, item in enumerate(items, 1))
        return cls(majors, document.get("choices", {}) if version > 1 else {})

    def to_json(self) -> str:
        """The canonical text: equal problems give equal text, in every release."""
        content: dict[str, Any] = {"majors": [_write_major(major) for major in self.majors]}
        if self.choices:
            content["choices"] = dict(sorted(self.choices.items()))
        return dump_document(self._format, content)

    @property
    def _format(self) -> int:
        """The oldest format that can hold the problem. Its outcomes have the same."""
        return 2 if self.choices or any(major.free_exit for major in self.majors) else 1


def _write_major(major: Major) -> dict[str, Any]:
    values = major.id, major.enrolled, major.floor, major.ceiling, major.out_ranking, major.in_ranking
    item: dict[str, Any] = dict(zip(_KEYS, values, strict=True))
    if major.free_exit:
        item["free_exit"] = True
    return item


def _read_major(item: Any, number: int, version: int) -> Major:
    try:
        values = required(item, "it", *_KEYS)
    except InputError as error:
        name = quote(item["id"]) if isinstance(item, dict) and "id" in item else f"number {number}"
        raise InputError(f"major {name}: {error}") from None
    # To format 1 it is an unknown key like any other.
    if version > 1:
        values.append(item.get("free_exit", False))
    return Major(*values)


def _check_count(name: str, value: object) -> None:
    if type(value) is not int or value < 0:
        raise InputError(f'"{name}" must be a whole number, 0 or more, not {quote(value)}')
