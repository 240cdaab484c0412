"""Submitting and changing several choices, and what can later strand one."""

import pytest

from tests.support.plan_world import VETERAN
from transfer_portal.applications.conflicts import Cause, conflicts_of
from transfer_portal.applications.services import Answers, enter_paper_applications, submit, withdraw
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rounds.models import EligibilityRule, Round, Stage

PROOF = [{"name": "退役证.pdf", "digest": "0" * 64}]


def allow(world, count):
    Round.objects.update(max_choices=count)
    world.round.refresh_from_db()
    return world


def chosen(application):
    return list(application.choices.values_list("position", "major"))


def test_choices_are_stored_logged_and_confirmed_in_order(choice_world):
    world = choice_world
    user = world.account_of(world.add_student(world.history))
    application = submit(user, world.round, Answers([world.software, world.finance], "理由"))
    assert chosen(application) == [(1, world.software.pk), (2, world.finance.pk)]
    assert "软件工程（第一志愿）、金融学（第二志愿）" in user.student.notices.get().body_zh

    submit(user, world.round, Answers([world.finance, world.software], "理由"), version=1)
    submit(user, world.round, Answers([world.finance], "理由"), version=2)
    withdraw(user, world.round)
    assert chosen(application) == [(1, world.finance.pk)]
    assert [version.majors for version in application.versions.all()] == [
        [world.finance],
        [world.finance],
        [world.finance, world.software],
        [world.software, world.finance],
    ]
    swapped, shortened = Entry.objects.filter(action="application.change").order_by("pk")
    assert swapped.after == {"choice_1": "Finance", "choice_2": "Software Engineering", "version": 2}
    assert shortened.before == {"choice_2": "Software Engineering", "version": 2}
    assert "applied to Finance. Your" in user.student.notices.order_by("pk")[2].body_en


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("", "Choose at least one major."),
        ("computing software history", "This round allows at most 2 choices."),
        ("software software", "Software Engineering (Second choice): This major is on the list already."),
        ("software history", "History (Second choice): This major can only be a first choice."),
        ("software finance", "Finance (Second choice): This is the current major."),
        ("computing software", "Computer Science (First choice): A GPA of at least 4.00"),
    ],
)
def test_a_refusal_names_the_choice(choice_world, names, cause):
    world = choice_world
    EligibilityRule.objects.create(round=world.round, major=world.computing, min_gpa=4)
    student = world.add_student(world.finance)
    answers = Answers([getattr(world, name) for name in names.split()])
    with pytest.raises(Refusal) as online:
        submit(world.account_of(student), world.round, answers)
    with pytest.raises(Refusal) as on_paper:
        enter_paper_applications(world.officer, world.round, [(student, answers)])
    assert online.value.reasons[0].startswith(cause)
    assert cause in on_paper.value.reasons[0]
    assert not student.applications.exists()


def test_a_round_with_one_choice_refuses_a_second(world):
    with pytest.raises(Refusal, match="only one choice"):
        submit(world.student, world.round, Answers([world.computing, world.history]), version=1)


@pytest.mark.parametrize(
    ("names", "answers", "cause"),
    [
        ("computing software", {"accepts_lower_year": True}, "Second choice.*shares its seats.*Computer"),
        ("finance software", {}, "Second choice.*accept dropping a year"),
        ("computing finance", {"route": VETERAN, "evidence": PROOF}, "Second choice.*routes: Ordinary"),
    ],
)
def test_plan_route_and_consent_are_checked_for_each_choice(plan_world, names, answers, cause):
    world = allow(plan_world, 2)
    user = world.account_of(world.add_student(world.history, cohort="2024"))
    with pytest.raises(Refusal, match=cause):
        submit(user, world.round, Answers([getattr(world, name) for name in names.split()], **answers))


def test_a_cohort_set_by_a_college_moves_with_its_choice(plan_world):
    world, application = allow(plan_world, 2), plan_world.applications[3]
    application.choices.update(to_cohort="2025")
    answers = Answers([world.history, world.finance], "改写", True)
    submit(world.account_of(application.student), world.round, answers, version=1)
    assert list(application.choices.values_list("major", "to_cohort")) == [
        (world.history.pk, ""),
        (world.finance.pk, "2025"),
    ]


def conflicts(world, announced=()):
    world.round.refresh_from_db()
    found = conflicts_of(world.round, world.round.applications.with_choices().order_by("pk"), dict(announced))
    return {world.applications.index(one.application): one for one in found}


def test_a_new_condition_on_a_later_choice_is_a_conflict_until_that_choice_is_excluded(choice_world):
    world = choice_world
    assert conflicts(world) == {}
    EligibilityRule.objects.create(round=world.round, major=world.finance, min_gpa=4)
    found = conflicts(world)
    assert list(found) == [1, 4]
    assert found[1].reasons[0].startswith("Finance (Second choice): A GPA of at least 4.00")
    assert found[1].may_be_waived

    world.rank_everyone()
    entries = RankingEntry.objects.filter(ranking_list__plan=world.plan_of(world.finance))
    entries.filter(application=world.applications[1]).update(position=None, exclusion="不符合条件")
    assert list(conflicts(world)) == [4]


def test_once_announced_only_the_choice_obtained_counts(choice_world):
    world = choice_world
    EligibilityRule.objects.create(round=world.round, major=world.finance, min_gpa=4)
    Round.objects.update(stage=Stage.ANNOUNCED)
    announced = {
        world.applications[1].student_id: (world.computing.pk, ""),
        world.applications[4].student_id: (world.finance.pk, ""),
    }
    assert list(conflicts(world, announced)) == [4]


def test_a_choice_that_may_no_longer_stand_so_low_cannot_be_waived(choice_world):
    world = choice_world
    world.round.plans.filter(majors=world.software).update(takes_later_choices=False)
    found = conflicts(world)
    assert list(found) == [0, 2]
    assert (found[0].cause, found[0].may_be_waived) == (Cause.RULES, False)
    assert found[0].reasons == [
        "Software Engineering (Second choice): This major can only be a first choice."
    ]

    found = conflicts(allow(world, 1))
    assert list(found) == [0, 1, 2, 3, 4]
    assert found[1].reasons == ["Finance (Second choice): This round allows only one choice."]
