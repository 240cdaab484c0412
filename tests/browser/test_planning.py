"""An officer plans in Chromium, with a real worker."""

import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.planning.universities import random_problem, round_of, stored_problem
from tests.support.browser import PHONE
from tests.support.choice_world import ChoiceWorld
from tests.support.office import follow, press
from tests.support.site import running_worker
from tests.support.world import World, run_jobs
from transfer_portal.allocation.services import start_run
from transfer_portal.planning.models import Study

# Text that is too small, leaves its card, or runs into its neighbour.
UNREADABLE = """() => [...document.querySelectorAll("svg.chart")].flatMap((chart) => {
  const frame = chart.closest("li, .card").getBoundingClientRect();
  const texts = [...chart.querySelectorAll("text")].filter((t) => getComputedStyle(t).display !== "none");
  const boxes = texts.map((text) => text.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return texts.filter((text, index) => {
    const box = boxes[index];
    const isOutside = box.left < frame.left - 1 || box.right > frame.right + 1;
    return box.height < 12 || isOutside || boxes.slice(index + 1).some((other) => meet(box, other));
  }).map((text) => text.textContent);
})"""


@pytest.fixture
def world(transactional_db, browser):
    return World()


def figure(page, name):
    term = page.locator("dt", has_text=re.compile(f"^{name}$"))
    return int(page.locator(".stats > div", has=term).locator("dd").inner_text())


def number_in(sentence, after=""):
    return int(re.search(rf"{after}(\d+)", sentence.inner_text())[1])


def test_the_top_suggestion_gives_the_promised_transfers_in_the_real_run(world, live_server, open_page):
    round = round_of(world, stored_problem("ten-percent"))
    page = open_page(live_server, world.officer)
    page.goto(reverse("rounds:quotas", args=[round.pk]))
    page.get_by_text("Fill in every major at once").click()
    page.get_by_label("Floor (%)").fill("88")
    page.get_by_label("Ceiling (%)").fill("112")
    press(page, "Fill in: By percentage")
    page.get_by_label("Reason").fill("各专业可增减 12%")
    press(page, "Save the quotas")
    expect(page.get_by_text("The quotas are saved.")).to_be_visible()
    assert all(quota.ceiling == quota.enrolled * 112 // 100 for quota in round.quotas.all())

    with running_worker(PORTAL_SOLVER_SECONDS=3):
        follow(page, "Planning", "Compare mechanisms")
        press(page, "Search for the largest list")
        most = number_in(page.get_by_text("The largest list found has"))
        rows = page.locator("#mechanisms tbody tr")
        today, declared = (int(rows.nth(n).locator("td.number").first.inner_text()) for n in (0, 1))
        assert today < declared <= most
        expect(page.locator(".conclusion")).to_contain_text(f"rise by {declared - today}, to {declared}.")

        follow(page, "Where a seat helps most")
        press(page, "Work out the list")
        promised = number_in(page.locator(".conclusion"), after="rise by ")
        assert promised > 0
        press(page, "Save it as a scenario")
        assert figure(page, "Transfers in this scenario") == declared + promised
        page.get_by_label("Reason").fill("按试算建议增加名额")
        press(page, "Adopt this scenario")

        follow(page, "Next: the run")
        press(page, "Start the run")
        assert number_in(page.locator(".conclusion"), after="applicants, ") == declared + promised
        follow(page, "Report by major")
        expect(page.locator("tr.total td").nth(3)).to_have_text(str(declared + promised))


def test_an_officer_sees_what_parallel_choices_would_give(transactional_db, browser, live_server, open_page):
    world = ChoiceWorld().reach("allocating")
    page = open_page(live_server, world.officer, viewport=PHONE)
    page.goto(reverse("planning:desk", args=[world.round.pk]))
    follow(page, "Compare rules on choices")
    expect(page.get_by_role("row", name="Second choice").locator("td.number")).to_have_text(["1", "2"])
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_the_exact_solver_shows_progress_and_stops_when_told(world, live_server, open_page):
    round = round_of(world, stored_problem("net"))
    page = open_page(live_server, world.officer)
    page.goto(reverse("planning:comparison", args=[round.pk]))
    with running_worker(PORTAL_SOLVER_SECONDS=500):
        press(page, "Search for the largest list")
        expect(page.get_by_text("Best so far")).to_be_visible()
        press(page, "Stop")
        expect(page.get_by_text("Cancelled")).to_be_visible()
        # The one worker can only do this once it has given the search up.
        follow(page, "Where a seat helps most")
        press(page, "Work out the list")
        expect(page.get_by_text("Best of all")).to_be_visible()
    assert Study.objects.get(kind="comparison").result is None


def test_the_effect_appears_as_one_types(world, live_server, open_page):
    page = open_page(live_server, world.reach("allocating").officer)
    page.goto(reverse("planning:what_if", args=[world.round.pk]))
    floor, answer = page.get_by_label("History · Floor"), page.locator("#answer")
    floor.fill("21")
    expect(answer).to_contain_text("The floor (21) is above the number enrolled (20).")
    floor.fill("17")
    page.get_by_label("Software Engineering · Ceiling").fill("21")
    expect(answer).to_contain_text("4 → 5")
    expect(page.get_by_role("row", name="History")).to_contain_text("1 → 2 +1")
    expect(page.get_by_label("Software Engineering · Ceiling")).to_be_focused()
    page.get_by_label("Major name or code").fill("hist")
    expect(page.locator(".scratch tbody tr:visible")).to_have_count(1)
    expect(answer).to_contain_text("4 → 5")

    page.context.clear_cookies(name=re.compile("session"))
    floor.fill("16")
    expect(page).to_have_url(re.compile(reverse("accounts:sign_in")))


def test_the_effect_appears_without_javascript(world, live_server, open_page):
    page = open_page(live_server, world.reach("allocating").officer, java_script_enabled=False)
    page.goto(reverse("planning:what_if", args=[world.round.pk]))
    page.get_by_label("History · Floor").fill("17")
    page.get_by_label("Software Engineering · Ceiling").fill("21")
    page.keyboard.press("Enter")
    expect(page.locator("#answer")).to_contain_text("4 → 5")


def test_the_overview_updates_itself_and_keeps_a_table_open(world, live_server, open_page):
    page = open_page(live_server, world.officer)
    page.clock.install()
    page.goto(reverse("desks:overview", args=[world.round.pk]))
    page.locator("#figures-demand summary").click()
    world.add_application(world.finance, world.history)
    page.clock.run_for(31_000)
    expect(page.locator("#live-overview .stats dd").first).to_have_text("8")
    expect(page.locator("#figures-demand table")).to_be_visible()
    expect(page.locator("#figures-demand summary")).to_be_focused()


@pytest.mark.parametrize(("majors", "students", "colleges"), [(32, 1000, 12), (150, 5000, 28)])
def test_charts_are_readable(world, live_server, open_page, majors, students, colleges):
    round = round_of(world, random_problem(0, majors, students, room=10), colleges)
    start_run(world.officer, round)
    run_jobs()
    for locale, viewport in [("en", PHONE), ("zh-CN", PHONE), ("en", {"width": 1280, "height": 800})]:
        page = open_page(live_server, world.officer, locale=locale, viewport=viewport)
        for url in (
            reverse("desks:overview", args=[round.pk]),
            reverse("planning:report", args=[round.pk, 1]),
        ):
            page.goto(url)
            page.locator("#more-majors summary").click()
            expect(page.locator(".pairs li")).to_have_count(majors)
            assert page.evaluate(UNREADABLE) == []
            assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
