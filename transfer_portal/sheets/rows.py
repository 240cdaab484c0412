"""The typed rows that `read` returns, one class for each kind of sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Generic, TypeVar

T = TypeVar("T")


class Direction(StrEnum):
    OUT = "out"
    IN = "in"


@dataclass(frozen=True, eq=False)
class Origin:
    """The table a row stood in. `columns` maps a field's name to its column's letter and header."""

    source: str = ""
    sheet: str = ""
    title: str = ""
    columns: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    doubtful: frozenset[str] = frozenset()
    # Fields that were read, and then found not to be this list's.
    dropped: set[str] = field(default_factory=set)
    # The letter and header of each kept column, whether or not a row fills it.
    kept: tuple[tuple[str, str], ...] = ()


TYPED = Origin()


@dataclass(frozen=True, slots=True)
class Entry(Generic[T]):
    """A value of a field that may fill several columns, with its column's letter and header."""

    column: tuple[str, str]
    value: T


@dataclass(slots=True, kw_only=True)
class Row:
    """A cell that could not be read keeps its default and makes the row `faulty`; it has been reported.

    `deferred` holds the field, message and cell of each fault that is reported only if the field is needed.
    """

    origin: Origin = field(default=TYPED, repr=False, compare=False)
    row: int = field(default=0, compare=False)
    faulty: bool = False
    deferred: tuple[tuple[str, str, str], ...] = field(default=(), repr=False, compare=False)

    @property
    def sheet(self) -> str:
        return self.origin.sheet

    @property
    def label(self) -> str:
        """Whom or what the row is about, for a message."""
        names = (getattr(self, name, "") for name in ("number", "code", "login", "name", "majors"))
        return " ".join(filter(None, names))


@dataclass(slots=True, kw_only=True)
class MajorRow(Row):
    code: str = ""
    name: str = ""
    college: str = ""
    english_name: str = ""
    college_english_name: str = ""


@dataclass(slots=True, kw_only=True)
class StudentRow(Row):
    number: str = ""
    name: str = ""
    gpa: Decimal | None = None


@dataclass(slots=True, kw_only=True)
class RosterRow(StudentRow):
    major: str = ""
    cohort: int | None = None
    class_name: str = ""
    gender: str = ""
    phone: str = ""
    email: str = ""
    login: str = ""
    category: str = ""
    failed_courses: int | None = None
    subjects: tuple[str, ...] = ()
    status: str = ""
    facts: tuple[Entry[str], ...] = ()


@dataclass(slots=True, kw_only=True)
class CourseRow(StudentRow):
    """One attempt at a course. Some systems give the later ones in columns beside it, as `resits`."""

    course: str = ""
    code: str = ""
    year: str = ""
    term: str = ""
    mark: str = ""
    attempt: str = ""
    resits: tuple[Entry[str], ...] = ()
    is_void: bool = False


@dataclass(slots=True, kw_only=True)
class StaffRow(Row):
    """`roles` holds keys of `cells.ROLES`. One person may have several rows."""

    login: str = ""
    name: str = ""
    roles: tuple[str, ...] = ()
    colleges: tuple[str, ...] = ()
    email: str = ""


@dataclass(frozen=True, slots=True)
class Bound:
    """A quota cell: a head count, a percentage of the enrolment, or (amount None) no limit."""

    amount: Decimal | None
    percent: bool = False

    def __str__(self) -> str:
        return "∞" if self.amount is None else f"{self.amount}{'%' if self.percent else ''}"


@dataclass(slots=True, kw_only=True)
class QuotaRow(Row):
    code: str = ""
    name: str = ""
    college: str = ""
    enrolled: int | None = None
    floor: Bound | None = None
    ceiling: Bound | None = None
    most_out: Bound | None = None
    most_in: Bound | None = None
    accepting: bool | None = None
    takes_later_choices: bool | None = None


@dataclass(slots=True, kw_only=True)
class PlanRow(Row):
    """`majors` is the cell as written. A year is a cohort (2025) or a year of study (1 for 大一)."""

    college: str = ""
    majors: str = ""
    code: str = ""
    seats: Bound | None = None
    year_seats: tuple[Entry[Bound], ...] = ()
    limit: str = ""
    cohorts: tuple[int, ...] = ()
    receiving_cohort: int | str = ""
    open_to: str = ""
    route: str = ""
    takes_later_choices: bool | None = None
    enrolled: int | None = None


@dataclass(frozen=True, slots=True)
class Choice:
    """A major as written, with its place on the form. A message finds its cell by `at` and `field`."""

    position: int
    major: str
    at: Row
    field: str


@dataclass(slots=True, kw_only=True)
class ApplicationRow(StudentRow):
    """`to_major` is the first choice. Only a table with a row for each choice gives a `position`."""

    from_major: str = ""
    to_major: str = ""
    statement: str = ""
    accepts_lower_year: bool | None = None
    # A summary sheet that repeats a row may leave these out.
    cohort: int | None = field(default=None, compare=False)
    from_college: str = field(default="", compare=False)
    route: str = field(default="", compare=False)
    position: int | None = field(default=None, compare=False)
    later_choices: tuple[Choice, ...] = field(default=(), compare=False)

    @property
    def choices(self) -> tuple[Choice, ...]:
        """Those that are filled in, best first."""
        return Choice(self.position or 1, self.to_major, self, "to_major"), *self.later_choices

    @property
    def named_majors(self) -> tuple[str, ...]:
        """The current major and each choice, as written."""
        return self.from_major, *(choice.major for choice in self.choices)


@dataclass(frozen=True, slots=True)
class Part:
    """One weighted part of a score. `weight` is a percentage, when the header gave one."""

    name: str
    value: Decimal | None
    weight: Decimal | None = None


@dataclass(slots=True, kw_only=True)
class Mark(StudentRow):
    """What a college says of one applicant. `excluded` is the reason, and empty for those who stay in."""

    direction: Direction | None = None
    major: str = ""
    from_major: str = ""
    to_major: str = ""
    rank: int | None = None
    rank_among: int | None = None
    score: Decimal | None = None
    parts: tuple[Part, ...] = ()
    excluded: str = ""
    remark: str = ""
    to_cohort: int | None = None
    # Which of the student's choices the row says that it is about.
    position: int | None = None
