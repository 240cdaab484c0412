"""What a clerk sees of a long list on a small laptop, and of the menu on a phone."""

from django.urls import reverse
from playwright.sync_api import expect

from tests.support.browser import DESK, PHONE
from tests.support.crowd import Crowd
from tests.support.office import click_through
from transfer_portal.reviews.models import Review
from transfer_portal.rounds import rule_services

# Those that nothing covers or cuts off, at their top or their foot.
ROWS_IN_SIGHT = """() => [...document.querySelectorAll("main tbody tr")].filter((row) => {
  const { top, bottom, left } = row.getBoundingClientRect();
  return [top + 1, bottom - 2].every((y) => row.contains(document.elementFromPoint(left + 5, y)));
}).length"""


def test_long_lists_fill_the_screen_under_a_fixed_head(open_page, live_server):
    crowd = Crowd("2025", 200)
    round, office = crowd.round, crowd.office
    for student in crowd.students[:30]:
        rule_services.exempt(office, round, student, "退役大学生士兵复学后申请转专业，按学校规定不受限制。")
    page = open_page(live_server, office, locale="zh-CN", viewport=DESK)
    for url in (
        reverse("catalog:roster"),
        reverse("applications:list", args=[round.pk]),
        reverse("reviews:queue", args=[round.pk]),
        reverse("rankings:list", args=[round.pk, crowd.majors[0].pk, "out"]),
        reverse("audit:log"),
    ):
        page.goto(url)
        assert page.evaluate(ROWS_IN_SIGHT) >= 18, url
        assert page.get_by_role("searchbox").first.is_visible(), url
        box, head, first = (page.locator(f"main {one}").first for one in (".scroll", "thead th", "tbody tr"))
        # Wider than its box, as with many columns.
        box.evaluate("box => box.firstElementChild.style.width = '200%'")
        before = head.bounding_box()["y"]
        box.evaluate("box => box.scrollTo(300, 200)")
        assert first.bounding_box()["y"] < before == head.bounding_box()["y"], url

    Review.objects.filter(application__student__in=crowd.students[:3]).delete()
    page.goto(reverse("reviews:queue", args=[round.pk]))
    page.get_by_label("全选本页").check()
    expect(page.locator(".ticked")).to_have_text("已选 3 项")

    phone = open_page(live_server, office, viewport=PHONE, java_script_enabled=False)
    phone.goto(reverse("desks:overview", args=[round.pk]))
    link = phone.get_by_role("navigation").get_by_role("link", name="Applications", exact=True)
    expect(link).to_be_hidden()
    phone.get_by_text("Menu", exact=True).click()
    click_through(link)
    expect(phone.locator("header [aria-current]")).to_have_text("Applications")
