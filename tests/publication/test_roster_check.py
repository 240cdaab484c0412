"""Applicants are checked against the roster and the rules before a run, an announcement and finalising."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.publication.plan_steps import words
from tests.publication.steps import announce_correction, both_runs, edit, rows, url, visitor
from tests.uploads.sheets import ROSTER_HEADER, load, roster_line
from transfer_portal.applications.services import withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.publication.services import announce
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.services import save_marks
from transfer_portal.rounds.rule_services import end_exemption, exempt, set_rule

STEPS = [("ranking", "allocating"), ("allocating", "announced"), ("announced", "final")]
STRICT = {
    "min_gpa": Decimal("3.00"),
    "no_failed_courses": True,
    "no_earlier_transfer": True,
    "barred_categories": ["定向"],
}


@pytest.fixture(params=["world", "plan_world"])
def either(request):
    return request.getfixturevalue(request.param)


def add_rule(world, major=None, **values):
    set_rule(world.officer, world.round, major, values, revision=world.round.revision, reason="补充")


def settle(world, action, *applications, user=None, reason="经研究决定"):
    data = {"action": action, "applications": [one.pk for one in applications], "reason": reason}
    return visitor(user or world.officer).post(url(world, "roster_check"), data)


def winners(world):
    return set(world.round.announcements.first().results.winners().values_list("student", flat=True))


@pytest.mark.parametrize(("stage", "next_stage"), STEPS)
def test_an_applicant_whom_a_roster_upload_removed_stops_the_next_step(either, stage, next_stage):
    world, gone = either.reach(stage), either.application.student
    rest = [roster_line(one, cohort=one.cohort) for one in Student.objects.exclude(pk=gone.pk)]
    load(world.officer, "roster", ROSTER_HEADER, *rest, options={"missing": "all"}, reason="更新名册")
    with pytest.raises(Refusal, match=f"have left the roster.*{gone.number}"):
        world.reach(next_stage)


@pytest.mark.parametrize(("stage", "next_stage"), STEPS)
def test_an_applicant_who_no_longer_meets_a_rule_stops_the_next_step(either, stage, next_stage):
    add_rule(either, **STRICT)
    edit(either.reach(stage), either.application, gpa=Decimal("2.5"))
    with pytest.raises(Refusal, match=f"no longer meet.*{either.application.student.number}"):
        either.reach(next_stage)


def test_the_page_says_who_and_why(plan_world):
    world = plan_world
    add_rule(world, **STRICT)
    changes = [
        ({"major": world.history}, "made from Finance, and the roster now shows History"),
        ({"failed_courses": 2}, "the roster shows 2"),
        ({"cohort": "2024"}, "now shows 2024, which these seats are not for"),
        ({"category": "定向"}, "admitted as “定向”"),
        ({"has_transferred": True}, "changed major before"),
        ({"gpa": None}, "shows no GPA"),
        ({"cohort": "2023"}, "now shows 2023"),
        ({"is_enrolled": False}, "no longer on the roster"),
    ]
    for application, (values, _why) in zip(world.applications, changes, strict=False):
        edit(world, application, **values)
    world.reach("ranking").rank_everyone()
    officer = visitor(world.officer)
    for page in (reverse("allocation:runs", args=[world.round.pk]), "/"):
        assert url(world, "roster_check") in officer.get(page).text
    shown = {
        row[0].strip(): row[2] for row in rows(officer.get(url(world, "roster_check")).text, "conflicts")
    }
    assert (
        len(shown) == len(changes) == officer.get(url(world, "roster_check") + "?all").text.count(" checked")
    )
    for application, (_values, why) in zip(world.applications, changes, strict=False):
        assert why in shown[str(application)]


def test_a_rule_added_after_applications_binds_them(either):
    add_rule(either, either.computing, required_subjects=["物理"])
    with pytest.raises(Refusal, match="no longer meet"):
        either.reach("allocating")


def test_an_exemption_holds_until_it_is_ended(world):
    add_rule(world, **STRICT)
    exempt(world.officer, world.round, world.application.student, "退役士兵")
    edit(world, world.application, failed_courses=1)
    end_exemption(world.officer, world.reach("allocating").round, world.round.exemptions.get().pk)
    with pytest.raises(Refusal, match="no longer meet"):
        world.reach("announced")


def test_an_announced_winner_can_be_exempted_with_a_reason_and_no_new_version(either):
    add_rule(either, **STRICT)
    world = either.reach("announced")
    edit(world, world.application, gpa=Decimal("2.5"))
    assert settle(world, "exempt", world.application, user=world.administrator).status_code == 403
    assert "required" in words(settle(world, "exempt", world.application, reason=""))
    assert "Tick at least one" in words(settle(world, "exempt"))
    settle(world, "exempt", world.application, reason="以申请时的绩点为准")
    assert world.application.student_id in winners(world.reach("final"))
    entry = Entry.objects.get(action="exemption.add")
    assert entry.reason == "以申请时的绩点为准"
    assert "the roster shows 2.5" in entry.after["waived"][0]


def test_an_exemption_covers_only_the_cohort_that_the_officer_saw(plan_world):
    world = plan_world
    edit(world, world.applications[2], cohort="2024")
    settle(world, "exempt", world.applications[2])
    edit(world.reach("allocating"), world.applications[2], cohort="2023")
    with pytest.raises(Refusal, match="no longer meet"):
        world.reach("announced")


def test_a_student_who_has_left_cannot_be_exempted_and_their_seat_goes_to_the_next(plan_world):
    world = plan_world
    edit(world, world.application, is_enrolled=False)
    assert settle(world, "exempt", world.application).status_code == 200
    assert not world.round.exemptions.exists()
    settle(world, "withdraw", world.application)
    found = winners(world.reach("final"))
    assert world.application.student_id not in found
    assert world.other_application.student_id in found


def test_a_loser_matters_until_the_announcement_and_again_in_a_correction(plan_world):
    world = plan_world.reach("announced")
    withdraw_late(world.officer, world.application, "放弃")
    run = both_runs(world)[0]
    edit(world, world.applications[5], is_enrolled=False)
    for step in (announce_correction, lambda w: announce(w.administrator, w.round, run, reason="更正")):
        with pytest.raises(Refusal, match="have left the roster"):
            step(world)
    assert "Announce this run" not in words(visitor(world.administrator).get(url(world, "manage")))


def test_a_loser_who_leaves_after_the_announcement_holds_nothing_up(plan_world):
    edit(plan_world.reach("announced"), plan_world.other_application, is_enrolled=False)
    plan_world.reach("final")


def test_an_excluded_applicant_who_leaves_holds_nothing_up(plan_world):
    world, gone = plan_world.reach("ranking"), plan_world.applications[7]
    marks = {world.applications[6].pk: Marks(rank=1), gone.pk: Marks(exclusion="缺考")}
    save_marks(world.officer, world.round, world.history_plan, "in", marks)
    edit(world, gone, is_enrolled=False)
    world.reach("final")


def test_a_roster_that_already_shows_the_announced_transfer_is_no_obstacle(world):
    add_rule(world, top_percent=100)
    edit(world.reach("announced"), world.applications[3], major=world.computing)
    world.reach("final")


def test_a_rule_on_the_top_percent_costs_no_query_for_each_class(plan_world, django_assert_num_queries):
    round = plan_world.round
    with CaptureQueriesContext(connection) as without_rule:
        assert RosterCheck(round).conflicts == []
    add_rule(plan_world, top_percent=100)
    with django_assert_num_queries(len(without_rule) + 2):
        assert RosterCheck(round).conflicts == []
