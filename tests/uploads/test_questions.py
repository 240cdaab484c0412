"""A preview says how its file was understood, asks about what was not, and has its warnings acknowledged."""

import re
import zlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags

from tests.uploads.sheets import ROSTER_HEADER, boxes_in, csv, errors, preview
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.core.refusals import Refusal
from transfer_portal.uploads import services
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import to_json

ODD_ROSTER = [
    f"{ROSTER_HEADER},备注",
    *(f"024100000{n},林晓,金融学,2024,{'参军' * (n == 2)}" for n in range(4)),
]
UNCLEAR = ["学号（校园卡上的）,姓名,专业,年级", "0241000001,林晓,金融学,2024"]


def send(client, user, *lines, url="/office/uploads/roster/"):
    client.force_login(user)
    return client.post(url, {"file": SimpleUploadedFile("表.csv", csv(*lines))}, follow=True).text


def post(client, **fields):
    return client.post(Upload.objects.first().get_absolute_url(), fields, follow=True).text


def understanding(page):
    facts = re.search(r'class="card understanding".*?</dl>', page, re.DOTALL)[0]
    pairs = re.findall(r"<dt>(.*?)</dt>\s*<dd.*?>(.*?)</dd>", facts, re.DOTALL)
    return {label: " ".join(strip_tags(text).split()) for label, text in pairs}


def test_a_rankings_preview_opens_with_what_orders_what_excludes_and_what_is_ignored(world, client):
    world.reach("ranking")
    number = world.application.student.number
    url = f"/office/rounds/{world.round.pk}/uploads/rankings/"
    page = send(
        client, world.officer, "学号,绩点,总成绩,是否同意,四级成绩", f"{number},3.5,88,是,500", url=url
    )
    assert understanding(page) == {
        "Ordered by": "总成绩 → Score 88",
        "Can exclude a student": "是否同意 → Approved 是",
        "Also read": f"学号 → Student number {number} 绩点 → GPA 3.5",
        "Not read": "四级成绩 500",
    }
    assert page.index("How the file was understood") < page.index("upload-messages")


def test_a_warning_that_could_change_a_winner_must_be_ticked(world, client):
    page = send(client, world.officer, *ODD_ROSTER)
    assert "0241000002 林晓: 参军" in page
    assert "Nothing was saved yet" in post(client, step="confirm")
    with pytest.raises(Refusal, match="参军"):
        services.confirm(world.officer, Upload.objects.get())
    assert not Student.objects.filter(cohort="2024").exists()
    assert "This file was imported" in post(client, step="confirm", checked=boxes_in(page))
    assert Student.objects.filter(cohort="2024").count() == 4
    assert Entry.objects.get(action="upload.import").after["warnings"][0].startswith("Few rows differ")


def test_one_tick_does_not_serve_for_two_warnings(world, client):
    page = send(client, world.officer, *ODD_ROSTER, "信息学院")
    first, _second = boxes_in(page)
    assert "Nothing was saved yet" in post(client, step="confirm", checked=[first, first])
    assert Upload.objects.get().status == "ready"


def test_a_harmless_warning_needs_no_tick(world, client):
    page = send(client, world.officer, ROSTER_HEADER, "2241000001.0,林晓,金融学,2024")
    assert "stored as a number" in page
    assert "This file was imported" in post(client, step="confirm")


def test_an_answer_is_remembered_for_the_same_headers_and_the_same_person(world, client):
    assert "What are these columns?" in send(client, world.officer, *UNCLEAR)
    assert "What are these columns?" in post(client, step="sheet1", **{"sheet1-A": "?"})
    assert "Confirm and import" in post(client, step="sheet1", **{"sheet1-A": "number"})
    page = send(client, world.officer, "姓名,学号（校园卡上的）,专业,年级", "周平,0241000002,金融学,2024")
    assert "As answered before 0241000002" in understanding(page)["Columns read"]
    post(client, step="confirm")
    assert Student.objects.get(number="0241000002").name == "周平"
    assert Entry.objects.get(action="upload.import").after["columns"] == [
        "学号（校园卡上的） → Student number"
    ]
    other_headers = preview(world.officer, "roster", f"{UNCLEAR[0]},校园卡号", f"{UNCLEAR[1]},7")
    assert "It is not clear" in errors(other_headers)
    world.administrator.is_officer = True
    world.administrator.save()
    assert "It is not clear" in errors(preview(world.administrator, "roster", *UNCLEAR))


def test_a_remembered_answer_can_be_changed(world):
    lines = [f"{ROSTER_HEADER},第几", "0241000001,林晓,金融学,2024,3"]
    for answer in ("gpa", "failed_courses"):
        preview(world.officer, "roster", *lines, header_choices={"1:E": answer})
    (change,) = preview(world.officer, "roster", *lines).load_plan().changes
    assert (change.after["failed_courses"], change.after.get("gpa")) == (3, None)


def test_a_preview_from_the_first_release_opens_and_its_warnings_must_be_ticked(world, client):
    upload = preview(world.officer, "roster", *ODD_ROSTER)
    plan = upload.load_plan()
    for layout in plan.layouts:
        del layout["table"]
        layout["columns"] = [
            {name: column[name] for name in ("key", "letter", "header", "field", "label", "samples")}
            for column in layout["columns"]
        ]
    messages = [{k: v for k, v in each.items() if k != "harmless"} for each in plan.messages.to_json()]
    upload.plan_digest = files.store(zlib.compress(to_json({**vars(plan), "messages": messages})))
    upload.save()
    client.force_login(world.officer)
    page = client.get(upload.get_absolute_url()).text
    assert understanding(page)["Not read"] == "备注 参军"
    assert boxes_in(page) == ["0"]


def test_a_roster_uploaded_as_majors(world):
    upload = preview(
        world.officer,
        "majors",
        "学号,姓名,学院,专业代码,专业,年级",
        "0241000001,林晓,经济学院,020301K,金融学,2024",
    )
    assert (
        errors(upload)
        == "row 1: This looks like “Roster”, and not like “Majors”. Check that it is the right file."
    )
