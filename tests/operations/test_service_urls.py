import ssl
import traceback

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.support.site import run_command
from transfer_portal.settings.database_url import read_database_url
from transfer_portal.settings.redis_url import split_redis_url
from transfer_portal.settings.urls import server_url

BASE = "postgres://portal@127.0.0.1/portal"


@pytest.fixture
def database(monkeypatch):
    def read(url):
        monkeypatch.setenv("DATABASE_URL", url)
        return read_database_url()

    return read


@pytest.mark.parametrize(
    ("query", "sizes"),
    [
        *((f"pool={word}", (1, 20)) for word in ("true", "True", "1", "yes", "on", "{}")),
        ("pool=8", (1, 8)),
        ("pool_size=8", (1, 8)),
        ("pool=true&pool_min_size=0&pool_max_size=1", (0, 1)),
        ("pool=true&min_size=2&max_size=6", (2, 6)),
        ("pool.min_size=30&conn_max_age=60", (30, 30)),
        ('pool={"min_size":2,"max_size":6,"timeout":2.5}', (2, 6)),
    ],
)
def test_a_pool_in_its_usual_spellings(database, query, sizes):
    settings = database(f"{BASE}?sslmode=require&{query}")
    pool = settings["OPTIONS"].pop("pool")
    assert (pool["min_size"], pool["max_size"]) == sizes
    assert (settings["OPTIONS"], settings["CONN_MAX_AGE"]) == ({"sslmode": "require"}, 0)


@pytest.mark.parametrize("query", ["", "pool=false", "pool=False", "pool=0", "pool=off&pool_max_size=4"])
def test_without_a_pool_connections_are_kept(database, query):
    settings = database(f"{BASE}?{query}")
    assert (settings["OPTIONS"], settings["CONN_MAX_AGE"]) == ({}, 600)


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgres:///portal", {"NAME": "portal", "HOST": ""}),
        ("postgresql://u@//var/run/postgresql/portal", {"NAME": "portal", "HOST": "/var/run/postgresql"}),
        ("postgres://u:p@one:1,two:2/portal", {"HOST": "one,two", "PORT": "1,2"}),
        ("postgres://u:a%23b@[::1]:5433/portal", {"PASSWORD": "a#b", "HOST": "::1"}),
        ("postgres://u:a#b%41@host:5433/portal?sslmode=require", {"PASSWORD": "a#b%41", "PORT": 5433}),
        ("postgres://u:a[b@c@host/portal", {"PASSWORD": "a[b@c", "HOST": "host"}),
        ("postgres://?service=portal", {"OPTIONS": {"service": "portal"}}),
        (f"{BASE}?disable_server_side_cursors=True", {"DISABLE_SERVER_SIDE_CURSORS": True}),
        (f"{BASE}?disable_server_side_cursors=false", {"DISABLE_SERVER_SIDE_CURSORS": False}),
        ("sqlite:////srv/portal.sqlite3", {"NAME": "/srv/portal.sqlite3"}),
    ],
)
def test_released_database_urls_keep_their_meaning(database, url, expected):
    settings = database(url)
    assert {name: settings[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgres://u:Hunter/Gatherer@host/portal", "percent-encode"),
        ("postgres://u:Hunter?Gatherer@host/portal", "percent-encode"),
        ("postgres://u:Hunter#Gatherer/@host/portal", "percent-encode"),
        ("postgres://u:Hunter/portal", "host and port"),
        ("postgres:/u:Hunter@host/portal", "must begin with"),
        ("u:Hunter@host/portal", "must begin with"),
        ("postgres://u:Hunter@host", "must name a database"),
        (f"{BASE}?password=Hunter&Gatherer=1", "does not know"),
        (f"{BASE}?ssl_mode=require", "does not know: ssl_mode"),
        (f"{BASE}?pool=maybe", "pool must be true or false"),
        (f"{BASE}?pool={{max_size:4}}", "write the pool as in"),
        (f'{BASE}?pool={{"largest":4}}', "write the pool as in"),
        (f"{BASE}?pool_max_size=0", "pool_max_size must be a positive number"),
        (f"{BASE}?pool_min_size=5&pool_max_size=2", "cannot be above"),
        (f"{BASE}?conn_max_age=long", "whole number"),
        ("sqlite:////srv/portal.sqlite3?pool=true", "PostgreSQL only"),
    ],
)
def test_a_bad_database_url_is_explained_without_its_password(database, url, cause):
    with pytest.raises(ImproperlyConfigured, match=cause) as refusal:
        database(url)
    printed = "".join(traceback.format_exception(refusal.value))
    assert "Hunter" not in printed
    assert "Gatherer" not in printed


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:Hunter#Gatherer@host/0", "percent-encode"),
        ("redis://:Hunter/Gatherer@host/0", "percent-encode"),
        ("redis://:Hunter@host/first", "one host and a number"),
        ("redis://:Hunter@host/0?ssl_cert_reqs=required", "must begin with rediss://"),
        ("rediss://:Hunter@host/0?ssl_cert_reqs=requierd", "required, optional or none"),
        ("rediss://:Hunter@host/0?ssl_check_hostname=maybe", "true or false"),
        ("rediss://:Hunter@host/0?ssl_ca_certs=/no/such.pem", "No such file"),
        ("rediss://:Hunter@host/0?ssl_keyfile=/no/such.key", "ssl_keyfile names /no/such.key"),
        (f"rediss://:Hunter@host/0?ssl_ca_certs={__file__}", "holds no certificate"),
        ("rediss://host/0?password=Hunter&Gatherer=1", "does not know"),
        ("redis://:Hunter@host/0?socket_timeout=soon", "wrong value"),
    ],
)
def test_a_bad_redis_url_is_explained_without_its_password(monkeypatch, url, cause):
    monkeypatch.setenv("REDIS_URL", url)
    with pytest.raises(ImproperlyConfigured, match=cause) as refusal:
        split_redis_url(server_url("REDIS_URL"))
    printed = "".join(traceback.format_exception(refusal.value))
    assert "Hunter" not in printed
    assert "Gatherer" not in printed


def test_a_redis_url_is_split_for_both_clients():
    assert split_redis_url("rediss://host?db=2&password=a;b&ssl_cert_reqs=CERT_NONE&socket_timeout=5") == (
        "rediss://:a%3Bb@host/2",
        {"ssl_cert_reqs": ssl.CERT_NONE, "ssl_check_hostname": False},
        {"socket_timeout": 5},
    )


@pytest.mark.parametrize(
    ("name", "url"),
    [("DATABASE_URL", "postgres://u:Hunter/2@127.0.0.1/x"), ("REDIS_URL", "redis://:Hunter#2@127.0.0.1/0")],
)
def test_a_command_names_the_variable_and_not_the_password(tmp_path, name, url):
    result = run_command("migrate", PORTAL_DATA_DIR=tmp_path, **{name: url})
    assert result.returncode == 1
    assert f"{name} cannot be read" in result.stderr
    assert "Hunter" not in result.stderr
