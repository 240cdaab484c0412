"""What a release stored still opens. The backups are of the tests' generated university."""

import json
from pathlib import Path

import pytest

from mechanisms import Outcome, Problem, verify
from tests.support.site import run_command

BACKUP = Path(__file__).parents[1] / "data" / "stored" / "backup-1.zip"
READ_PAGES = """
import json
from django.test import Client
from transfer_portal.accounts.models import User

def page(login, path):
    client = Client(SERVER_NAME="localhost", headers={"accept-language": "en"})
    client.force_login(User.objects.get(username=login))
    return client.get(path).getvalue().decode()

print(json.dumps({
    "lists": page("officer", "/rounds/1/announcements/1/"),
    "problem": page("officer", "/rounds/1/announcements/1/problem.json"),
    "outcome": page("officer", "/rounds/1/announcements/1/outcome.json"),
    "result": page("0251007919", "/my/rounds/1/result/"),
    "evidence": page("officer", "/my/rounds/1/objections/1/evidence/0/"),
    "upload": page("officer", "/uploads/1/"),
    "run": page("officer", "/office/rounds/1/runs/1/"),
}))
"""


@pytest.mark.parametrize("empty_site", ["sqlite", "postgres"], indirect=True)
def test_a_backup_of_the_first_format_opens_whole(empty_site):
    restore = run_command("restore", BACKUP, **empty_site)
    assert restore.returncode == 0, restore.stderr
    shell = run_command("shell", "--no-imports", "-c", READ_PAGES, **empty_site)
    assert shell.returncode == 0, shell.stderr
    pages = json.loads(shell.stdout)
    assert "李雨桐" in pages["lists"]
    assert verify(Problem.from_json(pages["problem"]), Outcome.from_json(pages["outcome"])) == []
    assert "You are on the list of transfers" in pages["result"]
    assert pages["evidence"] == "%PDF-1.7 generated"
    assert "林晓" in pages["upload"]
    assert "Stale" not in pages["run"]
    assert "Verified" in pages["run"]


@pytest.mark.slow
@pytest.mark.parametrize("empty_site", ["sqlite", "postgres"], indirect=True)
def test_rounds_at_every_stage_migrate_and_go_on_to_final(empty_site):
    """The record holds what the release that made the backup answered at each address."""
    backup, record = (BACKUP.with_name(f"backup-1-every-stage.{suffix}") for suffix in ("zip", "json"))
    restore = run_command("restore", backup, **empty_site)
    assert restore.returncode == 0, restore.stderr
    script = f"from tests.operations.carry_on import report; report({str(record)!r})"
    shell = run_command("shell", "--no-imports", "-c", script, **empty_site)
    assert shell.returncode == 0, shell.stderr
    found, released = json.loads(shell.stdout), json.loads(record.read_text())
    assert found["pages"] == released["pages"]
    assert found["files"] == released["files"]
    # A run is current only while the round gives the very problem file that it froze.
    assert found["current_runs"] == {"allocating": [1], "announced": [1], "final": [2], "archived": [1]}
    assert found["stages"] == ["archived", *["final"] * 6]
    winners = ["080901", "080902", "020301K", "080901"]
    assert found["moved"] == {
        "2019": ["080901"],
        **dict.fromkeys(["2020", "2021", "2022", "2024", "2025"], winners),
        "2023": [*winners, "020301K"],
    }


READ_LISTS = """
import json
from transfer_portal.rankings.lines import full_lists
from transfer_portal.rankings.ordering import arrange
from transfer_portal.rankings.states import list_states, subjects_of
from transfer_portal.rounds.models import Round

def shown(full):
    lines = [[line.number, line.place, line.entry.total, line.entry.exclusion] for line in full.lines]
    return {"scoring": full.scoring.to_json(), "lines": lines}

round = Round.objects.get()
signed = full_lists([one for one in list_states(round, subjects_of(round)) if one.standing.is_signed_off])
print(json.dumps({
    f"{full.state.code} {full.state.direction}": [shown(full), shown(arrange(full, full.marks, full.scoring))]
    for full in signed
}))
"""


@pytest.mark.slow
@pytest.mark.parametrize("empty_site", ["sqlite"], indirect=True)
def test_released_lists_keep_their_scoring_order_and_signature(empty_site):
    """They have weights, a pass mark, and ties by GPA and by lottery. The record is the release's own."""
    backup, record = (BACKUP.with_name(f"backup-1-scoring.{suffix}") for suffix in ("zip", "json"))
    restore = run_command("restore", backup, **empty_site)
    assert restore.returncode == 0, restore.stderr
    shell = run_command("shell", "--no-imports", "-c", READ_LISTS, **empty_site)
    assert shell.returncode == 0, shell.stderr
    released = json.loads(record.read_text("utf-8"))
    # As stored, and as ordered afresh from the marks.
    assert json.loads(shell.stdout) == {name: [full, full] for name, full in released.items()}
