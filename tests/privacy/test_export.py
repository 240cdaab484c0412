import io
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook

from tests.support.sign_in import give_password, sign_in, signed_in
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import Answers, submit
from transfer_portal.audit.models import Access
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.privacy.export import export_student
from transfer_portal.publication.objections import raise_objection


def exported(world, language="en"):
    """The workbook's rows by sheet, and the other members by name."""
    address = reverse("privacy:export", args=[world.student.student_id])
    response = signed_in(world.administrator).get(address, headers={"accept-language": language})
    archive = ZipFile(io.BytesIO(response.getvalue()))
    members = {name: archive.read(name) for name in archive.namelist()}
    [name] = [name for name in members if name.endswith(".xlsx")]
    return {
        sheet.title: list(sheet.values) for sheet in load_workbook(io.BytesIO(members.pop(name)))
    }, members


def column(rows, heading):
    return [row[rows[0].index(heading)] for row in rows[1:]]


def file_of(name, content):
    return {"name": name, "digest": files.store(content)}


def resubmit(world, **answers):
    world.application.refresh_from_db()
    submit(
        world.student, world.round, Answers([world.computing], **answers), version=world.application.version
    )


def test_it_has_every_version_and_each_file_once(world):
    award, other = file_of("奖状.pdf", b"%PDF-award"), file_of("奖状.pdf", b"%PDF-other")
    resubmit(world, statement="=第二稿", phone="13800001111", evidence=[award])
    resubmit(world, statement="第三稿", phone="13800002222", evidence=[award, other])
    world.reach("announced")
    raise_objection(world.student, world.round, "名次有误", [file_of("a:b?.pdf", b"%PDF-objection")])

    sheets, members = exported(world)

    assert column(sheets["Applications"], "Statement") == ["我对该专业有浓厚兴趣。", "=第二稿", "第三稿"]
    assert column(sheets["Applications"], "Phone") == [None, "13800001111", "13800002222"]
    assert column(sheets["Applications"], "Evidence")[2] == "Evidence/1-奖状.pdf\nEvidence/2-奖状.pdf"
    assert column(sheets["Objections"], "Content") == ["名次有误"]
    assert column(sheets["Results"], "On the list of transfers") == ["yes"]
    assert members == {
        "Evidence/1-奖状.pdf": b"%PDF-award",
        "Evidence/2-奖状.pdf": b"%PDF-other",
        "Evidence/3-a-b-.pdf": b"%PDF-objection",
    }


def test_it_has_the_roster_and_the_logs_in_the_readers_language(world):
    Student.objects.filter(pk=world.student.student_id).update(email="a@example.edu", facts={"四级": "520"})
    world.student.student.course_marks.create(course="高等数学", mark="91")
    resubmit(world, statement="第二稿")
    sign_in(give_password(world.student).username, REMOTE_ADDR="192.0.2.7")

    sheets, _members = exported(world, "zh-hans")

    assert {("电子邮箱", "a@example.edu"), ("四级", "520")} <= set(sheets["学生名册"])
    assert sheets["课程成绩"][1] == (None, "高等数学", None, None, "91")
    assert column(sheets["访问日志"], "IP 地址") == ["192.0.2.7"]
    assert len(sheets["操作日志"]) == 2


def test_marks_wait_until_the_round_is_final_and_nobody_else_is_named(assessed_world):
    world = assessed_world.reach("announced")
    judged = {"Assessment marks", "Rankings", "Sittings", "Shortlists"}
    assert not judged & exported(world)[0].keys()

    sheets, _members = exported(world.reach("final"))

    assert judged <= sheets.keys()
    assert column(sheets["Assessment marks"], "Score") == [90, 90, 92, 94]
    assert column(sheets["Rankings"], "Total") == [91.2]
    others = [*Student.objects.exclude(pk=world.student.student_id), *world.panel]
    assert [one.name for one in others if one.name in str(sheets)] == []
    assert [one.code for one in world.applications if one.code in str(sheets)] == [world.application.code]


def test_a_lost_file_is_named_and_the_rest_is_exported(world):
    lost = file_of("遗失.pdf", b"%PDF-lost")
    resubmit(world, statement="第二稿", evidence=[lost, file_of("在.pdf", b"%PDF-here")])
    files.path_of(lost["digest"]).unlink()

    sheets, members = exported(world)

    assert (
        column(sheets["Applications"], "Evidence")[1]
        == "遗失.pdf (missing from the server)\nEvidence/2-在.pdf"
    )
    assert list(members) == ["Evidence/2-在.pdf"]


def test_only_an_administrator_exports_and_the_access_log_says_whose(world):
    with pytest.raises(PermissionDenied):
        export_student(world.officer, world.student.student)
    exported(world)
    assert world.student.student.number in Access.objects.filter(actor_login="admin").first().subject


def test_it_reads_every_table_that_points_at_a_student_or_an_application(assessed_world):
    world = assessed_world.reach("final")
    # Codes are secrets, each version of an application repeats its choices, and the log has each erasure.
    left_out = {"accounts_activationcode", "applications_choice", "privacy_erasure"}
    pointing = {
        model._meta.db_table
        for model in apps.get_models(include_auto_created=True)
        if any(field.related_model in (Student, Application) for field in model._meta.fields)
    }
    with CaptureQueriesContext(connection) as queries:
        export_student(world.administrator, world.student.student)
    assert {table for table in pointing if f'"{table}"' not in str(queries.captured_queries)} == left_out
