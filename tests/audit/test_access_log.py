import csv
import io
from datetime import timedelta

import pytest
from django.db import DatabaseError, transaction
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import signed_in
from tests.support.site import run_command
from transfer_portal.accounts.campus_views import FAILED
from transfer_portal.accounts.sessions import DEACTIVATED
from transfer_portal.accounts.tasks import delete_old_access_records
from transfer_portal.audit import views
from transfer_portal.audit.middleware import EVENTS
from transfer_portal.audit.models import Access
from transfer_portal.core.downloads import DownloadKind
from transfer_portal.jobs.periodic import CHORES

URL = "/office/log/access/"


def record(days_old=0, **values):
    values = {"event": "download.file", "address": "192.0.2.1", **values}
    return Access.objects.create(at=timezone.now() - timedelta(days=days_old), **values)


@pytest.mark.parametrize("days_old", [0, 400])
def test_the_database_refuses_to_change_a_record(db, days_old):
    record(days_old)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        Access.objects.update(address="192.0.2.2")


def test_the_database_refuses_to_delete_a_record_for_six_months(db):
    recent, old = record(183.9), record(184.1)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        recent.delete()
    old.delete()
    assert Access.objects.count() == 1


@pytest.mark.parametrize("days", [None, 184])
def test_a_chore_deletes_what_is_older_than_the_setting(db, settings, days):
    if days:
        settings.PORTAL_ACCESS_LOG_DAYS = days
    kept, _old = record((days or 365) - 0.1), record((days or 365) + 0.1)
    assert delete_old_access_records in CHORES
    delete_old_access_records()
    assert list(Access.objects.all()) == [kept]


def test_less_than_six_months_is_refused(tmp_path):
    result = run_command("check", PORTAL_DATA_DIR=tmp_path, PORTAL_ACCESS_LOG_DAYS=183)
    assert result.returncode
    assert "PORTAL_ACCESS_LOG_DAYS must be from 184" in result.stderr


def test_unseen_characters_are_not_stored(db, rf):
    EVENTS[DownloadKind.FILE].record(rf.get("/a%00b/"), None, "甲\x00\n\u202e乙" + "长" * 400)
    stored = Access.objects.get()
    assert (stored.subject[:5], len(stored.subject), stored.path) == ("甲   乙", 300, "/a b/")


def test_each_filter_narrows_the_page(world):
    client = signed_in(world.auditor)
    wanted = record(
        40, event="download.evidence", actor_login="wu", address="203.0.113.9", round_id=world.round.pk
    )
    record(subject="其他")
    until = (timezone.localdate() - timedelta(days=30)).isoformat()
    for query in (
        {"q": "WU"},
        {"q": "203.0.113."},
        {"event": "download.evidence"},
        {"round": world.round.pk},
        {"until": until},
    ):
        assert [row.record for row in client.get(URL, query).context["table"].rows] == [wanted]


def test_the_export_holds_the_records_and_is_itself_recorded(world):
    record(actor_login="wu", actor_name="吴刚", subject="=1+1", path="/uploads/3/file/")
    response = signed_in(world.auditor).get(URL, {"export": "csv", "event": "download.file"})
    _header, line = csv.reader(io.StringIO(response.getvalue().decode("utf-8-sig")))
    assert line[1:] == ["吴刚 (wu)", "192.0.2.1", "Downloaded a file", "'=1+1", "", "/uploads/3/file/"]
    newest = Access.objects.first()
    assert (newest.actor_login, newest.subject) == (
        world.auditor.username,
        "Access log · Rows: 1 · Event: Downloaded a file",
    )


def test_too_long_an_export_is_refused_and_the_search_kept(world, monkeypatch):
    monkeypatch.setattr(views, "MAX_EXPORTED_ACCESSES", 1)
    record(), record()
    query = {"export": "xlsx", "event": "download.file"}
    response = signed_in(world.administrator).get(URL, query, follow=True)
    assert response.redirect_chain == [(f"{URL}?event=download.file", 302)]
    assert "An export holds 1 records at most" in response.text


def test_the_auditors_home_page_counts_the_week_and_links_to_it(world):
    client = signed_in(world.auditor)
    record(), record(5), record(8)
    [(count, url)] = [(n, url) for _, n, url in client.get("/").context["events"] if "download.file" in url]
    assert count == len(client.get(url).context["table"].rows) == 2
    assert signed_in(world.officer).get(reverse("desks:home")).context["events"] is None


def test_a_flood_of_anonymous_failures_is_cut_short_and_hides_nothing_else(world, rf, time_machine):
    def recorded(event, address, actor=None, times=1):
        before = Access.objects.count()
        for _ in range(times):
            event.record(rf.get("/", REMOTE_ADDR=address), actor)
        return Access.objects.count() - before

    time_machine.move_to(timezone.now(), tick=False)
    assert recorded(FAILED, "192.0.2.1", times=70) == 60
    assert recorded(FAILED, "192.0.2.2") == 1
    assert recorded(DEACTIVATED, "192.0.2.1") == 1
    assert recorded(FAILED, "192.0.2.1", world.officer) == 1
    time_machine.shift(60)
    assert recorded(FAILED, "192.0.2.1") == 1
