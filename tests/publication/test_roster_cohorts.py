"""A roster that changes a student's cohort during a round with plans, or after it."""

import pytest

from tests.publication.plan_steps import result_page
from tests.publication.steps import days_later
from tests.uploads.sheets import ROSTER_HEADER, load, warnings
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.roster_services import exempt_applicants
from transfer_portal.publication.services import finalise


def on_roster(world, applicant):
    return Student.objects.filter(pk=world.applications[applicant].student_id)


def cohort_of(world, applicant):
    return on_roster(world, applicant).get().cohort


# Both win seats in a plan that states the cohort 2025. Applicant 0 applied from 2025, and 1 from 2024.
@pytest.mark.parametrize(
    ("applicant", "corrected", "joined", "sentence"),
    [
        (0, "2024", "2025", "You drop a year: you leave the cohort 2024 and join the cohort 2025."),
        (1, "2025", "2025", "You stay in the cohort 2025."),
        (1, "2026", "2026", "You stay in the cohort 2026."),
    ],
)
def test_a_stated_cohort_binds_a_corrected_student_but_lifts_nobody(
    plan_world, applicant, corrected, joined, sentence
):
    on_roster(plan_world, applicant).update(cohort=corrected)
    exempt_applicants(
        plan_world.officer, plan_world.round, [plan_world.applications[applicant].pk], "年级更正"
    )
    world = plan_world.reach("final")
    assert result_page(world, applicant, "cohort") == sentence
    assert cohort_of(world, applicant) == joined


@pytest.mark.parametrize(("applicant", "corrected"), [(0, "2024"), (1, "2026")])
def test_such_a_correction_after_the_announcement_needs_a_new_version(plan_world, applicant, corrected):
    world = plan_world.reach("announced")
    on_roster(world, applicant).update(cohort=corrected)
    with days_later(4), pytest.raises(Refusal, match="differs from the announced one"):
        finalise(world.administrator, world.round)


def test_a_roster_that_already_has_the_dropped_year_needs_none(plan_world):
    world = plan_world.reach("announced")
    on_roster(world, 1).update(cohort="2025")
    assert cohort_of(world.reach("final"), 1) == "2025"


@pytest.mark.parametrize("stage", ["ranking", "allocating", "announced"])
def test_a_correction_makes_nobody_drop_a_year_unasked(plan_world, stage):
    application = plan_world.applications[0]
    Application.objects.filter(pk=application.pk).update(accepts_lower_year=False)
    world = plan_world.reach(stage)
    on_roster(world, 0).update(cohort="2024")
    with pytest.raises(Refusal, match=f"have not accepted .*{application.student.number}"):
        world.reach("final")
    assert world.round.stage == stage
    assert cohort_of(world, 0) == "2024"


@pytest.mark.parametrize("major", ["历史学", "软件工程"])
def test_an_old_roster_undoes_a_dropped_year_only_when_told_to(plan_world, major):
    world, student = plan_world.reach("final"), plan_world.applications[1].student
    old = [ROSTER_HEADER, f"{student.number},{student.name},{major},2024"]
    kept = load(world.officer, "roster", *old, options={"missing": "cohorts"}, reason="更新名册")
    assert "The stored cohort is kept" in warnings(kept)
    assert on_roster(world, 1).values_list("major", "cohort").get() == (world.software.pk, "2025")
    assert not Student.objects.filter(cohort="2025", is_enrolled=False).exists()
    load(world.officer, "roster", *old, options={"overrules_transfers": True}, reason="更正")
    assert cohort_of(world, 1) == "2024"
