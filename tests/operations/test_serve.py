import signal
import socket
from unittest.mock import ANY

import pytest

from tests.support.services import Redis, free_port, is_listening, wait_until
from tests.support.site import is_alive, run_command, running_site, running_worker
from transfer_portal.allocation.services import start_run
from transfer_portal.jobs.models import Job

pytestmark = pytest.mark.slow

WELL = {"status": "ok", "database": "ok", "broker": "ok", "worker": "ok", "disk": "ok", "disk_room_mb": ANY}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda stop: stop.name)
def test_an_empty_site_serves_and_stops_cleanly(stop):
    with running_site() as site:
        assert site.health() == WELL
        assert f"running at {site.url}/\n" in site.output
        assert f"first administrator at {site.url}/setup/" in site.output
        worker = site.worker()
        site.process.send_signal(stop)
        assert site.process.wait(60) == 0
        assert not is_alive(worker)
        assert not is_listening(site.port)
        assert "Traceback" not in site.output


def test_a_dead_worker_is_replaced_and_none_outlives_a_killed_site(tmp_path):
    with running_site(PORTAL_DATA_DIR=tmp_path / "教务 100%;?") as site:
        first = site.worker()
        first.kill()
        wait_until(lambda: not is_alive(first), "the worker to end")
        (site.data_dir / "worker-pulse").unlink()
        second = site.worker()
        wait_until(lambda: site.health() == WELL, "the new worker")
        site.kill()
        wait_until(lambda: not is_alive(second), "the orphan to end")


def test_a_site_starts_without_its_redis_and_recovers():
    redis = Redis()
    with running_site(REDIS_URL=redis.url) as site:
        assert "Check REDIS_URL" in site.output
        assert site.health() == WELL | {"status": "down", "broker": "down", "worker": "down"}
        with redis:
            wait_until(lambda: site.health() == WELL, "the site to find Redis")


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        result = run_command("serve", "--port", port, PORTAL_DATA_DIR=tmp_path)
    assert result.returncode == 1
    assert f"Port {port} is already in use" in result.stderr


@pytest.mark.parametrize(
    ("port", "variables", "cause"),
    [
        (70000, {}, "between 0 and 65535"),
        (
            0,
            {"DATABASE_URL": f"postgres://portal@127.0.0.1:{free_port()}/portal"},
            "Cannot open the database",
        ),
        (0, {"DATABASE_URL": "mysql://127.0.0.1/portal"}, "DATABASE_URL must begin with"),
        (0, {"REDIS_URL": "127.0.0.1"}, "REDIS_URL must begin with"),
    ],
    ids=["port", "database away", "database kind", "redis"],
)
def test_a_bad_setting_is_named(tmp_path, port, variables, cause):
    result = run_command("serve", "--port", port, PORTAL_DATA_DIR=tmp_path, **variables)
    assert result.returncode == 1
    assert cause in result.stderr
    assert "Traceback" not in result.stderr


def test_a_worker_serves_the_test_database(transactional_db, world):
    world.reach("ranking").rank_everyone()
    with running_worker():
        run = start_run(world.officer, world.round)
        wait_until(Job.objects.filter(status=Job.Status.DONE).exists, "the run")
    run.refresh_from_db()
    assert run.transfer_count == 4
