from playwright.sync_api import expect

from tests.rounds.drafts import terms_of
from tests.support.plan_world import terms
from transfer_portal.rounds.models import Round


def test_a_round_is_made_and_its_plans_typed_without_javascript(
    transactional_db, world, live_server, open_page
):
    page = open_page(live_server, world.officer, java_script_enabled=False)
    page.goto("/office/rounds/new/")
    page.get_by_label("We publish a table of seats").check()
    page.get_by_label("Anybody may leave").check()
    page.get_by_role("button", name="Next: name and timetable").click()
    page.get_by_label("Round name").fill("新批次")
    page.get_by_label("2025", exact=True).check()
    page.get_by_role("button", name="Create the round").click()
    page.get_by_role("link", name="Type the plans").click()
    page.get_by_label("row 1 · Receiving majors").fill("软件工程、计算机科学与技术")
    page.get_by_label("row 1 · Seats").fill("8")
    page.locator("#plan-0 summary").click()
    page.locator("#plan-0").get_by_label("Cohort joined").select_option("2026")
    page.get_by_role("button", name="More empty rows").click()
    page.get_by_label("row 9 · Receiving majors").fill("Finance")
    page.get_by_label("row 9 · Seats").fill("no limit")
    page.get_by_role("button", name="Save the plans").click()
    expect(page.get_by_role("main")).to_contain_text("Plans: 2. Seats in all: 8.")
    assert terms_of(Round.objects.get(name="新批次")) == [
        terms(world.computing, world.software, seats=8, receiving_cohort="2026"),
        terms(world.finance, limit="none"),
    ]
