"""The outbox against a real SMTP server that has limits."""

from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import at_once, code_for, signed_in
from transfer_portal.accounts import activation
from transfer_portal.catalog.models import Student
from transfer_portal.notices.models import Breaker, Mail
from transfer_portal.notices.outbox import send_due_mail


def queue(count, domain="example.edu"):
    addresses = [f"s{n:04}@{domain}" for n in range(count)]
    Mail.objects.bulk_create(Mail(address=address, subject="结果", body="已公示") for address in addresses)
    return addresses


def work_for(minutes, step=1):
    """What the worker does, on a clock that runs fast."""
    with time_machine.travel(timezone.now(), tick=False) as clock:
        for _ in range(0, minutes, step):
            send_due_mail()
            clock.shift(timedelta(minutes=step))


def outbox_page(world):
    return signed_in(world.officer).get(reverse("notices:outbox")).text


def ask_for_code(world):
    code_for(world, world.add_student(world.history, email="asks@example.edu"), by_mail=True)


@pytest.mark.slow
@pytest.mark.parametrize("period, step", [(timedelta(hours=1), 1), (timedelta(days=1), 30)], ids=str)
def test_all_400_arrive_through_an_unknown_limit_of_100(db, smtp, period, step):
    smtp.limit, smtp.period = 100, period
    addresses = queue(400)
    work_for(5 * period // timedelta(minutes=1), step)
    assert sorted(smtp.recipients) == addresses
    assert max(Mail.objects.values_list("attempts", flat=True)) <= 3
    assert smtp.refused < (40 if step == 1 else 200)


def test_a_limit_that_the_site_knows_is_never_met(db, smtp, settings):
    smtp.limit = 20
    settings.PORTAL_MAIL_RATE = [(10, 60), (20, 3600)]
    addresses = queue(50)
    send_due_mail()
    assert len(smtp.received) == 9
    work_for(180, step=5)
    assert (smtp.recipients, smtp.refused) == (addresses, 0)


def test_the_pace_holds_across_workers(transactional_db, world, smtp, settings):
    settings.PORTAL_MAIL_RATE = [(20, 3600)]
    queue(60)
    at_once(*[send_due_mail] * 4)
    assert len(set(smtp.recipients)) == len(smtp.recipients) == 18
    assert "E-mails waiting: 42. They go out in turn" in outbox_page(world)


def test_a_code_is_not_stuck_behind_notices_or_a_cohorts_codes(world, smtp, settings):
    settings.PORTAL_MAIL_RATE = [(10, 3600)]
    queue(1000)
    cohort = [world.add_student(world.history, email=f"new{n}@example.edu").pk for n in range(12)]
    students = Student.objects.filter(pk__in=cohort)
    activation.issue_codes(world.administrator, students, activation.new_token(), by_mail=True)
    send_due_mail()
    assert [address[:3] for address in smtp.recipients] == ["new"] * 9
    ask_for_code(world)
    send_due_mail()
    assert [mail["To"] for mail in smtp.received[9:]] == ["asks@example.edu"]


def test_repeated_refusals_pause_the_outbox_which_says_why(world, smtp):
    smtp.limit, smtp.over_limit = 2, "550 <s0004@example.edu> 发信数量超过限制".encode("gbk")
    addresses = queue(20)
    send_due_mail()
    send_due_mail()
    assert smtp.refused == 3 and not Mail.objects.filter(status="failed").exists()
    page = outbox_page(world)
    assert "Sending is paused until" in page and "a limit or a quota" in page and "waiting: 18." in page
    assert Breaker.objects.get().detail == "550 <…> 发信数量超过限制"

    smtp.limit = None
    signed_in(world.officer).post(reverse("notices:retry"))
    send_due_mail()
    assert smtp.recipients == addresses and "paused" not in outbox_page(world)


def test_a_code_gets_one_try_in_a_pause(world, smtp):
    smtp.limit = 0
    queue(5)
    send_due_mail()
    ask_for_code(world)
    send_due_mail()
    send_due_mail()
    assert smtp.refused == 4 and Mail.objects.get(is_urgent=True).attempts == 1


def test_a_domain_that_is_not_relayed_to_holds_up_no_other(db, smtp):
    smtp.refusals = dict.fromkeys(queue(100, "example.com"), "554 5.7.1 Relay access denied")
    on_campus = queue(30)
    work_for(2)
    assert smtp.recipients == on_campus and not Mail.objects.filter(status="failed").exists()


def test_many_bad_addresses_pause_nothing(db, smtp):
    addresses = queue(8)
    smtp.refusals = dict.fromkeys(addresses[:7], "550 Mailbox not found")
    send_due_mail()
    assert smtp.recipients == addresses[7:] and Mail.objects.filter(status="failed").count() == 7


def test_a_mistyped_sender_gives_up_on_nobody(world, smtp, settings):
    settings.DEFAULT_FROM_EMAIL = "jwc@example.edu, it@example.edu"
    queue(5)
    send_due_mail()
    assert not Mail.objects.filter(status="failed").exists() and "PORTAL_MAIL_FROM" in outbox_page(world)


def test_full_mailboxes_delay_a_new_e_mail_by_one_pause_at_most(db, smtp):
    smtp.refusals = dict.fromkeys(queue(12), "552 5.2.2 Mailbox full")
    Mail.objects.update(attempts=1)
    Breaker.objects.create(pk=1, refusals=9, pauses=7)
    send_due_mail()
    Mail.objects.create(address="new@example.edu", subject="回执", body="已提交")
    work_for(35, step=5)
    assert smtp.recipients == ["new@example.edu"]
