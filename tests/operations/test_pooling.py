"""`?pool=true`, and PgBouncer in transaction mode. The browser's whole round also runs behind both."""

import json
from concurrent.futures import ThreadPoolExecutor
from urllib.request import ProxyHandler, build_opener

import psycopg
import pytest
from django.core.management import call_command

from tests.faults.runs import queue_long_study
from tests.support.postgres import PgBouncer
from tests.support.services import wait_until
from tests.support.site import Site, run_command
from transfer_portal.catalog.models import College
from transfer_portal.operations.backups import rows

# Django reads the choices of every select box in this way.
ITERATE = """
from django.contrib.auth.models import Permission
print(len(list(Permission.objects.iterator(chunk_size=5))) == Permission.objects.count() > 5)
"""


@pytest.mark.slow
def test_a_pool_of_one_serves_every_thread_and_outlasts_a_restart(
    transactional_db, world, postgres, authority, tmp_path
):
    def status(_request):
        return build_opener(ProxyHandler({})).open(f"{site}/rounds/", timeout=60).status

    def running_jobs():
        with psycopg.connect(postgres.url) as database:
            return database.execute("SELECT count(*) FROM jobs_job WHERE status = 'running'").fetchone()[0]

    queue_long_study(world), queue_long_study(world)
    call_command("backup", tmp_path / "site.zip")
    tls = f"sslmode=verify-full&sslrootcert={authority.file}"
    url = f"{postgres.url}?{tls}&pool=true&pool_max_size=1&pool_timeout=60"
    variables = {"PORTAL_DATA_DIR": tmp_path, "DATABASE_URL": url, "PORTAL_SOLVER_SECONDS": 500}
    restore = run_command("restore", tmp_path / "site.zip", **variables)
    assert restore.returncode == 0, restore.stderr
    with Site(**variables) as site:
        wait_until(lambda: running_jobs() == 2, "two jobs at once, each on a connection of its own")
        with ThreadPoolExecutor(16) as clients:
            assert set(clients.map(status, range(32))) == {200}
        assert "ERROR" not in site.output

        postgres.stop()
        postgres.start()
        assert status(0) == 200
        site.process.terminate()
        assert site.process.wait(60) == 0


@pytest.mark.slow
def test_rows_are_iterated_behind_pgbouncer_with_no_option(postgres, tmp_path):
    with PgBouncer(postgres) as bouncer:

        def run(*arguments, query=""):
            return run_command(*arguments, PORTAL_DATA_DIR=tmp_path, DATABASE_URL=bouncer.url + query)

        assert run("migrate", "auth").returncode == 0
        assert run("shell", "--no-imports", "-c", ITERATE).stdout == "True\n"
        with_cursors = run("shell", "--no-imports", "-c", ITERATE, query="?disable_server_side_cursors=false")
        assert "InvalidCursorName" in with_cursors.stderr


def test_a_backup_reads_a_table_in_batches_with_no_cursor(db, monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(rows, "BATCH", 2)
    names = [College.objects.create(name=f"第{number}学院").name for number in range(5)]
    with django_assert_num_queries(4):
        columns, *lines = map(json.loads, rows.dump(College))
    assert [line[columns.index("name")] for line in lines] == names
