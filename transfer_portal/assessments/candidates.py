"""One applicant's way through a scheme: their mark at each step, and where they drop out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto

from transfer_portal.applications.models import Application
from transfer_portal.assessments import causes
from transfer_portal.assessments.arithmetic import panel_mark, total
from transfer_portal.assessments.models import Mark, Scheme, Step
from transfer_portal.catalog.facts import Absent, Value, as_flag
from transfer_portal.core.decimals import as_text


class Gap(Enum):
    """Why a mark cannot be relied on."""

    NO_MARK = auto()
    UNKNOWN_FACT = auto()
    ABOVE_FULL_MARK = auto()
    MISSING_ASSESSOR = auto()
    SMALL_PANEL = auto()


@dataclass(frozen=True)
class StepMark:
    """`value` counts. While an assessor's score is missing, the mark could end between the `bounds`."""

    value: Decimal | None = None
    gap: Gap | None = None
    cause: str = ""
    missing_seats: tuple[int, ...] = ()
    bounds: tuple[Decimal, Decimal] | None = None


@dataclass(eq=False)
class Candidate:
    """`turn` is the position of the choice where choices are taken in turn, and else 1."""

    application: Application
    turn: int = 1
    # By the id of each step that they take.
    marks: dict[int, StepMark] = field(default_factory=dict)
    # Why they dropped out, for `causes.worded`, and at which step: none if it was the total.
    cause: str = ""
    out_at: Step | None = None
    total: Decimal | None = None
    # Shared by those whom neither the total nor a tie key separates.
    rank: int | None = None

    @property
    def has_gaps(self) -> bool:
        return any(mark.gap for mark in self.marks.values())

    def marks_at(self, steps: Collection[Step]) -> list[tuple[Step, Decimal]] | None:
        """None while one of these steps has no mark."""
        marks = [(step, self.marks.get(step.pk, StepMark()).value) for step in steps]
        known = [(step, value) for step, value in marks if value is not None]
        return known if len(known) == len(marks) else None

    def total_of(self, scheme: Scheme, steps: Collection[Step]) -> Decimal | None:
        return None if (marks := self.marks_at(steps)) is None else total(scheme, marks)

    def range_of(self, scheme: Scheme, steps: Collection[Step]) -> tuple[Decimal, Decimal]:
        """The lowest and the highest total that the missing scores could give."""
        marks = [(step, self.marks[step.pk]) for step in steps]
        low, high = (
            total(
                scheme,
                [(step, one.bounds[end] if one.bounds else one.value or Decimal(0)) for step, one in marks],
            )
            for end in (0, 1)
        )
        return low, high


def mark_at(
    step: Step, rows: Mapping[int, Mark], seats: Collection[int], fact: Value, places: int
) -> StepMark:
    """`rows` are the latest entries by seat, and `seats` those of the candidate's panel."""
    own = rows.get(0)
    is_absent = own is not None and own.kind == Mark.Kind.ABSENT
    if is_absent and not step.is_bonus:
        return StepMark(cause=causes.ABSENT + step.name)
    if own and own.kind == Mark.Kind.EXCLUDED:
        return StepMark(cause=own.reason)
    if is_absent:
        mark = StepMark(Decimal(0))
    elif step.has_panel:
        mark = _of_panel(step, rows, seats, places)
    elif own:
        mark = StepMark(own.value)
    elif step.source == Step.Source.FACT:
        value = _of_fact(step, fact)
        mark = StepMark(value, Gap.UNKNOWN_FACT if value is None else None)
    else:
        mark = StepMark(Decimal(0)) if step.is_bonus else StepMark(gap=Gap.NO_MARK)
    given = [mark.value, *(row.value for row in rows.values())]
    if any(value is not None and value > step.full_mark for value in given):
        return StepMark(gap=Gap.ABOVE_FULL_MARK)
    best = mark.bounds[1] if mark.bounds else mark.value
    if best is not None and step.pass_mark is not None and best < step.pass_mark:
        return StepMark(mark.value, cause=f"{causes.BELOW_STEP}{as_text(step.pass_mark)}:{step.name}")
    return mark


def _of_fact(step: Step, fact: Value) -> Decimal | None:
    if isinstance(fact, Decimal):
        return fact if fact >= 0 else None
    earned = False if fact is Absent.NOT_TAKEN else as_flag(fact)
    return None if earned is None else step.full_mark * earned


def _of_panel(step: Step, rows: Mapping[int, Mark], seats: Collection[int], places: int) -> StepMark:
    scores = [row.value for seat, row in rows.items() if seat and row.value is not None]
    if not scores:
        return StepMark(gap=Gap.NO_MARK)
    missing = tuple(sorted(set(seats) - rows.keys()))
    if len(scores) + len(missing) < step.panel_size:
        return StepMark(gap=Gap.SMALL_PANEL)
    value = panel_mark(step, scores, places)
    if not missing:
        return StepMark(value)
    low, high = (
        panel_mark(step, scores + [end] * len(missing), places) for end in (Decimal(0), step.full_mark)
    )
    return StepMark(value, Gap.MISSING_ASSESSOR, missing_seats=missing, bounds=(low, high))
