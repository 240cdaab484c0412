"""Rounds that were final before transfers had rows of their own."""

import json
from importlib import import_module

import pytest
from django.apps import apps

from tests.operations.conftest import empty_site  # noqa: F401
from tests.operations.test_stored_data import BACKUP
from tests.publication.two_rounds import another_round
from tests.support.site import run_command
from tests.transfers.steps import on_roster
from transfer_portal.publication.models import Transfer

record_transfers = import_module(
    "transfer_portal.transfers.migrations.0002_earlier_transfers"
).record_transfers


def test_the_migration_gives_the_rows_that_finalising_gives(plan_world):
    def rows():
        return [row | {"id": None} for row in Transfer.objects.order_by("pk").values()]

    world = plan_world.reach("archived")
    another_round(world, (on_roster(world).get(), world.history)).reach("final")
    made = rows()
    assert [row["had_transferred"] for row in made] == [False] * 6 + [True]
    Transfer.objects.all().delete()
    for _again in range(2):
        record_transfers(apps, None)
    assert rows() == made


REVOKE = """
import json
from django.test import Client
from transfer_portal.accounts.models import User
from transfer_portal.publication.models import Transfer

client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(username="officer"))
rows = list(Transfer.objects.order_by("pk").values_list("round__stage", "from_major__code", "to_major__code"))
last = Transfer.objects.filter(round__stage="archived").latest("pk")
address = f"/office/rounds/{last.round_id}/transfers/{last.pk}/revocation/"
client.post(address, {"cause": "other", "reason": "x"})
student = last.result.student
print(json.dumps({"rows": rows, "student": [student.major.code, student.has_transferred]}))
"""


@pytest.mark.slow
@pytest.mark.parametrize("empty_site", ["sqlite", "postgres"], indirect=True)
def test_a_released_backups_transfers_can_be_revoked(empty_site):  # noqa: F811
    restore = run_command("restore", BACKUP.with_name("backup-1-every-stage.zip"), **empty_site)
    assert restore.returncode == 0, restore.stderr
    found = json.loads(run_command("shell", "--no-imports", "-c", REVOKE, **empty_site).stdout)
    moves = [["020301K", "080901"], ["080901", "080902"], ["080902", "020301K"], ["060101", "080901"]]
    assert [row[1:] for row in found["rows"] if row[0] == "archived"] == moves
    # Its second version has two winners in place of the fourth.
    corrected = [*moves[:3], ["020301K", "080901"], ["060101", "020301K"]]
    assert [row[1:] for row in found["rows"] if row[0] == "final"] == corrected
    assert found["student"] == ["060101", False]
