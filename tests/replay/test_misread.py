"""Files that are easy to misread, answers about columns, and which file a message blames."""

import csv

import pytest

from tests.replay.command import DATA, EXPECTED, allocate

MISREAD = DATA / "misread"
RIGHT = list(csv.reader((MISREAD / "right.csv").read_text("utf-8").splitlines()))[1:]
CLEAN = DATA / "clean"


def files(right):
    return [pytest.param(MISREAD / name, student, id=name) for name, kind, student in RIGHT if kind == right]


def errors(run):
    return [line for line in run.messages.splitlines() if line.startswith("Error")]


@pytest.mark.parametrize(("path", "student"), files("read"))
def test_what_must_be_read(path, student):
    run = allocate(path)
    assert run[:2] == (0, EXPECTED), run.messages


@pytest.mark.parametrize(("path", "student"), files("read or refuse"))
def test_what_may_be_refused_never_gives_another_result(path, student):
    run = allocate(path)
    if run.status:
        assert run[:2] == (2, "")
        assert all(path.name in line for line in errors(run))
        assert "column " in errors(run)[0]
    else:
        assert run.output == EXPECTED


@pytest.mark.parametrize(("path", "student"), files("flag"))
def test_a_student_who_may_be_out_is_excluded_or_pointed_at(path, student):
    run = allocate(path)
    assert run.status == 0, run.messages
    (row,) = (row for row in run.rows if row["student_number"] == student)
    assert row["in_rank"] == "" or f"“{student}" in run.messages


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("out-ranking--draw-order.csv", ["抽签排序=ignore"]),
        ("out-ranking--draw-order.csv", ["out-ranking:D=不读取"]),
        (
            "in-ranking--parts-already-weighted.csv",
            ["笔试(30%)=points", "in-ranking:面试（70%）=已折算的分项得分"],
        ),
        ("out-ranking--cet-in-brackets.csv", ["是否通过（CET4）=ignore"]),
    ],
)
def test_an_answer_ends_the_question(name, answers):
    assert "To answer, add --column" in allocate(MISREAD / name).messages
    assert allocate(MISREAD / name, options=[f"--column={each}" for each in answers]) == (0, EXPECTED, "")


def test_the_option_that_a_question_offers_can_be_pasted():
    run = allocate(MISREAD / "out-ranking--draw-order.csv")
    assert "--column 'out-ranking:抽签排序=ignore'" in run.messages
    assert "such as rank" in run.messages


def test_an_answer_can_make_a_column_exclude():
    path = MISREAD / "in-ranking--conditions-not-met.csv"
    run = allocate(path, options=["--column", "是否符合转专业条件=consent"])
    assert [row["student_number"] for row in run.rows if not row["in_rank"]] == ["0251013021"]


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        ("排明=rank", "No file has this column"),
        ("quotas:排名=ignore", "No file has this column"),
        ("in-ranking:排名=ceiling", "Give one of: ignore, number, name, rank"),
    ],
)
def test_an_answer_that_fits_nothing_is_refused(answer, complaint):
    run = allocate(options=["--column", answer])
    assert run[:2] == (2, "")
    assert complaint in run.messages


@pytest.mark.parametrize(
    ("kind", "old", "new", "complaint"),
    [
        ("quotas", "080902,软件工程,信息学院,65,63,65\n", "", "it has no row here"),
        ("quotas", "软件工程", "软件工城", "“软件工程”: Applicants name this major"),
        (
            "applications",
            "0251030000,李嘉,软件工程,土木工程\n",
            "",
            "“0251030000 李嘉”: This student is on both",
        ),
        ("applications", "0251030000,李嘉,", "0251030000,李佳,", "Both rankings have “李嘉”"),
        ("in-ranking", "2251055034,杨嘉堃,计算机科学与技术,1\n", "", "This applicant is left out"),
    ],
)
def test_a_fault_is_reported_in_the_file_that_has_it(edited, kind, old, new, complaint):
    path = edited(kind, old, new)
    (error,) = errors(allocate(path))
    assert str(path) in error
    assert complaint in error


def test_rankings_are_not_blamed_for_applications_that_are_missing(tmp_path):
    (path := tmp_path / "applications.csv").write_text("学号,姓名,原专业,拟转入专业\n", "utf-8")
    (error,) = errors(allocate(path))
    assert f"{path}: There are no applications" in error


def test_one_ranking_is_not_blamed_while_the_other_cannot_be_read(edited):
    unreadable = edited("out-ranking", "排名", "第几")
    shorter = edited("in-ranking", "2251055034,杨嘉堃,计算机科学与技术,1\n", "")
    found = errors(allocate(unreadable, shorter))
    assert found
    assert all(str(unreadable) in line for line in found)


@pytest.mark.parametrize(
    ("option", "kind", "looks_like"),
    [
        ("quotas", "applications", "Applications"),
        ("applications", "quotas", "Quotas"),
        ("applications", "in-ranking", "Rankings"),
        ("in-ranking", "applications", "Applications"),
    ],
)
def test_a_file_in_the_wrong_place_is_told_what_it_looks_like(option, kind, looks_like):
    run = allocate(options=[f"--{option}={CLEAN / kind}.csv"])
    assert run[:2] == (2, "")
    assert f"This looks like “{looks_like}”" in errors(run)[0]
