from decimal import Decimal

import pytest

from tests.uploads.sheets import ROSTER_HEADER, errors, load, newcomers, preview, roster_line, warnings
from transfer_portal.applications.services import Answers, submit
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.sheets import Sheet, write_xlsx
from transfer_portal.uploads.services import confirm, import_file

FULL_HEADER = f"{ROSTER_HEADER},绩点,邮箱,登录名,招生类别,不及格门数,选考科目"
LIN = "0241000001,林晓,金融学,2024"
DETAILS = (Decimal("3.4568"), "lin@example.edu", "lin", "艺术", 2, ["物理", "化学"])


@pytest.fixture
def lin(world):
    load(world.officer, "roster", FULL_HEADER, f"{LIN},3.45678,lin@example.edu,lin,艺术,2,物化")
    return Student.objects.filter(number="0241000001")


def details(students):
    return students.values_list("gpa", "email", "login_name", "category", "failed_courses", "subjects").get()


def test_an_absent_column_keeps_its_values_and_an_empty_cell_clears_one(world, lin):
    load(world.officer, "roster", ROSTER_HEADER, "0241000001,林晓,历史学,2024")
    assert (lin.get().major, details(lin)) == (world.history, DETAILS)
    load(world.officer, "roster", FULL_HEADER, f"{LIN},,,,,,")
    assert details(lin) == (None, "", "", "", None, [])


def test_each_sheet_of_a_workbook_has_its_own_columns(world, lin):
    header = ROSTER_HEADER.split(",")
    other = world.add_student(world.finance, cohort="2024")
    sheets = [
        Sheet("甲", [*header, "绩点"], [[other.number, other.name, "金融学", 2024, 2.5]]),
        Sheet("乙", header, [["0241000001", "林晓", "历史学", 2024]]),
    ]
    import_file(world.officer, "roster", "名册.xlsx", write_xlsx(sheets))
    assert (details(lin), Student.objects.get(pk=other.pk).gpa) == (DETAILS, Decimal("2.5"))


def test_a_number_that_lost_its_zero_makes_no_second_student(world, lin):
    upload = load(world.officer, "roster", ROSTER_HEADER, "241000001,林晓,历史学,2024")
    assert Student.objects.get(name="林晓").major == world.history
    assert "241000001 → 0241000001" in warnings(upload)


@pytest.mark.parametrize(
    ("given", "kept", "told"), [("林?", "林晓", "was lost"), ("林小", "林小", "林晓 → 林小")]
)
def test_another_name_is_pointed_out(world, lin, given, kept, told):
    upload = load(world.officer, "roster", ROSTER_HEADER, f"0241000001,{given},金融学,2024")
    assert lin.get().name == kept
    assert told in warnings(upload)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0241000002,吴刚,金融学,2024,,,LIN,,,", "Another student has this"),
        ("0241000002,吴刚,金融学,2024,,,0241000001,,,", "Another student has this"),
        ("lin,吴刚,金融学,2024,,,,,,", "Another student has this"),
        ("0241000002,吴刚,金融学,2024,,,,,40000,", "too many"),
        ("2.4100E+08,吴刚,金融学,2024,,,,,,", "last digits are gone"),
        (f"{LIN},,,,,,\n241000001,林晓,历史学,2024,,,,,,", "more than one row"),
    ],
)
def test_a_bad_row_is_refused_with_the_cause(world, lin, row, cause):
    assert cause in errors(preview(world.officer, "roster", FULL_HEADER, row))


@pytest.mark.parametrize(("choice", "remaining"), [(None, 10), ("stay", 10), ("cohorts", 8), ("all", 1)])
def test_missing_students_stay_unless_the_officer_chooses_otherwise(world, choice, remaining):
    load(world.officer, "roster", ROSTER_HEADER, *newcomers(3))
    load(world.officer, "roster", ROSTER_HEADER, *newcomers(1), options={"missing": choice}, reason="毕业")
    assert (Student.objects.filter(is_enrolled=True).count(), Student.objects.count()) == (remaining, 10)
    load(world.officer, "roster", ROSTER_HEADER, *newcomers(3))
    assert Student.objects.filter(is_enrolled=True, cohort="2024").count() == 3


def test_an_empty_file_takes_nobody_off(world):
    assert "no students" in errors(
        preview(world.officer, "roster", ROSTER_HEADER, options={"missing": "all"})
    )


@pytest.mark.parametrize(
    ("changed", "told"),
    [
        ({"major": "历史学"}, "will be in another major"),
        ({"cohort": "2024"}, "will be in another cohort"),
        ({"gpa": "2.0"}, "The GPA of an applicant"),
        ({"failed": "1"}, "What the eligibility rules read"),
    ],
)
def test_a_change_to_an_applicant_is_named_and_needs_a_reason(world, changed, told):
    student = world.application.student
    line = roster_line(student, **{"gpa": str(student.gpa), "failed": "0", **changed})
    upload = preview(world.officer, "roster", f"{ROSTER_HEADER},绩点,不及格门数", line)
    assert [str(student) in text for text in warnings(upload).splitlines() if told in text] == [True]
    with pytest.raises(Refusal, match="Give a reason"):
        confirm(world.officer, upload, acknowledged=True)


