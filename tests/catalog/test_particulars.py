"""The roster's class, gender and phone."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse
from django.utils import timezone

from tests.uploads.sheets import ROSTER_HEADER, load, preview, roster_line, warnings
from transfer_portal.catalog.facts import Facts
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.core import files
from transfer_portal.publication.models import Transfer
from transfer_portal.rounds.models import EligibilityRule, Stage
from transfer_portal.sheets import ROSTER, cells
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for

LIN = "0241000001,林晓,金融学,2024"
MIGRATION = import_module("transfer_portal.catalog.migrations.0006_kept_columns_to_fields")


def lin():
    return Student.objects.values_list("class_name", "gender", "phone").get(number="0241000001")


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("13800138001.0", "13800138001"),
        ("1.3800138001E+10", "13800138001"),
        ("13,800,138,000", "13800138000"),
        ("13,800,138,000.00", "13800138000"),
        ("１３８ ００１３ ８０００", "13800138000"),
        ("'13800138000", "13800138000"),
        ("+86 138-0013-8000", "+86138-0013-8000"),
        ("13800138000，0731-88821234", "13800138000/0731-88821234"),
        ("13800138000 13900139000", "13800138000/13900139000"),
        ("138****8000", "138****8000"),
        ("无", ""),
    ],
)
def test_a_phone_number_is_read_as_it_was_meant(cell, number):
    assert cells.phone(cell) == number
    assert not number or cells.phone(number) == number


def test_they_are_kept_searched_and_restored(world, client):
    header = f"{ROSTER_HEADER},教学班,行政班,性别,家长电话,联系电话,手机号码"
    first = load(world.officer, "roster", header, f"{LIN},甲,金融2401,女,139,0731-88821234,13800138000")
    assert (lin(), warnings(first)) == (("金融2401", "女", "13800138000"), "")
    assert preview(world.officer, "roster", ROSTER_HEADER, LIN).status == "unchanged"
    template = importer_for(world.officer, "roster").template()
    assert services.preview(world.officer, "roster", "名册", template).status == "unchanged"

    client.force_login(world.officer)
    for query, count in (({"class_name": "2401"}, 1), ({"q": "138001"}, 1), ({"class_name": "法学"}, 0)):
        page = client.get(reverse("catalog:roster"), query)
        assert len(page.context["table"].rows) == count
    assert "uploads the roster" not in page.text

    load(world.officer, "roster", f"{ROSTER_HEADER},班级名称,手机", f"{LIN},金融2402,")
    assert lin() == ("金融2402", "女", "")
    services.confirm(world.officer, services.preview_again(world.officer, first))
    assert lin() == ("金融2401", "女", "13800138000")


@pytest.mark.parametrize("cell", ["1.38E+10", "#N/A", "见备注", "110101200601011234"])
def test_a_faulty_phone_neither_stops_the_file_nor_replaces_a_good_one(world, cell):
    header = f"{ROSTER_HEADER},绩点,手机号"
    load(world.officer, "roster", header, f"{LIN},3.1,13800138000")
    upload = services.confirm(world.officer, preview(world.officer, "roster", header, f"{LIN},3.2,{cell}"))
    assert (upload.status, lin()[2]) == ("done", "13800138000")
    assert "the stored value stays" in warnings(upload)


def test_a_masked_copy_keeps_the_phone(world):
    lines = (f"{ROSTER_HEADER},身份证号,手机号", f"{LIN},110101200601011234,13920060101")
    upload = load(world.officer, "roster", *lines)
    assert (upload.is_masked, lin()[2]) == (True, "13920060101")
    assert b"110101200601011234" not in files.load(upload.digest)


def test_the_migration_moves_only_columns_that_the_reader_knows():
    for field, headers in MIGRATION.HEADERS.items():
        assert {ROSTER.vocabulary[header][0].name for header in headers.split()} == {field}


def test_a_column_kept_earlier_goes_on_working(world):
    student = world.application.student
    facts = {"性别": "女", "行政班": "历史2501", "处分": "警告"}
    RosterColumn.objects.bulk_create(RosterColumn(name=name) for name in facts)
    Student.objects.filter(pk=student.pk).update(facts=facts)
    test = {"fact": "column:性别", "comparison": "one-of", "values": ["女"]}
    rule = {"conditions": [{"mode": "all", "tests": [test]}]}
    EligibilityRule.objects.update_or_create(round=world.round, major=None, defaults=rule)

    MIGRATION.move_values(apps, None)
    student.refresh_from_db()
    assert (student.gender, student.class_name, student.facts) == ("女", "历史2501", {"处分": "警告"})
    assert [Facts().of(student, key) for key in ("column:性别", "gender")] == ["女", "女"]
    template = importer_for(world.officer, "roster").template()
    assert services.preview(world.officer, "roster", "名册", template).status == "unchanged"

    lines = (f"{ROSTER_HEADER},性别,行政班", f"{roster_line(student)},男,历史2502")
    upload = load(world.officer, "roster", *lines, options={"keep": ["性别", "行政班"]}, reason="更正")
    assert "reads about an applicant will change" in warnings(upload)
    student.refresh_from_db()
    assert [Facts().of(student, f"column:{name}") for name in facts] == ["男", "历史2502", "警告"]


def test_a_stale_file_undoes_neither_a_new_class_nor_a_revocation(world):
    Student.objects.update(class_name="原班")
    world.reach(Stage.FINAL)
    transfer = Transfer.objects.first()
    student, header = transfer.result.student, f"{ROSTER_HEADER},班级"
    moved = roster_line(student)
    Student.objects.filter(pk=student.pk).update(class_name="新班")
    stale = roster_line(student, major=transfer.from_major.name)
    for line in (f"{stale},别班", f"{moved},原班", f"{moved},"):
        upload = preview(world.officer, "roster", header, line)
        assert (upload.status, "The stored class is kept" in warnings(upload)) == ("unchanged", True)
    assert preview(world.officer, "roster", header, f"{moved},新二班").change_count == 1

    Transfer.objects.filter(pk=transfer.pk).update(revoked_at=timezone.now())
    Student.objects.filter(pk=student.pk).update(major=transfer.from_major, has_transferred=False)
    upload = preview(world.officer, "roster", header, f"{moved},别班")
    assert (upload.status, "was revoked" in warnings(upload)) == ("unchanged", True)
    options = {"overrules_transfers": True}
    assert preview(world.officer, "roster", header, f"{moved},别班", options=options).change_count == 1
