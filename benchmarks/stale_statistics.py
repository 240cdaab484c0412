"""A large round on PostgreSQL, with statistics from when the tables were small, against fresh ones.

    TEST_POSTGRES_URL=postgres://postgres@127.0.0.1/postgres python -m benchmarks.stale_statistics

Each case is a new process on a throwaway database. Times are CPU time, the server's included, so the server
must be on this machine. The people are generated. The exit status is 1 when the target is missed.
"""

import argparse
import multiprocessing
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack

import psutil

from tests.support.services import postgres_database

MAJORS = 150
MAX_RATIO = 1.5


def measure(url: str, folder: str, applicants: int, is_fresh: bool) -> dict[str, float]:
    os.environ.update(PORTAL_DATA_DIR=folder, DATABASE_URL=url, REDIS_URL="", PORTAL_DEBUG="")
    os.environ["DJANGO_SETTINGS_MODULE"] = "transfer_portal.settings"
    import django
    from django.core.management import call_command
    from django.db import connection

    django.setup()
    call_command("migrate", verbosity=0)
    from tests.support.crowd import STEPS, Crowd
    from tests.support.query_plans import take_statistics

    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"ALTER TABLE {table} SET (autovacuum_enabled = false)")
    Crowd("2024", 20).finish()
    take_statistics()
    # A connection keeps the plans that check foreign keys, and a real one lasts ten minutes.
    connection.close()
    crowd, seconds = Crowd("2025", applicants, MAJORS), {}
    server = psutil.Process(connection.connection.info.backend_pid)
    for step in STEPS:
        if is_fresh:
            take_statistics()
        began = time.process_time() + sum(server.cpu_times()[:2])
        crowd.take(step)
        seconds[step] = time.process_time() + sum(server.cpu_times()[:2]) - began
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description="Time a round on stale statistics against fresh ones.")
    parser.add_argument("--applicants", type=int, default=10_000)
    applicants = parser.parse_args().applicants
    if not os.environ.get("TEST_POSTGRES_URL"):
        parser.error("set TEST_POSTGRES_URL to a PostgreSQL server on this machine")
    with ExitStack() as stack:
        places = [
            (stack.enter_context(postgres_database()), stack.enter_context(tempfile.TemporaryDirectory()))
            for _case in range(2)
        ]
        # Side by side, so that a change in the machine's speed falls on both.
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            stale, fresh = pool.map(measure, *zip(*places, strict=True), [applicants] * 2, [False, True])
    print("| step | stale | fresh | ratio |\n| --- | --- | --- | --- |")
    for step in stale:
        print(f"| {step} | {stale[step]:.1f} s | {fresh[step]:.1f} s | {stale[step] / fresh[step]:.2f} |")
    is_met = all(stale[step] <= MAX_RATIO * fresh[step] for step in stale)
    print(f"{'ok' if is_met else 'MISSED'}: at most {MAX_RATIO} times the time on fresh statistics")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
