"""The roster's column of enrolment status."""

import pytest
from django.urls import reverse
from django.utils import translation

from tests.uploads.sheets import ROSTER_HEADER, errors, load, preview, roster_line, warnings
from transfer_portal.applications.services import Answers, submit
from transfer_portal.catalog import services
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.roster_upload import RosterImporter
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.quotas import roster_counts
from transfer_portal.uploads.services import import_file

HEADER = f"{ROSTER_HEADER},学籍状态"


def give(world, student, status):
    upload = load(world.officer, "roster", HEADER, roster_line(student, status=status), reason="学籍异动")
    student.refresh_from_db()
    return upload


def test_a_student_who_has_left_the_university_cannot_apply(world):
    upload = load(world.officer, "roster", HEADER, "0251999,林晓,历史学,2025,退学", reason="更新")
    student = Student.objects.get(number="0251999")
    with pytest.raises(Refusal, match="enrolment status “退学”"):
        submit(world.account_of(student), world.round, Answers([world.computing]))
    paper = ["学号,姓名,原专业,拟转入专业", "0251999,林晓,历史学,金融学"]
    assert "“退学”" in errors(preview(world.officer, "applications", *paper, round_id=world.round.pk))
    assert "林晓 (0251999) 退学" in warnings(upload)
    assert roster_counts(["2025"])[world.history.pk] == 3


def test_each_status_means_what_an_office_means_by_it(world):
    on = ["在读", "在籍", "正常", "有学籍", "是", "复学", "延期毕业", "在籍（在校）", "Enrolled"]
    off = ["退学", "已毕业", "转学", "开除学籍", "注销", "否", "休学", "保留学籍", "在籍（休学）", "On leave"]
    lines = [f"0241{n:03},学生{n},金融学,2024,{status}" for n, status in enumerate(on + off)]
    load(world.officer, "roster", HEADER, *lines)
    stored = Student.objects.filter(cohort="2024").values_list("is_enrolled", flat=True)
    assert list(stored) == [True] * len(on) + [False] * len(off)


@pytest.mark.parametrize("status", ["待定", "未退学", "在读（拟退学）"])
def test_a_status_that_is_not_understood_stops_the_file(world, status):
    upload = preview(world.officer, "roster", HEADER, f"0251999,林晓,历史学,2025,{status}")
    assert "not clear whether this status" in errors(upload)


def test_an_empty_status_is_pointed_out(world):
    lines = ["0241998,林晓,历史学,2024,在读", "0241999,林岚,历史学,2024,"]
    assert "林岚 (0241999)”: No status" in warnings(preview(world.officer, "roster", HEADER, *lines))


def test_only_a_status_brings_back_a_student_whom_a_status_took_off(world):
    student = world.add_student(world.history)
    give(world, student, "休学")
    without_column = load(world.officer, "roster", ROSTER_HEADER, roster_line(student, name="林晓"))
    for upload in (without_column, give(world, student, "")):
        assert "they stay off" in warnings(upload)
    assert not student.is_enrolled
    assert "will be on it again" in warnings(give(world, student, "复学"))
    assert (student.is_enrolled, student.status) == (True, "")


def test_an_officer_sees_the_status_and_can_put_the_student_back(world, client):
    student = world.add_student(world.history)
    give(world, student, "休学")
    client.force_login(world.officer)
    assert "休学" in client.get(reverse("catalog:roster"), {"standing": "left"}).text
    values = {"is_enrolled": True}
    saved = services.save(
        world.officer, student, values, revision=services.revision_of(student), reason="复学"
    )
    assert (saved.is_enrolled, saved.status) == (True, "")


@pytest.mark.parametrize("language", ["zh-hans", "en"])
def test_the_template_keeps_every_status(world, language):
    give(world, world.add_student(world.history), "退学")
    with translation.override(language):
        content = RosterImporter(world.officer).template()
    plan = import_file(world.officer, "roster", "roster.xlsx", content).load_plan()
    assert (plan.changes, plan.unchanged, list(plan.messages)) == ([], 8, [])
