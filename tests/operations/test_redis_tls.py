"""The broker and the session cache against a real Redis over TLS."""

import json
from urllib.parse import quote

import pytest

from tests.support.services import Redis
from tests.support.site import run_command

pytestmark = pytest.mark.slow

PROBE = """
from django.core.cache import caches
from transfer_portal.jobs import broker
caches["sessions"].set("key", True)
print(broker.is_reachable(), caches["sessions"].get("key", False))
"""
RIGHT_NAME, WRONG_NAME = "IP:127.0.0.1", "DNS:redis.invalid"


def probe(url, folder, **variables):
    result = run_command(
        "shell", "--no-imports", "-c", PROBE, PORTAL_DATA_DIR=folder, REDIS_URL=url, **variables
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.split(), [json.loads(line) for line in result.stderr.splitlines()]


@pytest.mark.parametrize(
    ("name", "query", "fault"),
    [(RIGHT_NAME, "", "issuer"), (WRONG_NAME, "?ssl_ca_certs={}", "mismatch")],
    ids=["unknown authority", "another host"],
)
def test_both_refuse_a_bad_certificate_and_log_why(authority, tmp_path, name, query, fault):
    with Redis(certificate=authority.issue(name)) as redis:
        answers, log = probe(redis.url + query.format(quote(str(authority.file))), tmp_path)
    assert answers == ["False", "False"]
    assert {line["service"] for line in log if fault in line["certificate"]} == {"broker", "cache"}


@pytest.mark.parametrize(
    ("name", "query"),
    [
        (RIGHT_NAME, "?ssl_ca_certs={}&ssl_cert_reqs=CERT_REQUIRED&socket_timeout=5"),
        (WRONG_NAME, "?ssl_ca_certs={}&ssl_check_hostname=no"),
        (WRONG_NAME, "?ssl_cert_reqs=none"),
    ],
    ids=["private authority", "no check of the name", "no check"],
)
def test_both_follow_explicit_options(authority, tmp_path, name, query):
    with Redis(certificate=authority.issue(name)) as redis:
        assert probe(redis.url + query.format(quote(str(authority.file))), tmp_path) == (["True"] * 2, [])


def test_both_trust_the_system_s_authorities_and_present_their_credentials(authority, tmp_path):
    certificate = authority.issue()
    demands = ["--requirepass", "a;b#c", "--tls-auth-clients", "yes", "--tls-ca-cert-file", authority.file]
    with Redis(*demands, certificate=certificate) as redis:
        url = redis.url.replace("//", "//:a;b%23c@") + f"?ssl_certfile={certificate}"
        assert probe(url, tmp_path, SSL_CERT_FILE=authority.file) == (["True"] * 2, [])
