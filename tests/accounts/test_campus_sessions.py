"""The time-out, the second step and the access log, for people who come through a real CAS server."""

import re
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import requests
import time_machine
from django.urls import reverse
from django.utils import timezone

from tests.support.campus import PASSWORD, running_cas
from tests.support.sign_in import who
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Access


@pytest.fixture(scope="module")
def cas_url():
    with running_cas() as url:
        yield url


@pytest.fixture
def at_campus(settings, cas_url):
    """The browser's dealings with the CAS server, whose cookie it keeps."""
    settings.PORTAL_CAS_URL, settings.PORTAL_URL = cas_url, "http://localhost"
    with requests.Session() as browser:
        browser.trust_env = False
        yield browser


def come_back(client, answer):
    back = urlsplit(answer.headers["Location"])
    return client.get(f"{back.path}?{back.query}")


def sign_in(client, at_campus):
    url = client.get(reverse("accounts:campus")).url
    page = at_campus.get(url, allow_redirects=False)
    assert 'type="password"' in page.text
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page.text))
    form = {**hidden, "username": "officer", "password": PASSWORD}
    return come_back(client, at_campus.post(url, form, allow_redirects=False))


def events():
    return list(Access.objects.order_by("pk").values_list("event", flat=True))


def test_after_a_time_out_the_campus_asks_for_the_password_again(world, client, at_campus):
    sign_in(client, at_campus)
    with time_machine.travel(timezone.now() + timedelta(minutes=31)):
        without_asking = client.get(reverse("accounts:campus")).url.replace("&renew=true", "")
        come_back(client, at_campus.get(without_asking, allow_redirects=False))
        assert who(client) is None
        sign_in(client, at_campus)
        assert who(client) == world.officer.pk
    assert events() == ["sign_in.campus", "sign_out.timeout", "campus.failure", "sign_in.campus"]


def test_the_campus_does_not_stand_in_for_a_required_second_step(world, client, at_campus, settings):
    settings.PORTAL_REQUIRE_TWO_STEP = True
    assert client.get(sign_in(client, at_campus).url).url == "/my/account/two-step/?next=/"


def test_a_deactivated_account_is_one_failure(world, client, at_campus):
    User.objects.filter(username="officer").update(is_active=False)
    sign_in(client, at_campus)
    assert events() == ["campus.failure"]
