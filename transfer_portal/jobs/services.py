from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.log import Action
from transfer_portal.core.locks import lock
from transfer_portal.jobs import deferred
from transfer_portal.jobs.broker import nudge
from transfer_portal.jobs.models import DeferredRequest, Job
from transfer_portal.jobs.tasks import perform_job

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

CANCELLED = Action("job.cancel", _("Cancelled background work"))
RETRIED = Action("job.retry", _("Restarted background work"))
# For one person.
MAX_PREPARED_FILES = 5


def enqueue(actor: User, kind: str, subject_id: int, *, return_url: str) -> Job:
    """Call inside the service's transaction. The handler finds its input by `work.job.subject_id`."""
    job = Job.objects.create(
        kind=kind,
        subject_id=subject_id,
        started_by=actor,
        language=get_language() or settings.LANGUAGE_CODE,
        return_url=return_url,
    )
    _nudge_worker(job)
    return job


@transaction.atomic
def cancel(actor: User, job: Job) -> None:
    if Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED).update(
        status=Job.Status.CANCELLED, message=""
    ):
        CANCELLED.record(actor, job)


@transaction.atomic
def retry(actor: User, job: Job) -> None:
    stopped = Job.objects.filter(pk=job.pk, status__in=[Job.Status.FAILED, Job.Status.CANCELLED])
    if stopped.update(status=Job.Status.QUEUED, interruptions=0, percent=0, message=""):
        RETRIED.record(actor, job)
        _nudge_worker(job)


@transaction.atomic
def defer(user: User, address: str, title: str, form: str | None = None) -> DeferredRequest:
    """Queue a slow request, unless it is being worked on already. The person's oldest files give way."""
    lock(f"deferred requests of {user.pk}")
    same = DeferredRequest.objects.filter(user=user, address=address, form=form, job__language=get_language())
    if asked := same.filter(job__status__in=Job.UNFINISHED).first():
        return asked
    asked = DeferredRequest.objects.create(user=user, address=address, title=title, form=form)
    asked.job = enqueue(user, deferred.KIND, asked.pk, return_url=reverse("jobs:deferred", args=[asked.key]))
    asked.save(update_fields=["job"])
    deferred.forget(deferred.downloads().filter(user=user)[MAX_PREPARED_FILES:])
    return asked


def _nudge_worker(job: Job) -> None:
    transaction.on_commit(partial(nudge, perform_job, job.pk))
