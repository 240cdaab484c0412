"""Who goes on to a step that takes only a multiple of the seats."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil

from django.utils.translation import gettext_noop

from transfer_portal.assessments.arithmetic import MAX_PLACES, points, rounded
from transfer_portal.assessments.candidates import Candidate
from transfer_portal.assessments.models import Scheme, Shortlist, Step

# What the audit log calls those on a shortlist.
MEMBERS = gettext_noop("Shortlisted")


@dataclass(frozen=True, eq=False)
class Draw:
    """One plan's shortlist for a step: as the marks now give it, and as it is `stored`, with its `members`.

    `rivals` are those who came through the `earlier` steps, and `fallen` the applications that did not. It
    `is_ready` once all rivals have their marks and nobody waits for review.
    """

    scheme: Scheme
    step: Step
    earlier: Sequence[Step]
    rivals: Sequence[Candidate]
    seats: int | None
    is_ready: bool
    stored: Shortlist | None
    members: set[int]
    fallen: Set[int] = frozenset()

    @property
    def size(self) -> int | None:
        """Rounded up. None where the seats have no limit, and everybody goes on."""
        return None if self.seats is None else ceil(self.seats * (self.step.shortlist_multiple or 0))

    @cached_property
    def scores(self) -> dict[Candidate, Decimal]:
        """The points from the earlier steps, best first, turn by turn."""
        return {one: rounded(exact, MAX_PLACES) for one, exact in self.exact.items()}

    @cached_property
    def exact(self) -> dict[Candidate, Fraction]:
        """Rounded like a total, 40% of 85 and of 86 could tie at the line."""
        found = {one: points(self.scheme, one.marks_at(self.earlier) or ()) for one in self.rivals}
        order = sorted(found, key=lambda one: (one.turn, -found[one], -(one.application.student.gpa or 0)))
        return {one: found[one] for one in order}

    @property
    def due(self) -> set[int]:
        """The applications that the marks put on it, by id."""
        return self._best(len(self.rivals) if self.size is None else self.size)

    @property
    def is_stale(self) -> bool:
        """Whether the marks or the scheme now give another list. A withdrawal frees no place."""
        if self.stored is None or not self.is_ready:
            return False
        if self.members & self.fallen:
            return True
        staying = self.members & {one.application.pk for one in self.rivals}
        least = len(self.rivals) if self.size is None else self.size - len(self.members - staying)
        return not (self._best(least) <= staying <= self.due and staying == self._best(len(staying)))

    def _best(self, count: int) -> set[int]:
        """The first so many, and whoever the rule cannot tell from the last of them."""
        order = list(self.exact)
        if not (chosen := order[: max(count, 0)]):
            return set()
        last = chosen[-1]
        tied = [one for one in order if (one.turn, self.exact[one]) == (last.turn, self.exact[last])]
        # GPA cannot compare those who have one with those who have none.
        if self.step.line_ties == Step.LineTies.GPA and None not in (
            one.application.student.gpa for one in tied
        ):
            tied = [one for one in tied if one.application.student.gpa == last.application.student.gpa]
        return {one.application.pk for one in chosen + tied}
