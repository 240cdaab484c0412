"""On a phone, a row that asks for a decision shows all that the decision rests on."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.publication.steps import edit, url
from tests.publication.two_rounds import rivals
from tests.rankings.conftest import Clerk
from tests.support.browser import PHONE
from tests.support.office import click_through
from tests.uploads.sheets import csv
from transfer_portal.uploads.services import import_file


@pytest.fixture
def page(world, live_server, open_page):
    return open_page(live_server, world.officer, locale="zh-CN", viewport=PHONE)


def assert_shown_whole(page, text):
    table = page.locator("main .scroll", has_text=text).first
    expect(table).to_be_visible()
    assert table.evaluate("box => box.scrollWidth - box.clientWidth") == 0


def sheet(clerk, header, *rows):
    numbers = (one.student.number for one in clerk.applications)
    return csv(f"学号,{header}", *map(",".join, zip(numbers, rows, strict=True)))


def test_why_an_applicant_no_longer_qualifies(world, page):
    edit(world.reach("ranking"), world.application, is_enrolled=False)
    page.goto(url(world, "roster_check"))
    assert_shown_whole(page, world.application.student.number)


def test_a_limit_that_would_not_hold(world, page):
    first, second = rivals(world)
    second.reach("ranking")
    first.reach("announced")
    page.goto(url(second, "roster_check"))
    assert_shown_whole(page, first.round.name)


def test_marks_that_disagree(world, page):
    clerk = Clerk(world.reach("ranking"))
    content = sheet(clerk, "笔试(30%),面试(70%),综合成绩", "80,90,87", "80,80,80", "80,98,64.6")
    import_file(
        world.officer, "rankings", "排名.csv", content, round_id=world.round.pk, scope=clerk.state.slug
    )
    page.goto(clerk.state.urls["check"])
    assert_shown_whole(page, "92.6")


def test_a_column_that_is_asked_about(world, page):
    content = sheet(Clerk(world.reach("ranking")), "综合成绩,抽签排序", "90,3", "80,1", "70,2")
    page.goto(reverse("uploads:start_in_round", args=[world.round.pk, "rankings"]))
    page.locator("input[type=file]").set_input_files(
        {"name": "转入排名.csv", "mimeType": "text/csv", "buffer": content}
    )
    click_through(page.locator("main form button").first)
    assert_shown_whole(page, "3 · 1 · 2")
