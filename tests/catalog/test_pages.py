import io
from decimal import Decimal

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.uploads.sheets import ROSTER_HEADER, load
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.uploads.services import preview


@pytest.fixture
def officer(world, client):
    client.force_login(world.officer)
    return client


@pytest.fixture
def lin(world):
    return world.add_student(
        world.history, number="0241000001", name="林晓", cohort="2024", subjects=["物理"]
    )


def open_form(client, route, *args):
    """Returns a function that posts the form as it was opened, with changes."""
    url = reverse(route, args=args)
    shown = {field.name: field.value() for field in client.get(url).context["form"]}
    shown = {name: value for name, value in shown.items() if value is not None}
    return lambda **changed: client.post(url, {**shown, **changed}, follow=True).text


def listed(client, route, **filters):
    return [row.record.name for row in client.get(reverse(route), filters).context["table"].rows]


def test_the_lists_search_and_filter(world, officer, lin):
    gone = world.add_student(world.history, is_enrolled=False)
    assert listed(officer, "catalog:roster", q="林晓") == ["林晓"]
    assert listed(officer, "catalog:roster", cohort="2024", college=world.arts.pk) == ["林晓"]
    assert listed(officer, "catalog:roster", cohort="2024", major=world.finance.pk) == []
    assert listed(officer, "catalog:roster", standing="left") == [gone.name]
    assert len(listed(officer, "catalog:roster")) == 8
    assert listed(officer, "catalog:majors", q="software") == ["软件工程"]
    assert listed(officer, "catalog:majors", college=world.business.pk) == ["金融学"]


def test_the_export_holds_the_filtered_roster_and_uploads_again_unchanged(world, officer, lin):
    exported = officer.get(reverse("catalog:roster"), {"cohort": "2024", "export": "xlsx"}).getvalue()
    rows = list(openpyxl.load_workbook(io.BytesIO(exported)).active.iter_rows(values_only=True))
    assert rows[1:] == [
        ("0241000001", "林晓", "History", "2024", None, None, None, 3.87, None, None, 0, "物理", "No")
    ]
    assert preview(world.officer, "roster", "名册.xlsx", exported).status == "unchanged"


def test_an_administrator_reads_without_links_to_edit(world, client, lin):
    client.force_login(world.administrator)
    page = client.get(reverse("catalog:roster")).text
    assert "林晓" in page
    assert reverse("catalog:student", args=[lin.pk]) not in page


@pytest.mark.parametrize("route", ["catalog:majors", "catalog:colleges", "catalog:roster"])
def test_lists_make_as_many_queries_for_many_rows_as_for_few(world, officer, route):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            officer.get(reverse(route))
        return len(captured)

    few = queries()
    for n in range(10):
        world.add_student(world.add_major(f"9{n}", f"专业{n}", "", College.objects.create(name=f"学院{n}")))
    assert queries() == few


def test_an_officer_adds_a_college_a_major_and_a_student(officer):
    open_form(officer, "catalog:add_college")(name="理学院")
    open_form(officer, "catalog:add_major")(
        code="０７０１０１", name="数学", college=College.objects.last().pk
    )
    major = Major.objects.get(code="070101", college__name="理学院")
    add = open_form(officer, "catalog:add_student")
    add(number="0241000002", name="吴 刚", major=major.pk, cohort="2024级", subjects="物理，化学")
    assert major.students.values_list("name", "cohort", "subjects").get() == (
        "吴刚",
        "2024",
        ["物理", "化学"],
    )
    assert Entry.objects.filter(action="catalog.add").count() == 3


def test_a_change_is_logged_once_with_the_values_before_and_after(world, officer, lin):
    save = open_form(officer, "catalog:student", lin.pk)
    for _click in range(2):
        assert "Saved." in save(major=world.finance.pk, number="0241999999")
    entry = Entry.objects.get(action="catalog.change")
    assert (entry.before, entry.after) == ({"major": "History"}, {"major": "Finance"})
    assert Student.objects.get(pk=lin.pk).number == "0241000001"


def test_a_form_opened_before_an_upload_does_not_overwrite_it(world, officer, lin):
    save = open_form(officer, "catalog:student", lin.pk)
    load(world.officer, "roster", f"{ROSTER_HEADER},绩点", "0241000001,林晓,历史学,2024,2.5")
    assert "changed after you opened the page" in save(name="林小")
    assert Student.objects.values_list("name", "gpa").get(pk=lin.pk) == ("林晓", Decimal("2.5"))


def test_changing_an_applicant_says_what_it_affects_and_needs_a_reason(world, officer):
    student = Student.objects.filter(pk=world.application.student_id)
    save = open_form(officer, "catalog:student", student.get().pk)
    assert "The GPA of an applicant" in save(gpa="2.5")
    assert student.get().gpa != Decimal("2.5")
    save(gpa="2.5", reason="成绩更正")
    assert (student.get().gpa, Entry.objects.first().reason) == (Decimal("2.5"), "成绩更正")


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"number": "0241000001"}, "already exists"),
        ({"login_name": "0241000001"}, "Another student has this"),
        ({"cohort": "大一"}, "not a cohort"),
    ],
)
def test_a_bad_student_is_refused_with_the_cause(world, officer, lin, changed, cause):
    values = {"number": "0241000002", "name": "吴刚", "major": world.finance.pk, "cohort": "2024"}
    assert cause in open_form(officer, "catalog:add_student")(**{**values, **changed})
    assert not Student.objects.filter(name="吴刚").exists()


def test_only_what_is_not_in_use_can_be_deleted(world, officer, lin):
    staffed = College.objects.create(name="理学院")
    world.college.colleges.add(staffed)
    for name, pk in [
        ("major", world.history.pk),
        ("student", world.application.student_id),
        ("college", staffed.pk),
    ]:
        assert "is in use, so" in open_form(officer, f"catalog:delete_{name}", pk)(reason="误录")
    open_form(officer, "catalog:delete_student", lin.pk)(reason="误录")
    assert not Student.objects.filter(pk=lin.pk).exists()
    assert Entry.objects.get(action="catalog.delete").before["number"] == "0241000001"


def test_a_students_form_speaks_of_no_file_and_pads_no_gpa(world, client):
    student = world.add_student(world.history, gpa="3.1")
    client.force_login(world.officer)
    page = client.get(reverse("catalog:student", args=[student.pk])).text
    assert 'value="3.1"' in page
    assert "A list of known students" not in page
