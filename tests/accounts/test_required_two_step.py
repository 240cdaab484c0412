import io
import re
from datetime import timedelta

import pyotp
import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from tests.accounts.test_two_step import enter
from tests.support.sign_in import activate, give_password, sign_in, signed_in, who
from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College

ENROL = "/my/account/two-step/"


@pytest.fixture(autouse=True)
def _required(settings):
    settings.PORTAL_REQUIRE_TWO_STEP = True


def app_shown_on(page):
    return pyotp.TOTP(re.search(r'id="secret">([\w ]+)', page.text)[1].replace(" ", ""))


def enrol(client, url=ENROL):
    app = app_shown_on(client.get(url))
    return app, client.post(url, {"code": app.now()})


def next_code(app):
    return app.at(timezone.now() + timedelta(seconds=30))


@pytest.mark.parametrize("part", ["college", "assessor", "officer", "administrator", "auditor"])
def test_an_open_session_of_any_staff_gets_nothing_until_they_enrol(world, part):
    client, inbox = signed_in(getattr(world, part)), reverse("notices:inbox")
    assert client.get("/").url == f"{ENROL}?next=/"
    assert client.get(inbox, headers={"HX-Request": "true"})["HX-Refresh"]
    page = client.get(inbox, follow=True)
    assert "requires two-step sign-in of all staff" in page.text
    assert enrol(client, page.redirect_chain[0][0])[1].url == inbox
    assert client.get(inbox).status_code == 200


def test_students_and_visitors_are_not_asked(world, client):
    assert who(signed_in(world.student)) == world.student.pk
    assert client.get("/").status_code == 200


def test_they_can_change_the_language_or_sign_out_instead(world):
    client = signed_in(world.officer)
    assert client.get(reverse("core:language", args=["en"])).url == "/"
    client.post(reverse("accounts:sign_out"))
    assert client.get("/").status_code == 200


def test_a_form_sent_before_enrolling_waits_until_afterwards(world):
    client = signed_in(world.administrator)
    sent = client.post(
        reverse("accounts:add"), {"username": "T7", "name": "钱敏", "colleges": College.objects.first().pk}
    )
    assert not User.objects.filter(username="T7").exists()
    assert "钱敏" in client.get(enrol(client, sent.url)[1].url).text


def test_enrolling_lets_in_no_other_session_that_knew_only_the_password(world):
    give_password(world.officer)
    here, elsewhere = sign_in("officer").client, sign_in("officer").client
    app, _ = enrol(here)
    assert (who(here), who(elsewhere)) == (world.officer.pk, None)
    enter(sign_in("officer", client=elsewhere).client, next_code(app))
    assert who(elsewhere) == world.officer.pk


def test_it_cannot_be_turned_off(world):
    client, off = signed_in(world.officer), reverse("accounts:two_step_off")
    app, _ = enrol(client)
    assert off not in client.get(reverse("accounts:profile")).text
    assert "cannot be turned off" in client.post(off, {"code": next_code(app)}).text
    assert User.objects.get(pk=world.officer.pk).has_two_step


def test_a_lost_phone_loses_its_session_and_its_owner_enrols_again(world):
    phone, administrator = signed_in(give_password(world.officer)), signed_in(world.administrator)
    enrol(phone), enrol(administrator)
    administrator.post(reverse("accounts:clear_two_step", args=[world.officer.pk]))
    assert phone.get(ENROL).url.startswith(reverse("accounts:sign_in"))
    client = sign_in("officer").client
    assert who(client) is None
    enrol(client)
    assert who(client) == world.officer.pk


def test_a_recovered_administrator_enrols_again(world):
    enrol(signed_in(world.administrator))
    call_command("recover_administrator", "admin", stdout=(printed := io.StringIO()))
    client = activate("admin", printed.getvalue().split()[-1]).client
    assert who(client) is None
    enrol(client)
    assert who(client) == world.administrator.pk
