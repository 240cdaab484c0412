"""From the final list through classes, reporting, a revocation and the export, to next year's round."""

import openpyxl
from playwright.sync_api import expect

from tests.support.browser import DESK, PHONE
from tests.support.office import click_through, download, follow, press, sees
from transfer_portal.catalog.models import Student
from transfer_portal.rounds.models import Round


def row_of(page, name):
    return page.get_by_role("row").filter(has_text=name)


def test_the_year_goes_on_after_the_final_list(live_server, world, open_page, tmp_path):
    for student in Student.objects.select_related("major"):
        Student.objects.filter(pk=student.pk).update(class_name=f"{student.major.name[:2]}2501")
    world.add_student(world.computing, class_name="计算2502")
    Student.objects.filter(name="李雨桐").update(phone="13800000001")
    world.reach("final")

    college = open_page(live_server.url, world.college, viewport=DESK)
    college.goto("/")
    sees(college, "Your college's arrivals: 3. Its leavers: 2.")
    follow(college, "Classes and reporting")
    expect(row_of(college, "李雨桐")).to_contain_text("13800000001")
    college.locator("thead").get_by_role("checkbox").check()
    press(college, "Assign classes")
    sees(college, "计算2502 (students: 1)")
    college.get_by_label("Class in Computer Science").fill("计算2502")
    college.get_by_label("Class in Software Engineering").fill("软件2503")
    press(college, "Save the classes")
    for name in ("陈宇轩", "张浩然"):
        row_of(college, name).get_by_role("checkbox").check()
    press(college, "Record as reported")
    sees(college, "Without a class: 0. Not yet reported: 1.")

    officer = open_page(live_server.url, world.officer, viewport=DESK)
    officer.goto("/")
    follow(officer, "Classes and reporting")
    click_through(row_of(officer, "李雨桐").get_by_role("link", name="Revoke"))
    sees(officer, "will leave a limit broken")
    officer.get_by_label("The student did not report").check()
    officer.get_by_label("Reason", exact=True).fill("开学两周仍未报到")
    press(officer, "Revoke the transfer")
    sees(officer, "a limit is now broken")
    sees(officer, "Finance: 21 students, above its ceiling of 20.")
    back = Student.objects.get(name="李雨桐")
    assert (back.major, back.class_name, back.has_transferred) == (world.finance, "金融2501", False)

    student = open_page(live_server.url, world.student, viewport=PHONE)
    student.goto("/")
    follow(student, "See my result")
    sees(student, "开学两周仍未报到")
    expect(student.get_by_role("link", name="Transfer slip")).to_have_count(0)

    follow(officer, "Back to the arrivals", "Export for the student system", "Choose the columns")
    for box in officer.get_by_role("checkbox").all():
        box.uncheck()
    for place, (column, heading) in enumerate(
        [
            ("Name", "XM"),
            ("New major code", "ZYDM"),
            ("Former class", "YBJ"),
            ("New class", "XBJ"),
            ("Status", "ZT"),
        ],
        1,
    ):
        officer.get_by_label(f"{column} · Export it", exact=True).check()
        officer.get_by_label(f"{column} · Order", exact=True).fill(str(place))
        officer.get_by_label(f"{column} · Heading in the file", exact=True).fill(heading)
    press(officer, "Save the columns")
    sees(officer, "Revoked, and left out here: 1")
    path = download(
        officer, tmp_path, officer.get_by_role("link", name="Export for the student system").click
    )
    assert path.name == "Changes for the student system.xlsx"
    assert list(openpyxl.load_workbook(path).active.values) == [
        ("XM", "ZYDM", "YBJ", "XBJ", "ZT"),
        ("张浩然", "080902", "计算2501", "软件2503", "Reported"),
        ("刘欣怡", "020301K", "软件2501", None, "Not reported"),
        ("陈宇轩", "080901", "历史2501", "计算2502", "Reported"),
    ]

    follow(officer, "Overview", "Copy this round")
    press(officer, "Copy into a new draft")
    follow(officer, "Go to the new round")
    draft = Round.objects.get(stage="draft")
    expect(officer.locator("body")).to_contain_text(draft.name_en)
    assert draft.cohorts == ["2026"]
    assert {quota.major for quota in draft.quotas.all()} == {
        quota.major for quota in world.round.quotas.all()
    }
    assert not draft.applications.exists()
