from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.accounts.test_two_step import APP, enter
from tests.support.sign_in import PASSWORD, activate, at_once, code_for, give_password, sign_in, signed_in
from transfer_portal.accounts.encryption import encrypt
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Access

WRONG, LOCKOUT = ("sign_in.wrong_password", "", "officer"), ("sign_in.lockout", "", "officer")


@pytest.fixture
def officer(world):
    return give_password(world.officer)


def logged():
    return list(Access.objects.order_by("pk").values_list("event", "actor_login", "subject"))


def test_signing_in_and_out_is_recorded_with_the_means_and_the_address(world, officer):
    client = sign_in("officer", HTTP_X_FORWARDED_FOR="192.0.2.7").client
    assert Access.objects.get().address == "192.0.2.7"
    for _ in range(2):
        client.post(reverse("accounts:sign_out"))
    activate("informatics", code_for(world, world.college))
    assert logged() == [
        ("sign_in.password", "officer", ""),
        ("sign_out", "officer", ""),
        ("sign_in.code", "informatics", ""),
    ]


def test_nobody_has_signed_in_until_the_second_step_is_passed(world, officer):
    User.objects.filter(pk=officer.pk).update(totp_secret=encrypt(APP.secret))
    client = activate("officer", code_for(world, officer), "a brand new phrase").client
    enter(client, "wrong")
    enter(client, APP.now())
    assert logged() == [("sign_in.wrong_second_step", "", "officer"), ("sign_in.code", "officer", "")]


def test_each_kind_of_failure_is_committed(transactional_db, world, officer):
    sign_in(" OFFICER", "not it")
    spent = code_for(world, officer)
    code_for(world, officer)
    activate("officer", "AAAA-AAAA-AAAA")
    activate("officer", spent)
    new = {"password": "another long phrase", "again": "another long phrase"}
    signed_in(officer).post(reverse("accounts:change_password"), {"old": "not it", **new})
    User.objects.filter(pk=officer.pk).update(is_active=False)
    sign_in("officer")
    assert at_once(logged)[0] == [
        WRONG,
        *[("sign_in.wrong_code", "", "officer")] * 2,
        ("sign_in.wrong_password", "officer", "officer"),
        ("sign_in.deactivated", "", "officer"),
    ]


def test_a_name_that_is_nobodys_is_never_stored(world):
    for _ in range(6):
        sign_in(PASSWORD, "officer")
    activate(PASSWORD, "AAAA-AAAA-AAAA")
    assert [event for event, *_ in logged()] == [*[WRONG[0]] * 5, LOCKOUT[0], "sign_in.wrong_code"]
    assert "leaves" not in str(list(Access.objects.values()))


def test_a_lockout_is_recorded_once_and_tries_during_it_add_nothing(officer):
    for _ in range(12):
        sign_in("officer", "not it")
    assert logged() == [*[WRONG] * 5, LOCKOUT]
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        sign_in("officer", "not it")
    assert logged()[6:] == [WRONG]


def test_the_right_password_at_the_last_try_is_no_lockout(officer):
    for password in [*["not it"] * 4, PASSWORD]:
        sign_in("officer", password)
    assert logged() == [*[WRONG] * 4, ("sign_in.password", "officer", "")]


def test_guesses_sent_together_record_one_lockout(transactional_db, officer):
    at_once(*[lambda: sign_in("officer", "not it")] * 8)
    assert sorted(logged()) == [LOCKOUT, *[WRONG] * 5]


def test_too_many_requests_for_a_code_are_one_lockout(officer, settings):
    settings.PORTAL_SENDS_MAIL = True
    for _ in range(6):
        Client().post(reverse("accounts:request_code"), {"username": "officer"})
    assert logged() == [LOCKOUT]
