"""The time-out, as a browser with no JavaScript meets it."""

from copy import deepcopy
from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from lxml import html

from tests.accounts.test_two_step import APP, enter
from tests.support.sign_in import PASSWORD, give_password, sign_in, signed_in, who
from transfer_portal.accounts import unsent
from transfer_portal.accounts.encryption import encrypt
from transfer_portal.accounts.models import UnsentForm, User
from transfer_portal.accounts.tasks import forget_what_has_expired
from transfer_portal.audit.models import Access

MINUTE = timedelta(minutes=1)
NEW_CLERK = {"username": "T7", "name": "钱敏", "is_assessor": "on"}
ADD, UNSENT, TIME_LEFT = "/office/accounts/add/", "/my/unsent/", "/my/session/"


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now(), tick=False) as clock:
        yield clock


@pytest.fixture
def administrator(world, clock):
    return signed_in(give_password(world.administrator))


def fill(page, **typed):
    """The address and the fields of the page's first form."""
    form = html.fromstring(page.text).xpath("//main//form")[0]
    return form.action or page.wsgi_request.get_full_path(), {**dict(form.form_values()), **typed}


def is_added():
    return User.objects.filter(username="T7").exists()


def test_a_session_ends_after_thirty_idle_minutes_and_stays_ended(world, administrator, clock, settings):
    for _ in range(3):
        clock.shift(29 * MINUTE)
        assert who(administrator) == world.administrator.pk
    clock.shift(30 * MINUTE)
    assert "session has timed out" in administrator.get(ADD, follow=True).text
    assert world.administrator.name not in administrator.get("/no-such-page/").text
    settings.PORTAL_IDLE_MINUTES = 600
    assert who(administrator) is None
    assert list(Access.objects.values_list("event", "actor_login")) == [("sign_out.timeout", "admin")]


@pytest.mark.parametrize("minutes", [0, 300])
def test_however_busy_it_lasts_twelve_hours(world, administrator, clock, settings, minutes):
    settings.PORTAL_IDLE_MINUTES = minutes
    seen = []
    for _ in range(3):
        clock.shift(timedelta(hours=4))
        seen.append(who(administrator))
    assert seen == [world.administrator.pk, world.administrator.pk, None]


def test_typing_counts_as_activity_and_polling_does_not(world, clock):
    officer, live = signed_in(world.officer), reverse("planning:live", args=[world.round.pk])
    clock.shift(20 * MINUTE)
    assert officer.post(TIME_LEFT).json()["seconds"] == 1800
    clock.shift(20 * MINUTE)
    assert officer.get(live, headers={"HX-Request": "true"}).status_code == 200
    assert officer.get(TIME_LEFT).json()["seconds"] == 600
    clock.shift(10 * MINUTE)
    assert officer.post(TIME_LEFT).json()["seconds"] == 0
    poll = officer.get(live, headers={"HX-Request": "true"})
    assert (poll.status_code, poll["HX-Trigger"]) == (204, "sessionended")


def test_the_session_is_written_once_a_minute(administrator, clock):
    with CaptureQueriesContext(connection) as made:
        for _ in range(13):
            administrator.get(ADD)
            clock.shift(10)
    assert sum(query["sql"].startswith('UPDATE "django_session"') for query in made) == 2


def test_a_form_sent_too_late_is_sent_after_signing_in_again(world, clock):
    browser = Client(enforce_csrf_checks=True)
    login = {"username": give_password(world.administrator).username, "password": PASSWORD}
    browser.post(*fill(browser.get("/sign-in/"), **login))
    first_tab, second_tab = (fill(browser.get(ADD), **NEW_CLERK | {"username": n}) for n in ("T7", "T8"))
    clock.shift(31 * MINUTE)
    stolen = Client()
    stolen.cookies = deepcopy(browser.cookies)

    browser.post(*first_tab)
    door = browser.post(*first_tab, follow=True)
    assert "Your form is not sent yet" in door.text and "钱敏" not in door.text
    assert "is_assessor" not in UnsentForm.objects.get().content
    assert not is_added()
    waiting = browser.post(*fill(door, **login), follow=True)
    assert "<blockquote>钱敏</blockquote>" in waiting.text and not is_added()
    assert "a form that was not sent" in browser.get("/").text
    done = browser.post(*fill(waiting), follow=True)
    assert is_added() and not UnsentForm.objects.exists() and "was not sent" not in done.text

    assert "The account is added" in browser.post(*second_tab, follow=True).text
    assert who(stolen) is None


def test_a_form_left_open_overnight_is_still_kept(administrator, clock):
    clock.shift(timedelta(hours=16))
    forget_what_has_expired()
    administrator.post(ADD, NEW_CLERK)
    assert "钱敏" in sign_in("admin", client=administrator, follow=True).text


