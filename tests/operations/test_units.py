"""The systemd units' commands, in the environment that the units give them. systemd itself is not run."""

import os
import subprocess
from itertools import chain

import pytest

from tests.operations.units import ROOT, command_of, values_of
from tests.support.services import free_port, program
from tests.support.site import MANAGE, Process, environment, run_command

UNITS = [file.stem.removeprefix("transfer-portal-") for file in sorted(ROOT.glob("deploy/*.service"))]
STATE = "/var/lib/transfer-portal"


def unprivileged(command):
    """Root loses its rights and keeps its id, since no other user may be able to read this checkout."""
    drop = [program("setpriv"), "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
    return [*drop, *command]


@pytest.mark.slow
def test_every_unit_reaches_postgresql_over_tls_with_its_home_hidden(postgres, tmp_path):
    # What ProtectHome=yes puts in place of /home.
    hidden = tmp_path / "home"
    hidden.mkdir(mode=0)

    def connect(**variables):
        site = {"PORTAL_DATA_DIR": tmp_path / "state", "DATABASE_URL": f"{postgres.url}?sslmode=require"}
        variables = environment(**{"HOME": hidden / "transfer-portal", **site, **variables})
        command = unprivileged([*MANAGE, "wait_for_database", "--seconds=0"])
        return subprocess.run(command, env=variables, capture_output=True, text=True)

    assert '.postgresql/postgresql.crt": Permission denied' in connect().stderr
    for unit in UNITS:
        words = chain(*values_of(unit, "Environment", **{STATE: tmp_path / "state"}))
        result = connect(**dict(word.split("=", 1) for word in words))
        assert result.returncode == 0, (unit, result.stderr)
    hidden.rmdir()


@pytest.mark.parametrize("unit", UNITS)
def test_every_unit_starts_after_the_network_and_the_database(unit):
    after = set(chain(*values_of(unit, "After")))
    assert after >= {"network-online.target", "postgresql.service", "pgbouncer.service"}
    assert ["network-online.target"] in values_of(unit, "Wants")


@pytest.mark.slow
def test_the_backup_waits_for_a_database_that_starts_late(postgres, tmp_path):
    site = {"PORTAL_DATA_DIR": tmp_path / "state", "DATABASE_URL": postgres.url}
    assert run_command("migrate", **site).returncode == 0
    postgres.stop()
    (wait,) = values_of("backup", "ExecStartPre")
    with Process(wait, **site) as waiting:
        waiting.wait_for(lambda: "Connection refused" in waiting.output, "a first attempt")
        postgres.start()
        assert waiting.process.wait(120) == 0
    backup = command_of("backup", **{"/var/backups/transfer-portal": tmp_path})
    subprocess.run(backup, env=environment(**site), check=True)
    assert len(list(tmp_path.glob("*.zip"))) == 1


@pytest.mark.parametrize("query", ["", "?pool=true"])
def test_waiting_ends_with_the_cause(tmp_path, query):
    url = f"postgres://portal:secret@127.0.0.1:{free_port()}/portal{query}"
    result = run_command("wait_for_database", "--seconds=0", PORTAL_DATA_DIR=tmp_path, DATABASE_URL=url)
    assert result.returncode == 1
    assert "Connection refused" in result.stderr
    assert "secret" not in result.stderr
