from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.allocation.inputs import current_runs, input_blockers, read_standings
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.stages import Blocker, guard


@guard
def input_complete(round: Round) -> list[Blocker]:
    return input_blockers(round, read_standings(round))


@guard
def run_current(round: Round) -> list[Blocker]:
    if any(run.is_verified for run in current_runs(round)):
        return []
    if round.has_plan_table:
        text = _("There is no finished run on the present rankings and plans.")
    else:
        text = _("There is no finished run on the present rankings and quotas.")
    return [Blocker(text, reverse("allocation:runs", args=[round.pk]))]
