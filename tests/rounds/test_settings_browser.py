from playwright.sync_api import expect

from tests.support.office import press, sees


def test_the_rule_on_choices_appears_only_once_there_are_several(
    transactional_db, world, live_server, open_page
):
    page = open_page(live_server, world.officer, java_script_enabled=False)
    page.goto(f"/office/rounds/{world.round.pk}/settings/")
    parallel = page.get_by_role("radio", name="Parallel choices")
    trials = page.get_by_text("about one in ten small trials")
    expect(parallel).to_be_hidden()
    page.get_by_label("Choices for each student").select_option("3")
    page.get_by_text("Details: the mechanism").click()
    expect(trials).to_be_hidden()
    parallel.check()
    expect(trials).to_be_visible()
    page.get_by_label("Reason").fill("学校改为平行志愿")
    press(page, "Save")
    page.goto(f"/rounds/{world.round.pk}/")
    sees(page, "up to 3 majors")
    expect(trials).to_be_visible()