def test_an_applicant_who_would_leave_the_roster_is_named(world):
    staying = [roster_line(application.student) for application in world.applications[1:]]
    upload = preview(world.officer, "roster", ROSTER_HEADER, *staying, options={"missing": "cohorts"})
    assert f"“{world.application.student}”: An applicant in “{world.round}” will leave" in warnings(upload)


def test_head_counts_that_drift_from_the_quotas_are_given(world):
    mover = world.add_student(world.history)
    world.round.quotas.filter(major=world.history).update(enrolled=3, floor=3)
    lines = [roster_line(mover, major="金融学"), "0251999999,林晓,金融学,2025", *newcomers(1)]
    drift = warnings(preview(world.officer, "roster", ROSTER_HEADER, *lines))
    assert "“Finance: roster 4, quota 20”" in drift
    assert "History: roster" not in drift


def test_a_change_that_touches_no_round_needs_no_reason(world):
    bystander = world.add_student(world.history)
    upload = preview(world.officer, "roster", f"{ROSTER_HEADER},绩点", roster_line(bystander, gpa="2.0"))
    assert (upload.status, upload.needs_reason) == ("ready", False)


def test_a_student_who_applies_after_the_preview_is_not_changed_unannounced(world):
    student = world.add_student(world.history)
    upload = preview(world.officer, "roster", f"{ROSTER_HEADER},绩点", roster_line(student, gpa="2.0"))
    submit(world.account_of(student), world.round, Answers([world.finance]))
    with pytest.raises(Refusal, match="changed after this preview"):
        confirm(world.officer, upload, acknowledged=True)


def test_an_old_roster_undoes_a_final_transfer_only_when_told_to(world):
    old = [f"{ROSTER_HEADER},绩点", roster_line(world.application.student, gpa="3.0")]
    winner = Student.objects.filter(pk=world.reach("final").application.student_id)
    assert "The stored major is kept" in warnings(load(world.officer, "roster", *old))
    assert winner.values_list("major", "gpa").get() == (world.computing.pk, 3)
    forced = load(world.officer, "roster", *old, options={"overrules_transfers": True}, reason="本人申请转回")
    assert "undoes a transfer that became final" in warnings(forced)
    assert winner.get().major == world.finance


def test_a_student_number_that_is_a_staff_login_name_is_pointed_out(world):
    world.add_staff("0241000001", "吴刚", world.arts)
    assert "A member of staff has this" in warnings(preview(world.officer, "roster", ROSTER_HEADER, LIN))


def test_a_grade_list_without_cohorts_updates_known_students_and_adds_or_removes_nobody(world):
    student = world.add_student(world.history)
    title = "2025-2026学年第1学期成绩排名"
    header = (
        "学号,姓名,总分,获得学分,不及格学分,算术平均分,平均绩点,排名,平均学分绩点,排名,不及格门次,专业,班级"
    )
    line = f"{student.number},{student.name},900,25,2,80,3.1,5,3.25,4,1,历史学,1班"
    stranger = line.replace(student.number, "0259999999")
    assert "is new, and needs a cohort" in errors(preview(world.officer, "roster", title, header, stranger))
    removing = preview(world.officer, "roster", title, header, line, options={"missing": "all"})
    assert "nobody is taken off" in errors(removing)
    load(world.officer, "roster", title, header, line, reason="更新绩点")
    student.refresh_from_db()
    assert (float(student.gpa), student.failed_courses, student.cohort) == (3.25, 1, "2025")


def test_an_empty_cohort_is_an_error(world):
    upload = preview(
        world.officer, "roster", ROSTER_HEADER, roster_line(world.add_student(world.history), cohort="")
    )
    assert "column D (年级), row 2: This cell is empty" in errors(upload)


def test_a_grade_list_does_not_bring_back_a_student_who_was_taken_off(world):
    gone = world.application.student
    rest = [roster_line(one) for one in Student.objects.exclude(pk=gone.pk)]
    load(world.officer, "roster", ROSTER_HEADER, *rest, options={"missing": "all"}, reason="更新名册")
    line = f"{gone.number},{gone.name},{gone.major.name},3.25"
    upload = load(world.officer, "roster", "学号,姓名,专业,绩点", line, reason="更新绩点")
    gone.refresh_from_db()
    assert (gone.is_enrolled, float(gone.gpa)) == (False, 3.25)
    assert "stays off" in warnings(upload)
