from datetime import timedelta

import pyotp
import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.support import campus
from tests.support.browser import PHONE, share_session
from tests.support.mail import MailServer
from tests.support.office import press
from tests.support.sign_in import PASSWORD, give_password, signed_in

pytestmark = pytest.mark.django_db(transaction=True)


def test_administrator_adds_a_clerk_who_activates_on_a_phone_in_chinese(world, live_server, open_page):
    office = open_page(live_server, world.administrator)
    office.goto("/office/accounts/")
    office.get_by_role("link", name="Add a staff account").click()
    office.get_by_label("Login name").fill("T0042")
    office.get_by_label("Name", exact=True).fill("钱敏")
    office.get_by_label("School of Economics").check()
    press(office, "Add the account")
    press(office, "Issue an activation code")
    code = office.locator("#code").inner_text()

    phone = open_page(live_server, locale="zh-CN", viewport=PHONE, java_script_enabled=False)
    phone.goto("/sign-in/")
    phone.get_by_role("link", name="凭激活码设置密码").click()
    phone.get_by_label("学号或登录名").fill("t0042")
    phone.get_by_label("激活码").fill(code)
    phone.get_by_label("新密码", exact=True).fill(PASSWORD)
    phone.get_by_label("再次输入新密码").fill(PASSWORD)
    press(phone, "保存并登录")
    phone.get_by_role("link", name="钱敏").click()
    expect(phone.get_by_role("main")).to_contain_text("学院教务员（经济学院）")


def test_officer_turns_on_two_step_and_signs_in_with_it(world, live_server, open_page):
    page = open_page(live_server, give_password(world.officer))
    page.goto("/my/account/")
    page.get_by_role("link", name="Turn on two-step sign-in").click()
    expect(page.get_by_role("img", name="QR code").locator("svg")).to_be_visible()
    app = pyotp.TOTP(page.locator("#secret").inner_text().replace(" ", ""))
    first = app.now()
    page.get_by_label("Six-digit code").fill(first)
    press(page, "Turn on two-step sign-in")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("banner").get_by_role("link", name="Sign in")).to_be_visible()

    page.goto("/my/notices/")
    page.get_by_label("Student number or login name").fill("officer")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    page.get_by_label("Six-digit code").fill(first)
    press(page, "Sign in")
    expect(page.get_by_role("main")).to_contain_text("This code")
    page.get_by_label("Six-digit code").fill(app.at(timezone.now() + timedelta(seconds=30)))
    press(page, "Sign in")
    expect(page.get_by_role("heading", level=1)).to_have_text("Notices")


def test_student_signs_in_and_out_through_the_campus(world, live_server, open_page, settings):
    student = world.add_student(world.history)
    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "studentNumber"
    page = open_page(live_server, viewport=PHONE)

    def enter_as(name):
        page.goto("/my/account/")
        page.get_by_role("link", name="Campus sign-in").click()
        page.locator("[name=username]").fill(name)
        page.locator("[name=password]").fill(campus.PASSWORD)
        page.get_by_role("button", name="Enter").click()

    with campus.running_cas() as settings.PORTAL_CAS_URL:
        enter_as(f"wang+{student.number}")
        expect(page.get_by_role("main")).to_contain_text(student.number)
        page.get_by_role("button", name="Sign out").click()
        page.get_by_role("link", name="Sign out of the campus").click()
        expect(page.get_by_role("heading")).to_have_text("Left the campus")

        enter_as("visitor+404")
        expect(page.get_by_role("main")).to_contain_text("you are not on this portal's roster")


def test_administrator_tests_the_campus_sign_in_and_mail(world, live_server, open_page, settings):
    student = world.add_student(world.history)
    settings.PORTAL_CAS_NUMBER_ATTRIBUTE = "id_number"
    page = open_page(live_server, viewport=PHONE)
    share_session(signed_in(world.administrator), page.context, live_server)
    with campus.running_cas() as cas_url, MailServer() as smtp:
        settings.PORTAL_CAS_URL = campus.with_quirk(cas_url, "neusoft")
        smtp.use_in(settings)
        page.goto("/office/accounts/")
        page.get_by_role("link", name="Test sign-in and e-mail").click()
        page.get_by_label("Send a test e-mail to").fill("it@example.edu")
        page.get_by_role("button", name="Send the test e-mail").click()
        expect(page.get_by_role("status")).to_contain_text("accepted the e-mail to it@example.edu")

        page.get_by_role("link", name="Test the campus sign-in").click()
        page.locator("[name=username]").fill(f"wang+{student.number}")
        page.locator("[name=password]").fill(campus.PASSWORD)
        page.get_by_role("button", name="Enter").click()
        expect(page.get_by_role("status")).to_contain_text(student.name)
        expect(page.get_by_role("banner")).to_contain_text(world.administrator.name)
