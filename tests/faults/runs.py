"""Searches that use their whole time limit, for a real worker to be busy with."""

from django.db import transaction

from tests.planning.universities import stored_problem
from tests.support.services import wait_until
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.services import RUN_JOB
from transfer_portal.audit.models import Entry
from transfer_portal.core.files import fingerprint
from transfer_portal.jobs.models import Job
from transfer_portal.jobs.services import enqueue
from transfer_portal.planning.basis import TODAY, Basis
from transfer_portal.planning.models import Study
from transfer_portal.planning.studies import STUDY_JOB


@transaction.atomic
def queue_long_run(world):
    problem = stored_problem("net")
    run = world.round.runs.create(
        number=world.round.runs.count() + 1,
        mechanism="max-transfers",
        problem_json=problem.to_json(),
        problem_fingerprint=fingerprint(problem.to_json().encode()),
        applicant_count=sum(len(major.out_ranking) for major in problem.majors),
        started_by=world.officer,
    )
    run.job = enqueue(world.officer, RUN_JOB, run.pk, return_url="/")
    run.save()
    return run


@transaction.atomic
def queue_long_study(world):
    study = world.round.studies.create(
        kind=Study.Kind.COMPARISON,
        basis_json=Basis(stored_problem("net"), {}, TODAY).to_json(),
        fingerprint=str(Study.objects.count()),
    )
    study.job = enqueue(world.officer, STUDY_JOB, study.pk, return_url="/")
    study.save()
    return study


def wait_for_job(**state):
    return wait_until(Job.objects.filter(**state).first, f"a job with {state}")


def wait_for_search(job):
    wait_for_job(pk=job.pk, status="running", message__startswith="Best so far")


def assert_one_result():
    wait_for_job(kind=RUN_JOB, status="done")
    assert Run.objects.get().is_verified
    assert Entry.objects.get(action="run.finish").after["transfer_count"] == Run.objects.get().transfer_count
