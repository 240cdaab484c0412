"""What a plan offers and to whom. The pages, the uploads and `allocate` all check plans here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.intake.wording import join_all

# As a receiving cohort: the college sets one for each student.
BY_COLLEGE = "by-college"
MAX_SEATS = 1_000_000
MAX_CHOICES = 10


class Limit(models.TextChoices):
    SEATS = "seats", _("Fixed seats")
    NONE = "none", _("No limit")
    CEILING = "ceiling", _("Head-count ceiling")


class OpenTo(models.TextChoices):
    ANYONE = "anyone", _("Any college")
    OWN_COLLEGE = "own-college", _("Within the college")
    OTHER_COLLEGES = "other-colleges", _("From other colleges")


class Leaving(models.TextChoices):
    FREE = "free", _("Anybody may leave")
    APPROVAL = "approval", _("The home college approves each leaver")
    RANKED = "ranked", _("The home college ranks its leavers, and their number is limited")


class ChoiceRule(models.TextChoices):
    IN_TURN = "in-turn", _("Choices in turn")
    PARALLEL = "parallel", _("Parallel choices")


def is_lower(cohort: str, than: str) -> bool:
    """Whether joining `cohort` means dropping a year. Cohorts are years of entry."""
    return cohort.isdecimal() and than.isdecimal() and int(cohort) > int(than)


@dataclass(frozen=True)
class Terms:
    """One plan. Majors go by code and the college by name; no cohorts means every cohort.

    Under a head-count ceiling, `seats` is how far the major may grow, and None leaves that to its quota.
    `enrolled` is the major's head count in the plan's cohorts, which only such a plan needs.
    """

    majors: tuple[str, ...]
    college: str = ""
    seats: int | None = None
    limit: str = Limit.SEATS.value
    cohorts: tuple[str, ...] = ()
    receiving_cohort: str = ""
    open_to: str = OpenTo.ANYONE.value
    route: str = ""
    takes_later_choices: bool = True
    enrolled: int | None = None

    @property
    def identity(self) -> tuple[object, ...]:
        """What stays the same when a new table only changes this plan's seats, college or cohort joined."""
        return frozenset(self.majors), frozenset(self.cohorts), self.open_to, self.route

    def without_reuse(self) -> "Terms":
        """The terms where a leaver frees no seat, as under fixed caps: a ceiling amounts to fixed seats."""
        return replace(self, limit=Limit.SEATS.value) if self.limit == Limit.CEILING else self

    def takes_cohort(self, cohort: str) -> bool:
        return not self.cohorts or cohort in self.cohorts

    def takes_origin(self, home_college: str) -> bool:
        is_own = home_college == self.college
        return self.open_to == OpenTo.ANYONE or is_own == (self.open_to == OpenTo.OWN_COLLEGE)

    def takes_position(self, position: int) -> bool:
        """Whether it may stand at this place on a form, counted from 1."""
        return position == 1 or self.takes_later_choices

    def fits(self, major: str, cohort: str, home_college: str, route: str) -> bool:
        is_offered = major in self.majors and route == self.route
        return is_offered and self.takes_cohort(cohort) and self.takes_origin(home_college)

    def cohort_joined(self, own: str, set_by_college: str = "") -> str:
        if self.receiving_cohort == BY_COLLEGE:
            return set_by_college or own
        return self.receiving_cohort or own

    def drops_a_year(self, own: str) -> bool:
        """Whether every student of this cohort who comes through the plan joins a lower one."""
        return is_lower(self.cohort_joined(own), own)

    def shares_cohort_with(self, other: "Terms") -> bool:
        return not self.cohorts or not other.cohorts or bool({*self.cohorts} & {*other.cohorts})

    def shares_origin_with(self, other: "Terms") -> bool:
        # The empty name stands for a college that is neither plan's.
        origins = (self.college, other.college, "")
        return any(self.takes_origin(origin) and other.takes_origin(origin) for origin in origins)

    def overlaps(self, other: "Terms") -> bool:
        """Whether some application would fit both."""
        is_alike = self.route == other.route and bool({*self.majors} & {*other.majors})
        return is_alike and self.shares_cohort_with(other) and self.shares_origin_with(other)

    def faults(self, round_cohorts: Sequence[str] = ()) -> Iterator[tuple[str, str]]:
        """Each field that is wrong, and why. Without `round_cohorts`, any cohort may apply."""
        if not self.majors:
            yield "majors", gettext("Name at least one major.")
        if self.limit == Limit.SEATS and self.seats is None:
            yield "seats", gettext("Give the number of seats, or say that there is no limit.")
        if not 0 <= (self.seats or 0) <= MAX_SEATS:
            yield "seats", gettext("Seats must lie between 0 and %(most)s.") % {"most": MAX_SEATS}
        if self.limit == Limit.CEILING and len(self.majors) > 1:
            yield "limit", gettext("Majors that share seats cannot have a head-count ceiling.")
        if self.open_to != OpenTo.ANYONE and not self.college:
            yield "college", gettext("Name the college, since the plan is open to some colleges only.")
        if outside := [cohort for cohort in self.cohorts if round_cohorts and cohort not in round_cohorts]:
            text = gettext("The round is not for %(cohorts)s. Change the plan, or the round's cohorts.")
            yield "cohorts", text % {"cohorts": join_all(outside)}
        if younger := [one for one in self.cohorts or round_cohorts if is_lower(one, self.receiving_cohort)]:
            text = gettext("Students of %(cohort)s would skip a year by joining %(joined)s.")
            yield "receiving_cohort", text % {"cohort": younger[0], "joined": self.receiving_cohort}


