"""EMAIL_URL, and the check that every URL with a password goes through."""

import runpy
import traceback

import pytest
from django.core.exceptions import ImproperlyConfigured

from transfer_portal.settings import mail
from transfer_portal.settings.base import env
from transfer_portal.settings.urls import server_url


@pytest.fixture
def read(monkeypatch):
    def settings_from(url):
        monkeypatch.setenv("EMAIL_URL", url)
        return runpy.run_path(mail.__file__)

    return settings_from


@pytest.mark.parametrize(
    "url, port, starttls, implicit",
    [
        ("smtp://host", 25, False, False),
        ("smtp://[::1]:2525/", 2525, False, False),
        ("smtp://host:587/?email_use_tls=1", 587, True, False),
        ("smtp+tls://host", 587, True, False),
        ("smtp+ssl://host", 465, False, True),
        ("smtps://u:p@host:465", 465, False, True),
        ("smtps://u:p@host:587", 587, True, False),
        ("smtps://host", 587, True, False),
    ],
)
def test_the_scheme_and_port_choose_the_encryption(read, url, port, starttls, implicit):
    found = read(url)
    assert (found["EMAIL_PORT"], found["EMAIL_USE_TLS"], found["EMAIL_USE_SSL"]) == (port, starttls, implicit)


@pytest.mark.parametrize("typed, meant", [("a@b:c+d", "a@b:c+d"), ("a%23%2F%3F%40%25", "a#/?@%")])
def test_an_at_sign_or_an_encoded_password_works(read, typed, meant):
    found = read(f"smtps://jwc@example.edu:{typed}@host:465")
    assert (found["EMAIL_HOST_USER"], found["EMAIL_HOST_PASSWORD"]) == ("jwc@example.edu", meant)
    assert found["EMAIL_HOST"] == "host"


@pytest.mark.parametrize("start", ["Xyzzy", "4711", "Xyzzy@Xyzzy"])
@pytest.mark.parametrize("sign", ["#", "/", "?", "?a=", "/a?b=", "[Xyzzy]", "＃"])
def test_a_password_that_would_be_cut_short_is_refused_and_never_printed(read, start, sign):
    url = f"smtps://jwc:{start}{sign}Plugh@host:465"
    with pytest.raises(ImproperlyConfigured, match=r"EMAIL_URL .*percent-encode") as refusal:
        read(url)
    printed = "".join(traceback.format_exception(refusal.value))
    assert not any(part in printed for part in ("Xyzzy", "4711", "Plugh"))


@pytest.mark.parametrize("url", ["smtp://jwc:Xyzzy", "Xyzzy:pw@host", "smtp://u:Xyzzy@", "smtp://h:99999"])
def test_a_url_with_a_part_missing_is_refused_and_never_printed(read, url):
    with pytest.raises(ImproperlyConfigured, match="EMAIL_URL") as refusal:
        read(url)
    assert "xyzzy" not in "".join(traceback.format_exception(refusal.value)).lower()


@pytest.mark.parametrize(
    "url",
    [
        "postgres://u:p@one:5432,two:5433/name?application_name=a@b",
        "postgres://u:p@%2Frun%2Fpostgresql/name",
        "postgres:///name?user=a@b",
        "sqlite:////srv/a@b/portal.sqlite3",
        "redis://:p@[::1]:6379/0",
    ],
)
def test_other_servers_urls_pass_unchanged(monkeypatch, url):
    monkeypatch.setenv("SOME_URL", url)
    assert server_url("SOME_URL") == url


def test_a_value_of_the_wrong_kind_is_not_printed(monkeypatch):
    monkeypatch.setenv("SOME_NUMBER", "Xyzzy")
    with pytest.raises(ImproperlyConfigured, match="SOME_NUMBER must be a whole number") as refusal:
        env.int("SOME_NUMBER")
    assert "Xyzzy" not in "".join(traceback.format_exception(refusal.value))


@pytest.mark.parametrize(
    "rate, limits", [("", [(60, 60)]), ("0", []), ("30/minute, 500/Day", [(30, 60), (500, 86400)])]
)
def test_the_rate_is_a_list_of_limits(read, monkeypatch, rate, limits):
    monkeypatch.setenv("PORTAL_MAIL_RATE", rate)
    assert read("")["PORTAL_MAIL_RATE"] == limits


@pytest.mark.parametrize("rate", ["100", "0/hour", "-1/hour", "100/week"])
def test_a_bad_rate_is_named(read, monkeypatch, rate):
    monkeypatch.setenv("PORTAL_MAIL_RATE", rate)
    with pytest.raises(ImproperlyConfigured, match="PORTAL_MAIL_RATE must look like"):
        read("")
