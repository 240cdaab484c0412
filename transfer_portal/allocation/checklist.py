"""Where a round stands on the way to a run, for its pages."""

from dataclasses import dataclass

from transfer_portal.allocation.inputs import current_runs, input_blockers, one_reading, read_standings
from transfer_portal.allocation.memory import until_next_change
from transfer_portal.allocation.models import Run
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import Blocker, run_blockers

# Checking more against the roster takes over two seconds.
MAX_CHECKED_IN_REQUEST = 3000


@dataclass(frozen=True)
class Checklist:
    blockers: list[Blocker]
    # If so, `blockers` covers the lists alone: the worker checks reviews and the roster as it starts the run.
    is_large: bool
    current_ids: list[int]
    list_count: int
    ranked_count: int
    excluded_count: int


def is_large(round: Round) -> bool:
    return round.applications.count() > MAX_CHECKED_IN_REQUEST


def checklist(round: Round) -> Checklist:
    return until_next_change(round, "checklist", lambda: _read(round))


def current_run_ids(round: Round) -> list[int]:
    return until_next_change(round, "current-runs", lambda: [run.pk for run in current_runs(round)])


def is_current(run: Run) -> bool:
    """An announced round is never stale, so its announced run needs no reading of the rankings."""
    return run.pk == announced_run_id(run.round) or run.pk in current_run_ids(run.round)


def announced_run_id(round: Round) -> int | None:
    """None while no announcement stands."""
    if round.stage != Stage.ANNOUNCED and not round.is_closed:
        return None
    pk: int | None = round.announcements.values_list("run", flat=True).first()
    return pk


@one_reading()
def _read(round: Round) -> Checklist:
    state, large = read_standings(round), is_large(round)
    return Checklist(
        blockers=input_blockers(round, state) if large else run_blockers(round),
        is_large=large,
        current_ids=[run.pk for run in current_runs(round, state)],
        list_count=len(state.lists),
        ranked_count=len(state.codes) - len(state.exclusions),
        excluded_count=len(state.exclusions),
    )
