"""What the report counts. It reads final rounds' last announcements, which erasure leaves as they were."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass
from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from transfer_portal.applications.models import Application
from transfer_portal.planning.figures import percent
from transfer_portal.publication.models import Announcement, ChoiceResult, MajorResult, Result, Transfer
from transfer_portal.rounds.models import Round, Stage

TREND_YEARS = 5


def final_rounds() -> QuerySet[Round]:
    return Round.objects.filter(stage__in=(Stage.FINAL, Stage.ARCHIVED)).order_by("opens_at", "pk")


def year_of(round: Round) -> int:
    return timezone.localtime(round.opens_at).year


@dataclass(frozen=True)
class Totals:
    """Of one round or several. The `applicants` include the `excluded`, but not the `withdrawn`."""

    applicants: int = 0
    excluded: int = 0
    listed: int = 0
    revoked: int = 0
    withdrawn: int = 0

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    @property
    def transfers(self) -> int:
        return self.listed - self.revoked

    @property
    def rate(self) -> float | None:
        return percent(self.transfers, self.applicants)


@dataclass
class Movement:
    """Of a major or a college. `applying_in` counts first choices; `arrivals` include later ones."""

    applying_out: int = 0
    departures: int = 0
    applying_in: int = 0
    arrivals: int = 0
    by_later_choice: int = 0

    @property
    def out_rate(self) -> float | None:
        return percent(self.departures, self.applying_out)

    @property
    def in_rate(self) -> float | None:
        return percent(self.arrivals - self.by_later_choice, self.applying_in)

    @property
    def net(self) -> int:
        return self.arrivals - self.departures


class Group(NamedTuple):
    """The applicants who share a major, a first choice and a result. Majors are given by id."""

    home: int
    first_choice: int
    joined: int | None
    applicants: int
    transfers: int


class Report:
    """The figures of some final rounds. Majors and colleges are named as the last of them announced."""

    def __init__(self, rounds: Sequence[Round], year: int | None = None) -> None:
        """`rounds` are in order of opening. `year` is given where they are all the final rounds of one."""
        self.rounds, self.year = rounds, year
        last = rounds[-1]
        recent = final_rounds().filter(
            opens_at__year__gt=year_of(last) - TREND_YEARS, opens_at__lte=last.opens_at
        )
        shown = sorted({*rounds, *recent}, key=lambda round: (round.opens_at, round.pk))
        versions = Announcement.objects.filter(round__in=shown).order_by("version")
        latest = {one.round_id: one for one in versions}
        self.trend = _totals({round: latest[round.pk] for round in shown})
        self.total = sum((self.trend[round] for round in rounds), Totals())

        announcements = [latest[round.pk] for round in rounds]
        self.has_several_choices = any(one.has_several_choices for one in announcements)
        majors = MajorResult.objects.filter(announcement__in=announcements)
        by_age = list(majors.order_by("announcement__round__opens_at", "announcement__round"))
        self.majors = {one.major_id: one for one in by_age}
        self.colleges = {one.college_id: one.college_label for one in by_age}

        results = Result.objects.filter(announcement__in=announcements)
        self.students = results.aggregate(count=Count("student", distinct=True))["count"]
        self.groups = _groups(results)
        self.by_major = self._movements(lambda major: major)
        self.by_college = self._movements(self.college_of)
        self.overall = self._movements(lambda major: 0)[0]
        revoked = Transfer.objects.filter(round__in=rounds).exclude(revoked_at=None)
        self.revocations = dict(revoked.values_list("revocation_cause").annotate(Count("pk")))

    def college_of(self, major: int) -> int:
        return self.majors[major].college_id

    def year_before(self) -> Totals | None:
        """None for a choice of rounds, and where that year had no final round."""
        found = [one for round, one in self.trend.items() if year_of(round) + 1 == self.year]
        return sum(found, Totals()) if found else None

    def flows(self, unit_of: Callable[[int], int]) -> list[tuple[tuple[int, int], int]]:
        """The transfers from each unit to each other one, most first."""
        found: Counter[tuple[int, int]] = Counter()
        for group in self.groups:
            if group.joined and group.transfers:
                found[unit_of(group.home), unit_of(group.joined)] += group.transfers
        between = (item for item in found.items() if item[0][0] != item[0][1])
        return sorted(between, key=lambda item: (-item[1], item[0]))

    def _movements(self, unit_of: Callable[[int], int]) -> dict[int, Movement]:
        units = {unit_of(major): Movement() for major in self.majors}
        of_major = {major: units[unit_of(major)] for major in self.majors}
        for home, first_choice, joined, applicants, transfers in self.groups:
            of_major[home].applying_out += applicants
            of_major[first_choice].applying_in += applicants
            if joined:
                of_major[home].departures += transfers
                of_major[joined].arrivals += transfers
                of_major[joined].by_later_choice += transfers if joined != first_choice else 0
        return units


def _groups(results: QuerySet[Result]) -> list[Group]:
    first = ChoiceResult.objects.filter(result=OuterRef("pk"), position=1).order_by().values("major")
    grouped = results.annotate(first=Subquery(first)).values_list("home_major", "first", "to_major")
    in_force = Count("to_major", filter=Q(transfer__revoked_at=None))
    return [Group(*row) for row in grouped.annotate(applicants=Count("pk"), in_force=in_force)]


def _totals(latest: dict[Round, Announcement]) -> dict[Round, Totals]:
    results = Result.objects.filter(announcement__in=latest.values()).values_list("announcement")
    counted = results.annotate(
        all=Count("pk"), excluded=Count("pk", filter=Q(in_rank=None)), listed=Count("to_major")
    )
    announced = {announcement: counts for announcement, *counts in counted}
    revoked = _by_round(Transfer.objects.exclude(revoked_at=None), latest)
    withdrawn = _by_round(Application.objects.filter(status=Application.Status.WITHDRAWN), latest)
    return {
        round: Totals(*announced.get(one.pk, ()))
        + Totals(revoked=revoked[round.pk], withdrawn=withdrawn[round.pk])
        for round, one in latest.items()
    }


def _by_round(rows: QuerySet[Transfer] | QuerySet[Application], rounds: Iterable[Round]) -> Counter[int]:
    return Counter(dict(rows.filter(round__in=rounds).order_by().values_list("round").annotate(Count("pk"))))
