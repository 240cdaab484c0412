from django.test import Client
from django.urls import reverse

from tests.support.sign_in import signed_in
from transfer_portal.privacy.models import Policy


def notice(language="en"):
    return Client().get(reverse("privacy:notice"), headers={"accept-language": language}).text


def test_it_promises_no_erasure_until_a_period_is_set(db):
    assert "has not set a retention period" in notice()
    assert "Ask the academic affairs office." in notice()

    Policy.objects.create(retention_days=365)

    assert "has not set a retention period" not in notice()
    assert "erased 365 days after their round is final" in notice()
    assert "批次确定 365 天后清除" in notice("zh-hans")


def test_it_has_the_universitys_name_and_words_as_plain_text(db, settings):
    settings.PORTAL_UNIVERSITY = "示例大学"
    Policy.objects.create(contact="学籍科\n行政楼 201", notice="<b>另见</b>学校规定")
    page = notice("zh-hans")
    assert "示例大学为办理转专业" in page
    assert "学籍科<br>行政楼 201" in page
    assert "&lt;b&gt;另见&lt;/b&gt;学校规定" in page


def test_the_sign_in_page_and_the_application_form_lead_to_it(world):
    link = f'href="{reverse("privacy:notice")}"'
    assert link in Client().get(reverse("accounts:sign_in")).text
    form = signed_in(world.student).get(
        reverse("applications:apply", args=[world.round.pk, world.computing.pk])
    )
    assert link in form.text.partition('<form id="application"')[2].partition("</form>")[0]


def test_it_tells_of_auditors_and_of_how_long_the_roster_and_addresses_are_kept(db, settings):
    settings.PORTAL_ACCESS_LOG_DAYS = 200
    page = notice()
    assert "auditors see your marks" in page
    assert "while you are on the roster" in page
    assert "IP address, are kept for 200 days" in page
