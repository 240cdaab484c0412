"""What planning computes on: the round's problem as it stands, with any gaps in its rankings."""

import json
import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.conf import settings
from django.utils.translation import gettext as _

from mechanisms import Major, Outcome, Problem, Progress, solve
from transfer_portal.allocation.inputs import head_count_blockers, homes_and_intakes
from transfer_portal.allocation.wording import plain_name
from transfer_portal.core.files import fingerprint
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.preferences import Positions, later_positions
from transfer_portal.intake.problems import admission_order, build_problem, placements
from transfer_portal.intake.terms import ChoiceRule, Leaving
from transfer_portal.planning.borrowing import Loan, borrow, source_of
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.standings import Standings, stored_standings
from transfer_portal.rounds.models import Mechanism, Round, describe_mechanism

# By major code: a new "floor", a new "ceiling", or both.
Changes = Mapping[str, Mapping[str, int | None]]


@dataclass(frozen=True)
class Method:
    mechanism: str
    keeps_todays_winners: bool = False

    def __str__(self) -> str:
        return plain_name(self.mechanism, self.keeps_todays_winners)

    @property
    def formal_name(self) -> str:
        return describe_mechanism(self.mechanism, self.keeps_todays_winners)

    @property
    def key(self) -> str:
        return self.mechanism + "-keeping" * self.keeps_todays_winners

    @property
    def is_search(self) -> bool:
        return self.mechanism == Mechanism.MAX_TRANSFERS

    @property
    def quick(self) -> "Method":
        """Itself, or what stands in for it where there is no time to search."""
        return EXCHANGE if self.is_search else self

    def solve(self, problem: Problem, progress: Callable[[Progress], object] | None = None) -> Outcome:
        keep = placements(problem, TODAY.solve(problem)) if self.keeps_todays_winners else {}
        seconds = settings.PORTAL_SOLVER_SECONDS
        return solve(problem, self.mechanism, keep=keep, time_limit=seconds, progress=progress)


TODAY = Method(Mechanism.CMT_EC.value)
EXCHANGE = Method(Mechanism.EAEM_TIE.value)
MOST = Method(Mechanism.MAX_TRANSFERS.value)
MOST_KEEPING = Method(Mechanism.MAX_TRANSFERS.value, keeps_todays_winners=True)
QUICK_METHODS = [TODAY, *(Method(name) for name in Mechanism.values if Method(name) not in (TODAY, MOST))]
METHODS = {method.key: method for method in (*QUICK_METHODS, MOST, MOST_KEEPING)}


