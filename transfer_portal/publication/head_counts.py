"""A round's floors and ceilings, held against today's roster and what other rounds have announced."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.language import join_names
from transfer_portal.intake.labels import cohorts_label
from transfer_portal.intake.terms import Leaving, Limit
from transfer_portal.publication.models import Announcement, Transfer
from transfer_portal.rounds.models import AdmissionPlan, Quota, Round

# Students, or a change in their number, by the major's id and the cohort.
Tally = Counter[tuple[int, str]]


class Move(NamedTuple):
    """A transfer, or the part of one that the roster does or does not show yet."""

    home: int
    cohort: str
    target: int
    to_cohort: str
    plan_number: int
    student: int


def tally_of(moves: Iterable[Move]) -> Tally:
    tally: Tally = Counter()
    for move in moves:
        tally[move.home, move.cohort] -= 1
        tally[move.target, move.to_cohort] += 1
    return tally


def moves_of(transfers: QuerySet[Transfer]) -> list[Move]:
    fields = ("from_major", "from_cohort", "to_major", "to_cohort", "result__plan__number", "result__student")
    return list(map(Move._make, transfers.values_list(*fields)))


def newest_versions() -> QuerySet[Announcement]:
    newest = Announcement.objects.filter(round=OuterRef("round")).values("version")[:1]
    return Announcement.objects.filter(version=Subquery(newest)).select_related("round")


class Transfers(NamedTuple):
    """A version's transfers: what is still to happen and, by the student's id, what the roster shows."""

    awaited: list[Move]
    shown: dict[int, Move]


def transfers_in(announcement: Announcement) -> Transfers:
    standing = Application.objects.standing().filter(round=announcement.round_id)
    # Matched here, since joining two tables that are both filtered is quadratic on stale statistics.
    applied_in = dict(standing.values_list("student", "cohort"))
    rows = announcement.results.winners().values_list(
        *("student", "home_major", "student__is_enrolled", "student__major", "student__cohort"),
        *("to_major", "to_cohort", "changes_cohort", "plan__number"),
    )
    found = Transfers([], {})
    for pk, home, is_enrolled, major, cohort, target, joined, changes_cohort, plan in rows:
        if not is_enrolled or pk not in applied_in:
            continue
        found.awaited.append(Move(major, cohort, target, joined if changes_cohort else cohort, plan, pk))
        if major == target:
            has_dropped = changes_cohort and cohort == joined
            found.shown[pk] = Move(home, applied_in[pk] if has_dropped else cohort, target, cohort, plan, pk)
    return found


@dataclass(frozen=True)
class Bound:
    """The limits on one major in some cohorts. `holder` stores the head count that the runs start from.

    Only arrivals through `plans` count against them.
    """

    holder: Quota | AdmissionPlan
    major: Major
    cohorts: Sequence[str]
    floor: int | None
    ceiling: int | None
    plans: Sequence[AdmissionPlan]

    def __str__(self) -> str:
        if isinstance(self.holder, Quota):
            return str(self.major)
        return f"{self.major} · {cohorts_label(self.cohorts)}"

    @property
    def key(self) -> str:
        return f"{self.holder._meta.model_name}-{self.holder.pk}"

    @property
    def enrolled(self) -> int:
        return self.holder.enrolled or 0

    def count(self, tally: Tally) -> int:
        return sum(tally[self.major.pk, cohort] for cohort in self.cohorts)

    def traffic(self, moves: Collection[Move]) -> tuple[int, int]:
        """How many of the round's own moves arrive, and how many students leave by one of them."""
        numbers = {plan.number for plan in self.plans}
        moves = [move for move in moves if move.home != move.target]
        return (
            sum(move.plan_number in numbers for move in moves),
            len(
                {move.student for move in moves if move.home == self.major.pk and move.cohort in self.cohorts}
            ),
        )


def bounds_of(round: Round) -> Iterator[Bound]:
    counted: dict[int, list[AdmissionPlan]] = {}
    for plan in round.plans.with_terms().filter(limit=Limit.CEILING):
        counted.setdefault(plan.majors.all()[0].pk, []).append(plan)
    for quota in round.quotas.select_related("major"):
        plans, ceiling = counted.get(quota.major_id, []), quota.ceiling
        # Under fixed caps a table's ceiling amounts to fixed seats, which are this round's alone.
        for plan in plans if round.has_plan_table and round.reuses_seats else ():
            if plan.cohorts:
                most = (plan.enrolled or 0) + (plan.seats or 0)
                yield Bound(plan, quota.major, plan.cohorts, None, most, [plan])
            else:
                ceiling = quota.enrolled + (plan.seats or 0)
        floor = quota.floor if quota.floor and (quota.leaving or round.leaving) == Leaving.RANKED else None
        # Also with no limit, so that one which is set later knows how the roster has changed.
        yield Bound(quota, quota.major, round.cohorts, floor, ceiling, plans)


