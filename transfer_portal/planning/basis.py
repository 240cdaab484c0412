"""What planning computes on: the round's problem as it stands, with any gaps in its rankings."""

import json
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.conf import settings
from django.utils.translation import gettext as _

from mechanisms import Outcome, Problem, Progress, solve
from transfer_portal.allocation.inputs import build_problem, head_count_blockers
from transfer_portal.core.files import fingerprint
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.standings import Standings, standings
from transfer_portal.rounds.models import Mechanism, Round, describe_mechanism

# By major code: a new "floor", a new "ceiling", or both.
Changes = Mapping[str, Mapping[str, int | None]]


@dataclass(frozen=True)
class Method:
    mechanism: str
    keeps_todays_winners: bool = False

    def __str__(self) -> str:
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
        keep = TODAY.solve(problem).transferred if self.keeps_todays_winners else ()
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
    # Applicants who are not ranked yet stand at the end of their lists.
    problem: Problem
    # By engine major: how many of those its transfer-out and its transfer-in list have.
    gaps: Mapping[str, Sequence[int]]
    method: Method
    # They count as approved. Pages say so, and a frozen input does without it.
    awaiting_approval: int = field(default=0, compare=False)

    @property
    def is_estimate(self) -> bool:
        return bool(self.gaps)

    @property
    def needs_worker(self) -> bool:
        return self.is_estimate or self.method.is_search

    @property
    def applicant_count(self) -> int:
        return sum(len(major.out_ranking) for major in self.problem.majors)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.to_json().encode())

    def to_json(self) -> str:
        return json.dumps([self.problem.to_json(), self.gaps, self.method.key], sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Basis":
        problem, gaps, method = json.loads(text)
        return cls(Problem.from_json(problem), gaps, METHODS[method])

    def draw(self, number: int) -> Problem:
        """The gaps filled at random. Draws repeat, so two quotas are compared on the same rankings."""
        if not self.gaps:
            return self.problem
        chance = random.Random(number)
        majors = []
        for major in self.problem.majors:
            out_gap, in_gap = self.gaps.get(major.id, (0, 0))
            leaving = scatter(major.out_ranking, out_gap, chance)
            arriving = scatter(major.in_ranking, in_gap, chance)
            majors.append(replace(major, out_ranking=leaving, in_ranking=arriving))
        return Problem(tuple(majors))


def scatter(ranking: tuple[str, ...], gap: int, chance: random.Random) -> tuple[str, ...]:
    """The last `gap` students go to random places, and the others keep their order."""
    ranked = ranking[: len(ranking) - gap]
    in_order, is_ranked = iter(ranked), set(ranked)
    shuffled = chance.sample(ranking, len(ranking))
    return tuple(next(in_order) if student in is_ranked else student for student in shuffled)


def with_changes(problem: Problem, changes: Changes) -> Problem:
    return Problem(
        tuple(replace(m, **changes[m.id]) if m.id in changes else m for m in problem.majors)  # type: ignore[arg-type]
    )


def require_quotas(round: Round) -> None:
    if round.has_plan_table:
        raise Refusal(_("This round has a table of plans, so there are no other quotas to try."))


def require_mechanism(round: Round) -> None:
    if not round.needs_mechanism:
        raise Refusal(
            _("Each plan of this round admits its best applicants, so there is nothing to compare.")
        )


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


def unranked_codes(state: Standings, direction: str) -> set[str]:
    return {
        state.codes[pk] for one in state.lists.values() if one.direction == direction for pk in one.unranked
    }


def awaiting_approval(round: Round, state: Standings) -> int:
    keys = {
        (pk, Direction.OUT.value) for pk, rule in round.leaving_by_major().items() if rule == Leaving.APPROVAL
    }
    return sum(len(state.lists[key].unranked) for key in keys & state.lists.keys())


def read_basis(round: Round) -> Basis:
    """With complete rankings, the very problem that a run would freeze."""
    state = standings(round)
    problem = build_problem(round, filled_in(round, state))
    leaving, arriving = (unranked_codes(state, side) for side in (Direction.OUT, Direction.IN))
    gaps = {}
    for major in problem.majors:
        out_gap = 0 if major.free_exit else len(leaving.intersection(major.out_ranking))
        if any(unranked := [out_gap, len(arriving.intersection(major.in_ranking))]):
            gaps[major.id] = unranked
    return Basis(problem, gaps, method_of(round), awaiting_approval(round, state))
