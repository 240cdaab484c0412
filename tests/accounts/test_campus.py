"""Against a real django-cas-server on loopback."""

import json
import socket
from datetime import timedelta

import pytest
import time_machine
from django.contrib.auth import SESSION_KEY
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.support.campus import Visitor, running_cas, with_quirk
from tests.support.certificates import Authority
from tests.support.mail import MailServer
from tests.support.sign_in import signed_in, who
from tests.support.web import answering
from transfer_portal.accounts import campus_tickets
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Access
from transfer_portal.operations.logs import JsonFormatter

START = "/sign-in/campus/?next=/my/notices/"
SUCCESS = (
    b"<serviceResponse><authenticationSuccess><user>officer</user></authenticationSuccess></serviceResponse>"
)


@pytest.fixture(scope="module")
def cas_url():
    with running_cas() as url:
        yield url


@pytest.fixture(autouse=True)
def _site(settings, cas_url):
    settings.PORTAL_CAS_URL = cas_url
    settings.PORTAL_URL = "http://localhost"


@pytest.fixture
def quirk(settings, cas_url):
    def use(name):
        settings.PORTAL_CAS_URL = with_quirk(cas_url, name)

    return use


@pytest.fixture
def logged(caplog):
    """The causes in the server's log, as it is really written."""

    def causes():
        lines = [JsonFormatter().format(record) for record in caplog.records]
        assert not any("ST-" in line or "wang" in line for line in lines)
        return [line["cause"] for line in map(json.loads, lines) if "cause" in line]

    return causes


def ticket_for(name, client):
    return Visitor(name, client).pass_through(client.get(START).url)


def come_back(name):
    return Visitor(name, Client()).go(START)


def run_test(world, name):
    """The page that the administrator's test ends on. They are still themselves, and no account is made."""
    accounts = User.objects.count()
    page = Visitor(name, signed_in(world.administrator)).go(reverse("accounts:test_campus"))
    assert (page.status_code, User.objects.count()) == (200, accounts)
    assert who(page.client) == world.administrator.pk
    return page


@pytest.mark.parametrize("version, route", [("2", "/cas/serviceValidate"), ("3", "/cas/p3/serviceValidate")])
def test_student_is_found_by_the_attribute(world, settings, caplog, version, route):
    settings.PORTAL_CAS_VERSION, settings.PORTAL_CAS_NUMBER_ATTRIBUTE = version, "studentNumber"
    student = world.add_student(world.history)
    caplog.set_level("DEBUG", "urllib3")
    response = come_back(f"wang+{student.number}")
    assert response.url == "/my/notices/" and who(response.client) == student.account.pk
    assert not student.account.has_password
    assert f"GET {route}?" in caplog.text


def test_without_the_attribute_the_campus_name_is_a_number_a_login_name_or_staff(world):
    named = world.add_student(world.history, login_name="wangfang")
    assert who(come_back(world.student.username).client) == world.student.pk
    assert who(come_back("wangfang").client) == named.account.pk
    assert who(come_back("officer").client) == world.officer.pk
    assert come_back(named.number).status_code == 403


def test_with_the_attribute_set_a_name_that_looks_like_a_number_is_not_one(world, settings):
    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "studentNumber"
    assert come_back(world.student.username).status_code == 403


def test_unknown_person_gets_a_clear_page_and_no_account(world):
    accounts = User.objects.count()
    response = come_back("visitor")
    assert "knows you as visitor, but you are not on" in response.text
    assert (who(response.client), User.objects.count()) == (None, accounts)


def test_a_name_shared_by_a_student_and_staff_opens_neither(world):
    world.add_student(world.history, login_name="officer")
    response = come_back("officer")
    assert "more than one person" in response.text and who(response.client) is None


@pytest.mark.parametrize(
    "state", [{"uses_cas": False}, {"is_active": False}, {"totp_secret": "A" * 32}], ids=str
)
def test_the_campus_gets_round_none_of_an_accounts_own_guards(world, state):
    User.objects.filter(username="admin").update(**state)
    assert who(come_back("admin").client) is None


def test_a_ticket_works_once_and_only_in_the_browser_that_asked(world):
    client, other = Client(), Client()
    back = ticket_for("officer", client)
    other.get(reverse("accounts:campus"))
    assert other.get(back).status_code == 400
    trip = client.session["campus_trip"]
    assert client.get(back).status_code == 302

    session = other.session
    session["campus_trip"] = trip
    session.save()
    assert "expired or was used" in other.get(back).text and who(other) is None


