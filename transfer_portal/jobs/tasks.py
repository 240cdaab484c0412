"""What the worker does: jobs, the pulse, and looking for jobs that nobody is doing."""

import threading
from collections import Counter
from typing import Any

from django.conf import settings

from transfer_portal.celery import app
from transfer_portal.jobs import deferred, pulse
from transfer_portal.jobs.broker import nudge
from transfer_portal.jobs.leases import Sweeper, beat_seconds, heartbeat
from transfer_portal.jobs.models import Job
from transfer_portal.jobs.periodic import periodic, repeat, start_chores
from transfer_portal.jobs.work import PRIORITIES, Priority, give_way, handles, perform

job_slots = threading.Semaphore(settings.PORTAL_WORKER_JOBS)
handles(deferred.KIND)(deferred.repeat)
periodic(deferred.forget_old_requests)


@app.task(name="jobs.perform")
def perform_job(job_id: int) -> None:
    """Every job arrives here. One that cannot start now stays queued, and is offered again.

    A worker whose slots are full so keeps threads free for short tasks, such as passing a run on.
    """
    queued = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    job = queued.first()
    if job is None or give_way(job, queued):
        return
    if PRIORITIES.get(job.kind) is Priority.FIRST:
        nudge(perform_alone, job_id)
    elif job_slots.acquire(blocking=False):
        try:
            perform(job_id, keep_alive=heartbeat)
        finally:
            job_slots.release()


@app.task(name="jobs.perform_alone")
def perform_alone(job_id: int) -> None:
    perform(job_id, keep_alive=heartbeat)


@app.task(name="jobs.pulse")
def record_pulse() -> None:
    pulse.record()


def offer_queued_jobs() -> None:
    """Offer the oldest of each priority, so that jobs which must wait hide none that could start."""
    offered: Counter[Priority] = Counter()
    for pk, kind in Job.objects.filter(status=Job.Status.QUEUED).order_by("pk").values_list("pk", "kind"):
        priority = PRIORITIES.get(kind, Priority.NORMAL)
        offered[priority] += 1
        if offered[priority] <= settings.PORTAL_WORKER_JOBS:
            nudge(perform_job, pk)


def start_watching(**signal: Any) -> None:
    for watch in (lambda: nudge(record_pulse), Sweeper().sweep, offer_queued_jobs):
        repeat(watch, every=beat_seconds())
    start_chores()
