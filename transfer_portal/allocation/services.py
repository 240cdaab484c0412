from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.inputs import (
    current_runs,
    frozen_input,
    method_of,
    one_reading,
    read_standings,
)
from transfer_portal.allocation.models import Run
from transfer_portal.audit.log import Action, values_of
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.jobs.services import enqueue
from transfer_portal.rankings.standings import Standings
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import move, require_stage, run_blockers

RUN_JOB = "allocation.run"
STARTED = Action("run.start", _("Started a run"))
FINISHED = Action("run.finish", _("A run finished and passed the verifier"))


@transaction.atomic
@one_reading()
def start_run(actor: User, round: Round, *, keep_winners_of: Run | None = None) -> Run:
    """Freeze the input and queue a run.

    The same input and method have one run, which is returned again: a double click does nothing
    twice, and nobody can repeat a time-limited search until they like who wins.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, Stage.RANKING, Stage.ALLOCATING)
    if round.stage == Stage.RANKING:
        move(actor, round, Stage.ALLOCATING)
    elif found := run_blockers(round):
        raise Refusal(*(blocker.text for blocker in found))
    state = read_standings(round)
    if not round.needs_mechanism:
        # The rule allows one outcome, so there is nothing to search for.
        keep_winners_of = None
    for run in current_runs(round, state):
        if run.keeps_winners_of_id == (keep_winners_of.pk if keep_winners_of else None):
            return run
    return _queue(actor, round, state, keep_winners_of)


@transaction.atomic
@one_reading()
def repeat_run(actor: User, run: Run) -> Run:
    """Search again after a starved search. The new run replaces it, so nobody chooses between two lists."""
    require(actor, Role.OFFICER)
    round = lock_round(run.round_id)
    run = round.runs.get(pk=run.pk)
    if later := run.replacement():
        return later
    state = read_standings(round)
    if not run.may_be_repeated or run not in current_runs(round, state):
        text = gettext(
            "%(run)s cannot be repeated. That is only for a search on the present input "
            "that was short of computing time and has not been announced."
        )
        raise Refusal(text % {"run": run})
    if found := run_blockers(round):
        raise Refusal(*(blocker.text for blocker in found))
    return _queue(actor, round, state, run.keeps_winners_of)


def _queue(actor: User, round: Round, state: Standings, keep_winners_of: Run | None) -> Run:
    problem_json, input_fields = frozen_input(round, state)
    plans = round.plans.with_terms() if round.has_plan_table else ()
    run = Run.objects.create(
        round=round,
        number=round.runs.count() + 1,
        **method_of(round),
        plan_numbers={plan.engine_id: plan.number for plan in plans},
        keeps_winners_of=keep_winners_of,
        problem_json=problem_json,
        **input_fields,
        applicant_count=len(state.codes) - len(state.exclusions),
        started_by=actor,
    )
    run.job = enqueue(
        actor, RUN_JOB, run.pk, return_url=reverse("allocation:run", args=[round.pk, run.number])
    )
    run.save(update_fields=["job"])
    logged = ["mechanism", "problem_fingerprint"] if run.needs_mechanism else ["problem_fingerprint"]
    STARTED.record(actor, run, round_id=round.pk, after=values_of(run, logged))
    return run
