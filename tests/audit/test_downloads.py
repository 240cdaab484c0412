import pytest
from django.db import DatabaseError, connection
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import path, reverse

from tests.permissions.rows.applications import evidence
from tests.permissions.rows.publication import objection
from tests.permissions.rows.uploads import ranking_upload
from tests.support.sign_in import signed_in
from transfer_portal.accounts import activation
from transfer_portal.audit.models import Access
from transfer_portal.core.files import download
from transfer_portal.rounds.models import Audience
from transfer_portal.rounds.services import update_round

urlpatterns = [
    path("new/", lambda request: download(b"1", "王芳的病历.pdf")),
    path("by-hand/", lambda request: HttpResponse("1", headers={"Content-Disposition": "attachment"})),
]


def downloads():
    return Access.objects.filter(event__startswith="download.")


def fetch(user, route, args, **query):
    """The one record that the download leaves."""
    response = signed_in(user).get(
        reverse(route, args=args), query, REMOTE_ADDR="192.0.2.7", headers={"accept-language": "en"}
    )
    assert response.status_code == 200
    return downloads().get()


@pytest.mark.parametrize("query", [{}, {"inline": "1"}])
def test_evidence_is_recorded_with_its_owner_and_without_its_name(world, query):
    record = fetch(world.college, "applications:evidence", evidence(world), **query)
    assert (record.event, record.actor_login, record.address, record.round_id) == (
        "download.evidence",
        world.college.username,
        "192.0.2.7",
        world.round.pk,
    )
    assert record.subject == f"{world.application.student} · Application, version 1, file 1"
    assert "获奖证书" not in str(list(downloads().values()))


def test_an_objections_evidence_names_whoever_raised_it(world):
    record = fetch(world.officer, "publication:evidence", [*objection(world.reach("announced")), 0])
    assert world.student.username in record.subject
    assert "成绩单" not in str(list(downloads().values()))


@pytest.mark.parametrize("route", ["uploads:file", "uploads:marked"])
def test_an_upload_is_recorded_with_its_round_and_without_its_name(world, route):
    record = fetch(world.college, route, ranking_upload(world.reach("ranking")))
    assert record.round_id == world.round.pk
    assert "排名.xlsx" not in str(list(downloads().values()))


def test_an_export_is_recorded_with_its_round_its_filter_and_its_size(world):
    number, major = world.student.username, world.application.home_major
    record = fetch(
        world.officer, "applications:list", [world.round.pk], export="xlsx", q=number, major=major.pk
    )
    assert (record.event, record.round_id) == ("download.table", world.round.pk)
    assert record.subject.startswith("Applications · Rows: 1 · ")
    assert number in record.subject
    assert major.name_en in record.subject


@pytest.mark.parametrize("words", ["抑郁症", "13800138000", "wang@example.edu"])
def test_words_that_were_searched_for_are_not_kept(world, words):
    record = fetch(world.officer, "publication:queue", [world.round.pk], export="csv", q=words)
    assert record.subject.endswith(": ***")
    assert words not in str(list(downloads().values()))


def test_a_filter_that_was_ignored_does_not_make_an_export_look_small(world):
    query = {"export": "csv", "q": world.student.username, "status": "no such status"}
    record = fetch(world.officer, "applications:list", [world.round.pk], **query)
    assert record.subject == f"Applications · Rows: {world.round.applications.count()}"


def test_activation_codes_are_recorded_once_they_are_issued(world):
    client, url = signed_in(world.administrator), reverse("accounts:student_codes")
    client.get(url)
    assert not downloads().exists()
    assert client.post(url, {"token": activation.new_token()}).streaming
    assert downloads().get().subject.startswith("Activation codes for students · Rows: ")


@pytest.mark.urls(__name__)
@pytest.mark.parametrize("url", ["/new/", "/by-hand/"])
def test_a_download_that_says_nothing_of_itself_is_recorded_by_its_address(world, url):
    signed_in(world.officer).get(url, {"q": "抑郁症"})
    assert list(downloads().values_list("event", "subject", "path")) == [("download.file", "", url)]


def test_a_refused_download_is_not_recorded_as_sent(world):
    url = reverse("applications:evidence", args=evidence(world))
    assert signed_in(world.other_student).get(url).status_code == 404
    assert not downloads().exists()


def test_a_file_that_cannot_be_recorded_is_not_sent(world):
    def refuse(execute, sql, *rest):
        if sql.startswith('INSERT INTO "audit_access"'):
            raise DatabaseError("disk full")
        return execute(sql, *rest)

    client, url = signed_in(world.officer), reverse("applications:evidence", args=evidence(world))
    with connection.execute_wrapper(refuse), pytest.raises(DatabaseError, match="disk full"):
        client.get(url)


def test_a_public_download_writes_nothing_and_costs_the_same_when_signed_in(world):
    url = reverse("publication:workbook", args=[world.reach("announced").round.pk, 1])
    clients, counts = [Client(), Client(), signed_in(world.student)], []
    for client in clients:
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        assert all(query["sql"].startswith("SELECT") for query in queries)
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_audit_files_are_recorded_only_where_the_round_keeps_them_for_signed_in_people(world):
    args = [world.reach("announced").round.pk, 1]
    signed_in(world.student).get(reverse("publication:problem", args=args))
    assert not downloads().exists()
    world.round.refresh_from_db()
    values = {"audit_files_open_to": Audience.SIGNED_IN}
    update_round(world.officer, world.round, values, revision=world.round.revision, reason="保护隐私")
    assert fetch(world.student, "publication:problem", args).subject == "Version 1 · problem.json"
