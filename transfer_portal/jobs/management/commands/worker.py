import argparse
from typing import Any

from celery import signals
from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.db import connection

from transfer_portal.celery import app
from transfer_portal.jobs import broker
from transfer_portal.jobs.supervisor import Supervisor, stop_with_parent
from transfer_portal.jobs.tasks import start_watching

THREADS_FOR_SHORT_TASKS = 3
# For heartbeats and short tasks, beside mail and other periodic work that keeps its connection.
SPARE_CONNECTIONS = 4


class Command(BaseCommand):
    help = "Run a Celery worker, for planning, large uploads and mail, with a second process for runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--supervised", action="store_true", help=argparse.SUPPRESS)
        parser.add_argument("--solver", action="store_true", help=argparse.SUPPRESS)

    def handle(self, *args: Any, supervised: bool, solver: bool, **options: Any) -> None:
        if supervised:
            stop_with_parent()
        _widen_database_pool()
        # Neither pool forks: forks outlive a killed worker, and Windows has none.
        if solver:
            _work("--pool=solo", f"--queues={settings.SOLVER_QUEUE}", "--prefetch-multiplier=1")
            return
        # Asked first, so that the embedded broker's tables are made by one process alone.
        broker.is_reachable()
        with Supervisor("--solver", grace=None) as supervisor:
            signals.worker_ready.connect(start_watching)
            signals.worker_shutting_down.connect(lambda **signal: supervisor.ask_to_stop(), weak=False)
            _work("--pool=threads", f"--concurrency={settings.PORTAL_WORKER_JOBS + THREADS_FOR_SHORT_TASKS}")


def _widen_database_pool() -> None:
    """A job keeps its connection, so in too small a pool its heartbeat would stop and it would be lost."""
    if pool := getattr(connection, "pool", None):
        pool.resize(pool.min_size, max(pool.max_size, settings.PORTAL_WORKER_JOBS + SPARE_CONNECTIONS))


def _work(*options: str) -> None:
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", *options, *alone])
