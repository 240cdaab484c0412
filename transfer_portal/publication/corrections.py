"""The two ways to correct an announcement."""

from django.db import transaction
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.services import start_run
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round


def candidate_runs(round: Round) -> list[Run]:
    """Runs on the present input, the declared mechanism's first.

    One that keeps winners counts only if it keeps those of the newest version, or is that version's own.
    """
    announced = round.announcements.values_list("run", flat=True).first()
    runs = [
        run
        for run in current_runs(round)
        if run.pk == announced or run.keeps_winners_of_id in (None, announced)
    ]
    return sorted(runs, key=lambda run: run.keeps_winners_of_id or 0)


@transaction.atomic
def start_both_runs(actor: User, round: Round) -> tuple[Run, ...]:
    """With the declared mechanism, and keeping as many announced winners as possible.

    A rule that needs no mechanism allows one outcome, so there is then one run.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    latest = round.announcements.first()
    if latest is None:
        raise Refusal(_("Nothing has been announced yet."))
    if not round.needs_mechanism:
        return (start_run(actor, round),)
    return start_run(actor, round), start_run(actor, round, keep_winners_of=latest.run)
