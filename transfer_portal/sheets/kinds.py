"""The kinds of sheet, each with its fields."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django.utils.translation import pgettext_lazy

from . import fields as f
from .rows import (
    ApplicationRow,
    CourseRow,
    Direction,
    MajorRow,
    Mark,
    PlanRow,
    QuotaRow,
    RosterRow,
    Row,
    StaffRow,
)
from .spelling import Field, heading_key

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

R = TypeVar("R", bound=Row)


@dataclass(frozen=True, eq=False)
class Kind(Generic[R]):
    """`needs` lists groups of fields: a table needs a column, and a row a value, from each group.

    The first group says whom a row is about. `needs_columns` asks for a column but lets a cell be empty.
    """

    name: str
    label: "StrOrPromise"
    row_class: type[R]
    fields: tuple[Field, ...]
    needs: tuple[tuple[str, ...], ...]
    template: tuple[str, ...]
    needs_columns: tuple[tuple[str, ...], ...] = ()
    unique: bool = True
    direction: Direction | None = None
    # The keys of further headers, whose cells are read as text into a row's `facts`.
    kept: frozenset[str] = frozenset()

    def field(self, name: str) -> Field:
        return next(field for field in (*self.fields, f.KEPT) if field.name == name)

    def keeping(self, headers: Iterable[str]) -> "Kind[R]":
        kept = frozenset(map(heading_key, headers))
        return replace(self, kept=kept) if kept else self

    def always_reads(self, name: str) -> bool:
        """False for a column that has no field, or one that only some rounds need."""
        return bool(name) and not self.field(name).deferred

    @property
    def has_marks(self) -> bool:
        return self.row_class is Mark

    @property
    def choices(self) -> list[tuple[str, str]]:
        """What a user may say that a column is."""
        return [(field.name, field.label) for field in self.fields]

    @cached_property
    def vocabulary(self) -> dict[str, tuple[Field, int]]:
        spelt = (field for field in self.fields if field.name not in f.CHOICE_FIELDS)
        return {key: (field, tier) for field in spelt for key, tier in field.spellings().items()}


MAJORS = Kind(
    "majors",
    pgettext_lazy("kind of sheet", "Majors"),
    MajorRow,
    (f.CODE, f.MAJOR_NAME, f.COLLEGE, f.ENGLISH_NAME, f.COLLEGE_ENGLISH_NAME),
    needs=(("code",), ("name",), ("college",)),
    template=("code", "name", "college", "english_name", "college_english_name"),
)
ROSTER = Kind(
    "roster",
    pgettext_lazy("kind of sheet", "Roster"),
    RosterRow,
    (
        f.NUMBER,
        f.NAME,
        f.OWN_MAJOR,
        f.OWN_MAJOR_CODE,
        f.COHORT,
        *f.PARTICULARS,
        f.GPA,
        f.EMAIL,
        f.LOGIN,
        f.CATEGORY,
        f.FAILED,
        f.SUBJECTS,
        f.STATUS,
    ),
    needs=(("number",), ("name",), ("major", "major_code"), ("cohort",)),
    template=(
        "number",
        "name",
        "major",
        "cohort",
        "class_name",
        "gender",
        "phone",
        "gpa",
        "email",
        "login",
        "category",
        "failed_courses",
        "subjects",
    ),
)
COURSE_MARKS = Kind(
    "course-marks",
    pgettext_lazy("kind of sheet", "Course marks"),
    CourseRow,
    (f.NUMBER, f.NAME, f.YEAR, f.TERM, f.COURSE_CODE, f.COURSE, f.COURSE_MARK, f.RESIT, f.ATTEMPT, f.VOID),
    needs=(("number",), ("course",)),
    needs_columns=(("mark",),),
    template=("number", "name", "year", "term", "code", "course", "mark", "attempt", "is_void"),
    unique=False,
)
STAFF = Kind(
    "staff",
    pgettext_lazy("kind of sheet", "Staff"),
    StaffRow,
    (f.STAFF_LOGIN, f.STAFF_NAME, f.ROLES, f.COLLEGES, f.EMAIL),
    needs=(("login",), ("name",), ("roles",)),
    template=("login", "name", "roles", "colleges", "email"),
    unique=False,
)
QUOTAS = Kind(
    "quotas",
    pgettext_lazy("kind of sheet", "Quotas"),
    QuotaRow,
    (f.CODE, f.MAJOR_NAME, f.COLLEGE, f.ENROLLED, f.FLOOR, f.CEILING, f.MOST_OUT, f.MOST_IN, f.ACCEPTING),
    needs=(("code", "name"), ("floor", "most_out"), ("ceiling", "most_in")),
    template=("code", "name", "college", "enrolled", "floor", "ceiling", "most_out", "most_in"),
)
# Beside a plan table, quotas say only how many may leave.
LEAVING_QUOTAS = replace(QUOTAS, needs=QUOTAS.needs[:2])
PLANS = Kind(
    "plans",
    pgettext_lazy("kind of sheet", "Plans"),
    PlanRow,
    (
        f.PLAN_COLLEGE,
        f.PLAN_MAJORS,
        f.PLAN_CODE,
        f.SEATS,
        f.YEAR_SEATS,
        f.PLAN_COHORTS,
        f.RECEIVING_COHORT,
        f.OPEN_TO,
        f.PLAN_ROUTE,
        f.TAKES_LATER_CHOICES,
        f.LIMIT,
        f.PLAN_ENROLLED,
    ),
    needs=(("majors",),),
    needs_columns=(("seats", "year_seats"),),
    template=("college", "majors", "seats", "cohorts", "receiving_cohort", "open_to", "route"),
    unique=False,
)
APPLICATIONS = Kind(
    "applications",
    pgettext_lazy("kind of sheet", "Applications"),
    ApplicationRow,
    (
        f.NUMBER,
        f.NAME,
        f.APPLICANT_MAJOR,
        f.FROM_MAJOR_CODE,
        f.APPLIED_MAJOR,
        f.TO_MAJOR_CODE,
        f.GPA,
        f.STATEMENT,
        f.LOWER_YEAR,
        f.APPLICANT_COHORT,
        f.FROM_COLLEGE,
        f.ROUTE,
        *(field for both in f.LATER_CHOICES.values() for field in both),
        f.POSITION,
    ),
    needs=(("number",), ("name",), ("from_major", "from_major_code"), ("to_major", "to_major_code")),
    template=("number", "name", "from_major", "to_major"),
)


def _ranking(
    name: str, label: "StrOrPromise", direction: Direction | None, rank: Field, major: str
) -> Kind[Mark]:
    majors = (f.FROM_MAJOR, f.FROM_MAJOR_CODE, f.TO_MAJOR, f.TO_MAJOR_CODE, f.MAJOR, f.MAJOR_CODE)
    return Kind(
        name,
        label,
        Mark,
        (
            f.NUMBER,
            f.NAME,
            rank,
            f.SCORE,
            f.PART,
            f.POINTS,
            f.GPA,
            *majors,
            f.CONSENT,
            f.WITHDRAWN,
            f.REASON,
            f.REMARK,
            f.TO_COHORT,
            f.POSITION,
        ),
        needs=(("number",),),
        needs_columns=(("rank", "score", "parts", "points", "gpa"),),
        template=("number", "name", major, "rank", "score", "consent", "remark"),
        unique=False,
        direction=direction,
    )


OUT_RANKING = _ranking(
    "out-ranking",
    pgettext_lazy("kind of sheet", "Transfer-out ranking"),
    Direction.OUT,
    f.OUT_RANK,
    "from_major",
)
IN_RANKING = _ranking(
    "in-ranking", pgettext_lazy("kind of sheet", "Transfer-in ranking"), Direction.IN, f.IN_RANK, "to_major"
)
RANKINGS = _ranking("rankings", pgettext_lazy("kind of sheet", "Rankings"), None, f.EITHER_RANK, "major")

_ALL: tuple[Kind[Any], ...] = (
    MAJORS,
    ROSTER,
    COURSE_MARKS,
    STAFF,
    QUOTAS,
    PLANS,
    APPLICATIONS,
    OUT_RANKING,
    IN_RANKING,
    RANKINGS,
)
KINDS = {kind.name: kind for kind in _ALL}


def with_later_choices(kind: Kind[R]) -> Kind[R]:
    """A kind of quotas in which a major can refuse those who did not put it first."""
    field = f.TAKES_LATER_CHOICES
    return replace(kind, fields=(*kind.fields, field), template=(*kind.template, field.name))


def is_heading(text: str) -> bool:
    """In one language or in both."""
    key = heading_key(text)
    keys = (key, key if re.search("[,;|\t]", text) else re.sub("[a-z]+", "", key))
    return any(key in kind.vocabulary for kind in _ALL for key in keys)
