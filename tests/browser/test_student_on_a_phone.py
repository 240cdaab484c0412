"""The student's whole journey at 360 px, by keyboard alone, with JavaScript off, and with several choices."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE
from transfer_portal.rounds.models import Round


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(60):
        if target.and_(page.locator(":focus")).count():
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard never reaches {target}")


def press(page, role, name):
    tab_to(page, page.get_by_role("main").get_by_role(role, name=name).first)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def type_into(page, label, text):
    tab_to(page, page.get_by_label(label).first)
    page.keyboard.insert_text(text)


@pytest.mark.quick
def test_from_signing_in_to_the_result(transactional_db, world, live_server, open_page, tmp_path):
    student = world.add_student(world.software)
    account = world.account_of(student)
    account.set_password("一句很长的口令 2025")
    account.save()
    (tmp_path / "证书.pdf").write_bytes(b"%PDF-1.7")
    page = open_page(live_server, locale="zh-CN", viewport=PHONE, java_script_enabled=False)

    page.goto("/")
    press(page, "link", "登录并申请")
    type_into(page, "登录名", student.number)
    type_into(page, "密码", "一句很长的口令 2025")
    press(page, "button", "登录")
    press(page, "link", "选择专业")
    type_into(page, "专业名称或代码", "历史")
    press(page, "button", "查询")
    expect(page.get_by_role("heading", level=2)).to_have_text(["历史学"])
    press(page, "link", "申请 历史学")

    type_into(page, "申请理由", "我想研究宋史。")
    tab_to(page, page.get_by_label("证明材料"))
    page.get_by_label("证明材料").set_input_files(tmp_path / "证书.pdf")
    press(page, "button", "下一步")
    expect(page.get_by_role("alert")).to_contain_text("降级")
    tab_to(page, page.get_by_label("同意降级", exact=True))
    page.keyboard.press("Space")
    press(page, "button", "下一步")
    expect(page.get_by_role("main")).to_contain_text("证书.pdf")
    press(page, "button", "提交申请")
    application = student.applications.get()
    expect(page.locator("#receipt-code")).to_have_text(application.code)

    press(page, "link", "撤回申请")
    press(page, "button", "确认撤回")
    press(page, "link", "重新申请")
    press(page, "link", "申请 金融学")
    expect(page.get_by_label("申请理由")).to_have_value("我想研究宋史。")
    press(page, "button", "下一步")
    press(page, "button", "提交申请")
    assert student.applications.get().majors == [world.finance]

    world.reach("announced")
    page.goto("/")
    press(page, "link", "查看我的结果")
    expect(page.get_by_role("main")).to_contain_text("截止名次")
    press(page, "link", "查看公示名单")
    transfers = page.locator("#transfers").bounding_box()
    assert transfers["x"] + transfers["width"] <= PHONE["width"], "The new major is out of view"


@pytest.mark.parametrize("has_script", [False, True], ids=["without JavaScript", "with JavaScript"])
def test_ordering_three_choices(transactional_db, choice_world, live_server, open_page, tmp_path, has_script):
    world = choice_world
    Round.objects.update(max_choices=3)
    student = world.add_student(world.finance)
    (tmp_path / "证书.pdf").write_bytes(b"%PDF-1.7")
    page = open_page(
        live_server, world.account_of(student), locale="zh-CN", viewport=PHONE, java_script_enabled=has_script
    )
    listed = page.locator("#choices").get_by_role("heading", level=3)

    page.goto(f"/my/rounds/{world.round.pk}/majors/")
    press(page, "link", "加入志愿 计算机科学与技术")
    type_into(page, "专业名称或代码", "软件")
    press(page, "button", "查询")
    press(page, "link", "加入志愿 软件工程")
    press(page, "link", "下一步")
    type_into(page, "申请理由", "写到一半")
    page.get_by_label("证明材料").set_input_files(tmp_path / "证书.pdf")
    press(page, "button", "暂存并调整志愿")

    press(page, "link", "设为第一志愿 历史学")
    press(page, "link", "下移 历史学")
    expect(page.locator("#choices")).to_contain_text("请先调整或移除")
    expect(page.get_by_role("link", name="下一步")).to_have_count(0)
    press(page, "link", "上移 历史学")
    press(page, "link", "移除 计算机科学与技术")
    press(page, "link", "加入志愿 计算机科学与技术")
    expect(listed).to_have_text(["第一志愿 历史学", "第二志愿 软件工程", "第三志愿 计算机科学与技术"])
    expect(listed.first).to_be_in_viewport()
    press(page, "link", "下一步")
    expect(page.get_by_label("申请理由")).to_have_value("写到一半")

    page.get_by_label("申请理由").fill("写到一半，现已写完。")
    if has_script:
        page.go_back()
        press(page, "link", "上移 计算机科学与技术")
        press(page, "link", "下移 计算机科学与技术")
        press(page, "link", "下一步")
        expect(page.get_by_label("申请理由")).to_have_value("写到一半，现已写完。")
    press(page, "button", "下一步")
    press(page, "button", "提交申请")
    expect(page.locator(".facts strong")).to_have_text(["历史学", "软件工程", "计算机科学与技术"])
    version = student.applications.get().versions.get()
    assert version.majors == [world.history, world.software, world.computing]
    assert (version.statement, version.evidence[0]["name"]) == ("写到一半，现已写完。", "证书.pdf")
