import openpyxl
from playwright.sync_api import expect

from tests.rankings.conftest import Clerk
from tests.support.browser import PHONE


def test_a_clerk_ranks_and_signs_off_in_chinese_without_javascript(
    transactional_db, world, live_server, open_page, tmp_path
):
    clerk = Clerk(world.reach("ranking"))
    page = open_page(live_server, world.college, locale="zh-CN", java_script_enabled=False)
    desk = f"/college/rounds/{world.round.pk}/"

    def follow(name):
        page.get_by_role("link", name=name).first.click()

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    page.goto(desk)
    follow("计算机科学与技术 · 转入")
    follow("权重与合格线")
    for label, value in {
        "分项 1 名称": "笔试",
        "分项 1 权重": "30",
        "分项 2 名称": "面试",
        "分项 2 权重": "70",
    }.items():
        page.get_by_label(label).fill(value)
    page.get_by_label("合格线").fill("60")
    press("保存")

    page.goto(desk)
    with page.expect_download() as download:
        follow("下载预填表格")
    path = tmp_path / download.value.suggested_filename
    download.value.save_as(path)
    book = openpyxl.load_workbook(path)
    scores = dict(
        zip((one.student.number for one in clerk.applications), [(87, 77), (80, 80), (90, 40)], strict=True)
    )
    header, *rows = book["转入-计算机科学与技术"].iter_rows(min_row=3)
    written = [cell.value for cell in header].index("笔试 (30%)")
    for row in rows:
        row[written].value, row[written + 1].value = scores[row[0].value]
    book.save(path)

    follow("上传排名")
    page.locator("input[type=file]").set_input_files(path)
    page.locator("main form button").first.click()
    expect(page.get_by_text("已排名 2 人，不予排名 1 人。")).to_be_visible()
    expect(page.get_by_role("cell", name="按绩点（3.94）")).to_be_visible()
    assert clerk.order == []
    page.locator("form:has([value=confirm]) button").click()
    assert clerk.order == [0, 1]

    for major in ("计算机科学与技术", "软件工程"):
        page.goto(desk)
        follow(f"{major} · 转出")
        follow("按绩点生成")
        press("按绩点生成")

    page.set_viewport_size(PHONE)
    page.goto(desk)
    follow("软件工程 · 转入")
    follow("在线填写")
    present, absent = Clerk(world, world.software).applications
    page.get_by_label(f"{present.student.number}）：填报排名").fill("1")
    page.get_by_label(f"{absent.student.number}）：不予排名的原因").fill("面试缺考")
    press("保存")
    follow(present.student.name)
    expect(page.get_by_text(present.statement).first).to_be_visible()

    page.goto(desk)
    for box in page.get_by_role("checkbox").all():
        box.check()
    press("确认提交所选名单")
    press("确认提交")
    expect(page.get_by_text("共 4 份名单，已确认提交 4 份。")).to_be_visible()

    office = open_page(live_server, world.officer)
    office.goto(f"/office/rounds/{world.round.pk}/rankings/")
    office.get_by_role("link", name="School of Informatics", exact=True).click()
    office.get_by_role("link", name="Reopen Computer Science · Transfer-in").click()
    office.get_by_label("Reason").fill("面试成绩录入有误")
    office.get_by_role("button", name="Reopen").click()
    expect(office.get_by_text("The list is reopened.")).to_be_visible()
    page.goto(desk)
    expect(page.get_by_text("教务处已退回修改，原因：面试成绩录入有误")).to_be_visible()
