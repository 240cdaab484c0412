"""Correcting and finalising a round with a table of plans."""

import pytest

from tests.publication.plan_steps import change_plan, result_page, words
from tests.publication.steps import (
    announce_correction,
    applications,
    both_runs,
    days_later,
    rows,
    url,
    visitor,
)
from transfer_portal.applications.models import Choice
from transfer_portal.applications.services import Answers, enter_paper_applications, withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.publication.effects import effect_of
from transfer_portal.publication.roster_services import exempt_applicants
from transfer_portal.publication.services import finalise
from transfer_portal.rankings.services import reopen, set_cohorts, sign_off


def on_roster(application):
    return Student.objects.values_list("major__name_en", "cohort").get(pk=application.student_id)


def told_of_a_change():
    return {one.student_id: one.body_en for one in Notice.objects.filter(title_en="Your result has changed")}


def changed_transfers(world):
    return [row[3:] for row in rows(visitor().get(url(world, "latest")).text, "changed-transfers")]


def test_finalising_writes_the_major_and_only_a_cohort_that_the_plan_changed(plan_world):
    world = plan_world.reach("announced")
    keeps, drops = world.applications[:2]
    Student.objects.filter(pk=keeps.student_id).update(cohort="2026")
    exempt_applicants(world.officer, world.round, [keeps.pk], "年级更正")
    world.reach("final")
    assert [on_roster(one) for one in world.applications] == [
        ("Computer Science", "2026"),
        ("Software Engineering", "2025"),
        ("Finance", "2025"),
        ("Finance", "2024"),
        ("Finance", "2025"),
        ("History", "2025"),
        ("History", "2025"),
        ("Software Engineering", "2024"),
        ("Computer Science", "2025"),
    ]
    entry, number = Entry.objects.get(action="announcement.finalise"), drops.student.number
    assert (entry.before[number], entry.after[number]) == (["060101", "2024"], ["080902", "2025"])
    staying = world.announcement.results.filter(to_major=None)
    assert [one.to_cohort for one in staying] == [""] * 3


def test_a_freed_seat_goes_to_the_next_in_rank_through_one_run(plan_world):
    world = plan_world.reach("announced")
    withdraw_late(world.officer, world.applications[0], "家庭原因")
    officer = visitor(world.officer)
    assert "Run it again" in words(officer.get(url(world, "manage")))
    (run,) = both_runs(world)
    page = words(officer.get(url(world, "manage")))
    assert not [word for word in ("Run it again", "mechanism", "quota", "two ways") if word in page]
    effect = effect_of(run, world.announcement)
    assert (effect.kept, applications(effect.gained), effect.lost) == (5, [world.applications[4]], [])
    announce_correction(world)
    assert [row[0] for row in changed_transfers(world)] == ["Added", "Removed"]
    assert list(told_of_a_change()) == [world.applications[4].student_id]


def test_a_change_of_the_cohort_alone_makes_a_new_version_of_the_same_run(plan_world):
    world = plan_world.reach("announced")
    application = world.applications[3]
    reopen(world.officer, world.round, world.finance_2024, "in", "编入年级有误")
    set_cohorts(world.officer, world.round, world.finance_2024, {application.pk: "2025"})
    sign_off(world.officer, world.round, world.finance_2024, "in")
    assert both_runs(world) == (world.run,)
    page = visitor(world.administrator).get(url(world, "announce", 1))
    assert "Finance 2024 → Finance 2025" in words(page, "redirected")
    assert "not been corrected yet" not in page.text
    announce_correction(world)
    moving = "Transfer from Computer Science to Finance, joining the cohort"
    assert changed_transfers(world) == [["Added", f"{moving} 2025"], ["Removed", f"{moving} 2024"]]
    assert list(told_of_a_change()) == [application.student_id]
    assert "You drop a year" in told_of_a_change()[application.student_id]
    assert "Version 1 On the list of transfers to Finance, joining the cohort 2024" in result_page(world, 3)
    world.reach("final")
    assert on_roster(application) == ("Finance", "2025")


def test_a_change_of_major_within_a_plan_keeps_the_seat_and_is_announced(plan_world):
    world = plan_world.reach("announced")
    application = world.applications[0]
    reopen(world.officer, world.round, world.shared, "in", "专业录入有误")
    form = (application.student, Answers([world.software], "", True))
    enter_paper_applications(world.officer, world.round, [form], reason="按纸质申请表更正")
    world.rank_everyone()
    assert both_runs(world) == (world.run,)
    effect = effect_of(world.run, world.announcement)
    assert (effect.kept, effect.gained, effect.lost) == (5, [], [])
    assert [(one.old.code, one.new.major) for one in effect.redirected] == [
        (application.code, world.software)
    ]
    announce_correction(world)
    assert changed_transfers(world)[0] == [
        "Added",
        "Transfer from Finance to Software Engineering, joining the cohort 2025",
    ]
    assert "New major: Software Engineering." in told_of_a_change()[application.student_id]
    world.reach("final")
    assert on_roster(application) == ("Software Engineering", "2025")


def test_a_cohort_that_changed_without_a_new_version_stops_finalising(plan_world):
    world = plan_world.reach("announced")
    Choice.objects.filter(application=world.applications[3]).update(to_cohort="2025")
    with days_later(4), pytest.raises(Refusal, match="differs from the announced one"):
        finalise(world.administrator, world.round)


def test_winners_keep_their_seats_when_their_plan_turns_into_a_ceiling(plan_world):
    world = plan_world.reach("announced")
    change_plan(world, world.finance_2025, limit="ceiling")
    runs = both_runs(world)
    assert len(runs) == 2
    for run in runs:
        effect = effect_of(run, world.announcement)
        assert (effect.kept, applications(effect.gained), effect.lost) == (6, [world.applications[5]], [])
    announce_correction(world)
    page = visitor().get(url(world, "latest")).text
    assert rows(page, "changed-cutoffs") == [["Finance · cohort 2025", "1 → 2"]]
    assert "EAEM" in page
    assert "EAEM" not in visitor().get(url(world, "version", 1)).text
