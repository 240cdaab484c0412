import pytest

from tests.uploads.sheets import errors, preview, warnings
from transfer_portal.applications.services import Answers, submit
from transfer_portal.core.refusals import Refusal
from transfer_portal.uploads.services import confirm

HEADER = "学号,姓名,原专业,拟转入专业"


@pytest.fixture
def student(world):
    return world.add_student(world.history, number="0251000001", name="林晓")


def papers(world, *rows, header=HEADER):
    return preview(world.officer, "applications", header, *rows, round_id=world.round.pk)


def test_a_paper_form_becomes_an_application(world, student):
    upload = papers(
        world, "251000001,林 晓,历史学,080902,想学编程,是", header=f"{HEADER},申请理由,是否同意降级"
    )
    assert "251000001 → 0251000001" in warnings(upload)
    confirm(world.officer, upload)
    fields = ["choices__major", "statement", "accepts_lower_year", "on_paper"]
    assert student.applications.values_list(*fields).get() == (world.software.pk, "想学编程", True, True)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["0251999999,林晓,历史学,金融学"], "No student has this number"),
        (["0251000001,林小,历史学,金融学"], "is 林晓"),
        (["0251000001,林晓,软件工程,金融学"], "The roster has this student in History"),
        (["0251000001,林晓,历史学,历史学"], "This is the current major"),
        (["0251000001,林晓,历史学,金融学", "251000001,林晓,历史学,软件工程"], "more than one row"),
    ],
)
def test_a_bad_row_is_refused_with_the_cause(world, student, rows, cause):
    assert cause in errors(papers(world, *rows))


def test_eligibility_rules_hold_for_paper_too(world, student):
    world.round.rules.create(min_gpa="3.99")
    assert "A GPA of at least 3.99 is required" in errors(papers(world, "0251000001,林晓,历史学,金融学"))


def test_replacing_an_online_application_is_pointed_out(world, student):
    submit(world.account_of(student), world.round, Answers([world.finance], "自述"))
    assert papers(world, "0251000001,林晓,历史学,金融学").status == "unchanged"
    assert "replaces the student's application" in warnings(papers(world, "0251000001,林晓,历史学,软件工程"))


def test_only_an_application_by_someone_in_the_file_makes_the_preview_stale(world, student):
    first, second = (papers(world, f"0251000001,林晓,历史学,{major}") for major in ("金融学", "软件工程"))
    submit(world.account_of(world.add_student(world.history)), world.round, Answers([world.finance]))
    confirm(world.officer, first)
    with pytest.raises(Refusal, match="changed after this preview"):
        confirm(world.officer, second)
    assert student.applications.get().choices.get().major == world.finance


def test_after_the_deadline_it_needs_a_reason(world, student):
    upload = papers(world.reach("ranking"), "0251000001,林晓,历史学,金融学")
    assert "Ranking has begun" in warnings(upload)
    with pytest.raises(Refusal, match="Give a reason"):
        confirm(world.officer, upload)
    assert confirm(world.officer, upload, reason="按时交到学院", acknowledged=True).status == "done"
