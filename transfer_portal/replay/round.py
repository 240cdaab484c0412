"""A round as its files give it, and the problem that it makes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mechanisms import Problem
from transfer_portal.intake.problems import Home, Intake, Leaver, build_problem, with_leavers
from transfer_portal.intake.terms import Leaving, Limit, Terms
from transfer_portal.sheets import Applicant, CheckedPlan, Direction, Majors, Quota, Ranking


def quota_terms(quota: Quota) -> Terms:
    takes_later_choices = quota.row.takes_later_choices is not False
    return Terms((quota.code,), limit=Limit.CEILING.value, takes_later_choices=takes_later_choices)


@dataclass(frozen=True)
class Round:
    """Without `plans`, each quota stands for one plan with a head-count ceiling.

    `rankings` holds a transfer-in list for each plan, in order, and a transfer-out list for each major that
    ranks or approves its leavers. `applicants` holds each student once, and `cohorts` their own by number
    where it is known. `rules` on leaving go by code. `choice_rule` is empty in a round of one choice.
    """

    majors: Majors
    quotas: Sequence[Quota]
    applicants: Sequence[Applicant]
    rankings: Sequence[Ranking]
    plans: Sequence[CheckedPlan] = ()
    cohorts: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, str] = field(default_factory=dict)
    choice_rule: str = ""

    @cached_property
    def terms(self) -> list[Terms]:
        if self.plans:
            return [plan.terms for plan in self.plans]
        return [*map(quota_terms, self.quotas)]

    @cached_property
    def in_rankings(self) -> list[Ranking]:
        return [ranking for ranking in self.rankings if ranking.list.direction == Direction.IN]

    @cached_property
    def out_rankings(self) -> dict[str, Ranking]:
        """Of the majors that rank their leavers."""
        leaving = {each.list.major: each for each in self.rankings if each.list.direction == Direction.OUT}
        return {code: each for code, each in leaving.items() if self.leaving(code) == Leaving.RANKED}

    @property
    def has_mechanism(self) -> bool:
        """False where each plan simply takes its best applicants."""
        return bool(self.out_rankings) or any(plan.limit == Limit.CEILING for plan in self.terms)

    def intakes(self, terms: Sequence[Terms] | None = None) -> list[Intake]:
        """`terms` stand in for the plans' own, one for one."""
        pairs = enumerate(zip(terms or self.terms, self.in_rankings, strict=True), 1)
        return [
            Intake(n, plan, ranking.order, {one.number: one.position or 1 for one in ranking.list.applicants})
            for n, (plan, ranking) in pairs
        ]

    def problem(self, terms: Sequence[Terms] | None = None) -> Problem:
        return build_problem(self.homes, self.intakes(terms), self.choice_rule)

    @cached_property
    def homes(self) -> list[Home]:
        """A major that the quotas leave out is taken to hold just its leavers."""
        ranked = {number for ranking in self.in_rankings for number in ranking.order}
        applicants = (
            Leaver(one.number, one.from_major, self.cohorts.get(one.number, ""), one.number not in ranked)
            for one in self.applicants
        )
        limits = {quota.code: (quota.enrolled, quota.floor, quota.ceiling) for quota in self.quotas}
        homes = (
            Home(code, *limits.get(code, (0, 0, None)), self.leaving(code)) for code in self.majors.codes
        )
        orders = {
            each.list.major: each.order for each in self.rankings if each.list.direction == Direction.OUT
        }
        return [
            home if home.code in limits else replace(home, enrolled=len(home.leavers))
            for home in with_leavers(homes, applicants, orders)
        ]

    def leaving(self, code: str) -> str:
        return self.rules.get(code, Leaving.FREE.value)
