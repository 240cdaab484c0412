from decimal import Decimal

import pytest
from django.urls import reverse

from tests.uploads.sheets import ROSTER_HEADER, errors, load, preview, warnings
from transfer_portal.catalog.facts import Absent, Facts
from transfer_portal.catalog.models import CourseMark, Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import EligibilityRule
from transfer_portal.uploads import services
from transfer_portal.uploads.models import Upload

HEADER = "学年,学期,课程代码,课程名称,课程性质,学分,绩点,成绩性质,学号,姓名,成绩,是否成绩作废,学分绩点"
LIN, HE = "0241000001,林晓", "0241000002,何雨"
WHOLE = {"holds": "whole"}


def line(who, course, mark, term=1, attempt="正常考试", void="否"):
    return f"2024-2025,{term},,{course},必修,4,3.0,{attempt},{who},{mark},{void},12"


@pytest.fixture
def upload(world):
    load(world.officer, "roster", ROSTER_HEADER, f"{LIN},金融学,2024", f"{HE},金融学,2024")
    return lambda *lines, **details: load(world.officer, "course-marks", HEADER, *lines, **details)


def marks():
    return sorted(CourseMark.objects.values_list("course", "term", "attempt", "mark"))


def fact(who, course):
    return Facts().of(Student.objects.get(number=who[:10]), f"course:{course}")


def test_an_export_keeps_retakes_and_words_and_leaves_out_void_rows(world, upload, client):
    done = upload(
        line(LIN, "高数一", "52.0"),
        line(LIN, "高数一", 81, 2, "重修"),
        line(LIN, "高数一", 99, 2, "重修", "是"),
        line(LIN, "军训", "优秀"),
    )
    assert not warnings(done)
    assert marks() == [
        ("军训", "2024-2025-1", "", "优秀"),
        ("高数一", "2024-2025-1", "", "52"),
        ("高数一", "2024-2025-2", "重修", "81"),
    ]
    assert (fact(LIN, "高数一"), fact(LIN, "军训")) == (Decimal(81), "优秀")
    assert services.preview_again(world.officer, done).status == Upload.Status.UNCHANGED
    client.force_login(world.officer)
    assert "All other marks stay" in client.get(done.get_absolute_url()).text
    client.force_login(world.administrator)
    lin = Student.objects.get(number=LIN[:10])
    assert "重修" in client.get(reverse("catalog:facts", args=[lin.pk])).text


def test_a_part_replaces_only_the_same_exam(world, upload):
    upload(line(LIN, "高数（一）", 55), line(LIN, "英语", 95), line(LIN, "物理", 70))
    upload(line(LIN, "高数(一)", 50, attempt="补考"), line(LIN, "英语", 80, 2))
    assert len(marks()) == 5
    assert fact(LIN, "高数（一）") == 55

    corrected = upload(line(LIN, "英语", 59, "第一学期"), line(LIN, "物理", 70, "1.0", void="是"))
    assert corrected.load_plan().changes[0].after["replaced"] == [
        "英语 2024-2025-1 95 → 59",
        "物理 2024-2025-1 70 → Deleted",
    ]
    assert (fact(LIN, "英语"), fact(LIN, "物理")) == (80, None)

    load(world.officer, "course-marks", "学号,课程名,成绩,补考成绩", "0241000001,英语,40,61")
    assert [mark for course, *_, mark in marks() if course == "英语"] == ["40", "61"]


def test_a_course_is_not_taken_only_by_a_whole_transcript(upload):
    upload(line(LIN, "高数一", 85), line(LIN, "英语", 70), line(HE, "英语", 90), line(HE, "体育", 75))
    assert fact(HE, "高数一") is None

    upload(line(HE, "英语", 90), options=WHOLE)
    assert fact(HE, "高数一") is Absent.NOT_TAKEN
    assert [fact(HE, "体育"), fact(LIN, "高数一")] == [None, 85]

    upload(line(HE, "物理", 66))
    assert [fact(HE, "高数一"), fact(LIN, "物理")] == [Absent.NOT_TAKEN, None]


def test_strangers_are_left_out_and_faults_stop_the_file(world, upload):
    stranger = [line("0209999999,周舟", course, 80) for course in ("英语", "物理")]
    done = upload(line("241000001,林晓", "英语", 70), *stranger)
    assert warnings(done).count("0209999999 周舟") == 1
    assert "all their rows are left out" in warnings(done)
    assert fact(LIN, "英语") == 70
    for lines, cause in (
        (stranger, "None of these students is on the roster"),
        ([line("0241000001,何雨", "英语", 70)], "is 林晓"),
        ([line(LIN, "英语", "8 5")], "not a number"),
        ([line(LIN, "英语", "85①")], "footnote"),
        ([line(LIN, "英语", 85, void="待定")], "neither yes nor no"),
        ([line(LIN, "", 85)], "empty"),
    ):
        assert cause in errors(preview(world.officer, "course-marks", HEADER, *lines))


def test_a_mark_that_a_round_reads_needs_a_reason_and_a_fresh_preview(world, upload):
    student = world.application.student
    who, conditions = f"{student.number},{student.name}", [{"fact": "course:英语"}]
    EligibilityRule.objects.update_or_create(
        round=world.round, major=None, defaults={"conditions": conditions}
    )
    waiting = preview(world.officer, "course-marks", HEADER, line(who, "英语", 70))
    assert waiting.needs_reason
    upload(line(who, "体育", 70))
    with pytest.raises(Refusal, match="changed after this preview"):
        services.confirm(world.officer, waiting, reason="补录", acknowledged=True)
