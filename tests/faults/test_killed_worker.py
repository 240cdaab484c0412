import os
import signal
import time

import psutil
from django.db import transaction

from tests.faults.runs import assert_one_result, wait_for_job
from tests.faults.stalls import stall_before_commit
from tests.support.mail import MailServer
from tests.support.services import wait_until
from tests.support.site import Site, is_alive, running_worker, sharing_the_test_database
from tests.support.visitor import Visitor
from transfer_portal.allocation.models import Run
from transfer_portal.jobs.leases import MOST_INTERRUPTIONS
from transfer_portal.jobs.models import Job
from transfer_portal.notices.models import Mail


def kill_worker(site):
    """Its solver must end with it."""
    worker = site.worker()
    family = [worker, *worker.children()]
    worker.kill()
    wait_until(lambda: not any(map(is_alive, family)), "the worker and its solver to end")


def test_a_worker_killed_while_saving_a_run_leaves_one_result(site, world):
    with stall_before_commit("run.finish") as wait_until_held:
        world.reach("ranking").rank_everyone()
        Visitor(site, world.officer).post("allocation:start", world.round.pk)
        wait_until_held()
        kill_worker(site)
    assert_one_result()
    assert (Job.objects.get().attempt, Run.objects.get().transfer_count) == (2, 4)


def test_a_run_that_keeps_killing_its_worker_fails_visibly_and_can_be_retried(world, long_run):
    with Site(**sharing_the_test_database(), PORTAL_SOLVER_SECONDS=5) as site:
        for attempt in range(1, MOST_INTERRUPTIONS + 1):
            wait_for_job(status="running", attempt=attempt)
            kill_worker(site)
        wait_for_job(status="failed")
        officer = Visitor(site, world.officer)
        page = officer.get("allocation:run", world.round.pk, 1).text
        assert "interrupted 3 times" in page
        assert "Try again" in page
        officer.post("jobs:retry", long_run.job_id)
        assert_one_result()


def test_a_frozen_worker_that_wakes_after_a_takeover_adds_no_second_result(long_run):
    with running_worker(PORTAL_SOLVER_SECONDS=5) as frozen:
        wait_for_job(status="running")
        (solver,) = frozen.children()
        # Inside a transaction of ours, so that it is not frozen while it holds a lock.
        with transaction.atomic():
            Job.objects.select_for_update().get()
            solver.suspend()
            frozen.process.send_signal(signal.SIGSTOP)
            os.waitpid(frozen.process.pid, os.WUNTRACED)
            wait_until(lambda: solver.status() == psutil.STATUS_STOPPED, "the solver to freeze")
        with running_worker(PORTAL_SOLVER_SECONDS=2):
            wait_for_job(status="done", attempt=2)
        result = Run.objects.get().outcome_fingerprint
        solver.resume()
        frozen.process.send_signal(signal.SIGCONT)
        frozen.process.terminate()
        frozen.process.wait(120)
    assert_one_result()
    assert Run.objects.get().outcome_fingerprint == result


def test_a_long_run_keeps_its_lease_and_holds_up_neither_mail_nor_health(world, long_run):
    with MailServer() as mail:
        variables = {"PORTAL_WORKER_JOBS": 1, "PORTAL_SOLVER_SECONDS": 300}
        variables |= {"EMAIL_URL": f"smtp://127.0.0.1:{mail.port}", "PORTAL_MAIL_FROM": "jwc@example.edu"}
        with Site(**sharing_the_test_database(), **variables) as site:
            wait_for_job(status="running")
            # On SQLite this stops every heartbeat, for longer than a lease.
            with transaction.atomic():
                Mail.objects.create(address="student@example.edu", subject="回执", body="已收到")
                time.sleep(8)
            wait_until(lambda: mail.received, "the mail")
            time.sleep(8)
            wait_until(lambda: site.health()["status"] == "ok", "health")
            assert Job.objects.values_list("status", "attempt").get() == ("running", 1)
