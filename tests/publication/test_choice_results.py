"""What students, the public and the office read of a round with several choices."""

import io

import docx
import openpyxl
import pytest
from lxml import html

from tests.publication.plan_steps import result_page, words
from tests.publication.steps import own_result, rows, text_of, url, visitor
from tests.support.choice_world import ChoiceWorld
from transfer_portal.catalog.models import Student
from transfer_portal.notices.models import Notice
from transfer_portal.publication.objections import raise_objection
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.services import decide_leavers, save_marks
from transfer_portal.rounds.models import Round

RULES = pytest.mark.parametrize("rule", ["in-turn", "parallel"])


def reasons(world, applicant):
    return [" ".join(one.reason) for one in own_result(world, world.applications[applicant]).accounts]


def notice_to(world, applicant):
    return Notice.objects.filter(student=world.applications[applicant].student).latest("pk")


def exported(world, route, *args):
    response = visitor(world.officer).get(url(world, route, *args), {"export": "xlsx"})
    header, *lines = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active.values
    return [dict(zip(header, line, strict=True)) for line in lines]


def test_in_turn_a_rank_is_among_those_with_the_same_choice(choice_world):
    world = choice_world.reach("announced")
    assert reasons(world, 2) == [
        "Computer Science has 1 seat; you ranked 3 of 4 among those who made it their first choice. "
        "Every seat went to an applicant ranked above you.",
        "Software Engineering has 1 seat; you ranked 2 of 2 among those who made it their second choice. "
        "Its seats went to students who put it first.",
    ]
    page = result_page(world, 2)
    assert "None of your choices admitted you." in page
    assert "Place in the order of admission3 of 3" in result_page(world, 2, "choice-2")
    assert not [one for one in world.applications if one.student.name in page]
    assert "您在以第二志愿申请的 2 人中排第 2 名。 名额已由第一志愿的申请人录满。" in result_page(
        world, 2, "choice-2", "zh-hans"
    )


def test_a_winner_reads_the_choice_obtained_and_why_not_a_higher_one(db):
    world = ChoiceWorld("parallel").reach("announced")
    assert "You are on the list of transfers to Software Engineering." in result_page(world, 2)
    assert result_page(world, 2, "choice-1").startswith("First choice · Computer Science Not admitted")
    assert reasons(world, 2)[1] == (
        "Software Engineering has 1 seat; you ranked 2 of 3. "
        "1 applicant ahead of you got a higher choice, and so took no seat here."
    )
    assert reasons(world, 0)[1] == "You got a higher choice, so this one was not needed."
    assert notice_to(world, 2).body_en.splitlines()[1:-1] == [
        "New major: Software Engineering.",
        "You stay in the cohort 2025.",
        "First choice, Computer Science: not admitted. Computer Science has 1 seat; you ranked 3 of 5. "
        "Every seat went to an applicant ranked above you.",
        "Second choice, Software Engineering: admitted.",
    ]
    assert "Second choice" not in notice_to(world, 0).body_en


def test_exclusion_from_one_choice_leaves_the_other_at_its_position(choice_world):
    world = choice_world.reach("ranking")
    marks = {world.applications[1].pk: Marks(exclusion="面试缺考")}
    save_marks(world.officer, world.round, world.plan_of(world.computing), "in", marks)
    assert reasons(world.reach("announced"), 1) == [
        "School of Informatics left you out of its ranking for Computer Science. Its reason: 面试缺考",
        "Finance has 1 seat; you ranked 1 of 2 among those who made it their second choice.",
    ]


def test_a_refusal_at_home_is_the_reason_for_every_choice(db):
    world = ChoiceWorld(leaving="approval").reach("ranking")
    decide_leavers(world.officer, world.round, world.history, {world.applications[1].pk: "定向生"})
    refused = "School of Humanities did not approve your leaving History. Its reason: 定向生"
    assert reasons(world.reach("announced"), 1) == [refused] * 2
    assert refused in result_page(world, 1, "choice-2")


