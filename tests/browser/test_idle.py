"""The time-out in Chromium. The server's clock and the page's are moved together."""

from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from tests.support import campus
from tests.support.browser import PHONE
from tests.support.office import follow, press, sees
from tests.support.sign_in import PASSWORD, give_password
from transfer_portal.accounts.models import UnsentForm, User

pytestmark = pytest.mark.django_db(transaction=True)

STATEMENT = "我对金融学有浓厚兴趣。\n已自学两门课程。"
EVIDENCE = {"name": "成绩单.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7 generated"}


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now()) as clock:
        yield clock


@pytest.fixture
def student(world):
    return give_password(world.account_of(world.add_student(world.history)))


def wait(page, clock, minutes):
    """Pass the time, until the page has had the server's answer about its session."""
    clock.shift(timedelta(minutes=minutes))
    with page.expect_response("**/my/session/"):
        page.clock.fast_forward(minutes * 60_000)


def sign_in(page, user):
    page.get_by_label("Student number or login name").fill(user.username)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")


def write_application(page, world):
    page.goto(reverse("applications:apply", args=[world.round.pk, world.finance.pk]))
    page.get_by_label("Statement").fill(STATEMENT)
    page.get_by_label("No, I do not accept it").check()


def submitted_statement(page, student):
    press(page, "Submit the application")
    sees(page, "Your application is submitted")
    assert not UnsentForm.objects.exists()
    return student.student.applications.get().versions.get().statement


def test_typing_keeps_the_session_and_walking_away_clears_the_screen_but_loses_no_text(
    world, student, clock, live_server, open_page
):
    page = open_page(live_server, student, viewport=PHONE)
    page.clock.install()
    write_application(page, world)
    page.get_by_label("Evidence").set_input_files(EVIDENCE)
    for _ in range(2):
        page.get_by_label("Statement").fill(STATEMENT)
        wait(page, clock, 20)
    wait(page, clock, 29)
    warning = page.get_by_text("about to time out")
    expect(warning).to_be_visible()
    page.keyboard.press("Shift")
    expect(warning).to_be_hidden()

    wait(page, clock, 31)
    sees(page, "What you had typed is kept")
    assert "浓厚兴趣" not in page.content() + page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    sign_in(page, student)
    sees(page, "filled in again")
    sees(page, "Choose these again: 成绩单.pdf")
    expect(page.get_by_text("has no place")).to_be_hidden()
    expect(page.get_by_label("No, I do not accept it")).to_be_checked()
    press(page, "Next: check your answers")

    # The check page holds the text in hidden fields, and has no address of its own.
    wait(page, clock, 31)
    sign_in(page, student)
    follow(page, "Go back to the form")
    press(page, "Next: check your answers")
    assert submitted_statement(page, student) == STATEMENT


def test_without_javascript_a_form_survives_signing_in_through_the_campus(
    world, student, clock, live_server, open_page, settings
):
    page = open_page(live_server, student, java_script_enabled=False)
    write_application(page, world)
    clock.shift(timedelta(minutes=31))
    with campus.running_cas() as settings.PORTAL_CAS_URL:
        press(page, "Next: check your answers")
        sees(page, "Your form is not sent yet")
        follow(page, "Campus sign-in")
        page.locator("[name=username]").fill(student.username)
        page.locator("[name=password]").fill(campus.PASSWORD)
        page.get_by_role("button", name="Enter").click()
        sees(page, "已自学两门课程。")
        press(page, "Send it now")
        assert submitted_statement(page, student) == STATEMENT


def test_tabs_share_the_clock_and_each_gets_its_form_back(world, clock, live_server, open_page):
    administrator = give_password(world.administrator)
    adding = open_page(live_server, administrator)
    adding.clock.install()
    adding.goto(reverse("accounts:add"))
    adding.get_by_label("Name", exact=True).fill("钱敏")
    adding.get_by_label("School of Economics").check()
    editing = adding.context.new_page()
    editing.goto(reverse("accounts:edit", args=[world.college.pk]))
    for _ in range(2):
        editing.get_by_label("Name", exact=True).fill("孙莉")
        wait(editing, clock, 20)
    expect(adding.get_by_label("Name", exact=True)).to_have_value("钱敏")

    wait(editing, clock, 31)
    for page in (adding, editing):
        sees(page, "Your session has timed out")
    User.objects.filter(pk=world.college.pk).update(email="sun@example.edu")
    for page in (adding, editing):
        sign_in(page, administrator)
    expect(adding.get_by_label("Name", exact=True)).to_have_value("钱敏")
    expect(adding.get_by_label("School of Economics")).to_be_checked()
    expect(editing.get_by_label("Name", exact=True)).to_have_value("孙莉")
    press(editing, "Save")
    sees(editing, "changed after you opened the page")


def test_a_page_that_updates_itself_times_out(world, clock, live_server, open_page):
    page = open_page(live_server, world.officer)
    page.clock.install()
    page.goto(reverse("desks:overview", args=[world.round.pk]))
    clock.shift(timedelta(minutes=20))
    with page.expect_response(f"**{reverse('planning:live', args=[world.round.pk])}"):
        page.clock.fast_forward(30_000)
    clock.shift(timedelta(minutes=11))
    page.clock.fast_forward(30_000)
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_a_grid_that_warns_before_leaving_still_leaves_and_comes_back(
    plan_world, clock, live_server, open_page
):
    officer = give_password(plan_world.officer)
    page = open_page(live_server, officer)
    page.clock.install()
    page.goto(reverse("rounds:edit_plans", args=[plan_world.round.pk]))
    box = page.locator("#grid input:visible:not([type=checkbox])").first
    box.click()
    box.fill("17")
    wait(page, clock, 31)
    sign_in(page, officer)
    expect(box).to_have_value("17")
    expect(page.get_by_text("has no place")).to_be_hidden()


def test_out_of_reach_of_the_server_the_page_is_covered_until_its_text_can_be_kept(
    world, student, clock, live_server, open_page
):
    page = open_page(live_server, student)
    page.clock.install()
    write_application(page, world)
    # A request that really fails would be an error in the console.
    page.evaluate("() => { window.realFetch = fetch; window.fetch = () => Promise.reject() }")
    clock.shift(timedelta(minutes=31))
    page.clock.fast_forward(31 * 60_000)
    expect(page.get_by_text("the server cannot be reached")).to_be_visible()
    expect(page.get_by_label("Statement")).to_be_hidden()
    page.evaluate("() => { window.fetch = realFetch }")
    wait(page, clock, 1)
    sign_in(page, student)
    expect(page.get_by_label("Statement")).to_have_value(STATEMENT)


def test_a_gateway_that_answers_in_the_servers_place_costs_no_text(
    world, student, clock, live_server, open_page
):
    page = open_page(live_server, student)
    page.clock.install()
    write_application(page, world)
    # As a campus WebVPN does once its own session has ended.
    page.evaluate("() => { window.fetch = async () => new Response('', { status: 401 }) }")
    clock.shift(timedelta(minutes=31))
    page.clock.fast_forward(31 * 60_000)
    expect(page.get_by_text("the server cannot be reached")).to_be_visible(timeout=20_000)
    expect(page.locator("[name=statement]")).to_have_value(STATEMENT)
