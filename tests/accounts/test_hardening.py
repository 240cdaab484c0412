import pytest
import time_machine
from django.contrib.auth.hashers import check_password, make_password
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import sign_in, signed_in
from tests.support.site import run_command
from transfer_portal.settings import security

PROBE = """
from django.conf import settings
from django.test import Client
client, host = Client(), {"HTTP_HOST": "transfer.example.edu"}
proxied = client.get("/activate/", HTTP_X_FORWARDED_PROTO="https", **host)
cookie = proxied.cookies[settings.CSRF_COOKIE_NAME]
print(proxied.status_code, "Strict-Transport-Security" in proxied, cookie["secure"])
print(client.get("/activate/", **host).url)
print(client.get("/activate/", HTTP_X_FORWARDED_PROTO="https", HTTP_HOST="other.example.edu").status_code)
"""


def test_an_https_address_passes_the_deployment_check_and_works_behind_a_proxy(tmp_path):
    site = {"PORTAL_DATA_DIR": tmp_path, "PORTAL_URL": "https://transfer.example.edu"}
    probe = run_command("shell", "-v0", "-c", PROBE, **site)
    assert probe.stdout.splitlines() == ["200 True True", "https://transfer.example.edu/activate/", "400"]
    check = run_command("check", "--deploy", "--fail-level", "WARNING", **site)
    assert check.returncode == 0, check.stderr


@pytest.mark.parametrize(
    "name, value",
    [
        ("PORTAL_IDLE_MINUTES", "-1"),
        ("PORTAL_REQUIRE_TWO_STEP", "staff"),
        ("PORTAL_URL", "transfer.example.edu"),
        ("PORTAL_CAS_VERSION", "1"),
        ("EMAIL_URL", "smtp://"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, name, value):
    result = run_command("check", PORTAL_DATA_DIR=tmp_path, **{name: value})
    assert result.returncode and f"{name} must" in result.stderr


def test_two_sites_on_one_host_use_different_cookies(tmp_path):
    script = "from django.conf import settings as s; print(s.SESSION_COOKIE_NAME, s.CSRF_COOKIE_NAME)"
    real, demo, real_again = (
        set(run_command("shell", "-v0", "-c", script, PORTAL_DATA_DIR=tmp_path / name).stdout.split())
        for name in ("real", "demo", "real")
    )
    assert len(real | demo) == 4 and real == real_again


def test_real_passwords_are_hashed_with_argon2id(settings):
    settings.PASSWORD_HASHERS = security.PASSWORD_HASHERS
    hashed = make_password("梧桐 leaves")
    assert hashed.startswith("argon2$argon2id$v=19$m=19456,t=2,p=1$")
    assert check_password("梧桐 leaves", hashed)


def test_pages_allow_nothing_inline_or_from_another_host(world, client):
    policy = client.get(reverse("accounts:sign_in"))["Content-Security-Policy"]
    assert "default-src 'self'" in policy and "unsafe" not in policy


@pytest.mark.parametrize(
    "content_type, megabytes, most",
    [("multipart/form-data; boundary=x", 31, "30 MB"), ("application/x-www-form-urlencoded", 3, "2.5 MB")],
)
def test_an_oversized_form_is_refused_with_its_limit(db, client, content_type, megabytes, most):
    response = client.generic("POST", reverse("accounts:sign_in"), b"x" * megabytes * 2**20, content_type)
    assert response.status_code == 413 and most in response.text


def test_a_flood_of_forms_stops_its_sender_alone_and_only_for_the_minute(world, settings):
    settings.PORTAL_FORMS_PER_MINUTE = 3
    client, url = signed_in(world.officer), reverse("notices:retry")
    with time_machine.travel(timezone.now().replace(second=20), tick=False) as clock:
        responses = [client.post(url) for _ in range(4)]
        assert [response.status_code for response in responses] == [302, 302, 302, 429]
        assert responses[3]["Retry-After"] == "40" and "Wait a minute" in responses[3].text
        assert client.get(reverse("notices:inbox")).status_code == 200
        clock.shift(40)
        assert [client.post(url).status_code for _ in range(4)] == [302, 302, 302, 429]
        # The same process and address, and somebody else.
        client.force_login(world.administrator)
        assert client.post(url).status_code == 302


def test_visitors_are_limited_by_browser(world, client, settings):
    settings.PORTAL_FORMS_PER_MINUTE = 2
    with time_machine.travel(timezone.now(), tick=False):
        for _browser in range(2):
            client.cookies.clear()
            client.get(reverse("accounts:sign_in"))
            assert [sign_in(f"name{n}", client=client).status_code for n in range(3)] == [200, 200, 429]
