"""Whether a student meets a condition, and what they and the reviewer are told."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import translation

from tests.support.plan_world import VETERAN
from transfer_portal.applications.checks import Admission
from transfer_portal.applications.conflicts import conflicts_of
from transfer_portal.applications.services import Answers, enter_paper_applications, submit
from transfer_portal.catalog.facts import Absent
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.reviews.models import Review
from transfer_portal.rounds import conditions
from transfer_portal.rounds.conditions import Condition, Verdict
from transfer_portal.rounds.eligibility import Eligibility, requirements

MET, UNMET, UNKNOWN = Verdict.MET, Verdict.UNMET, Verdict.UNKNOWN


def line(fact, comparison, *values):
    return conditions.Test(fact, comparison, values)


def require(world, *listed, major=None, **fields):
    values = {"conditions": [one.stored() for one in listed], **fields}
    return world.round.rules.update_or_create(major=major, defaults=values)[0]


def with_marks(world, **marks):
    student = world.add_student(world.finance)
    for course, mark in marks.items():
        student.course_marks.create(course=course, mark=mark)
    return student


@pytest.mark.parametrize(
    ("comparison", "wanted", "value", "verdict"),
    [
        ("at-least", ["425"], Decimal("425.0"), MET),
        ("at-least", ["425"], Decimal("424.99"), UNMET),
        ("at-most", ["0"], Decimal(0), MET),
        ("at-least", ["80"], "优秀", UNKNOWN),
        ("at-least", ["80"], None, UNKNOWN),
        ("at-most", ["80"], Absent.NOT_TAKEN, UNMET),
        ("none-of", ["不及格"], Absent.NOT_TAKEN, UNMET),
        ("taken", [], "合格", MET),
        ("one-of", ["无"], "否", MET),
        ("one-of", ["无"], "警告", UNMET),
        ("one-of", ["否"], False, MET),
        ("one-of", ["１"], Decimal("1.0"), MET),
        ("none-of", ["有"], "无", MET),
        ("none-of", ["有"], "是", UNMET),
        ("none-of", ["有"], "警告", UNKNOWN),
        ("none-of", ["记过"], None, UNKNOWN),
        ("includes", ["物理", "政治"], ["思想政治", "历史"], MET),
        ("includes", ["物理", "化学"], ["历史"], UNMET),
        ("includes", ["通过"], "未通过", UNMET),
        ("excludes", ["警告"], "严重警告", UNMET),
        ("excludes", ["定向"], "非定向", MET),
    ],
)
def test_one_comparison(comparison, wanted, value, verdict):
    assert line("column:甲", comparison, *wanted).verdict(value) == verdict


def test_any_of_and_all_of_have_three_values(world):
    tests = (line("course:高数一", "at-least", "80"), line("course:高数二", "at-least", "85"))
    cases = [
        (with_marks(world, 高数一="80", 高数二="85"), MET, MET),
        (with_marks(world, 高数一="良好", 高数二="90"), MET, UNKNOWN),
        (with_marks(world, 高数二="90"), MET, UNMET),
        (with_marks(world, 高数一="良好", 高数二="84"), UNKNOWN, UNMET),
        (with_marks(world, 高数二="84"), UNMET, UNMET),
        (with_marks(world), UNKNOWN, UNKNOWN),
    ]
    judge = conditions.Judge()
    for student, *verdicts in cases:
        assert [judge.verdict(Condition(tests, mode), student, "") for mode in ("any", "all")] == verdicts
        assert judge.verdict(Condition(tests, cohorts=("2024",)), student, "") == MET

    rule = require(world, Condition(tests, "any"))
    eligibility, unsettled, failing = Eligibility(world.round), cases[3][0], cases[4][0]
    assert requirements(rule) == ["The mark in 高数一 is at least 80, or the mark in 高数二 is at least 85"]
    assert eligibility.round_obstacles(unsettled) == eligibility.unknowns(failing, None) == []
    assert eligibility.unknowns(unsettled, None)[0].endswith("settle this: the mark in 高数一 is “良好”.")
    with translation.override("zh-hans"):
        assert eligibility.round_obstacles(failing) == [
            "要求：《高数一》成绩不低于 80，或《高数二》成绩不低于 85。"
            "名册显示：未修读《高数一》；《高数二》成绩为 84。"
        ]


def test_a_key_follows_what_is_asked_and_an_exemption_clears_it(world):
    student = world.add_student(world.finance)

    def keys(*listed):
        require(world, *listed)
        return Eligibility(world.round).unknown_keys(student, None, "")

    record, sight = (Condition((line(f"column:{name}", "one-of", "无"),)) for name in ("处分", "色盲"))
    first = keys(record)
    with translation.override("zh-hans"):
        assert keys(sight, record)[1:] == first != keys(sight)
    assert Eligibility(world.round).may_have_unknowns
    world.round.exemptions.create(student=student, reason="退役复学")
    assert keys(record) == []


def test_gaps_in_the_fixed_fields_go_to_review_only_where_there_is_one(world):
    student = world.add_student(world.finance, gpa=None, failed_courses=None)
    historian = world.add_student(world.finance, subjects=["历史"])
    require(world, min_gpa=2, no_failed_courses=True, required_subjects=["物理"])
    without = Eligibility(world.round)
    reasons = without.round_obstacles(student)
    assert (len(reasons), without.unknowns(student, None), without.may_have_unknowns) == (3, [], False)
    world.round.reviewer = "home"
    reviewed = Eligibility(world.round)
    assert (reviewed.round_obstacles(student), reviewed.unknowns(student, None)) == ([], reasons)
    assert reviewed.may_have_unknowns
    assert reviewed.round_obstacles(historian)


def test_queries_do_not_grow_with_the_students(world):
    tests = [("course:高数一", "taken"), ("column:处分", "one-of", "无"), ("gpa_percent", "at-most", "20")]
    require(world, Condition((*(line(*test) for test in tests), line("college", "one-of", "0"))))
    RosterColumn.objects.create(name="处分", blank_means="无")
    counts = []
    for _batch in range(2):
        for _student in range(5):
            with_marks(world, 高数一="80")
        Student.objects.update(facts={"处分": ""})
        students = list(Student.objects.all())
        with CaptureQueriesContext(connection) as queries:
            eligibility = Eligibility(world.round, students)
            assert all(eligibility.round_obstacles(student) for student in students)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_rule_for_everybody_is_judged_by_the_route(plan_world, client):
    world, student = plan_world, plan_world.add_student(plan_world.finance, gpa=Decimal(1))
    require(world, Condition((line("route", "one-of", VETERAN), line("gpa_percent", "at-most", "20")), "any"))
    assert Admission(world.round, [student]).student_obstacles(student) == []
    account = world.account_of(student)
    client.force_login(account)
    page = client.get(reverse("applications:choose", args=[world.round.pk]))
    offers = {card.offer.quota.major: card.offer for card in page.context["cards"]}
    assert not offers[world.computing].obstacles
    assert "the place by GPA is 4 of 4" in offers[world.history].obstacles[0]
    assert "You cannot apply by the route “Ordinary”" in page.text
    form = client.get(reverse("applications:apply", args=[world.round.pk, world.computing.pk])).context[
        "form"
    ]
    assert list(form.plans) == [VETERAN]

    ordinary, special = (Answers([world.computing], "", True, route=route) for route in ("", VETERAN))
    with pytest.raises(Refusal, match="top 20%"):
        submit(account, world.round, ordinary)
    with pytest.raises(Refusal, match="top 20%"):
        enter_paper_applications(world.officer, world.round, [(student, ordinary)])
    enter_paper_applications(world.officer, world.round, [(student, special)])
    found = conflicts_of(world.round, world.round.applications.with_choices(), {})
    assert {one.application.route for one in found} == {""}


def test_an_unknown_lets_the_student_apply_and_says_so(world, client):
    student = world.add_student(world.finance)
    require(world, Condition((line("column:CET-4", "at-least", "425"),)), major=world.computing)
    account = world.account_of(student)
    client.force_login(account)
    page = client.get(reverse("applications:apply", args=[world.round.pk, world.computing.pk])).text
    assert "will go to review" in page
    assert "“CET-4” is not given" in page
    application = submit(account, world.round, Answers([world.computing], "我想学计算机。", False))
    assert conflicts_of(world.round, [application], {}) == []


def test_a_choice_refused_at_review_is_no_conflict(assessed_world):
    world, application = assessed_world, assessed_world.applications[1]
    impossible = Condition((line("gpa", "at-least", "5"),))

    def conflicts():
        return conflicts_of(world.round, [application], {})

    def refuse(plan):
        Review.objects.create(
            application=application,
            plan=plan,
            version=application.version,
            decision="refused",
            reason="绩点不足",
            author=world.officer,
        )

    require(world, impossible, major=world.software)
    assert conflicts()
    refuse(world.software_plan)
    assert not conflicts()
    require(world, impossible)
    assert conflicts()
    refuse(None)
    assert not conflicts()