@dataclass(frozen=True)
class Clash:
    """Two plans, by their places in a table, that cannot both stand."""

    first: int
    second: int
    major: str
    is_two_ceilings: bool

    def describe(self, first: str, second: str, major: str) -> str:
        """Takes the names by which the reader knows the two plans and the major."""
        if self.is_two_ceilings:
            text = gettext(
                "%(first)s and %(second)s both put a head-count ceiling on %(major)s in the same cohort. "
                "Give one of them fixed seats."
            )
        else:
            text = gettext(
                "%(first)s and %(second)s could both take the same applicant to %(major)s. "
                "Separate them by cohort, by origin or by route, or delete one."
            )
        return text % {"first": first, "second": second, "major": major}


def clashes(plans: Sequence[Terms]) -> Iterator[Clash]:
    """For each plan, its first clash with an earlier one."""
    earlier: dict[str, list[int]] = defaultdict(list)
    for second, plan in enumerate(plans):
        found = (_clash(plans, first, second, major) for major in plan.majors for first in earlier[major])
        if clash := next(filter(None, found), None):
            yield clash
        for major in set(plan.majors):
            earlier[major].append(second)


def _clash(plans: Sequence[Terms], first: int, second: int, major: str) -> Clash | None:
    one, other = plans[first], plans[second]
    if one.overlaps(other):
        return Clash(first, second, major, is_two_ceilings=False)
    if one.limit == other.limit == Limit.CEILING and one.shares_cohort_with(other):
        return Clash(first, second, major, is_two_ceilings=True)
    return None


def why_none_fits(plans: Sequence[Terms], major: str, cohort: str, home_college: str, route: str) -> str:
    """The first thing that stands between a student and every plan for a major; empty if one fits."""
    plans = [plan for plan in plans if major in plan.majors]
    if not plans:
        return gettext("This major takes no applications in this round.")
    if not (plans := [plan for plan in plans if plan.takes_cohort(cohort)]):
        return gettext("This major has no seats for the cohort %(cohort)s.") % {"cohort": cohort}
    if not (near := [plan for plan in plans if plan.takes_origin(home_college)]):
        if plans[0].open_to == OpenTo.OWN_COLLEGE:
            return gettext("This major takes only students of its own college.")
        return gettext("This major takes only students of other colleges.")
    if all(plan.route != route for plan in near):
        routes = join_all([plan.route or gettext("Ordinary") for plan in near])
        return gettext("This major takes applications only by these routes: %(routes)s.") % {"routes": routes}
    return ""
