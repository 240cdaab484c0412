from playwright.sync_api import expect

from tests.support.site import running_worker
from tests.uploads.sheets import ROSTER_HEADER, csv, newcomers, preview
from transfer_portal.catalog.models import Student


def send(page, content):
    page.goto("/office/roster/")
    page.get_by_role("link", name="Upload the roster").click()
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "名册.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Upload and preview").click()


def test_an_officer_corrects_a_header_and_confirms(world, live_server, open_page):
    page = open_page(live_server, world.officer)
    send(page, "2024级名册\n学号,姓名,读什么,年级\n0241000001,林晓,金融学,2024级\n".encode("gbk"))
    expect(page.get_by_text("no column was recognised as “Major”")).to_be_visible()
    page.get_by_label("C 读什么").select_option(label="Major")
    page.get_by_role("button", name="Read the file this way").click()
    expect(page.get_by_role("row", name="林晓 (0241000001)")).to_contain_text("Finance")
    assert not Student.objects.filter(name="林晓").exists()
    page.get_by_role("button", name="Confirm and import").dblclick()
    page.get_by_role("link", name="See the result").click()
    expect(page.get_by_role("row", name="0241000001")).to_contain_text("Finance")


def test_an_officer_answers_a_question_and_ticks_a_warning(world, live_server, open_page):
    page = open_page(live_server, world.officer)
    rows = [f"024100000{n},林晓,金融学,2024,{'参军' * (n == 2)}" for n in range(4)]
    send(page, csv("学号（校园卡上的）,姓名,专业,年级,备注", *rows))
    page.get_by_label("A 学号（校园卡上的）").select_option(label="Student number")
    page.get_by_role("button", name="Answer and read the file again").click()
    page.get_by_role("button", name="Confirm and import").click()
    expect(page.get_by_role("alert")).to_contain_text("Tick each warning")
    page.get_by_label("Few rows differ from the rest").check()
    page.get_by_role("button", name="Confirm and import").click()
    expect(page.get_by_text("This file was imported")).to_be_visible()
    assert Student.objects.filter(cohort="2024").count() == 4


def test_an_officer_says_that_a_column_is_the_second_choice(choice_world, live_server, open_page):
    world = choice_world
    student = world.add_student(world.history, number="0251000001", name="林晓")
    lines = ["学号,姓名,原专业,第一志愿,其次", "0251000001,林晓,历史学,金融学,软件工程"]
    upload = preview(world.officer, "applications", *lines, round_id=world.round.pk)
    page = open_page(live_server, world.officer)
    page.goto(upload.get_absolute_url())
    page.get_by_text("Correct how a column is read").click()
    expect(page.get_by_label("E 其次")).not_to_contain_text("Third choice")
    page.get_by_label("E 其次").select_option(label="Second choice")
    page.get_by_role("button", name="Read the file this way").click()
    page.get_by_role("button", name="Confirm and import").click()
    expect(page.get_by_text("This file was imported")).to_be_visible()
    assert student.applications.with_choices().get().majors == [world.finance, world.software]


def test_a_large_roster_goes_through_a_real_worker(world, live_server, open_page):
    page = open_page(live_server, world.officer)
    send(page, csv(ROSTER_HEADER, *newcomers(3000)))
    expect(page.get_by_role("progressbar")).to_be_visible()
    with running_worker():
        page.get_by_role("button", name="Confirm and import").click()
        expect(page.get_by_text("This file was imported")).to_be_visible()
    assert Student.objects.filter(cohort="2024").count() == 3000
