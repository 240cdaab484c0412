"""Correcting a round with several choices, and checking it against the roster."""

import pytest
from lxml import html

from tests.publication.plan_steps import change_plan, result_page, words
from tests.publication.steps import announce_correction, both_runs, rerank, rows, start_afresh, url, visitor
from tests.support.choice_world import ChoiceWorld
from transfer_portal.applications.services import withdraw_late
from transfer_portal.catalog.models import Student
from transfer_portal.notices.models import Notice
from transfer_portal.publication.effects import effect_of
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.services import reopen, save_marks
from transfer_portal.rounds.models import EligibilityRule


def told(world):
    """The notices of a change, by the applicant's place in the world."""
    places = {one.student_id: place for place, one in enumerate(world.applications)}
    return {
        places[one.student_id]: one.body_en
        for one in Notice.objects.filter(title_en="Your result has changed")
    }


def steps(world, changes):
    return [(world.applications.index(one.application), one.kind.name) for one in changes]


def rerun(world, way=0):
    """The chains and the other changes of a new run."""
    effect = effect_of(both_runs(world)[way], world.announcement)
    return [steps(world, chain) for chain in effect.chains], sorted(steps(world, effect.unchained))


def test_a_withdrawal_starts_a_chain_that_the_office_sees_and_each_student_is_told_of(choice_world):
    world = choice_world.reach("announced")
    withdraw_late(world.officer, world.applications[0], "家庭原因")
    (run,) = both_runs(world)
    first, second, last = (world.applications[place] for place in (0, 1, 4))
    for user, address in (
        (world.officer, url(world, "manage")),
        (world.administrator, url(world, "announce", run.number)),
    ):
        page = html.fromstring(visitor(user).get(address).text)
        assert [step.text.strip() for step in page.xpath("//ol[@class='chain']/li")] == [
            f"{first} withdraws from Computer Science.",
            f"{second} moves up from Finance to Computer Science.",
            f"{last} leaves Software Engineering for Finance.",
        ]
        assert "worse off" not in page.text_content()
    announce_correction(world)
    assert sorted(told(world)) == [1, 4]
    assert "admitted you to Finance. This one admits you to Computer Science instead." in told(world)[1]
    assert "Version 1 On the list of transfers to Finance" in result_page(world, 1)
    changed = rows(visitor().get(url(world, "latest")).text, "changed-transfers")
    assert [(row[1], row[3]) for row in changed] == [
        (second.student.name, "Moved"),
        (last.student.name, "Added"),
        ("(receipt code)", "Removed"),
    ]
    assert changed[2][0] == first.code
    assert changed[0][4].endswith("to Computer Science, joining the cohort 2025, instead of Finance")


def test_a_seat_that_was_added_is_no_link_in_a_chain(choice_world):
    world = choice_world.reach("announced")
    withdraw_late(world.officer, world.applications[0], "家庭原因")
    change_plan(world, world.plan_of(world.computing), seats=2)
    assert rerun(world) == ([], [(0, "WITHDRAWN"), (1, "MOVED_UP"), (2, "GAINED"), (4, "GAINED")])


def test_exclusion_from_the_choice_obtained_frees_its_seat_and_is_a_fall(db):
    world = ChoiceWorld("parallel").reach("announced")
    plan = world.plan_of(world.computing)
    reopen(world.officer, world.round, plan, "in", "复核")
    save_marks(world.officer, world.round, plan, "in", {world.application.pk: Marks(exclusion="缺考")})
    world.rank_everyone()
    assert rerun(world) == ([[(0, "MOVED_DOWN"), (1, "MOVED_UP"), (4, "GAINED")]], [(2, "LOST")])


def test_a_fall_to_a_lower_choice_is_shown_as_a_loss(db):
    world = ChoiceWorld("parallel").reach("announced")
    order = [world.applications[place] for place in (1, 0, 2, 3, 4)]
    rerank(world, world.plan_of(world.computing), "in", order)
    assert rerun(world) == ([], [(0, "MOVED_DOWN"), (1, "MOVED_UP"), (2, "LOST"), (4, "GAINED")])
    page = words(visitor(world.administrator).get(url(world, "announce", 2)))
    assert "Lose their transfer: 1. Fall to a lower choice: 1." in page
    assert f"{world.application} falls from Computer Science to Software Engineering, a lower choice." in page
    announce_correction(world)
    assert "to Computer Science. This one admits you to Software Engineering instead." in told(world)[0]
    assert "admitted you to Software Engineering. That no longer stands." in told(world)[2]


