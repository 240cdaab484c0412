"""What a round with fixed seats would give if leavers' seats were used again."""

import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from django.db.models import Count
from django.utils.translation import gettext as _

from mechanisms import Outcome, Problem
from transfer_portal.allocation.inputs import current_runs, homes_and_intakes
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.preferences import later_positions, worse_off
from transfer_portal.intake.problems import Home, Intake, build_problem, placements
from transfer_portal.intake.reuse import reuse_seats
from transfer_portal.intake.terms import Leaving, Terms
from transfer_portal.planning.basis import (
    EXCHANGE,
    filled_in,
    method_of,
    scatter,
    unranked_by_plan,
    unranked_leavers,
)
from transfer_portal.planning.calculations import QUICK_DRAWS, Watch, draw_numbers
from transfer_portal.planning.tallies import Tally, sample, tally
from transfer_portal.rankings.standings import Standings
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class Reuse:
    """The round's own rule `before`, and reused seats `after`. Both go by the ids of `intakes`."""

    # The round's plans, converted wherever that can be done.
    intakes: Sequence[Intake]
    before: Tally
    after: Tally
    # 0 where the figures are exact.
    draws: int
    # By receipt code: the id of the plan lost, and of any later choice obtained. An estimate names nobody.
    losers: Mapping[str, tuple[str, str | None]]
    # Whether a quick mechanism stands in for a search that has not been run.
    is_stand_in: bool


def work_out(round: Round, state: Standings, draws: int = QUICK_DRAWS, watch: Watch | None = None) -> Reuse:
    homes, intakes = homes_and_intakes(round, filled_in(round, state))
    reused = reuse_seats([intake.terms for intake in intakes], head_counts(round))
    converted = [replace(one, terms=terms) for one, terms in zip(intakes, reused, strict=True)]
    new_ids = {old.id: new.id for old, new in zip(intakes, converted, strict=True)}
    positions = later_positions(converted)
    leavers, gaps = unranked_leavers(state), unranked_by_plan(round, state)
    ranked_homes = [home for home in homes if home.leaving == Leaving.RANKED]
    has_gaps = gaps.total() or any(leavers.intersection(home.leavers) for home in ranked_homes)
    method, actual = method_of(round), _actual_outcome(round, state)
    before, after = [], []
    for number in draw_numbers(draws if has_gaps else 1, watch):
        chance = random.Random(number)
        drawn_homes = [_draw_home(home, leavers, chance) for home in homes]
        drawn = [replace(one, ranking=_draw(tuple(one.ranking), gaps[one.number], chance)) for one in intakes]
        old = actual or method.quick.solve(build_problem(drawn_homes, drawn, round.choice_rule))
        old = _renamed(old, new_ids)
        drawn = [replace(one, terms=terms) for one, terms in zip(drawn, reused, strict=True)]
        problem = build_problem(drawn_homes, drawn, round.choice_rule)
        new = EXCHANGE.solve(problem)
        before.append(sample(problem, positions, old, old))
        after.append(sample(problem, positions, new, old))
    return Reuse(
        converted,
        tally(before),
        tally(after),
        draws=draws if has_gaps else 0,
        losers={} if has_gaps else _losers(problem, old, new),
        is_stand_in=method.is_search and not actual,
    )


def _renamed(outcome: Outcome, ids: Mapping[str, str]) -> Outcome:
    """A plan has another id once it has a ceiling. Only the placements are read from here on."""
    if outcome.placed is None:
        return outcome
    return replace(outcome, placed={student: ids[major] for student, major in outcome.placed.items()})


def _losers(problem: Problem, old: Outcome, new: Outcome) -> dict[str, tuple[str, str | None]]:
    then, now = placements(problem, old), placements(problem, new)
    return {student: (then[student], now.get(student)) for student in worse_off(problem, then, now)}


def can_reuse(round: Round) -> bool:
    """Whether any of the round's plans can be converted."""
    plans = [plan.terms for plan in round.plans.with_terms()]
    return reuse_seats(plans, lambda _plan: 0) != plans


def require_reuse(round: Round) -> None:
    if not can_reuse(round):
        raise Refusal(_("No plan of this round can use leavers' seats again."))


def _draw(ranking: tuple[str, ...], gap: int, chance: random.Random) -> tuple[str, ...]:
    return scatter(ranking, gap, chance) if gap else ranking


def _draw_home(home: Home, unranked: set[str], chance: random.Random) -> Home:
    order = _draw(tuple(home.leavers), len(unranked.intersection(home.leavers)), chance)
    return replace(home, leavers={student: home.leavers[student] for student in order})


def _actual_outcome(round: Round, state: Standings) -> Outcome | None:
    """That of a run on the present input, the announced one first. A search cannot be repeated here."""
    runs = [run for run in current_runs(round, state) if run.is_verified]
    announced = round.announcements.values_list("run", flat=True).first()
    return max(runs, key=lambda run: run.pk == announced).outcome if runs else None


def head_counts(round: Round) -> Callable[[Terms], int]:
    """A major's students in a plan's cohorts: by its quota for all cohorts, and by the roster for some."""
    enrolled = dict(round.quotas.values_list("major__code", "enrolled"))
    roster = _roster_before(round)

    def count(plan: Terms) -> int:
        code = plan.majors[0]
        if all(map(plan.takes_cohort, round.cohorts)):
            return enrolled[code]
        return sum(roster[code, cohort] for cohort in plan.cohorts)

    return count


def _roster_before(round: Round) -> Counter[tuple[str, str]]:
    """Students by major code and cohort, with the moves of this round and of later ones undone."""
    applications = Application.objects.filter(round__opens_at__gte=round.opens_at, student__is_enrolled=True)
    latest_first = applications.order_by("-round__opens_at")
    origins = {
        student: (code, cohort)
        for student, code, cohort in latest_first.values_list("student", "home_major__code", "cohort")
    }
    others = Student.objects.filter(is_enrolled=True).exclude(pk__in=applications.values("student"))
    rows = others.order_by().values_list("major__code", "cohort").annotate(Count("pk"))
    return Counter(origins.values()) + Counter({(code, cohort): count for code, cohort, count in rows})
