"""Starting slow calculations, and finding the one that a page should show."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.memory import remembered
from transfer_portal.audit.log import Action, values_of
from transfer_portal.core.roles import Role, require
from transfer_portal.jobs import services as jobs
from transfer_portal.jobs.models import Job
from transfer_portal.planning.basis import (
    TODAY,
    Basis,
    read_basis,
    require_mechanism,
    require_quotas,
    require_several_choices,
)
from transfer_portal.planning.calculations import Result
from transfer_portal.planning.models import Scenario, Study
from transfer_portal.planning.reuse import require_reuse
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round

STUDY_JOB = "planning.study"
STARTED = Action("study.start", _("Started a planning calculation"))
REQUIREMENTS: dict[str, Callable[[Round], None]] = {
    Study.Kind.COMPARISON: require_mechanism,
    Study.Kind.CHOICE_RULES: require_several_choices,
    Study.Kind.REUSE: require_reuse,
}


@dataclass(frozen=True)
class Found:
    """The study on the present input or, failing that, the newest, which is then stale."""

    study: Study | None
    is_stale: bool

    @property
    def result(self) -> Result | None:
        return self.study.result if self.study else None

    @property
    def current_result(self) -> Result | None:
        return None if self.is_stale else self.result

    @property
    def can_start(self) -> bool:
        return self.study is None or self.is_stale


def find_study(round: Round, kind: str, basis: Basis, scenario: Scenario | None = None) -> Found:
    studies = round.studies.filter(kind=kind, scenario=scenario).select_related("job").defer("basis_json")
    wanted = remembered(
        round, f"input-of-{kind}", basis.fingerprint, lambda: _input_of(kind, basis).fingerprint
    )
    if current := studies.filter(fingerprint=wanted).first():
        return Found(current, is_stale=False)
    newest = studies.exclude(job__status__in=[Job.Status.FAILED, Job.Status.CANCELLED]).first()
    return Found(newest, is_stale=newest is not None)


def page_of(round: Round, kind: str, scenario: Scenario | None = None) -> str:
    if scenario:
        return reverse("planning:scenario", args=[round.pk, scenario.pk])
    return reverse(f"planning:{kind}", args=[round.pk])


@transaction.atomic
def start_study(actor: User, round: Round, kind: str, scenario: Scenario | None = None) -> Study:
    """One input has one study, which is returned again, and restarted if it had stopped."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    REQUIREMENTS.get(kind, require_quotas)(round)
    basis = _input_of(kind, read_basis(round))
    same_question = round.studies.filter(kind=kind, scenario=scenario)
    study = same_question.filter(fingerprint=basis.fingerprint).first()
    # The worker's time is shared with uploads and other studies, so none goes on an input that has passed.
    stop_studies(actor, same_question.exclude(fingerprint=basis.fingerprint))
    if study and study.job:
        jobs.retry(actor, study.job)
        return study
    study = Study.objects.create(
        round=round, kind=kind, scenario=scenario, basis_json=basis.to_json(), fingerprint=basis.fingerprint
    )
    study.job = jobs.enqueue(actor, STUDY_JOB, study.pk, return_url=page_of(round, kind, scenario))
    study.save(update_fields=["job"])
    STARTED.record(actor, study, round_id=round.pk, after=values_of(study, ["fingerprint"]))
    return study


def stop_studies(actor: User, studies: QuerySet[Study]) -> None:
    for job in Job.objects.filter(pk__in=studies.values("job"), status__in=Job.UNFINISHED):
        jobs.cancel(actor, job)


def _input_of(kind: str, basis: Basis) -> Basis:
    """A comparison holds whichever mechanism the round goes on to declare."""
    return replace(basis, method=TODAY) if kind == Study.Kind.COMPARISON else basis
