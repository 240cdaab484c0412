from django.urls import reverse
from playwright.sync_api import expect


def test_the_grid_is_checked_as_one_types_and_a_search_loses_nothing(
    transactional_db, world, live_server, open_page
):
    page = open_page(live_server, world.officer)
    page.goto(reverse("rounds:quotas", args=[world.round.pk]))
    row = page.get_by_role("row", name="Finance")
    page.get_by_label("Finance · Floor").fill("25")
    expect(row).to_contain_text("The floor is above the number enrolled.")
    page.get_by_label("Finance · Floor").fill("17")
    page.get_by_label("Finance · Ceiling").fill("")
    expect(row).to_contain_text("−3 / +∞")
    expect(row).not_to_contain_text("above the number")

    search = page.get_by_label("Search for")
    search.fill("history")
    search.press("Enter")
    expect(page.locator("tbody tr:visible")).to_have_count(1)
    page.get_by_label("Reason").fill("调整")
    page.get_by_role("button", name="Save the quotas").click()
    expect(page.get_by_text("The quotas are saved.")).to_be_visible()
    assert world.round.quotas.get(major=world.finance).floor == 17
