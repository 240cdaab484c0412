import io
import re
from datetime import timedelta

import pyotp
import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import activate, at_once, code_for, give_password, sign_in, signed_in, who
from transfer_portal.accounts.encryption import encrypt
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Entry

APP = pyotp.TOTP("JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP")


@pytest.fixture
def officer(world):
    world.officer.totp_secret = encrypt(APP.secret)
    return give_password(world.officer)


def enter(client, code):
    return client.post(reverse("accounts:second_step"), {"code": code})


def test_password_alone_opens_nothing(officer):
    client = sign_in("officer", query_params={"next": "/my/notices/"}).client
    assert who(client) is None
    assert "code is wrong" in enter(client, APP.at(timezone.now() - timedelta(minutes=2))).text
    assert enter(client, APP.now()).url == "/my/notices/"
    assert who(client) == officer.pk


def test_no_code_works_twice_even_at_once(transactional_db, officer):
    code, clients = APP.now(), [sign_in("officer").client for _ in range(3)]
    responses = at_once(*(lambda client=client: enter(client, code) for client in clients))
    assert sorted(response.status_code for response in responses) == [200, 200, 302]
    assert "used already" in enter(sign_in("officer").client, code).text


def test_signing_in_again_buys_no_more_guesses(officer):
    for n in range(5):
        enter(sign_in("officer", REMOTE_ADDR=f"192.0.2.{n}").client, "wrong")
    assert "too many attempts" in enter(sign_in("officer").client, APP.now()).text


def test_a_reset_still_asks_for_the_code_and_buys_no_more_guesses(world, officer):
    client = activate("officer", code_for(world, officer), "a brand new phrase").client
    assert who(client) is None
    enter(client, APP.now())
    assert who(client) == officer.pk
    for n in range(5):
        enter(activate("officer", code_for(world, officer), f"another phrase, no. {n}").client, "wrong")
    assert "too many attempts" in enter(activate("officer", code_for(world, officer)).client, "wrong").text


def test_the_wait_ends_with_time_or_a_new_password(officer):
    slow, overtaken = sign_in("officer").client, sign_in("officer").client
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        assert enter(slow, APP.now()).url == reverse("accounts:sign_in")
    give_password(officer, "a brand new phrase")
    assert enter(overtaken, APP.now()).url == reverse("accounts:sign_in")


def test_turning_it_on_and_off_takes_a_right_code(world):
    client, on, off = signed_in(world.college), reverse("accounts:two_step"), reverse("accounts:two_step_off")
    app = pyotp.TOTP(re.search(r'id="secret">([\w ]+)', client.get(on).text)[1].replace(" ", ""))
    states = []
    for url, code in [
        (on, "wrong"),
        (on, app.now()),
        (off, "wrong"),
        (off, app.at(timezone.now() + timedelta(seconds=30))),
    ]:
        client.post(url, {"code": code})
        states.append(User.objects.get(pk=world.college.pk).has_two_step)
    assert states == [False, True, True, False]
    assert app.secret not in str(list(Entry.objects.values()))


def test_administrator_clears_it_for_a_lost_phone(world, officer):
    signed_in(world.administrator).post(reverse("accounts:clear_two_step", args=[officer.pk]))
    assert who(sign_in("officer").client) == officer.pk
    assert Entry.objects.get(action="account.totp_off").actor_login == "admin"


def test_command_gets_a_locked_out_administrator_back_in(world):
    User.objects.filter(username="admin").update(totp_secret=encrypt(APP.secret), is_active=False)
    for _ in range(10):
        activate("admin", "AAAA-AAAA-AAAA")
    printed = io.StringIO()
    call_command("recover_administrator", "Admin", stdout=printed)
    assert who(activate("admin", printed.getvalue().split()[-1]).client) == world.administrator.pk
    assert Entry.objects.filter(action="account.recover").exists()
    with pytest.raises(CommandError, match="Administrators: admin"):
        call_command("recover_administrator", world.student.username)
