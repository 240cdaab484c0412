"""The outbox against a real SMTP server on loopback."""

from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from tests.support.services import wait_until
from tests.support.sign_in import at_once, signed_in
from tests.support.site import running_worker
from transfer_portal.notices.models import Mail
from transfer_portal.notices.outbox import LEASE, send_due_mail
from transfer_portal.notices.services import notify, troubled_mail
from transfer_portal.notices.tasks import forget_old_mail


def tell(world, *names):
    students = [world.add_student(world.history, email=f"{name}@example.edu") for name in names]
    notify(students, lambda student: (gettext("Unread"), f"{student.name}，您好"), link="/my/notices/")


def later(**time):
    return time_machine.travel(timezone.now() + timedelta(**time))


def test_mail_arrives_once_in_both_languages_with_its_link(world, smtp, settings):
    settings.PORTAL_URL = "https://transfer.example.edu"
    tell(world, "wang")
    send_due_mail()
    with later(days=1):
        send_due_mail()
    (message,) = smtp.received
    assert (message["To"], message["Subject"]) == ("wang@example.edu", "未读 / Unread")
    assert "您好" in message.get_content()
    assert "https://transfer.example.edu/my/notices/" in message.get_content()


def test_a_line_break_in_a_title_adds_no_header(world, smtp):
    world.college.email = "sun@example.edu"
    notify([world.college], lambda person: ("Round\r\nBcc: he@example.edu", ""))
    send_due_mail()
    assert smtp.recipients == ["sun@example.edu"] and "Bcc" not in smtp.received[0]


def test_outage_is_shown_to_the_office_and_outlasted(world, smtp):
    smtp.stop()
    tell(world, "li", "wang")
    send_due_mail()
    page = signed_in(world.officer).get(reverse("notices:outbox")).text
    assert (
        "paused until" in page and "E-mails waiting: 2." in page and "mail server: Connection refused" in page
    )

    smtp.start()
    send_due_mail()
    assert smtp.received == []
    with later(seconds=61):
        send_due_mail()
    assert smtp.recipients == ["li@example.edu", "wang@example.edu"]
    assert not troubled_mail().exists()


def test_a_long_outage_backs_off_and_costs_no_attempt(world, smtp):
    smtp.stop()
    tell(world, "wang")
    mail, pauses = Mail.objects.get(), []
    for _ in range(20):
        due_at = mail.due_at
        with time_machine.travel(due_at + timedelta(seconds=1), tick=False):
            send_due_mail()
        mail.refresh_from_db()
        pauses.append(round((mail.due_at - due_at) / timedelta(minutes=1)))
    assert pauses == [1, 2, 5, 15] + [30] * 16
    assert (mail.status, mail.attempts) == (Mail.Status.WAITING, 0)

    smtp.start()
    signed_in(world.officer).post(reverse("notices:retry"))
    send_due_mail()
    assert smtp.recipients == ["wang@example.edu"]


def test_a_mail_that_is_always_refused_waits_for_as_long_as_the_outbox_keeps_it(world, smtp):
    smtp.refusals = {"wang@example.edu": "550 Rejected"}
    tell(world, "wang")
    for day in range(15):
        with later(days=day):
            send_due_mail()
            forget_old_mail()
    assert Mail.objects.values_list("status", "attempts").get() == ("waiting", 15)
    with later(days=61):
        forget_old_mail()
    assert not Mail.objects.exists()


def test_a_bad_address_holds_up_nobody_else(world, smtp):
    smtp.refusals = {"gone@example.edu": "550 No such user", "full@example.edu": "452 Mailbox full"}
    tell(world, "gone", "full", "broken\nline", "wang")
    send_due_mail()
    assert smtp.recipients == ["wang@example.edu"]
    statuses = list(Mail.objects.order_by("pk").values_list("status", flat=True))
    assert statuses == ["failed", "waiting", "failed", "sent"]
    assert "refused it: 550 No such user" in signed_in(world.officer).get(reverse("notices:outbox")).text
    with later(days=8):
        assert not troubled_mail().exists()


def test_a_server_that_wants_a_login_loses_nothing(world, smtp):
    smtp.stop()
    smtp.start(auth_required=True)
    tell(world, "li", "wang")
    send_due_mail()
    assert set(Mail.objects.values_list("status", flat=True)) == {"waiting"}
    assert "Authentication required" in troubled_mail().get().error


def test_mail_leased_by_a_worker_that_died_is_sent_later(world, smtp, monkeypatch):
    tell(world, "wang")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("transfer_portal.notices.outbox._send", lambda mail, connection: 1 / 0)
        send_due_mail()
    send_due_mail()
    assert smtp.received == []
    with later(seconds=LEASE.total_seconds() + 1):
        send_due_mail()
    assert smtp.recipients == ["wang@example.edu"]


def test_two_workers_send_each_mail_once(transactional_db, world, smtp, settings):
    settings.PORTAL_MAIL_RATE = []
    names = [f"s{n:03}" for n in range(120)]
    tell(world, *names)
    at_once(send_due_mail, send_due_mail)
    assert smtp.recipients == [f"{name}@example.edu" for name in names]


def test_old_mail_is_forgotten_unless_it_is_still_waiting(world, smtp):
    tell(world, "sent")
    send_due_mail()
    tell(world, "waiting")
    with later(days=61):
        forget_old_mail()
    assert Mail.objects.get().address == "waiting@example.edu"


@pytest.mark.slow
def test_real_worker_sends_through_an_outage(transactional_db, world, smtp):
    smtp.stop()
    tell(world, "wang")
    with running_worker(EMAIL_URL=f"smtp://127.0.0.1:{smtp.port}", PORTAL_MAIL_FROM="jwc@example.edu"):
        wait_until(troubled_mail().exists, "the first attempt")
        smtp.start()
        signed_in(world.officer).post(reverse("notices:retry"))
        wait_until(Mail.objects.filter(status=Mail.Status.SENT).exists, "the mail")
    assert [(mail["From"], mail["To"]) for mail in smtp.received] == [("jwc@example.edu", "wang@example.edu")]
