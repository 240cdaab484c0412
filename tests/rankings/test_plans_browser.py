from playwright.sync_api import expect

from tests.support.plan_world import PlanWorld
from transfer_portal.rankings.standings import standings


def test_a_clerk_refuses_one_leaver_approves_the_rest_and_signs_off(transactional_db, live_server, open_page):
    world = PlanWorld(leaving="approval").reach("ranking")
    refused = world.applications[1]
    page = open_page(live_server, world.other_college, locale="zh-CN", java_script_enabled=False)
    page.goto(f"/college/rounds/{world.round.pk}/")
    page.get_by_role("link", name="去审批").click()
    page.get_by_role("link", name="逐个审批").click()
    row = page.get_by_role("row").filter(has_text=refused.student.number)
    row.get_by_role("radio", name="不同意转出").check()
    row.get_by_role("textbox").fill("定向培养")
    page.get_by_role("button", name="保存").click()
    page.get_by_role("link", name="待审批的全部同意").click()
    page.get_by_role("button", name="全部同意转出").click()
    page.get_by_role("link", name="确认提交").click()
    expect(page.get_by_text("同意转出 2 人，不同意转出 1 人。")).to_be_visible()
    page.get_by_role("button", name="确认提交").click()
    expect(page.get_by_text("已确认提交。")).to_be_visible()
    found = standings(world.round)
    assert found.lists[world.history.pk, "out"].is_signed_off
    assert found.exclusions == {refused.pk: ("out", "定向培养")}
