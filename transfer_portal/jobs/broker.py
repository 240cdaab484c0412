"""Talking to the broker. Nothing here raises or waits long: the worker finds a job whose message was lost."""

from celery import Task
from django.conf import settings

from transfer_portal.celery import app
from transfer_portal.jobs.outages import Fuse

fuse = Fuse("broker", Exception)


def nudge(task: Task, *args: int) -> None:
    fuse.attempt(lambda: task.apply_async(args), otherwise=None)


def is_reachable() -> bool:
    return fuse.attempt(_declare_queues, otherwise=False)


def _declare_queues() -> bool:
    with app.connection_or_acquire() as connection:
        for queue in (app.conf.task_default_queue, settings.SOLVER_QUEUE):
            connection.default_channel.queue_declare(queue)
    return True
