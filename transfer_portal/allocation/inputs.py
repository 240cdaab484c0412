"""From a round's plans, quotas and rankings to the engine's problem."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from django.urls import reverse
from django.utils.translation import gettext as _

from mechanisms import Problem
from transfer_portal.allocation.models import Run
from transfer_portal.core.files import fingerprint
from transfer_portal.intake import problems
from transfer_portal.intake.preferences import later_positions
from transfer_portal.intake.problems import Home, Intake, Leaver
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.standings import Standings, standings
from transfer_portal.rankings.states import ListState, key_of, list_states, subjects_of
from transfer_portal.rounds.models import Mechanism, Quota, Round
from transfer_portal.rounds.stages import Blocker

_read: ContextVar[dict[int, Standings]] = ContextVar("standings by round")


@contextmanager
def one_reading() -> Iterator[None]:
    """Within it, the guards of a run share one reading of the rankings, so nothing may change those."""
    token = _read.set({})
    try:
        yield
    finally:
        _read.reset(token)


def read_standings(round: Round) -> Standings:
    read = _read.get({})
    if round.pk not in read:
        read[round.pk] = standings(round)
    return read[round.pk]


def input_blockers(round: Round, state: Standings) -> list[Blocker]:
    """What must be put right before the input can be frozen."""
    waiting = {key for key, standing in state.lists.items() if not standing.is_signed_off}
    subjects = [subject for subject in subjects_of(round) if key_of(subject) in waiting] if waiting else []
    lists = list_states(round, subjects, state) if subjects else []
    found = [Blocker(_still_to_do(each), each.get_absolute_url()) for each in lists]
    return found + head_count_blockers(round, state)


def _still_to_do(state: ListState) -> str:
    count = len(state.standing.unranked)
    if state.leaving == Leaving.APPROVAL and count:
        text = _("%(major)s, approval of leavers (%(college)s): not yet approved or refused: %(count)s.")
    elif state.leaving == Leaving.APPROVAL:
        text = _("%(major)s, approval of leavers (%(college)s): not signed off.")
    elif state.standing.assessment_obstacles:
        text = _(
            "%(major)s, %(side)s list (%(college)s): its assessment is unfinished, or gives another order."
        )
    elif count:
        text = _("%(major)s, %(side)s list (%(college)s): applicants not yet ranked: %(count)s.")
    elif count := len(state.standing.disagreements):
        text = _("%(major)s, %(side)s list (%(college)s): applicants with marks to check: %(count)s.")
    else:
        text = _("%(major)s, %(side)s list (%(college)s): not signed off.")
    side = Direction(state.direction).label
    return text % {"major": state.subject, "side": side, "college": state.college, "count": count}


def head_count_blockers(round: Round, state: Standings) -> list[Blocker]:
    """A floor or ceiling means nothing beside a head count that is plainly wrong."""
    quotas = _quotas(round)
    text = _("%(major)s has %(count)s applicants to leave but only %(enrolled)s enrolled.")
    return [
        Blocker(
            text % {"major": quotas[home.code].major, "count": len(home.leavers), "enrolled": home.enrolled},
            reverse("rounds:quotas", args=[round.pk]),
        )
        for home in problems.overdrawn(_homes(round, quotas, state), has_plan_table=round.has_plan_table)
    ]


def _quotas(round: Round) -> dict[str, Quota]:
    return {quota.major.code: quota for quota in round.quotas.select_related("major")}


def _homes(round: Round, quotas: Mapping[str, Quota], state: Standings) -> list[Home]:
    code_of = {quota.major_id: code for code, quota in quotas.items()}
    return problems.with_leavers(
        (
            Home(code, quota.enrolled, quota.floor, quota.ceiling, quota.leaving or round.leaving)
            for code, quota in quotas.items()
        ),
        (
            Leaver(state.codes[pk], code_of[home], state.cohorts[pk], pk in state.exclusions)
            for pk, home in state.homes.items()
            if home in code_of
        ),
        {
            code: [state.codes[pk] for pk in state.ranked(home, Direction.OUT)]
            for home, code in code_of.items()
        },
    )


def homes_and_intakes(round: Round, state: Standings) -> tuple[list[Home], list[Intake]]:
    intakes = []
    for plan in round.plans.with_terms():
        ranked = state.ranked(plan.pk, Direction.IN)
        positions = {state.codes[pk]: state.choices[pk][plan.pk].position for pk in ranked}
        intakes.append(Intake(plan.number, plan.terms, list(positions), positions))
    return _homes(round, _quotas(round), state), intakes


def build_problem(round: Round, state: Standings) -> Problem:
    """Needs complete rankings."""
    return problems.build_problem(*homes_and_intakes(round, state), round.choice_rule)


def frozen_input(round: Round, state: Standings) -> tuple[str, dict[str, object]]:
    """The problem file, and the fields of a run that tell one input from another."""
    homes, intakes = homes_and_intakes(round, state)
    text = problems.build_problem(homes, intakes, round.choice_rule).to_json()
    return text, {"problem_fingerprint": fingerprint(text.encode()), "positions": later_positions(intakes)}


def method_of(round: Round) -> dict[str, object]:
    """The fields of a run that say how it is solved. With no mechanism to choose, a stored one is ignored."""
    if not round.needs_mechanism:
        return {
            "needs_mechanism": False,
            "mechanism": Mechanism.EAEM_TIE.value,
            "keeps_todays_winners": False,
        }
    return {
        "needs_mechanism": True,
        "mechanism": round.mechanism,
        "keeps_todays_winners": round.keeps_todays_winners,
    }


def current_runs(round: Round, state: Standings | None = None) -> list[Run]:
    """The runs, newest first, whose input and mechanism are still the round's. All others are stale.

    So is a search that has been repeated.
    """
    if not round.runs.exists():
        return []
    state = state or read_standings(round)
    if input_blockers(round, state):
        return []
    _problem_json, same_input = frozen_input(round, state)
    runs = round.runs.filter(**same_input, **method_of(round))
    newest: dict[int | None, Run] = {}
    for run in runs.select_related("job"):
        newest.setdefault(run.keeps_winners_of_id, run)
    return list(newest.values())