@dataclass(frozen=True)
class Basis:
    # Every list is in its college's own order, with the applicants who are not ranked yet at its end.
    as_ranked: Problem
    # By engine major: how many of those its transfer-out and its transfer-in list have.
    gaps: Mapping[str, Sequence[int]]
    method: Method
    # They count as approved. Pages say so, and a frozen input does without it.
    awaiting_approval: int = field(default=0, compare=False)
    positions: Positions = field(default_factory=dict)
    choice_rule: str = ChoiceRule.PARALLEL.value
    # For a draft. Pages say so, and a frozen input does without it.
    loan: Loan | None = field(default=None, compare=False)

    @cached_property
    def problem(self) -> Problem:
        """With complete rankings, the very problem that a run would freeze."""
        return self._under_rule(self.as_ranked)

    @property
    def is_estimate(self) -> bool:
        return bool(self.gaps)

    @property
    def needs_worker(self) -> bool:
        return self.is_estimate or self.method.is_search

    @property
    def applicant_count(self) -> int:
        return sum(len(major.out_ranking) for major in self.as_ranked.majors)

    @property
    def choice_count(self) -> int:
        return sum(len(major.in_ranking) for major in self.as_ranked.majors)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.to_json().encode())

    def to_json(self) -> str:
        # Without a later choice the rule changes nothing, and stored studies keep their fingerprints.
        choices = [self.positions, self.choice_rule] if self.positions else []
        return json.dumps([self.as_ranked.to_json(), self.gaps, self.method.key, *choices], sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Basis":
        problem, gaps, method, *choices = json.loads(text)
        return cls(Problem.from_json(problem), gaps, METHODS[method], 0, *choices)

    def draw(self, number: int) -> Problem:
        """The gaps filled at random. Draws repeat, so two quotas are compared on the same rankings."""
        if not self.gaps:
            return self.problem
        chance = random.Random(number)
        majors = []
        for major in self.as_ranked.majors:
            out_gap, in_gap = self.gaps.get(major.id, (0, 0))
            leaving = scatter(major.out_ranking, out_gap, chance)
            arriving = scatter(major.in_ranking, in_gap, chance)
            majors.append(replace(major, out_ranking=leaving, in_ranking=arriving))
        return self._under_rule(replace(self.as_ranked, majors=tuple(majors)))

    def _under_rule(self, problem: Problem) -> Problem:
        def ordered(major: Major) -> Major:
            order = admission_order(major.in_ranking, self.positions.get(major.id, {}), self.choice_rule)
            return replace(major, in_ranking=order)

        return replace(problem, majors=tuple(map(ordered, problem.majors))) if self.positions else problem


def scatter(ranking: tuple[str, ...], gap: int, chance: random.Random) -> tuple[str, ...]:
    """The last `gap` students go to random places, and the others keep their order."""
    ranked = ranking[: len(ranking) - gap]
    in_order, is_ranked = iter(ranked), set(ranked)
    shuffled = chance.sample(ranking, len(ranking))
    return tuple(next(in_order) if student in is_ranked else student for student in shuffled)


def with_changes(problem: Problem, changes: Changes) -> Problem:
    majors = (replace(m, **changes[m.id]) if m.id in changes else m for m in problem.majors)  # type: ignore[arg-type]
    return replace(problem, majors=tuple(majors))


def require_quotas(round: Round) -> None:
    if round.has_plan_table:
        raise Refusal(_("This round has a table of plans, so there are no other quotas to try."))


def require_mechanism(round: Round) -> None:
    if not round.needs_mechanism:
        raise Refusal(
            _("Each plan of this round admits its best applicants, so there is nothing to compare.")
        )


def require_several_choices(round: Round) -> None:
    if not round.has_several_choices:
        raise Refusal(_("This round allows only one choice."))


def method_of(round: Round) -> Method:
    """Where the round needs no mechanism they all agree, so a quick one serves."""
    return Method(round.mechanism, round.keeps_todays_winners) if round.needs_mechanism else EXCHANGE


def filled_in(round: Round, state: Standings) -> Standings:
    """The unranked go to the end of their lists. It refuses a round on which nothing can be worked out."""
    if len(state.codes) == len(state.exclusions):
        raise Refusal(_("There is nothing to work out yet, because the round has no applicants."))
    lists = {
        key: replace(standing, ranked=standing.ranked + standing.unranked, unranked=[])
        for key, standing in state.lists.items()
    }
    filled = replace(state, lists=lists)
    if found := head_count_blockers(round, filled):
        raise Refusal(found[0].text)
    return filled


def unranked_leavers(state: Standings) -> set[str]:
    lists = (one for one in state.lists.values() if one.direction == Direction.OUT)
    return {state.codes[pk] for one in lists for pk in one.unranked}


def unranked_by_plan(round: Round, state: Standings) -> Counter[int]:
    """By the plan's number. A student may be ranked by one of their choices and not yet by another."""
    numbers = dict(round.plans.values_list("pk", "number"))
    return Counter(
        {numbers[pk]: len(one.unranked) for (pk, side), one in state.lists.items() if side == Direction.IN}
    )


def awaiting_approval(round: Round, state: Standings) -> int:
    keys = {
        (pk, Direction.OUT.value) for pk, rule in round.leaving_by_major().items() if rule == Leaving.APPROVAL
    }
    return sum(len(state.lists[key].unranked) for key in keys & state.lists.keys())


def read_lists(round: Round) -> tuple[Standings, Loan | None]:
    """The round's own or, for a draft, an earlier round's."""
    if (source := source_of(round)) is None:
        return stored_standings(round), None
    state, loan = borrow(round, source)
    if not loan.used:
        text = _("None of the applications of “%(round)s” fits this draft's cohorts, majors and plans.")
        raise Refusal(text % {"round": source})
    return state, loan


def read_basis(round: Round) -> Basis:
    return basis_of(round, *read_lists(round))


def basis_of(round: Round, state: Standings, loan: Loan | None) -> Basis:
    homes, intakes = homes_and_intakes(round, filled_in(round, state))
    problem = build_problem(homes, intakes, ChoiceRule.PARALLEL)
    leaving, by_plan = unranked_leavers(state), unranked_by_plan(round, state)
    arriving = {intake.id: by_plan[intake.number] for intake in intakes}
    gaps = {}
    for major in problem.majors:
        out_gap = 0 if major.free_exit else len(leaving.intersection(major.out_ranking))
        if any(unranked := [out_gap, arriving.get(major.id, 0)]):
            gaps[major.id] = unranked
    awaiting = awaiting_approval(round, state)
    return Basis(problem, gaps, method_of(round), awaiting, later_positions(intakes), round.choice_rule, loan)
