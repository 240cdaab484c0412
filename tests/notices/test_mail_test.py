"""The administrator's test e-mail, against real SMTP servers with TLS and logins."""

import runpy
import ssl
from base64 import b64encode
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from aiosmtpd.smtp import AuthResult
from django.urls import reverse

from tests.support.certificates import Authority
from tests.support.mail import MailServer
from tests.support.sign_in import signed_in
from transfer_portal.audit.models import Access
from transfer_portal.notices.models import Breaker, Mail
from transfer_portal.settings import mail

PASSWORD = "Xy#z/z?y@9"


def check_login(server, session, envelope, mechanism, login):
    """Like a careless server, it repeats a wrong password."""
    sent = b64encode(b"\0%b\0%b" % login).decode()
    reply = f"535 Error: {login.password.decode()} ({sent}) is wrong"
    is_right = login.password == PASSWORD.encode()
    return AuthResult(success=is_right, handled=False, message=None if is_right else reply)


@pytest.fixture
def secure_server(settings, monkeypatch, tmp_path):
    """A server that wants TLS and a login, and the portal set by an EMAIL_URL that names its port."""
    authority, context = Authority(tmp_path), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(authority.issue())

    @contextmanager
    def start(url, *, implicit, password=PASSWORD, trusted=True):
        server = MailServer()
        if trusted:
            monkeypatch.setenv("SSL_CERT_FILE", str(authority.file))
        monkeypatch.setenv("EMAIL_URL", url.format(f"jwc%40example.edu:{quote(password, safe='')}@127.0.0.1"))
        for name, value in runpy.run_path(mail.__file__).items():
            if name.isupper():
                setattr(settings, name, value)
        server.use_in(settings)
        tls = {"ssl_context": context} if implicit else {"tls_context": context, "require_starttls": True}
        server.start(authenticator=check_login, auth_require_tls=not implicit, **tls)
        try:
            yield server
        finally:
            server.stop()

    return start


def send_test(world, address="it@example.edu"):
    return signed_in(world.administrator).post(reverse("accounts:connections"), {"address": address}).text


@pytest.mark.parametrize("url, implicit", [("smtps://{}:465", True), ("smtps://{}:587", False)])
def test_smtps_works_on_both_ports_with_any_password(world, secure_server, url, implicit):
    with secure_server(url, implicit=implicit) as server:
        page = send_test(world)
    assert "accepted the e-mail to it@example.edu" in page and "Xy#" not in page
    (message,) = server.received
    assert (message["From"], message["Subject"]) == ("jwc@example.edu", "测试邮件 / Test e-mail")
    assert Access.objects.get(event="mail.test").actor_login == "admin" and not Mail.objects.exists()


@pytest.mark.parametrize(
    "url, server, words",
    [
        ("smtps://{}:465", {"implicit": True, "trusted": False}, "certificate is not trusted"),
        ("smtps://{}:465", {"implicit": False}, "wants other encryption"),
        ("smtp+tls://{}", {"implicit": True}, "hung up or fell silent"),
        ("smtp://127.0.0.1", {"implicit": False}, "wants other encryption"),
    ],
)
def test_trouble_with_tls_is_put_in_plain_words(world, secure_server, settings, url, server, words):
    with secure_server(url, **server):
        settings.EMAIL_TIMEOUT = 1 if "silent" in words else 20
        assert words in send_test(world)


@pytest.mark.parametrize(
    "password, detail", [("Plugh#7", "535 Error: *** (***"), ("Plugh密", "must be ASCII")]
)
def test_a_wrong_password_is_never_shown(world, secure_server, caplog, password, detail):
    with secure_server("smtps://{}:465", implicit=True, password=password):
        page = send_test(world)
    assert "authorisation code" in page and detail in page
    ours = [vars(record) for record in caplog.records if record.name.startswith("transfer_portal")]
    assert ours[0]["facts"]["cause"] == "login" and not ours[0]["exc_info"]
    assert "Plugh" not in page + str(ours) and "u5bc6" not in page


def test_a_refusal_is_shown_and_pauses_nothing(world, smtp):
    smtp.refusals["it@example.edu"] = "554 5.7.1 <b>Relay access denied"
    page = send_test(world)
    assert "send to this domain" in page and "554 5.7.1 &lt;b&gt;Relay access denied" in page
    smtp.stop()
    assert "cannot be reached" in send_test(world) and not Breaker.objects.exists()


def test_nothing_is_sent_to_a_malformed_address_or_without_a_server(world, smtp, settings):
    assert "valid email address" in send_test(world, "it@example.edu\nBcc: he@example.edu")
    settings.PORTAL_SENDS_MAIL = False
    assert "No mail server is set" in send_test(world) and smtp.received == []
