"""How far each college has come with its lists."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from transfer_portal.catalog.models import College
from transfer_portal.rankings.standings import Standings, standings
from transfer_portal.rankings.states import ListState, Status, list_states, subjects_of
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class CollegeProgress:
    """Only lists with applicants count. A student counts once as a leaver, and once for all choices."""

    college: College
    states: list[ListState]

    @property
    def waiting(self) -> list[ListState]:
        return [state for state in self.states if not state.is_done]

    @property
    def lists(self) -> int:
        return len(self.states)

    @property
    def signed_off(self) -> int:
        return self.lists - len(self.waiting)

    @property
    def unranked(self) -> int:
        return len({(state.direction, pk) for state in self.states for pk in state.standing.unranked})

    @property
    def undecided(self) -> int:
        """Those of the unranked who wait for an approval."""
        return sum(len(state.standing.unranked) for state in self.states if state.by_approval)

    @property
    def is_done(self) -> bool:
        return not self.waiting


def by_college(
    round: Round, college_ids: Iterable[int] | None = None, read: Standings | None = None
) -> list[CollegeProgress]:
    """Each college that has a list in the round, in a fixed number of queries. `read` spares reading it."""
    read = read or (standings(round) if college_ids is None else None)
    states = list_states(round, subjects_of(round, college_ids), read)
    return [
        CollegeProgress(college, [state for state in own if state.status != Status.EMPTY])
        for college, own in groupby(states, lambda state: state.college)
    ]
