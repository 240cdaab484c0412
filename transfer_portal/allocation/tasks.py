"""The worker's side of a run."""

import time
from collections.abc import Mapping
from dataclasses import replace

from django.conf import settings
from django.utils.translation import gettext as _

from mechanisms import InputError, Outcome, Problem, Progress, solve, verify
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.services import FINISHED, RUN_JOB
from transfer_portal.audit.log import values_of
from transfer_portal.core.files import fingerprint
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.preferences import worse_off
from transfer_portal.intake.problems import placements
from transfer_portal.jobs.work import Priority, Work, handles
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Mechanism, Stage
from transfer_portal.rounds.stages import require_stage


@handles(RUN_JOB, Priority.FIRST)
def carry_out_run(work: Work) -> None:
    run = Run.objects.get(pk=work.job.subject_id)
    work.report(
        5, _("Running the mechanism") if run.needs_mechanism else _("Filling each plan in order of rank")
    )
    began, used = time.perf_counter(), time.process_time()
    try:
        outcome = _solve(run, work)
    except InputError as error:
        raise Refusal(_("The frozen input is not valid: %(cause)s") % {"cause": error}) from error
    if outcome.optimal is False:
        # The time of all threads, against one core: that much a search can use however many it starts.
        run.cpu_percent = min(round(100 * (time.process_time() - used) / (time.perf_counter() - began)), 100)
    work.report(95, _("Checking the outcome with the independent verifier"))
    if faults := verify(run.problem, outcome):
        raise Refusal(_("The verifier rejected the outcome: %(cause)s") % {"cause": faults[0]})
    with work.finishing():
        require_stage(
            lock_round(run.round_id), Stage.APPLYING, Stage.RANKING, Stage.ALLOCATING, Stage.ANNOUNCED
        )
        run.outcome_json = outcome.to_json()
        run.outcome_fingerprint = fingerprint(run.outcome_json.encode())
        run.transfer_count = len(outcome.transferred)
        run.save(update_fields=["outcome_json", "outcome_fingerprint", "transfer_count", "cpu_percent"])
        after = values_of(run, ["transfer_count", "outcome_fingerprint"])
        FINISHED.record(None, run, round_id=run.round_id, after=after)


def _solve(run: Run, work: Work) -> Outcome:
    seconds = settings.PORTAL_SOLVER_SECONDS

    def show(progress: Progress) -> None:
        text = _("Best so far: %(best)s transfers. No outcome can have more than %(bound)s.")
        percent = 5 + 90 * min(progress.elapsed / seconds, 1)
        work.report(percent, text % {"best": progress.best, "bound": progress.bound})

    mechanism = run.mechanism
    keep: dict[str, str] = {}
    if run.keeps_winners_of:
        mechanism, keep = Mechanism.MAX_TRANSFERS.value, run.keeps_winners_of.winners_still_applying_in(run)
    elif run.keeps_todays_winners:
        keep = placements(run.problem, solve(run.problem, Mechanism.CMT_EC.value))
    outcome = solve(run.problem, mechanism, keep=keep, time_limit=seconds, progress=show)
    if earlier := run.searches().filter(number__lt=run.number).first():
        outcome = _better_of(run.problem, earlier.outcome, outcome, keep)
    # The engine keeps as many as it can. A correction asks no more, but the round has promised them all.
    if not run.keeps_winners_of and (dropped := _dropped(run.problem, outcome, keep)):
        text = _(
            "The search ended without keeping all who would transfer under fixed caps (left out: %(count)s). "
            "Try again, or ask for the solver's time limit to be raised."
        )
        raise Refusal(text % {"count": len(dropped)})
    return outcome


def _dropped(problem: Problem, outcome: Outcome, keep: Mapping[str, str]) -> set[str]:
    """Those of `keep` who get neither their seat nor one that they prefer."""
    return worse_off(problem, keep, placements(problem, outcome))


def _better_of(problem: Problem, earlier: Outcome, outcome: Outcome, keep: Mapping[str, str]) -> Outcome:
    """The earlier list stays unless it is beaten, so that searching again is no second draw."""
    was, now = ((-len(_dropped(problem, one, keep)), len(one.transferred)) for one in (earlier, outcome))
    if now == was:
        return replace(earlier, bound=outcome.bound, optimal=outcome.optimal)
    return outcome if now > was else earlier