def test_a_neusoft_server_gives_the_number_in_its_second_block(world, settings, quirk):
    quirk("neusoft")
    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "ID_NUMBER"
    student = world.add_student(world.history)
    assert who(come_back(f"wang+{student.number}").client) == student.account.pk


def test_a_number_that_is_not_released_is_not_blamed_on_the_roster(world, settings, logged):
    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "studentNumber"
    assert "did not give this portal a student number" in come_back("wang").text
    assert "not on this portal" in come_back("wang+404").text
    assert who(come_back("officer").client) == world.officer.pk
    assert logged() == ["attribute_missing", "not_listed"]
    failures = Access.objects.filter(event="campus.failure").order_by("pk")
    assert list(failures.values_list("actor_login", "address", "subject")) == [
        ("", "127.0.0.1", "Student number not released (wang)"),
        ("", "127.0.0.1", "Not on the roster or staff list (wang+404)"),
    ]


@pytest.mark.parametrize(
    "name, cause, words, remedy",
    [
        ("other-service", "invalid_service", "does not accept this portal", "Have the service address reg"),
        ("version-2", "version_2_only", "speaks only CAS 2.0", "PORTAL_CAS_VERSION=2"),
        ("fixed-address", "state_dropped", "changes the address", "whole service address"),
    ],
)
def test_a_server_that_cannot_work_is_explained_to_all(world, quirk, logged, name, cause, words, remedy):
    quirk(name)
    response = come_back("officer")
    assert words in response.text and who(response.client) is None
    assert logged() == [cause] and Access.objects.filter(event="campus.failure").count() == 1
    assert remedy in run_test(world, "officer").text


def test_a_2_0_server_works_once_the_version_is_set(world, settings, quirk):
    quirk("version-2")
    settings.PORTAL_CAS_VERSION = "2"
    assert who(come_back("officer").client) == world.officer.pk


def test_an_expired_ticket_is_called_that(world, client, logged):
    response = client.get(ticket_for("officer", client).replace("ST-", "ST-gone"))
    assert "expired or was used" in response.text and logged() == ["expired_ticket"]


@pytest.mark.parametrize("name", ["drops-query", "two-question-marks"])
def test_a_server_that_loses_the_query_still_signs_people_in(world, quirk, name):
    quirk(name)
    visitor = Visitor("officer", Client())
    assert visitor.go(START).url == "/my/notices/"
    assert (who(visitor.client), visitor.passwords_typed) == (world.officer.pk, 1)
    assert "This server drops the query" in run_test(world, "officer").text


def test_a_ticket_without_the_browsers_own_state_signs_nobody_in(world, quirk):
    quirk("drops-query")
    client = Client()
    anothers = ticket_for("officer", Client())
    assert "state" not in anothers
    client.get(START)
    assert client.get(anothers.replace("/?", "/0123abcd/?")).status_code == 400
    assert who(Visitor(world.student.username, client).go(anothers).client) == world.student.pk


def test_a_link_from_the_campuss_own_portal_needs_no_second_address(world, cas_url):
    link = f"{cas_url}login?service=http://localhost/sign-in/campus/"
    stranger = Visitor("visitor", Client())
    paths = [stranger.go(link).request["PATH_INFO"] for _ in range(3)]
    assert set(paths) == {"/sign-in/campus/"}
    assert who(Visitor("officer", Client()).go(link).client) == world.officer.pk


@pytest.mark.parametrize("name", ["plain", "drops-query"])
def test_a_browser_without_cookies_is_stopped(world, quirk, name):
    quirk(name)
    assert "Cookies must be allowed" in Visitor("officer", Client()).go(START, keeps_cookies=False).text


@pytest.fixture
def back_from(world, client, settings):
    """Come back with a real ticket, which the portal then takes to the given server."""
    back = ticket_for("officer", client)

    def get(url):
        settings.PORTAL_CAS_URL = url
        return client.get(back)

    return get


def test_a_cas_that_is_silent_or_down_is_not_answering(back_from, monkeypatch, logged):
    monkeypatch.setattr(campus_tickets, "TIMEOUT_SECONDS", 0.5)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        socket.socket() as down,
        answering(b"<h1>Bad gateway</h1>", status=502) as gateway,
    ):
        down.bind(("127.0.0.1", 0))
        urls = [f"http://127.0.0.1:{server.getsockname()[1]}/" for server in (silent, down)]
        for response in map(back_from, [*urls, gateway.url]):
            assert response.status_code == 503 and "not answering" in response.text
    assert logged() == ["no_answer"] * 3


