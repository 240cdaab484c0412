"""A sitting's panel as the college sees it, and who could join it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import staff_in_role, tidy
from transfer_portal.assessments.models import Mark, Panelist, Sitting
from transfer_portal.assessments.problems import seat_label
from transfer_portal.core.language import join_names
from transfer_portal.core.roles import Role
from transfer_portal.marking.takers import Takers
from transfer_portal.rounds.models import Stage


@dataclass(frozen=True)
class Seat:
    """One with no assessor is listed only if the college has entered scores in it."""

    number: int
    assessor: User | None
    # Scores and standings aside, whoever entered them, and the candidates who still lack one.
    entry_count: int
    due_count: int

    @property
    def label(self) -> str:
        return seat_label(self.number)

    @property
    def has_lost_role(self) -> bool:
        return self.assessor is not None and not self.assessor.has_role(Role.ASSESSOR)


class Panel:
    def __init__(self, sitting: Sitting) -> None:
        self.sitting, self.step, self.takers = sitting, sitting.step, Takers(sitting.step)
        placed = sitting.placements.values_list("application", flat=True)
        self.candidate_ids = set(placed) & self.takers.applications.keys()
        self.assessors = {one.seat: one.assessor for one in sitting.panel.select_related("assessor")}
        marks = self.step.marks.filter(is_latest=True, application__placements__sitting=sitting)
        entries = list(marks.exclude(kind=Mark.Kind.CLEARED).values_list("seat", "application", "kind"))
        present = self.candidate_ids - {pk for seat, pk, _kind in entries if not seat}
        held = Counter(seat for seat, _pk, _kind in entries if seat)
        given = Counter(seat for seat, pk, _kind in entries if pk in present)
        self._aside = Counter(
            pk for _seat, pk, kind in entries if pk in present and kind == Mark.Kind.EXCUSED
        )
        self.seats = {
            number: Seat(number, self.assessors.get(number), held[number], len(present) - given[number])
            for number in sorted({*self.assessors, *held})
        }

    @property
    def free_seat(self) -> int:
        """The first with neither an assessor nor a score."""
        return next(number for number in count(1) if number not in self.seats)

    @property
    def has_entries(self) -> bool:
        return any(seat.entry_count for seat in self.seats.values())

    @property
    def is_short(self) -> bool:
        return len(self.seats) < self.step.panel_size

    @property
    def left_short(self) -> str:
        """The names of those who have too few assessors because some stood aside."""
        spare = len(self.seats) - self.step.panel_size
        return join_names(
            [str(self.takers.applications[pk]) for pk, aside in self._aside.items() if aside > spare]
        )

    def obstacle(self, actor: User) -> str:
        """Why the panel cannot change, if so. Its seats decide which scores a signed list may lack."""
        round = self.step.scheme.round
        if round.is_closed:
            return _("The round is final, so its panels cannot change.")
        if round.stage in (Stage.DRAFT, Stage.APPLYING):
            return ""
        return next(filter(None, (self.takers.obstacle(actor, pk) for pk in sorted(self.candidate_ids))), "")

    @property
    def released_notice(self) -> str:
        if self.step.released_at:
            return _("This step's marks are released, so a new assessor could not score anybody.")
        return ""


def active_assessors() -> QuerySet[User]:
    return staff_in_role(Role.ASSESSOR).filter(is_active=True)


def find_assessors(sitting: Sitting, words: str) -> QuerySet[User]:
    """Those not on this panel who match any of the words. Those who have sat for the college come first."""
    matches = Q()
    for word in tidy(words).replace(",", " ").replace("、", " ").split():
        matches |= Q(name__icontains=word) | Q(username__icontains=word)
    sat = Panelist.objects.filter(
        assessor=OuterRef("pk"), sitting__step__scheme__college=sitting.step.scheme.college_id
    )
    found = active_assessors().filter(matches).exclude(panels__sitting=sitting)
    return found.alias(has_sat=Exists(sat)).order_by("-has_sat", "username")


def clashes(sitting: Sitting, assessors: Iterable[User]) -> dict[int, list[Sitting]]:
    """The other sittings that each of them has at that time, by the assessor's id."""
    seats = Panelist.objects.filter(
        assessor__in=assessors, sitting__starts_at__lt=sitting.ends_at, sitting__ends_at__gt=sitting.starts_at
    )
    found = defaultdict(list)
    for one in seats.exclude(sitting=sitting).select_related("sitting").order_by("sitting__starts_at"):
        found[one.assessor_id].append(one.sitting)
    return found
