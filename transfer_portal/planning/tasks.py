"""The worker's side of a study."""

import math
import time

from django.utils.translation import gettext as _

from mechanisms import InputError
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.work import Priority, Work, handles
from transfer_portal.planning.basis import Basis, read_lists
from transfer_portal.planning.calculations import Result, Watch, compare, effect, other_rule, rank_seats
from transfer_portal.planning.models import Study
from transfer_portal.planning.reuse import work_out
from transfer_portal.planning.studies import STUDY_JOB

SECONDS_BETWEEN_REPORTS = 0.5


@handles(STUDY_JOB, Priority.LAST)
def carry_out_study(work: Work) -> None:
    study = Study.objects.select_related("scenario").filter(pk=work.job.subject_id).first()
    if study is None:
        raise Refusal(_("The scenario has been discarded."))
    try:
        result = _calculate(study, _watch(work))
    except InputError as error:
        raise Refusal(_("The frozen input is not valid: %(cause)s") % {"cause": error}) from error
    with work.finishing():
        Study.objects.filter(pk=study.pk).update(result=result, basis_json="")


def _calculate(study: Study, watch: Watch) -> Result:
    basis = Basis.from_json(study.basis_json)
    if study.scenario:
        return effect(basis, study.scenario.changes, watch)
    if study.kind == Study.Kind.REUSE:
        # It needs the plans, which a basis lacks. If they have changed, the study shows as out of date.
        found = work_out(study.round, read_lists(study.round)[0], watch=watch)
        return {"before": found.before, "after": found.after, "draws": found.draws}
    if study.kind == Study.Kind.CHOICE_RULES:
        return other_rule(basis, watch)
    return rank_seats(basis, watch) if study.kind == Study.Kind.SEATS else compare(basis, watch)


def _watch(work: Work) -> Watch:
    reported_at = -math.inf

    def watch(share: float, message: str) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at >= SECONDS_BETWEEN_REPORTS:
            work.report(100 * share, message)
            reported_at = time.monotonic()

    return watch
