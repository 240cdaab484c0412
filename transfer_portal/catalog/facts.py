"""What the portal knows of a student, by key. Conditions, assessments and tie keys all read it here.

A key is one of `BUILT_IN`, "column:NAME" for a kept column of the roster, or "course:NAME".
"""

import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum
from functools import cached_property

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import CourseMark, RosterColumn, Student
from transfer_portal.sheets import cells

COLUMN, COURSE = "column:", "course:"
BUILT_IN = {
    "gpa": _("GPA"),
    "gpa_percent": _("Place by GPA in the major and cohort (%)"),
    "gpa_ratio": _("GPA over the best in the major and cohort"),
    "failed_courses": _("Failed courses"),
    "category": _("Admission category"),
    "subjects": _("Entrance-exam subjects"),
    "gender": _("Gender"),
    "class_name": _("Class"),
    "has_transferred": _("Has changed major before"),
}
# The facts that can be a part of a total or break a tie: more is better.
SCORES = ("gpa", "gpa_ratio")
YES, NO = {"是", "有", "yes", "y", "true"}, {"否", "无", "no", "n", "false"}
PASS_MARK = 60
# Passing grades in words, best first.
PASSES = "优秀 优 A+ A A- 良好 良 B+ B B- 中等 中 C+ C C- 及格 合格 通过 免修 D+ D P"


class Absent(Enum):
    # All the student's course marks are known, and this course is not among them.
    NOT_TAKEN = "not-taken"


# None is an unknown fact.
Value = Decimal | str | bool | list[str] | Absent | None


def fact_label(key: str) -> str:
    if key.startswith(COURSE):
        return gettext("Mark in %(course)s") % {"course": key.removeprefix(COURSE)}
    return str(BUILT_IN.get(key) or key.removeprefix(COLUMN))


def further_keys() -> list[str]:
    """The keys of the kept columns, and of the courses that have marks."""
    columns = RosterColumn.objects.values_list("name", flat=True)
    courses = CourseMark.objects.order_by("course").values_list("course", flat=True).distinct()
    return [*(COLUMN + name for name in columns), *(COURSE + name for name in courses)]


def value_of(cell: str) -> Decimal | str | None:
    """A number if an upload would read it as one, and otherwise text. None for an empty cell."""
    try:
        return cells.score(cell)
    except cells.BadCell:
        return unicodedata.normalize("NFKC", cell).strip() or None


def as_flag(value: Value) -> bool | None:
    """None for a value that says neither yes nor no."""
    if isinstance(value, str) and value.casefold() in YES | NO:
        return value.casefold() in YES
    return value if isinstance(value, bool) else None


class Facts:
    """Reads each kind of fact when it is first asked for, once for all the students given."""

    def __init__(self, students: Iterable[Student] = ()) -> None:
        self._ids = {student.pk for student in students}
        self._classes: dict[tuple[int, str], list[Decimal]] = {}
        self._courses: dict[str, dict[int, Value]] = defaultdict(dict)

    def of(self, student: Student, key: str) -> Value:
        if key.startswith(COLUMN):
            name = key.removeprefix(COLUMN)
            cell, column = student.facts.get(name), self._columns.get(name)
            if column and column.field:
                cell = getattr(student, column.field) or cell or ""
            return None if cell is None else value_of(cell or (column.blank_means if column else ""))
        if key.startswith(COURSE):
            return self._course_mark(student, key.removeprefix(COURSE))
        if key in ("gpa_percent", "gpa_ratio"):
            return self._within_class(student, key)
        value: Value | int = getattr(student, key) if key in BUILT_IN else None
        if isinstance(value, int) and not isinstance(value, bool):
            return Decimal(value)
        return None if value in ("", []) else value

    def gpa_place(self, student: Student) -> tuple[int, int]:
        """The student's place by GPA in their major and cohort, and how many there have one."""
        gpas = self._class_gpas(student)
        return 1 + len(gpas) - bisect_right(gpas, student.gpa or 0), len(gpas)

    def _within_class(self, student: Student, key: str) -> Decimal | None:
        if student.gpa is None or not (gpas := self._class_gpas(student)):
            return None
        if key == "gpa_ratio":
            return student.gpa / gpas[-1] if gpas[-1] else None
        place, size = self.gpa_place(student)
        return Decimal(100 * place) / size

    def _class_gpas(self, student: Student) -> list[Decimal]:
        """One student's check reads only their class. A second class brings all the others with it."""
        key = (student.major_id, student.cohort)
        if not self._classes:
            self._classes[key] = _gpas_by_class(major=key[0], cohort=key[1])[key]
        return self._classes[key] if key in self._classes else self._every_class[key]

    @cached_property
    def _every_class(self) -> dict[tuple[int, str], list[Decimal]]:
        return _gpas_by_class()

    @cached_property
    def _columns(self) -> dict[str, RosterColumn]:
        return RosterColumn.objects.in_bulk(field_name="name")

    def _course_mark(self, student: Student, course: str) -> Value:
        """The best attempt. Without any, the course is unknown unless the whole transcript is held."""
        known = self._courses[course]
        if student.pk not in known:
            ids = (self._ids | {student.pk}) - known.keys()
            marks = CourseMark.objects.filter(student__in=ids)
            known |= dict.fromkeys(ids)
            if CourseMark.objects.filter(course=course).exists():
                whole = marks.filter(student__has_partial_marks=False).values_list("student", flat=True)
                known |= dict.fromkeys(whole.distinct(), Absent.NOT_TAKEN)
            attempts = defaultdict(list)
            for pk, mark in marks.filter(course=course).order_by("term", "pk").values_list("student", "mark"):
                attempts[pk].append(value_of(mark))
            known |= {pk: _best(values) for pk, values in attempts.items()}
        return known[student.pk]


def _best(attempts: list[Decimal | str | None]) -> Value:
    """A passing number, else a pass in words, else the best failure. None while no mark has been given."""
    number = max((value for value in attempts if isinstance(value, Decimal)), default=None)
    words = [value for value in attempts if isinstance(value, str)]
    passed = next((word for word in PASSES.split() if word in words), None)
    if number is not None and (number >= PASS_MARK or not passed):
        return number
    return passed or (words[-1] if words else None)


def _gpas_by_class(**conditions: object) -> dict[tuple[int, str], list[Decimal]]:
    """Lowest first, by the major's id and the cohort."""
    students = Student.objects.filter(is_enrolled=True, **conditions).order_by("gpa")
    found = defaultdict(list)
    for major_id, cohort, gpa in students.values_list("major", "cohort", "gpa"):
        if gpa is not None:
            found[major_id, cohort].append(gpa)
    return found