def test_the_run_that_keeps_winners_lets_nobody_fall(world):
    """Computer Science has one seat. Its new first in rank gets it only if their major lets them go."""
    start_afresh(world, (world.finance, world.computing, world.history), (world.software, world.computing))
    rerank(world.reach("announced"), world.computing, "in", world.applications[::-1])
    assert rerun(world) == ([], [(0, "MOVED_DOWN"), (1, "GAINED")])
    assert rerun(world, way=1) == ([], [])


def test_under_head_counts_a_chain_runs_through_the_room_that_a_new_leaver_makes(world):
    forms = (world.history, world.computing), (world.finance, world.computing), (world.history, world.finance)
    start_afresh(world, *forms)
    withdraw_late(world.officer, world.reach("announced").applications[0], "家庭原因")
    assert rerun(world) == ([[(0, "WITHDRAWN"), (1, "GAINED"), (2, "GAINED")]], [])


@pytest.fixture
def two_forms(world):
    """A round of floors and ceilings, in which two historians list Software Engineering, then Finance."""
    start_afresh(world, *[(world.history, world.software, world.finance)] * 2)
    for quota in world.round.quotas.all():
        count = Student.objects.filter(major=quota.major).count()
        quota.enrolled, quota.floor, quota.ceiling, quota.roster_offset = count, 0, count + 1, 0
        quota.save()
    return world


@pytest.mark.parametrize("stage", ["ranking", "allocating", "announced"])
def test_the_roster_check_counts_an_arrival_by_a_later_choice(two_forms, stage):
    world = two_forms.reach(stage)
    assert RosterCheck(world.round).breaches == []
    world.add_student(world.finance)
    assert [(one.bound.major, one.change) for one in RosterCheck(world.round).breaches] == [
        (world.finance, 1)
    ]


def test_the_roster_check_lists_every_choice_of_an_applicant_who_has_left(two_forms):
    world = two_forms.reach("ranking")
    Student.objects.filter(pk=world.applications[0].student_id).update(is_enrolled=False)
    page = html.fromstring(visitor(world.officer).get(url(world, "roster_check")).text)
    assert page.xpath("//table[@id='conflicts']/tbody/tr/td[1]/div/text()") == [
        "Software Engineering",
        "Finance",
    ]


def test_an_exemption_is_suggested_only_for_those_whom_it_would_help(choice_world):
    world = choice_world.reach("ranking")
    world.round.plans.filter(majors=world.software).update(takes_later_choices=False)
    EligibilityRule.objects.create(round=world.round, major=world.history, min_gpa=4)
    misplaced, unqualified = world.applications[0], world.applications[5]
    assert [
        (str(misplaced) in one.text, str(unqualified) in one.text, "exempt" in one.text)
        for one in RosterCheck(world.round).blockers()
    ] == [(False, True, True), (True, False, False)]


def test_the_roster_check_points_to_exclusion_from_the_one_choice_at_fault(choice_world):
    world = choice_world.reach("ranking")
    EligibilityRule.objects.create(round=world.round, major=world.finance, min_gpa=4)
    office = visitor(world.officer)
    assert "have the student excluded from its ranking" in words(office.get(url(world, "roster_check")))
    marks = {world.applications[place].pk: Marks(exclusion="绩点不足") for place in (1, 4)}
    save_marks(world.officer, world.round, world.plan_of(world.finance), "in", marks)
    assert "Nothing on the roster stands in the way" in words(office.get(url(world, "roster_check")))


def test_before_a_run_a_student_leaves_once_however_many_choices_they_have(two_forms):
    world = two_forms.reach("ranking")
    world.round.quotas.filter(major=world.history).update(floor=1)
    historians = Student.objects.filter(major=world.history).exclude(applications__is_live=True)
    spare = list(historians.values_list("pk", flat=True))
    historians.filter(pk__in=spare[1:]).update(is_enrolled=False)
    assert RosterCheck(world.round).breaches == []
    historians.update(is_enrolled=False)
    assert [(one.bound.major, one.change) for one in RosterCheck(world.round).breaches] == [
        (world.history, -2)
    ]