def test_an_answer_that_is_not_cas_is_called_that(back_from, cas_url, logged):
    with (
        answering(b"<html><br>") as page,
        answering(SUCCESS + b" " * 2**20) as huge,
        answering(SUCCESS, status=404) as missing,
    ):
        for response in map(back_from, [f"{cas_url}elsewhere/", page.url, huge.url, missing.url]):
            assert response.status_code == 502 and "cannot read" in response.text
    assert logged() == ["not_cas"] * 4


def test_a_redirect_is_followed_on_the_same_host_only(world, back_from):
    with answering(SUCCESS) as target:
        with answering(status=302, Location=target.url.replace("127.0.0.1", "localhost")) as away:
            assert "cannot read" in back_from(away.url).text and target.requests == []
        with answering(status=302, Location=target.url) as moved:
            assert who(back_from(moved.url).client) == world.officer.pk


def test_a_certificate_must_be_trusted(world, back_from, tmp_path, monkeypatch, logged):
    authority = Authority(tmp_path)
    with answering(SUCCESS, certificate=authority.issue()) as server, MailServer() as not_tls:
        assert "does not trust" in back_from(server.url).text
        assert "secure connection" in back_from(f"https://127.0.0.1:{not_tls.port}/").text
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "mistyped.pem"))
        assert "does not trust" in back_from(server.url).text
        assert logged() == ["untrusted_certificate", "tls_failed", "untrusted_certificate"]
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(authority.file))
        assert who(back_from(server.url).client) == world.officer.pk


def test_the_administrators_test_shows_what_is_released_and_whom_it_fits(world, settings, quirk):
    quirk("neusoft")
    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "id_number"
    student = world.add_student(world.history)
    page = run_test(world, f"wang+{student.number}")
    assert f"would sign in the student {student.name} ({student.number})" in page.text
    assert "历史学院" in page.text and "<code>http://localhost/sign-in/campus/</code>" in page.text
    assert "checkAliveTicket" in page.text and "TGT-1" not in page.text
    assert page.request["PATH_INFO"] == "/sign-in/campus/"
    assert Access.objects.get(event="campus.test").subject == "wang"

    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "xh"
    page = run_test(world, f"wang+{student.number}").text
    assert "would fail: Student number not released" in page and "<code>id_number</code>" in page
    assert "attribute xh was not released" in run_test(world, "officer").text
    assert not Access.objects.filter(event="campus.failure").exists()


def test_the_administrators_test_shows_the_servers_own_words(world, quirk):
    quirk("other-service")
    assert "<code>INVALID_SERVICE http://localhost/another/" in run_test(world, "officer").text


def test_a_tests_ticket_never_signs_anybody_in(world):
    client = signed_in(world.administrator)
    back = Visitor("officer", client).pass_through(client.get(reverse("accounts:test_campus")).url)
    client.get(START)
    assert client.get(back).status_code == 400 and who(client) == world.administrator.pk


def test_a_test_ends_with_the_administrators_role(world):
    client = signed_in(world.administrator)
    back = Visitor("officer", client).pass_through(client.get(reverse("accounts:test_campus")).url)
    User.objects.filter(pk=world.administrator.pk).update(is_administrator=False)
    assert client.get(back).status_code == 403


def test_a_state_is_spent_by_signing_in(world):
    visitor = Visitor("officer", signed_in(world.officer))
    login_url = visitor.client.get(START).url
    assert visitor.go(login_url).url == "/my/notices/"
    assert visitor.go(login_url).status_code == 400


def test_an_old_test_does_not_catch_the_next_sign_in(world, cas_url):
    client = run_test(world, "officer").client
    session = client.session
    del session[SESSION_KEY]
    session.save()
    Visitor("officer", client).go(f"{cas_url}login?service=http://localhost/sign-in/campus/")
    assert who(client) == world.officer.pk


def test_a_server_that_drops_the_query_asks_once_after_a_time_out(world, quirk):
    quirk("drops-query")
    visitor = Visitor("officer", Client())
    visitor.go(START)
    with time_machine.travel(timezone.now() + timedelta(minutes=31)):
        assert who(visitor.client) is None
        visitor.go(START)
        assert (who(visitor.client), visitor.passwords_typed) == (world.officer.pk, 2)


@pytest.mark.parametrize("name", ["plain", "drops-query"])
def test_a_sign_in_replaces_the_session_of_staff_who_have_not_enrolled(world, quirk, settings, name):
    quirk(name)
    settings.PORTAL_REQUIRE_TWO_STEP = True
    client = signed_in(world.college)
    Visitor("officer", client).go(START)
    assert client.session[SESSION_KEY] == str(world.officer.pk)
