"""A run has a process of its own, and goes before planning."""

import psutil
import pytest

from tests.faults.runs import (
    assert_one_result,
    queue_long_run,
    queue_long_study,
    wait_for_job,
    wait_for_search,
)
from tests.support.services import wait_until
from tests.support.site import is_alive, running_worker
from transfer_portal.jobs import services
from transfer_portal.jobs.models import Job
from transfer_portal.sheets import write_csv
from transfer_portal.uploads import services as uploads

# No search ends by itself while a test looks.
ENDLESS = {"PORTAL_SOLVER_SECONDS": 500}


def searching_process(worker):
    """The first to use two more seconds of the processor."""
    family = [psutil.Process(worker.process.pid), *worker.children()]
    before = {process: process.cpu_times().user for process in family}
    return wait_until(
        lambda: next((one for one in family if one.cpu_times().user > before[one] + 2), None), "a search"
    )


def test_a_run_is_in_another_process_than_planning(transactional_db, world):
    with running_worker(**ENDLESS) as worker:
        run = queue_long_run(world)
        wait_for_search(run.job)
        solving = searching_process(worker)
        services.cancel(world.officer, run.job)
        wait_for_search(queue_long_study(world).job)
        assert searching_process(worker) != solving


@pytest.mark.parametrize("broker", ["embedded", "redis"])
def test_a_run_starts_while_planning_fills_the_worker_and_only_planning_waits(
    transactional_db, world, broker, request, monkeypatch
):
    redis_url = request.getfixturevalue("redis").url if broker == "redis" else ""
    with running_worker(**ENDLESS, PORTAL_WORKER_JOBS=1, REDIS_URL=redis_url):
        busy, waiting = queue_long_study(world).job, queue_long_study(world).job
        wait_for_search(busy)
        run = queue_long_run(world)
        wait_for_search(run.job)
        wait_for_job(pk=busy.pk, status="queued", message__contains="official run", interruptions=0)

        monkeypatch.setattr(uploads, "LARGE_FILE_BYTES", 0)
        roster = write_csv(["学号", "姓名", "专业", "年级"], [("202600001", "新生", "历史学", "2026")])
        wait_for_job(pk=uploads.preview(world.officer, "roster", "名册.csv", roster).job_id, status="done")
        attempts = Job.objects.filter(pk__in=[busy.pk, waiting.pk, run.job_id]).order_by("pk")
        assert [(job.status, job.attempt) for job in attempts] == [
            ("queued", 1),
            ("queued", 0),
            ("running", 1),
        ]

        services.cancel(world.officer, run.job)
        wait_for_search(busy)


def test_a_killed_solver_is_replaced_and_a_stopped_worker_lets_it_finish(long_run):
    with running_worker(PORTAL_SOLVER_SECONDS=4) as worker:
        wait_for_job(status="running")
        (first,) = worker.children()
        first.kill()
        wait_for_job(status="running", attempt=2, interruptions=1)
        (second,) = worker.children()
        worker.process.terminate()
        assert worker.process.wait(120) == 0
        assert not is_alive(second)
    assert Job.objects.get().status == "done"
    assert_one_result()


def test_no_solver_outlives_a_killed_worker(long_run):
    with running_worker(**ENDLESS) as worker:
        wait_for_search(long_run.job)
        (solver,) = worker.children()
        worker.kill()
        wait_until(lambda: not is_alive(solver), "the orphan to end")
    assert Job.objects.get().status == "running"
