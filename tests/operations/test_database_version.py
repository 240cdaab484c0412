import re
import sys
from pathlib import Path

import pytest
from django.db.backends.postgresql.features import DatabaseFeatures

from tests.support.services import free_port, postgres_database
from tests.support.site import Process, run_command
from transfer_portal.operations.database_version import MIN_POSTGRESQL, MIN_SQLITE

OLD_SQLITE = "import sqlite3; sqlite3.sqlite_version, sqlite3.sqlite_version_info = '3.34.1', (3, 34, 1)"
OLD_POSTGRESQL = "import psycopg; psycopg.ConnectionInfo.server_version = 130_023"


def refusal(pretence, command, **variables):
    """What a command prints as it ends, in a process whose driver reports another version."""
    code = f"{pretence}; from transfer_portal.cli import main; main()"
    with Process([sys.executable, "-c", code, command], **variables) as started:
        assert started.process.wait(120) == 1
        return started.output


@pytest.mark.parametrize("command", ["serve", "migrate"])
def test_an_old_sqlite_is_refused_before_anything_is_stored(command, tmp_path):
    said = refusal(OLD_SQLITE, command, PORTAL_DATA_DIR=tmp_path)
    assert said.startswith("SQLite 3.35 or later is needed, and this Python has 3.34.1.")
    assert not list(tmp_path.glob("*.sqlite3"))


def test_an_old_postgresql_is_refused(tmp_path):
    with postgres_database() as url:
        said = refusal(OLD_POSTGRESQL, "worker", PORTAL_DATA_DIR=tmp_path, DATABASE_URL=url)
    assert said.startswith("PostgreSQL 14 or later is needed, and DATABASE_URL names a server of version 13.")


def test_a_server_that_is_away_is_left_to_the_command_to_report(tmp_path):
    url = f"postgres://portal@127.0.0.1:{free_port()}/portal"
    done = run_command("setup_code", PORTAL_DATA_DIR=tmp_path, DATABASE_URL=url)
    assert "Cannot open the database" in done.stderr and "Traceback" not in done.stderr


def test_the_manual_states_the_versions_that_are_enforced():
    manual = (Path(__file__).parents[2] / "docs" / "deployment.md").read_text()
    stated = dict(re.findall(r"^\| (PostgreSQL|SQLite) \| ([\d.]+) \|", manual, re.MULTILINE))
    assert stated == {"PostgreSQL": str(MIN_POSTGRESQL), "SQLite": ".".join(map(str, MIN_SQLITE))}
    assert DatabaseFeatures.minimum_database_version <= (MIN_POSTGRESQL,)
