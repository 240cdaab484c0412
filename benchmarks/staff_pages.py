"""Every staff page at 50,000 students and 10,000 applicants, beside the same page at a tenth of that size.

    python -m benchmarks.staff_pages [--only REGEX] [--all]
    TEST_POSTGRES_URL=postgres://postgres@127.0.0.1/postgres python -m benchmarks.staff_pages

Each size of each kind of round is a new process on a throwaway database. The exit status is 1 when a target
is missed.
"""

import argparse
import logging
import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from http import HTTPStatus
from statistics import median

from benchmarks.staff_pages_parts.timing import Timing
from tests.support.services import postgres_database

FIXTURES = ("world", "assessed_world", "plan_world", "choice_world")
MAX_RATIOS = {"paged": 3, "download": 12}
MAX_SECONDS = 2
KINDS = ("paged", "page", "download", "action")


def measure(fixture: str, students: int, applicants: int, only: str) -> dict[str, Timing]:
    database = postgres_database() if os.environ.get("TEST_POSTGRES_URL") else nullcontext("")
    with database as url, tempfile.TemporaryDirectory() as folder:
        os.environ.update(PORTAL_DATA_DIR=folder, DATABASE_URL=url, REDIS_URL="", PORTAL_DEBUG="")
        os.environ.update(DJANGO_SETTINGS_MODULE="transfer_portal.settings", PORTAL_FORMS_PER_MINUTE="0")
        os.environ["PORTAL_ALLOWED_HOSTS"] = "testserver"
        import django
        from django.db import connection

        django.setup()
        logging.disable(logging.WARNING)
        from benchmarks.staff_pages_parts.visits import time_world

        try:
            return time_world(fixture, students, applicants, only)
        finally:
            connection.close()


def misses(small: Timing, large: Timing) -> bool:
    is_too_steep = large.total > MAX_RATIOS.get(large.kind, float("inf")) * small.total
    return is_too_steep or large.request > MAX_SECONDS or large.status >= HTTPStatus.INTERNAL_SERVER_ERROR


def report(pairs: dict[str, tuple[Timing, Timing]], shows_all: bool) -> None:
    print("| kind | timed | median ratio | highest ratio | longest request | missed |")
    print("| --- | --- | --- | --- | --- | --- |")
    for kind in KINDS:
        if own := [pair for pair in pairs.values() if pair[1].kind == kind]:
            ratios = [large.total / small.total for small, large in own]
            longest, missed = max(large.request for _small, large in own), sum(misses(*pair) for pair in own)
            figures = f"{median(ratios):.1f} | {max(ratios):.1f} | {longest:.2f} s"
            print(f"| {kind} | {len(own)} | {figures} | {missed} |")
    print("\n| page | kind | status | a tenth | full size | ratio | in the request | |")
    print("| --- | --- | --- | --- | --- | --- | --- | --- |")
    for name, (small, large) in sorted(pairs.items(), key=lambda item: -item[1][1].total):
        if shows_all or misses(small, large):
            times = f"{small.total:.3f} s | {large.total:.3f} s | {large.total / small.total:.1f}"
            verdict = "MISSED" if misses(small, large) else "ok"
            print(f"| {name} | {large.kind} | {large.status} | {times} | {large.request:.2f} s | {verdict} |")


def main() -> int:
    parser = argparse.ArgumentParser(description="Time every staff page at full size and at a tenth of it.")
    parser.add_argument("--students", type=int, default=50_000)
    parser.add_argument("--applicants", type=int, default=10_000)
    parser.add_argument("--only", default="", help="only the rows that match, such as 'rankings:.*@ranking$'")
    parser.add_argument("--all", action="store_true", help="list every page, and not only the missed ones")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    pairs = {}
    with ProcessPoolExecutor(
        options.processes, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        futures = [
            [
                pool.submit(
                    measure, fixture, options.students // part, options.applicants // part, options.only
                )
                for part in (1, 10)
            ]
            for fixture in FIXTURES
        ]
        for large, small in ([future.result() for future in both] for both in futures):
            pairs |= {name: (small[name], timing) for name, timing in large.items() if name in small}
    report(pairs, options.all)
    return int(any(misses(*pair) for pair in pairs.values()))


if __name__ == "__main__":
    sys.exit(main())