def test_a_result_with_several_choices_takes_six_queries(choice_world, django_assert_max_num_queries):
    result_page(choice_world.reach("announced"), 4)
    client = visitor(choice_world.other_student)
    with django_assert_max_num_queries(6):
        assert "Second choice" in client.get(url(choice_world, "my_result")).text


@RULES
def test_the_public_reads_the_rule_and_positions_only_in_turn(db, rule):
    world = ChoiceWorld(rule).reach("announced")
    # The version keeps its own rule.
    Round.objects.update(choice_rule="parallel" if rule == "in-turn" else "in-turn")
    said = "Choices were taken in turn" if rule == "in-turn" else "Choices were parallel"
    for route in ("version", "everything", "notice", "workbook"):
        text = text_of(visitor().get(url(world, route, 1)))
        assert (said in text, "Second choice" in text) == (True, rule == "in-turn")
        assert "last applicant admitted" not in text
    listed = rows(visitor().get(url(world, "latest")).text, "transfers")
    finance = next(row for row in listed if row[4] == "Finance")
    assert finance[6:] == (["Second choice"] if rule == "in-turn" else [])
    notice = docx.Document(io.BytesIO(visitor().get(url(world, "notice", 1)).content))
    assert [[cell.text for cell in row.cells[1:]] for row in notice.tables[0].rows[1:]] == listed


def test_a_student_within_several_cutoffs_is_named_under_one_plan(db):
    world = ChoiceWorld("parallel", "ranked")
    world.round.quotas.update(floor=0)
    world.reach("announced")
    assert (
        world.announcement.results.get(code=world.application.code).choices.filter(in_eligible=True).count()
        == 2
    )
    page = html.fromstring(visitor(world.college).get(url(world, "everything", 1)).text)
    plans = [one.text_content() for one in page.xpath("//article[starts-with(@id, 'plan-')]")]
    named = [sum(one.student.name in plan for plan in plans) for one in world.applications]
    assert named == [1, 1, 1, 0, 0, 1]


def test_the_office_reads_every_choice_in_the_record_and_beside_an_objection(choice_world):
    world = choice_world.reach("announced")
    student = world.applications[1].student
    record = [row for row in exported(world, "record", 1) if row["Name"] == student.name]
    columns = ("Choice", "Applied major", "Transfer-in rank", "On the list of transfers")
    assert [[str(row[name]) for name in columns] for row in record] == [
        ["First choice", "Computer Science", "2", "No"],
        ["Second choice", "Finance", "1", "Yes"],
    ]
    objection = raise_objection(world.account_of(student), world.round, "排名有误")
    page = visitor(world.officer).get(url(world, "objection", objection.pk))
    assert reasons(world, 1)[0] in words(page, "told")
    assert "Second choice" in words(page, "ranks")
    for major in (world.computing, world.finance):
        assert f"/plans/{world.plan_of(major).pk}/" in page.text


@RULES
def test_finalising_writes_and_exports_the_choice_obtained(db, rule):
    world = ChoiceWorld(rule).reach("final")
    students = [Student.objects.get(pk=one.student_id) for one in world.applications]
    moved = {one.name: one.major.name_en for one in students if one.has_transferred}
    winners = [students[place].name for place in (0, 1, 3 if rule == "in-turn" else 2, 5)]
    majors = ["Computer Science", "Finance", "Software Engineering", "History"]
    assert moved == dict(zip(winners, majors, strict=True))
    final = exported(world, "final_list")
    assert sorted((row["Name"], row["New major"]) for row in final) == sorted(moved.items())
    assert ("Choice" in final[0]) == (rule == "in-turn")
    slip = words(visitor(world.account_of(students[1])).get(url(world, "my_slip")))
    assert ("Finance" in slip, "Computer Science" in slip) == (True, False)