def test_a_forged_form_is_not_kept(administrator, clock):
    forger = Client(enforce_csrf_checks=True)
    forger.cookies = administrator.cookies
    clock.shift(31 * MINUTE)
    assert forger.post(ADD, NEW_CLERK).status_code == 403
    assert (
        forger.post(reverse("accounts:keep_unsent"), {"url": ADD, "page": ADD, "fields": "a=b"}).status_code
        == 403
    )
    assert not UnsentForm.objects.exists()


def test_the_next_person_at_the_computer_gets_nothing_and_loses_the_writer_nothing(
    world, administrator, clock
):
    clock.shift(31 * MINUTE)
    administrator.post(ADD, NEW_CLERK)
    assert sign_in(give_password(world.officer).username, client=administrator).url == "/"
    assert "钱敏" not in administrator.get(UNSENT).text
    discard = reverse("accounts:discard_unsent", args=[UnsentForm.objects.get().pk])
    assert administrator.post(discard).status_code == 404
    administrator.post(reverse("accounts:sign_out"))

    assert "钱敏" in sign_in("admin", client=administrator, follow=True).text
    assert "No form is waiting" in administrator.post(discard, follow=True).text


def test_the_second_step_is_asked_for_again(world, administrator, clock):
    User.objects.filter(username="admin").update(totp_secret=encrypt(APP.secret))
    clock.shift(31 * MINUTE)
    administrator.post(ADD, NEW_CLERK)
    sign_in("admin", client=administrator)
    assert who(administrator) is None
    assert enter(administrator, APP.now()).url == UNSENT


def test_an_applications_draft_outlasts_the_time_out_for_its_writer_only(choice_world, clock):
    world = choice_world
    student = give_password(world.account_of(world.add_student(world.history)))
    url = reverse("applications:form", args=[world.round.pk], query={"choices": world.finance.pk})
    for name, is_shown in [(student.username, True), (give_password(world.student).username, False)]:
        browser = signed_in(student)
        browser.post(url, {"statement": "写到一半的申请理由", "version": 0, "step": "keep"})
        clock.shift(31 * MINUTE)
        assert who(browser) is None
        sign_in(name, client=browser)
        assert ("写到一半的申请理由" in str(dict(browser.session.items()))) == is_shown
        assert ("写到一半的申请理由" in browser.get(url).text) == is_shown


def test_files_are_named_as_needing_to_be_chosen_again(world, clock):
    browser = signed_in(give_password(world.student))
    clock.shift(31 * MINUTE)
    form = {"statement": "我想转入。", "evidence": SimpleUploadedFile("成绩单.pdf", b"%PDF-1.7")}
    browser.post(reverse("applications:apply", args=[world.round.pk, world.finance.pk]), form)
    page = sign_in(world.student.username, client=browser, follow=True).text
    assert "Choose these again: 成绩单.pdf" in page and "Send it without the files" in page


def test_a_password_is_never_kept_and_a_button_leads_back_to_its_page(world, administrator, clock):
    clock.shift(31 * MINUTE)
    administrator.post(reverse("accounts:change_password"), {"old": PASSWORD})
    unlock = reverse("accounts:staff_unlock", args=[world.officer.pk])
    door = administrator.post(unlock, headers={"Referer": "http://testserver/office/accounts/"}, follow=True)
    assert (
        door.redirect_chain == [("/sign-in/?next=/office/accounts/", 302)]
        and "Nothing was saved" in door.text
    )
    assert not UnsentForm.objects.exists()


@pytest.mark.parametrize(
    "url", ["//example.org/", "https://example.org/", "/nowhere/", "/my/account/password/", ""]
)
def test_only_a_form_of_this_site_is_kept(administrator, url):
    administrator.post(reverse("accounts:keep_unsent"), {"url": url, "page": ADD, "fields": "a=b"})
    assert not UnsentForm.objects.exists()


def test_a_person_has_a_bounded_number_and_is_told_of_one_too_many(administrator, clock):
    clock.shift(31 * MINUTE)
    for number in range(unsent.MAX_FORMS + 1):
        door = administrator.post(ADD, {"username": number}, follow=True)
    assert "could not be kept" in door.text and UnsentForm.objects.count() == unsent.MAX_FORMS


def test_a_form_goes_after_a_day_or_on_signing_out(world, administrator, clock):
    clock.shift(31 * MINUTE)
    administrator.post(ADD, NEW_CLERK)
    clock.shift(timedelta(hours=23))
    forget_what_has_expired()
    assert sign_in("admin").url == UNSENT
    clock.shift(timedelta(hours=2))
    assert sign_in("admin", client=administrator).url == "/"
    forget_what_has_expired()
    assert not UnsentForm.objects.exists()

    clock.shift(31 * MINUTE)
    administrator.post(ADD, NEW_CLERK)
    sign_in("admin", client=administrator).client.post(reverse("accounts:sign_out"))
    assert not UnsentForm.objects.exists()
