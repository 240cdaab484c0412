"""Finds the student or the major that a cell means."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

from django.utils.translation import gettext as _

from .cells import squeezed
from .messages import Messages
from .rows import Row, StudentRow

SAME_MARKS = str.maketrans("【】[]〔〕•・‧∙.—–", "()()()·····--")
DECORATION = re.compile(
    r"^(附件)?[\d一二三四五六七八九十]{1,3}[、·:)-]|^\([\d一二三四五六七八九十]+\)|\(共?\d+人\)|\d{2,4}级|"
    r"(拟|申请)?(转入|转出|接收)(专业)?|专业:|(排名|排序|名单|成绩|汇总)表?|transfer-?(in|out)|"
    r"第?[\d一二三四五六七八九十]志愿"
)


def name_key(name: str) -> str:
    return squeezed(name).casefold().translate(SAME_MARKS)


def number_key(number: str) -> str:
    return number.lstrip("0").upper()


class Students:
    """The known students, from pairs of number and name."""

    def __init__(self, students: Iterable[tuple[str, str]]) -> None:
        self.names = dict(students)

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for number in self.names:
            alike[number_key(number)].append(number)
        return dict(alike)

    def candidates(self, number: str) -> list[str]:
        if number in self.names:
            return [number]
        return self._alike.get(number_key(number), []) if number else []

    def find(self, row: StudentRow, messages: Messages, unknown: str = "") -> str | None:
        """The known number, or None with an error. A wrong name is an error, but gives the number.

        `unknown` replaces the message for a student who is not known.
        """
        fitting = self.candidates(row.number)
        if len(fitting) > 1:
            text = _(
                "This could be any of %(numbers)s. Format the column as text and enter the whole number."
            )
            messages.error(text % {"numbers": _(", ").join(fitting)}, row, "number")
        elif fitting:
            if fitting[0] != row.number:
                self._warn_of_repair(row, fitting[0], messages)
            self._check_name(row, fitting[0], messages)
            return fitting[0]
        elif row.number:
            text = unknown or _("No student has this number. Check it against the roster.")
            messages.error(text, row, "number", f"{row.number} {row.name}".strip())
        return None

    def restore(self, row: StudentRow, messages: Messages) -> str:
        """For a roster, which may add students: the known number if only zeros were lost, else its own."""
        fitting = self.candidates(row.number)
        if len(fitting) != 1 or fitting[0] == row.number:
            return row.number
        if name_key(self.names[fitting[0]]) != name_key(row.name):
            return row.number
        self._warn_of_repair(row, fitting[0], messages)
        return fitting[0]

    def _warn_of_repair(self, row: StudentRow, number: str, messages: Messages) -> None:
        text = _(
            "Leading zeros or capitals differ; it is matched to the one student who fits. Format the column "
            "as text."
        )
        messages.warning(text, row, "number", f"{row.number} → {number}", harmless=True)

    def _check_name(self, row: StudentRow, number: str, messages: Messages) -> None:
        known = self.names[number]
        if not row.name or row.name == known or name_key(row.name) == name_key(known):
            return
        if _differ_in_lost_characters(name_key(row.name), name_key(known)):
            text = _("A rare character of this name was lost in saving; the rest of it matches.")
            messages.warning(text, row, "name", f"{row.name} → {known}", harmless=True)
        else:
            text = _("Student %(number)s is %(name)s. Correct the number or the name.")
            messages.error(text % {"number": number, "name": known}, row, "name")


def _differ_in_lost_characters(one: str, other: str) -> bool:
    def fits(damaged: str, whole: str) -> bool:
        pieces = re.split(r"\?+", damaged)
        return (
            1 < len(pieces) < 4
            and any(pieces)
            and bool(re.fullmatch(".{1,2}".join(map(re.escape, pieces)), whole))
        )

    return fits(one, other) or fits(other, one)


class Majors:
    """The known majors, each as its code followed by its names."""

    def __init__(self, majors: Iterable[tuple[str, ...]]) -> None:
        self._names: dict[str, str] = {}
        self._by_code: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._found: dict[str, tuple[set[str], bool]] = {}
        self._suggestions: dict[str, str] = {}
        for major in majors:
            self.add(*major)

    def add(self, code: str, *names: str) -> None:
        self._names[code] = next(filter(None, names), code)
        self._by_code[number_key(name_key(code))].add(code)
        for name in filter(None, names):
            self._by_name[name_key(name)].add(code)
        self._found.clear()
        self._suggestions.clear()

    @property
    def codes(self) -> list[str]:
        return list(self._names)

    def name(self, code: str) -> str:
        return self._names.get(code, code)

    def candidates(self, text: str) -> set[str]:
        """The codes of the majors that a code, a name, or both together could mean."""
        return self._look_up(text)[0]

    def _look_up(self, text: str) -> tuple[set[str], bool]:
        """The candidates, and whether a code's zeros had to be supplied."""
        if text not in self._found:
            self._found[text] = self._search(text)
        return self._found[text]

    def _search(self, text: str) -> tuple[set[str], bool]:
        if text in self._names:
            return {text}, False
        key = name_key(text)
        if named := self._named(key):
            return named, False
        if coded := self._coded(key):
            return coded, all(name_key(code) != key for code in coded)
        first, _space, rest = text.partition(" ")
        splits = [(name_key(first), name_key(rest))]
        if match := re.fullmatch(r"\(?([\da-z]+)[-_:)|/]?(.+)", key):
            splits.append((match[1], match[2]))
        if match := re.fullmatch(r"(.+?)[-_(]?(\d[\da-z]*)\)?", key):
            splits.append((match[2], match[1]))
        for code, name in splits:
            if both := self._coded(code) & (
                self._named(name) or self._named(name[1:-1] if name[:1] == "(" else "")
            ):
                return both, False
        return set(), False

    def _named(self, key: str) -> set[str]:
        return self._by_name.get(key) or self._by_name.get(key.removesuffix("专业"), set())

    def _coded(self, key: str) -> set[str]:
        return self._by_code.get(number_key(re.sub("·0+$", "", key)), set()) if key else set()

    def named_in(self, title: str) -> set[str]:
        """The majors that a sheet's name or a title such as 二、软件工程（8人） stands for."""
        key = name_key(title[:200])
        bare = DECORATION.sub("", key).replace("()", "").strip("-_:")
        for text in (key, bare):
            found, repaired = self._look_up(text)
            # Sheets are often just numbered.
            if found and not repaired and not (text.isdigit() and len(text) < 4):
                return found
        return set()

    def find(self, row: Row, field: str, messages: Messages, text: str | None = None) -> str | None:
        """The code of the major in a field of the row, or None with an error."""
        text = getattr(row, field) if text is None else text
        if not text:
            return None
        found, repaired = self._look_up(text)
        if len(found) == 1:
            if repaired:
                warning = _(
                    "This code has lost its leading zero, which is put back. Format the column as text."
                )
                messages.warning(warning, row, field, text, harmless=True)
            return next(iter(found))
        if found:
            error = _("Several majors fit: %(codes)s. Give the code.") % {
                "codes": _(", ").join(sorted(found))
            }
        else:
            error = self._unknown(text)
        messages.error(error, row, field, text)
        return None

    def _unknown(self, text: str) -> str:
        first, _space, rest = text.partition(" ")
        if rest and len(coded := self._coded(name_key(first))) == 1:
            error = _("Code %(code)s belongs to %(name)s. Correct the code or the name.")
            return error % {"code": first, "name": self.name(next(iter(coded)))}
        if len(self._found) < 1000 and (close := self._closest(text)):
            return _("There is no such major. Did you mean %(name)s? Give its full name or its code.") % {
                "name": close
            }
        return _("There is no such major. Give its full name or its code.")

    def _closest(self, text: str) -> str:
        if text not in self._suggestions:
            self._suggestions[text] = "".join(get_close_matches(text, self._names.values(), n=1, cutoff=0.5))
        return self._suggestions[text]
