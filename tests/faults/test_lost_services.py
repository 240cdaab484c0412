import signal
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import psycopg
import pytest
from django.contrib.sessions.models import Session
from django.core.management import call_command
from redis import Redis as Client

from tests.faults.relay import Relay
from tests.support.services import postgres_database, wait_until
from tests.support.site import Site, run_command, running_worker, sharing_the_test_database
from tests.support.visitor import Visitor
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Application
from transfer_portal.audit.models import Entry
from transfer_portal.jobs.models import Job

OUTAGES = {
    "restarted empty": (lambda redis: redis.stop(), lambda redis: redis.start()),
    "frozen": (
        lambda redis: redis.process.send_signal(signal.SIGSTOP),
        lambda redis: redis.process.send_signal(signal.SIGCONT),
    ),
}


@pytest.mark.parametrize("outage", OUTAGES)
def test_the_site_works_through_a_redis_outage(transactional_db, world, redis, outage):
    lose, regain = OUTAGES[outage]
    with Site(**sharing_the_test_database(REDIS_URL=redis.url)) as site:
        student = Visitor(site, world.account_of(world.add_student(world.history)))
        officer = Visitor(site, world.officer)
        student.get("applications:choose", world.round.pk)
        lose(redis)

        assert Application.objects.filter(code=student.apply(world.round, world.finance)).exists()
        world.reach("ranking").rank_everyone()
        assert "Waiting to start" in officer.post("allocation:start", world.round.pk).text
        assert site.health()["broker"] == "down"
        student.post("accounts:sign_out")

        regain(redis)
        wait_until(Job.objects.filter(status="done").exists, "the run")
        wait_until(lambda: site.health()["status"] == "ok", "health")
    assert Entry.objects.filter(action="run.finish").count() == 1


def test_both_processes_of_the_worker_recover_from_a_silently_lost_redis(transactional_db, world, redis):
    """Only the connections that wait are lost, so no other's time-out comes to the rescue."""
    world.reach("ranking").rank_everyone()
    with (
        Relay(("127.0.0.1", redis.port), is_silent=True) as relay,
        running_worker(REDIS_URL=f"redis://127.0.0.1:{relay.port}/0"),
        Client(port=redis.port) as direct,
    ):

        def waiting():
            addresses = [one["addr"] for one in direct.client_list() if "b" in one["flags"]]
            return len(addresses) == 2 and [int(address.split(":")[1]) for address in addresses]

        relay.forget_connections(wait_until(waiting, "both to wait for a message"))
        start_run(world.officer, world.round)
        wait_until(Job.objects.filter(status="done").exists, "the run")


def test_a_run_passes_through_redis_on_postgresql_after_losing_every_connection(
    transactional_db, world, redis, tmp_path, settings
):
    world.reach("ranking").rank_everyone()
    call_command("backup", tmp_path / "site.zip")
    with postgres_database() as url, psycopg.connect(url, autocommit=True) as database:
        variables = {
            "PORTAL_DATA_DIR": tmp_path,
            "DATABASE_URL": url,
            "PORTAL_SECRET_KEY": settings.SECRET_KEY,
        }
        assert run_command("restore", tmp_path / "site.zip", **variables).returncode == 0
        with Site(**variables, REDIS_URL=redis.url) as site:
            officer = Visitor(site, world.officer)
            session = Session.objects.values_list("session_key", "session_data", "expire_date").get()
            database.execute("INSERT INTO django_session VALUES (%s, %s, %s)", session)
            for _ in range(10):
                officer.get("allocation:runs", world.round.pk)
            database.execute(
                "SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid()"
            )

            officer.post("allocation:start", world.round.pk)
            transfers = "SELECT transfer_count FROM allocation_run"
            assert wait_until(lambda: database.execute(transfers).fetchone()[0], "the run") == 4
    assert not (tmp_path / "broker.sqlite3").exists()


def test_a_silently_lost_postgresql_connection_costs_no_request(tmp_path):
    def statuses(site):
        """Enough requests to reach every thread's connection."""
        return {build_opener(ProxyHandler({})).open(f"{site}/rounds/", timeout=60).status for _ in range(20)}

    with postgres_database() as url:
        direct = urlsplit(url)
        with Relay((direct.hostname, direct.port or 5432)) as relay:
            login = "".join(direct.netloc.rpartition("@")[:2])
            relayed = direct._replace(netloc=f"{login}127.0.0.1:{relay.port}").geturl()
            with Site(PORTAL_DATA_DIR=tmp_path, DATABASE_URL=relayed) as site:
                assert statuses(site) == {200}
                relay.forget_connections()
                assert statuses(site) == {200}
