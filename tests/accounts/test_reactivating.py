"""A cookie from before a deactivation stays dead."""

import io

import pytest
from django.contrib.auth import HASH_SESSION_KEY
from django.contrib.auth.base_user import AbstractBaseUser
from django.core.management import call_command
from django.urls import reverse

from tests.accounts.test_administration import opened, save
from tests.accounts.test_two_step import APP, enter
from tests.support.sign_in import give_password, sign_in, signed_in, who
from transfer_portal.accounts.encryption import encrypt
from transfer_portal.accounts.models import User


def by_form(world, user):
    administrator = signed_in(world.administrator)
    save(administrator, user, {**opened(administrator, user), "is_active": "on"})


def by_button(world, user):
    signed_in(world.administrator).post(reverse("accounts:reactivate_student", args=[user.student_id]))


def by_command(world, user):
    call_command("recover_administrator", user.username, stdout=io.StringIO())


@pytest.mark.parametrize(
    "part, reactivate", [("college", by_form), ("student", by_button), ("college", by_command)]
)
def test_no_way_of_reactivating_revives_a_cookie(world, part, reactivate):
    user = give_password(getattr(world, part))
    old = signed_in(user)
    User.objects.filter(pk=user.pk).update(is_active=False)
    reactivate(world, user)
    assert who(old) is None
    assert who(sign_in(user.username).client) == user.pk


def test_neither_does_reactivating_in_the_database(world):
    clerk, student, administrator = map(signed_in, (world.college, world.student, world.administrator))
    save(administrator, world.college, {**opened(administrator, world.college), "is_active": ""})
    administrator.post(reverse("accounts:deactivate_student", args=[world.student.student_id]))
    User.objects.update(is_active=True)
    assert (who(clerk), who(student)) == (None, None)


def test_a_sign_in_that_waited_at_the_second_step_is_not_revived(world):
    world.officer.totp_secret = encrypt(APP.secret)
    waiting = sign_in(give_password(world.officer).username).client
    User.objects.filter(pk=world.officer.pk).update(is_active=False)
    by_form(world, world.officer)
    enter(waiting, APP.now())
    assert who(waiting) is None


def test_other_changes_to_an_account_sign_nobody_out(world):
    clerk, administrator = signed_in(world.college), signed_in(world.administrator)
    save(administrator, world.college, {**opened(administrator, world.college), "name": "孙莉"})
    assert who(clerk) == world.college.pk


def test_a_session_from_the_earlier_release_goes_on(world):
    client = signed_in(give_password(world.officer))
    session = client.session
    session[HASH_SESSION_KEY] = AbstractBaseUser.get_session_auth_hash(world.officer)
    for key in [key for key, _value in session.items() if not key.startswith("_auth")]:
        del session[key]
    session.save()
    assert who(client) == world.officer.pk
