"""Declaring a kind of job, and doing one under a lease."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from enum import Enum, auto

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import Job

logger = logging.getLogger(__name__)


class LeaseLost(Exception):
    """The job was cancelled, has given way, or another worker has taken it over."""


class Priority(Enum):
    # In the worker's solver process, one at a time.
    FIRST = auto()
    NORMAL = auto()
    # Only while no job that goes first is running.
    LAST = auto()


class Work:
    """What a handler is given: one attempt at one job."""

    def __init__(self, job: Job) -> None:
        self.job = job

    def lease(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, status=Job.Status.RUNNING, attempt=self.job.attempt)

    def renew(self) -> None:
        # A database that is busy or away holds up the sweeper too, so a missed beat does no harm.
        with suppress(OperationalError):
            self.lease().update(seen_at=timezone.now())

    def report(self, percent: float, message: str = "") -> None:
        """Show progress. Call it outside transactions; it raises when the work should stop."""
        if give_way(self.job, self.lease()):
            raise LeaseLost
        if not self.lease().update(percent=int(min(percent, 100)), message=message, seen_at=timezone.now()):
            raise LeaseLost

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """The one transaction in which a handler writes its result. Only one attempt can commit it."""
        with transaction.atomic():
            if not self.lease().update(status=Job.Status.DONE, percent=100, message=""):
                raise LeaseLost
            yield


Handler = Callable[[Work], None]
HANDLERS: dict[str, Handler] = {}
PRIORITIES: dict[str, Priority] = {}


def handles(kind: str, priority: Priority = Priority.NORMAL) -> Callable[[Handler], Handler]:
    """Register a handler. It lives in its app's tasks.py, which the worker imports."""

    def register(handler: Handler) -> Handler:
        HANDLERS[kind], PRIORITIES[kind] = handler, priority
        return handler

    return register


def give_way(job: Job, row: QuerySet[Job]) -> bool:
    """Return whether the job must wait for one that goes first, and if so put its row back in the queue.

    It later starts afresh. Paused instead, it would keep a slot from uploads and use up its own time limit.
    """
    if PRIORITIES.get(job.kind) is not Priority.LAST:
        return False
    first = [kind for kind, priority in PRIORITIES.items() if priority is Priority.FIRST]
    if not Job.objects.filter(kind__in=first, status=Job.Status.RUNNING).exists():
        return False
    with translation.override(job.language):
        message = _("An official run goes first. This work will start by itself when that has finished.")
    row.exclude(message=message).update(status=Job.Status.QUEUED, percent=0, message=message)
    return True


def perform(job_id: int, keep_alive: Callable[[Work], AbstractContextManager[object]] = nullcontext) -> None:
    """Safe to call any number of times for one job."""
    with transaction.atomic():
        waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
        started = {"attempt": F("attempt") + 1, "message": "", "seen_at": timezone.now()}
        if not waiting.update(status=Job.Status.RUNNING, **started):
            return
        work = Work(Job.objects.get(pk=job_id))
    with translation.override(work.job.language), keep_alive(work):
        try:
            HANDLERS[work.job.kind](work)
        except LeaseLost:
            return
        except (OperationalError, InterfaceError):
            # The fault is not the job's. Its heartbeat stops here, and the sweeper queues it again.
            logger.exception("Job %s lost the database", job_id)
        except Refusal as refusal:
            work.lease().update(status=Job.Status.FAILED, message=str(refusal))
        except Exception:
            logger.exception("Job %s failed", job_id)
            message = _("An unexpected error stopped the work. Nothing was changed.")
            work.lease().update(status=Job.Status.FAILED, message=message)
