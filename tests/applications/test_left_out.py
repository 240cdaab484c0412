"""An upload of applications that goes ahead without its ineligible rows."""

import io

import openpyxl
import pytest
from django.urls import reverse

from tests.applications.test_plans import client_of
from tests.uploads.sheets import boxes_in, errors, preview
from transfer_portal.applications.left_out import OPTION
from transfer_portal.applications.services import Answers, submit
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import StalePreview
from transfer_portal.uploads.services import confirm

LINES = ["学号,姓名,原专业,拟转入专业,申请类别", "9001,林晓,历史学,金融学,", "9002,高远,历史学,金融学,"]


@pytest.fixture
def students(world):
    """The second has applied to software, and is below what finance asks."""
    good = world.add_student(world.history, number="9001", name="林晓", gpa="3.9")
    weak = world.add_student(world.history, number="9002", name="高远", gpa="2.1")
    submit(world.account_of(weak), world.round, Answers([world.software], "自述"))
    world.round.rules.create(major=world.finance, min_gpa="3.25")
    return good, weak


def going_on(world, *lines):
    return preview(world.officer, "applications", *lines, round_id=world.round.pk, options={OPTION: True})


def test_the_clerk_sees_the_rows_says_to_go_on_and_finds_them_again(world, students):
    client, (good, weak) = client_of(world.officer), students
    faulty = preview(world.officer, "applications", *LINES, round_id=world.round.pk)
    assert "Go on without the rows that are not eligible (1)" in client.get(faulty.get_absolute_url()).text
    url = client.post(faulty.get_absolute_url(), {"step": "options", OPTION: "on"}).url
    unticked = client.post(url, {"step": "confirm"}).text
    assert "A GPA of at least 3.25 is required" in unticked
    assert not good.applications.exists()

    done = client.post(url, {"step": "confirm", "checked": boxes_in(unticked)}, follow=True).text
    assert good.applications.get().majors == [world.finance]
    assert (weak.applications.get().majors, weak.applications.get().version) == ([world.software], 1)
    assert "are left out (1)" in str(Entry.objects.get(action="upload.import").after)
    address = reverse("applications:left_out", args=[world.round.pk, Upload.objects.get(status="done").pk])
    assert address in done
    _header, row = openpyxl.load_workbook(io.BytesIO(client.get(address).getvalue())).active.values
    assert (*row[1:5], row[6]) == (3, "9002", "高远", "Finance", "Software Engineering")
    assert "A GPA of at least 3.25" in row[5]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("9999,高远,历史学,金融学,", "No student has this number"),
        ("9002,高运,历史学,金融学,", "is 高远"),
        ("9002,高远,软件工程,金融学,", "The roster has this student in History"),
        ("9002,高远,历史学,炼金术,", "炼金术"),
        ("9001,林晓,历史学,软件工程,", "another row"),
    ],
)
def test_a_doubtful_row_is_still_an_error(world, students, line, cause):
    assert cause in errors(going_on(world, *LINES[:2], line))


def test_an_unknown_route_is_still_an_error(plan_world):
    plan_world.add_student(plan_world.history, number="9001", name="林晓")
    assert "No plan has this route" in errors(going_on(plan_world, LINES[0], LINES[1] + "退伍"))


@pytest.mark.parametrize(("number", "gpa"), [("9001", "2"), ("9002", "3.5")])
def test_a_change_of_eligibility_either_way_needs_a_new_preview(world, students, number, gpa):
    upload = going_on(world, *LINES)
    Student.objects.filter(number=number).update(gpa=gpa)
    with pytest.raises(StalePreview):
        confirm(world.officer, upload, acknowledged=True)
    assert not students[0].applications.exists()
