"""A round as its files give it, and the problem that it makes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mechanisms import Problem
from transfer_portal.intake.problems import Home, Intake, build_problem
from transfer_portal.intake.terms import Leaving, Limit, Terms
from transfer_portal.sheets import Applicant, CheckedPlan, Direction, Majors, Quota, Ranking


@dataclass(frozen=True)
class Placement:
    """The plan that an applicant competes in, by its place in the table, and their own cohort if known."""

    plan: int
    cohort: str


@dataclass(frozen=True)
class Round:
    """Without `plans`, each quota stands for one plan with a head-count ceiling.

    `rankings` holds a transfer-in list for each plan, in order, and a transfer-out list for each major that
    limits leaving. `placements` goes by student number.
    """

    majors: Majors
    quotas: Sequence[Quota]
    applicants: Sequence[Applicant]
    rankings: Sequence[Ranking]
    plans: Sequence[CheckedPlan] = ()
    placements: Mapping[str, Placement] = field(default_factory=dict)

    @cached_property
    def terms(self) -> list[Terms]:
        if self.plans:
            return [plan.terms for plan in self.plans]
        return [Terms((quota.code,), limit=Limit.CEILING.value) for quota in self.quotas]

    @cached_property
    def in_rankings(self) -> list[Ranking]:
        return [ranking for ranking in self.rankings if ranking.list.direction == Direction.IN]

    @cached_property
    def out_rankings(self) -> dict[str, Ranking]:
        return {each.list.major: each for each in self.rankings if each.list.direction == Direction.OUT}

    @property
    def has_mechanism(self) -> bool:
        """False where each plan simply takes its best applicants."""
        return bool(self.out_rankings) or any(plan.limit == Limit.CEILING for plan in self.terms)

    def cohort(self, number: str) -> str:
        return self.placements[number].cohort if self.plans else ""

    def problem(self, terms: Sequence[Terms] | None = None) -> Problem:
        """`terms` stand in for the plans' own, one for one."""
        pairs = enumerate(zip(terms or self.terms, self.in_rankings, strict=True), 1)
        return build_problem(self._homes(), [Intake(n, plan, ranking.order) for n, (plan, ranking) in pairs])

    def _homes(self) -> list[Home]:
        home_of = {applicant.number: applicant.from_major for applicant in self.applicants}
        leaving = defaultdict(list)
        for arriving in self.in_rankings:
            for number in arriving.order:
                leaving[home_of[number]].append(number)
        quotas = {quota.code: quota for quota in self.quotas}
        homes = []
        for code in self.majors.codes:
            ranking, quota = self.out_rankings.get(code), quotas.get(code)
            leavers = {
                number: self.cohort(number) for number in (ranking.order if ranking else leaving[code])
            }
            rule = Leaving.RANKED if ranking else Leaving.FREE
            limits = (quota.enrolled, quota.floor, quota.ceiling) if quota else (len(leavers), 0, None)
            homes.append(Home(code, *limits, rule.value, leavers))
        return homes
