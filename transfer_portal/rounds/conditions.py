"""Conditions on any fact about a student: how they are stored, and whether a student meets one.

`EligibilityRule.conditions` is a list, and all of it must hold. Each item is a stored `Condition`:

    {"mode": "any", "cohorts": ["2025"],
     "tests": [{"fact": "course:高数一", "comparison": "at-least", "values": ["80"]}]}
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from typing import Any

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.facts import Absent, Facts, Value, as_flag, value_of
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.files import fingerprint

# What a test can be about, beside the keys of `catalog.facts`.
MAJOR, COLLEGE, COHORT, ROUTE = "major", "college", "cohort", "route"
# Rosters and rules use the official and the everyday name alike.
SHORT_SUBJECTS = {"思想政治": "政治", "生物学": "生物"}
NEGATIONS = ("非", "不", "未", "无", "non-", "not ", "no ")


class Verdict(IntEnum):
    """In this order, all-of is the least of its tests and any-of the greatest."""

    UNMET = 0
    UNKNOWN = 1
    MET = 2


class Mode(TextChoices):
    ANY = "any", _("One of them is enough")
    ALL = "all", _("All of them must hold")


class Comparison(TextChoices):
    AT_LEAST = "at-least", _("is at least")
    AT_MOST = "at-most", _("is at most")
    ONE_OF = "one-of", _("is one of")
    NONE_OF = "none-of", _("is none of")
    INCLUDES = "includes", _("includes one of")
    EXCLUDES = "excludes", _("includes none of")
    TAKEN = "taken", _("has been taken")


BOUNDS = (Comparison.AT_LEAST, Comparison.AT_MOST)


@dataclass(frozen=True)
class Test:
    """A major or a college is given by its id, and the ordinary route as the empty string."""

    fact: str
    comparison: str
    values: tuple[str, ...] = ()
    # For each major or college, its Chinese and English names when the test was written.
    names: tuple[tuple[str, str], ...] = ()

    def verdict(self, value: Value) -> Verdict:
        holds = None if value is None else value is not Absent.NOT_TAKEN and self._holds(value)
        return Verdict.UNKNOWN if holds is None else Verdict.MET if holds else Verdict.UNMET

    def _holds(self, value: Value) -> bool | None:
        if self.comparison == Comparison.TAKEN:
            return True
        if self.comparison in BOUNDS:
            if not isinstance(value, Decimal):
                return None
            bound = Decimal(self.values[0])
            return value >= bound if self.comparison == Comparison.AT_LEAST else value <= bound
        is_found = any(self.matches(wanted, value) for wanted in self.values)
        # 处分 is none of 有 must not pass a cell that says 警告: such a cell says neither yes nor no.
        if not is_found and as_flag(value) is None and any(map(as_flag, self.values)):
            return None
        return is_found == (self.comparison in (Comparison.ONE_OF, Comparison.INCLUDES))

    def matches(self, wanted: str, value: Value) -> bool:
        """Whether one of the test's values is, or is within, the student's."""
        if self.fact in (MAJOR, COLLEGE, COHORT, ROUTE):
            return wanted == value
        if isinstance(value, list):
            return SHORT_SUBJECTS.get(wanted, wanted) in {SHORT_SUBJECTS.get(name, name) for name in value}
        if self.comparison in (Comparison.INCLUDES, Comparison.EXCLUDES):
            return mentions(str(value_of(wanted)), str(value_of(str(value))))
        return _plain(value) == _plain(wanted)

    def stored(self) -> dict[str, Any]:
        names = {"names": [list(pair) for pair in self.names]} if self.names else {}
        return {"fact": self.fact, "comparison": str(self.comparison), "values": list(self.values), **names}


@dataclass(frozen=True)
class Condition:
    """With `cohorts`, it asks nothing of the students of other cohorts."""

    tests: tuple[Test, ...]
    mode: str = Mode.ALL
    cohorts: tuple[str, ...] = ()

    def stored(self) -> dict[str, Any]:
        tests = [test.stored() for test in self.tests]
        return {"mode": str(self.mode), "cohorts": list(self.cohorts), "tests": tests}

    @cached_property
    def key(self) -> str:
        """The same for as long as it asks the same, wherever it stands in the list."""
        tests = sorted((test.fact, test.comparison, sorted(test.values)) for test in self.tests)
        mode = self.mode if len(tests) > 1 else ""
        return fingerprint(json.dumps([mode, sorted(self.cohorts), tests]).encode())[:16]


def read(stored: Iterable[Mapping[str, Any]]) -> list[Condition]:
    def test(one: Mapping[str, Any]) -> Test:
        names = tuple((chinese, english) for chinese, english in one.get("names", ()))
        return Test(one["fact"], one["comparison"], tuple(one.get("values", ())), names)

    return [
        Condition(tuple(map(test, one["tests"])), one["mode"], tuple(one.get("cohorts", ())))
        for one in stored
    ]


class Judge:
    """Puts conditions to students. Those given at the start have their facts read together."""

    def __init__(self, students: Iterable[Student] = ()) -> None:
        self.facts = Facts(students)

    @cached_property
    def majors(self) -> dict[int, Major]:
        return Major.objects.select_related("college").in_bulk()

    def value(self, student: Student, fact: str, route: str) -> Value:
        if fact == COLLEGE:
            return str(self.majors[student.major_id].college_id)
        own = {MAJOR: str(student.major_id), COHORT: student.cohort, ROUTE: route}
        return own[fact] if fact in own else self.facts.of(student, fact)

    def verdict(self, condition: Condition, student: Student, route: str) -> Verdict:
        if condition.cohorts and student.cohort not in condition.cohorts:
            return Verdict.MET
        verdicts = [test.verdict(self.value(student, test.fact, route)) for test in condition.tests]
        return max(verdicts) if condition.mode == Mode.ANY else min(verdicts)


def mentions(word: str, text: str) -> bool:
    """Rosters write in full: 艺术 is in 艺术类, but 定向 is not in 非定向, nor 通过 in 未通过."""
    word, text = word.casefold(), text.casefold()
    return word in text and not any(no + word in text for no in NEGATIONS)


def _plain(value: Value) -> object:
    """So that 80 is 80.0, and 无 is 否."""
    value = value_of(value) if isinstance(value, str) else value
    if (flag := as_flag(value)) is not None:
        return flag
    return value.casefold() if isinstance(value, str) else value
