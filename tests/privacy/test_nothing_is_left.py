"""After erasure, a search of the database, the data folder and a new backup finds nothing."""

from contextlib import closing
from datetime import timedelta

import pytest
import time_machine
from django.db import connection

from tests.privacy import searching
from tests.privacy.life import OF_THE_ROSTER, OF_THE_ROUND, OTHERS, SECRETS, UNSUBMITTED
from tests.privacy.searching import found_anywhere, found_in
from tests.support.site import run_command
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core import storage
from transfer_portal.operations.backups.saving import back_up
from transfer_portal.privacy.erasure import records, remains
from transfer_portal.privacy.erasure.services import erase_due_rounds, erase_student
from transfer_portal.privacy.models import Erasure
from transfer_portal.privacy.policy import set_period

pytestmark = pytest.mark.django_db(transaction=True)

ERASE_ANOTHER = f"""
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.privacy.erasure.services import erase_student
from transfer_portal.privacy.models import Erasure

erase_student(User.objects.get(username="admin"), Student.objects.get(pk=%d), reason="asked")
print(Erasure.objects.filter(is_finished=True).count())
print("{OTHERS["score"]}" in str(list(Entry.objects.values())))
"""


@pytest.fixture(autouse=True)
def _freed_pages_keep_their_bytes(transactional_db):
    """As SQLite is usually built. Debian's overwrites them, which would hide a fault."""
    if connection.vendor == "sqlite":
        connection.cursor().execute("PRAGMA secure_delete = OFF")


def erase(life):
    return erase_student(life.administrator, life.person, reason="本人书面申请")


def test_nothing_of_an_erased_student_is_found(life):
    totals = life.application.ranking_entries.filter(ranking_list__plan=life.computing_plan)
    secrets = SECRETS | {"total": totals.get().total}
    assert found_in(secrets, searching.tables, searching.data_folder).keys() == secrets.keys()
    assert found_in(secrets, searching.new_backup).keys() >= secrets.keys() - UNSUBMITTED.keys()
    assert len(found_in(secrets, searching.data_folder)["score on a list"]) == 2, "the sheet and its preview"
    if connection.vendor == "sqlite":
        assert {"statement", "phone", "e-mail"} <= found_in(secrets, searching.sqlite_files).keys()

    erase(life)

    assert found_anywhere(secrets) == {}
    others = found_in(OTHERS, searching.tables)
    assert others["score"] == {"assessments_mark", "rankings_rankingentry", "audit_entry"}
    assert others["e-mail"] == {"catalog_student", "notices_mail"}
    assert "applications_version" in others["statement"]
    assert Erasure.objects.get().is_finished


@pytest.mark.parametrize("is_enrolled", [True, False])
def test_nothing_of_a_round_is_found_after_its_period(life, is_enrolled):
    Student.objects.filter(pk=life.person.pk).update(is_enrolled=is_enrolled)
    set_period(life.administrator, 30, revision=0, confirmed=True)
    with time_machine.travel(life.round.finalised_at + timedelta(days=30, seconds=1)):
        erase_due_rounds()

    assert found_anywhere(OF_THE_ROUND | {"score": OTHERS["score"], "other": OTHERS["statement"]}) == {}
    roster = {"catalog_student", "catalog_coursemark", "accounts_user"} if is_enrolled else set()
    assert set().union(*found_in(OF_THE_ROSTER, searching.tables, searching.data_folder).values()) == roster


def test_the_worker_finishes_an_erasure_that_stopped_before_its_files(life, monkeypatch):
    def crash(digests):
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(storage, "discard", crash)
        erase(life)
    assert found_in(SECRETS, searching.tables) == {}
    assert {"evidence", "attached file"} <= found_in(SECRETS, searching.data_folder).keys()

    erase_due_rounds()

    assert found_anywhere(SECRETS) == {}


def test_an_erasure_that_fails_half_way_changes_nothing(life, monkeypatch):
    before = dict(searching.tables()), dict(searching.data_folder())
    monkeypatch.setattr(records, "erase_roster_details", lambda scope: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        erase(life)
    assert (dict(searching.tables()), dict(searching.data_folder())) == before


def test_a_reader_delays_the_end_of_an_erasure_but_does_not_stop_it(life, monkeypatch):
    monkeypatch.setattr(remains, "MAX_WAIT_MILLISECONDS", 10)
    is_sqlite = connection.vendor == "sqlite"
    with closing(connection.copy()) as reader, reader.cursor() as cursor:
        cursor.execute("BEGIN")
        cursor.execute(f"SELECT count(*) FROM {Entry._meta.db_table}")
        erase(life)
        assert Erasure.objects.get().is_finished != is_sqlite
        cursor.execute("ROLLBACK")

    erase_due_rounds()

    assert Erasure.objects.get().is_finished
    assert found_anywhere(SECRETS) == {}


@pytest.mark.slow
def test_an_erased_site_is_restored_and_can_erase_again(life, tmp_path_factory):
    erase(life)
    folder = tmp_path_factory.mktemp("restored")
    back_up(folder / "site.zip")
    site = {"PORTAL_DATA_DIR": folder / "data", "DATABASE_URL": ""}
    restored = run_command("restore", folder / "site.zip", **site)
    assert restored.returncode == 0, restored.stderr
    shell = run_command("shell", "--no-imports", "-c", ERASE_ANOTHER % life.classmate.student_id, **site)
    assert shell.stdout.split() == ["2", "False"], shell.stderr