@dataclass(frozen=True)
class Breach:
    """A limit that `change` would pass. `awaited` is what each other round will add or take away.

    `on_roster` leaves out `shown`: the net change of the round's own transfers that the roster has already.
    """

    bound: Bound
    on_roster: int
    shown: int
    offset: int
    awaited: dict[Round, int]
    change: int

    @property
    def head_count(self) -> int:
        """Before this round's own transfers."""
        return max(self.on_roster + self.offset + sum(self.awaited.values()), 0)

    @property
    def limit(self) -> int | None:
        return self.bound.ceiling if self.change > 0 else self.bound.floor

    @property
    def is_real(self) -> bool:
        if self.limit is None or not self.change:
            return False
        after = self.head_count + self.change
        if self.change > 0:
            return self.head_count > self.bound.enrolled and after > self.limit
        return self.head_count < self.bound.enrolled and after < self.limit

    @property
    def differs_from_roster(self) -> bool:
        return self.on_roster + self.offset != self.bound.enrolled

    def __str__(self) -> str:
        values = {
            "major": self.bound,
            "after": self.head_count + self.change,
            "limit": self.limit,
            "enrolled": self.bound.enrolled,
            "now": self.on_roster + self.offset,
            "roster": self.on_roster,
            "rounds": join_names([f"“{round}” {change:+}" for round, change in self.awaited.items()]),
        }
        if self.change > 0:
            sentences = [_("%(major)s could reach %(after)s students, above its ceiling of %(limit)s.")]
        else:
            sentences = [_("%(major)s could fall to %(after)s students, below its floor of %(limit)s.")]
        if self.differs_from_roster and self.offset:
            sentences.append(
                _("The round counts %(enrolled)s, and changes to the roster have since made that %(now)s.")
            )
        elif self.differs_from_roster:
            sentences.append(_("The round counts %(enrolled)s, and the roster has %(roster)s."))
        else:
            sentences.append(_("The round counts %(enrolled)s."))
        if self.shown:
            sentences.append(_("The roster is counted as it was before this round's own transfers."))
        if self.awaited:
            sentences.append(_("Announced in other rounds and not yet on the roster: %(rounds)s."))
        return " ".join(sentence % values for sentence in sentences)


class Census:
    """The roster, and the transfers that rounds have announced, read once."""

    @cached_property
    def roster(self) -> Tally:
        rows = Student.objects.filter(is_enrolled=True).order_by().values_list("major", "cohort")
        return Counter({(major, cohort): count for major, cohort, count in rows.annotate(Count("pk"))})

    @cached_property
    def _transfers(self) -> dict[Round, Transfers]:
        versions = newest_versions().filter(round__finalised_at=None).order_by("pk")
        return {one.round: transfers_in(one) for one in versions}

    @cached_property
    def announced(self) -> dict[Round, list[Move]]:
        """By unfinished round, in order of announcement. A version that is being corrected still counts."""
        return {round: transfers.awaited for round, transfers in self._transfers.items()}

    def shown(self, round: Round) -> dict[int, Move]:
        """The round's transfers that a roster has made ahead of finalising, by the student's id."""
        return self._transfers[round].shown if round in self._transfers else {}

    def outcome(self, round: Round) -> list[Move]:
        """All its announced transfers, to hold against its own limits."""
        return [*self.announced.get(round, []), *self.shown(round).values()]

    @cached_property
    def _earlier_rosters(self) -> list[Tally]:
        """The roster with the last final round undone, the last two, and so on."""
        rosters = [self.roster]
        for round in Round.objects.exclude(finalised_at=None).order_by("-finalised_at"):
            rosters.append(rosters[-1].copy())
            rosters[-1].subtract(tally_of(moves_of(round.transfers.in_force())))
        return rosters[1:]

    @cached_property
    def awaited(self) -> dict[Round, Tally]:
        """What each round's announced transfers will still change on the roster."""
        return {round: tally_of(moves) for round, moves in self.announced.items()}

    @cached_property
    def _shown(self) -> dict[int, Tally]:
        return {round.pk: tally_of(self.shown(round).values()) for round in self.announced}

    def _counts(self, bound: Bound) -> tuple[int, int]:
        """The roster's count before the round's own transfers, and what those have changed it by."""
        shown = bound.count(self._shown.get(bound.holder.round_id, Counter()))
        return bound.count(self.roster) - shown, shown

    def offset(self, bound: Bound) -> int:
        """How many students the head count has, on purpose, beyond the roster.

        Until that is stored: a count above the roster is meant, unless other rounds' transfers explain it.
        One below the roster is not, since the roster shows that the students exist.
        """
        if bound.holder.roster_offset is not None:
            return bound.holder.roster_offset
        extra = bound.enrolled - self._counts(bound)[0]
        if extra <= 0:
            return 0
        others = (tally for round, tally in self.awaited.items() if round.pk != bound.holder.round_id)
        if extra == sum(map(bound.count, others)):
            return 0
        return 0 if bound.enrolled in map(bound.count, self._earlier_rosters) else extra

    def breaches(
        self, round: Round, moves: Collection[Move], others: dict[Round, Tally], *, is_outcome: bool = True
    ) -> Iterator[Breach]:
        """The limits that these moves would pass. Unless they are an outcome, any of them may happen."""
        by_major = defaultdict(list)
        for move in moves:
            for major in {move.home, move.target}:
                by_major[major].append(move)
        for bound in bounds_of(round):
            arriving, leaving = bound.traffic(by_major[bound.major.pk])
            changes = [arriving - leaving]
            if not is_outcome:
                room_in, room_out = (bound.ceiling or 0) - bound.enrolled, bound.enrolled - (bound.floor or 0)
                changes = [max(min(arriving, room_in), 0), -min(leaving, room_out)]
            awaited = {other: shift for other, tally in others.items() if (shift := bound.count(tally))}
            for change in filter(None, changes):
                breach = Breach(bound, *self._counts(bound), self.offset(bound), awaited, change)
                if breach.is_real:
                    yield breach


def store_offsets(rounds: Iterable[Round]) -> None:
    """Call before the roster changes, so that the change is not taken for a difference that was meant."""
    census = Census()
    cohorts = {cohort for _major, cohort in census.roster}
    for round in rounds:
        for bound in bounds_of(round):
            # A head count that was typed before the roster came says nothing about the roster.
            if bound.holder.roster_offset is None and cohorts.intersection(bound.cohorts):
                bound.holder.roster_offset = census.offset(bound)
                bound.holder.save(update_fields=["roster_offset"])
