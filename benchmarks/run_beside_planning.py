"""The share of a core that a max-transfers run gets beside planning jobs, against the same run alone.

    python -m benchmarks.run_beside_planning [--seconds N]

One real worker on a throwaway SQLite site does both runs. The second starts while every job slot holds a
planning search. The exit status is 1 when the target is missed.
"""

import argparse
import os
import sys
import tempfile
from typing import Any

LEAST_RATIO = 0.9


def open_site(folder: str) -> Any:
    os.environ.update(PORTAL_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="", PORTAL_DEBUG="")
    os.environ.update(DJANGO_SETTINGS_MODULE="transfer_portal.settings")
    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)
    from django.utils import translation

    from tests.support.world import World

    translation.activate("en")
    return World()


def percent_of_a_core(world: Any, studies: int) -> int:
    from tests.faults.runs import queue_long_run, queue_long_study, wait_for_job, wait_for_search

    for study in [queue_long_study(world) for _study in range(studies)]:
        wait_for_search(study.job)
    run = queue_long_run(world)
    wait_for_job(pk=run.job_id, status="done")
    run.refresh_from_db()
    if run.cpu_percent is None:
        sys.exit("The search ended with a proof, before its limit. Give it fewer --seconds.")
    return run.cpu_percent


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure a run's share of a core beside planning jobs.")
    parser.add_argument("--seconds", type=int, default=15, choices=range(2, 101), metavar="2..100")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder:
        world = open_site(folder)
        from django.conf import settings

        from tests.support.site import running_worker

        studies = settings.PORTAL_WORKER_JOBS
        with running_worker(PORTAL_SOLVER_SECONDS=seconds, PORTAL_WORKER_JOBS=studies):
            alone, beside = percent_of_a_core(world, 0), percent_of_a_core(world, studies)
    ratio = beside / alone
    print("| run | processor time ÷ elapsed time | ÷ alone |\n| --- | --- | --- |")
    print(f"| alone | {alone}% | 1.00 |\n| beside {studies} planning searches | {beside}% | {ratio:.2f} |")
    print(f"{'ok' if ratio >= LEAST_RATIO else 'MISSED'}: at least {LEAST_RATIO} of the share alone")
    return int(ratio < LEAST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
