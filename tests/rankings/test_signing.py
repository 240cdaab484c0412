from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from tests.rankings.conftest import Clerk
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.applications.services import Answers, enter_paper_applications, submit, withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.services import notices_of
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.models import RankingList
from transfer_portal.rankings.services import reopen, sign_off, sign_off_several
from transfer_portal.rounds.services import close_applications, step_back

ABSENT = Marks(exclusion="缺考")


@pytest.fixture
def signed(clerk):
    clerk.save(1, 2, 3)
    sign_off(clerk.world.college, *clerk.key)
    return clerk


def test_nobody_drops_out_by_being_forgotten(clerk):
    clerk.save(1, 2)
    with pytest.raises(Refusal, match=clerk.applications[2].student.number):
        sign_off(clerk.world.college, *clerk.key)


def test_a_signature_is_for_the_revision_that_was_seen(clerk):
    clerk.save(1, 2, 3)
    clerk.save(3, 2, 1)
    with pytest.raises(Refusal, match="changed after you opened"):
        sign_off(clerk.world.college, *clerk.key, revision=1)
    for _click in range(2):
        sign_off(clerk.world.college, *clerk.key, revision=2)
    assert Entry.objects.filter(action="ranking.sign_off").count() == 1


def test_several_lists_are_signed_all_or_none(clerk):
    world = clerk.world
    clerk.save(1, 2, 3)
    with pytest.raises(Refusal, match="Software Engineering"):
        sign_off_several(world.college, world.round, [(world.computing, "in", 1), (world.software, "in", 0)])
    assert clerk.state.status == "ready"


def test_a_signed_list_changes_only_after_an_officer_reopens_it_with_a_reason(signed):
    world = signed.world
    for actor in (world.college, world.officer):
        with pytest.raises(Refusal, match="signed off"):
            signed.save(3, 2, 1, actor=actor)
    with pytest.raises(PermissionDenied):
        reopen(world.college, *signed.key, "录错了")
    with pytest.raises(Refusal, match="Give a reason"):
        reopen(world.officer, *signed.key, "")
    for _click in range(2):
        reopen(world.officer, *signed.key, "录错了")
    signed.save(3, 2, 1, actor=world.college)
    assert (signed.order, signed.state.status) == ([2, 1, 0], "ready")
    (notice,) = notices_of(world.college)
    assert "录错了" in notice.body_en
    assert not notices_of(world.other_college)


def test_the_deadline_binds_colleges_except_on_a_reopened_list(clerk, past_deadline):
    world = clerk.world
    with pytest.raises(Refusal, match="deadline has passed"):
        clerk.save(1, 2, 3, actor=world.college)
    clerk.save(1, 2, 3, actor=world.officer)
    with pytest.raises(Refusal, match="deadline has passed"):
        sign_off(world.college, *clerk.key)

    reopen(world.officer, *clerk.key, "面试延期")
    clerk.save(2, 1, 3, actor=world.college)
    sign_off(world.college, *clerk.key)
    assert clerk.state.status == "signed-off"
    assert clerk.state.is_late
    with pytest.raises(Refusal, match="deadline has passed"):
        Clerk(world, world.software).save(1, 2, actor=world.college)


def test_one_excluded_elsewhere_needs_no_rank_until_they_come_back(clerk):
    world = clerk.world
    home = Clerk(world, world.finance, "out")
    home.save(ABSENT, 1)
    clerk.save(Marks(), 1, 2)
    sign_off(world.college, *clerk.key)
    assert clerk.state.status == "signed-off"

    home.save(2, 1)
    assert clerk.state.status == "lapsed"
    clerk.save(3, actor=world.college)
    assert (clerk.order, clerk.state.status) == ([1, 2, 0], "ready")


def test_one_who_was_ranked_all_the_same_comes_back_to_their_place(clerk):
    home = Clerk(clerk.world, clerk.world.finance, "out")
    home.save(ABSENT, 1)
    clerk.save(2, 1, 3)
    sign_off(clerk.world.college, *clerk.key)
    assert [line.place for line in clerk.full.lines] == [1, 2, None]
    home.save(2, 1)
    assert (clerk.order, clerk.state.status) == ([1, 0, 2], "signed-off")


def test_the_marks_of_one_excluded_elsewhere_disturb_nobody(clerk):
    Clerk(clerk.world, clerk.world.finance, "out").save(ABSENT, 1)
    clerk.save(1, Marks(score=Decimal(70)), Marks(score=Decimal(90)))
    assert (clerk.order, clerk.state.status) == ([2, 1], "ready")


def test_a_paper_application_lapses_the_signature(signed):
    world = signed.world
    form = (world.add_student(world.history), Answers([world.computing]))
    enter_paper_applications(world.officer, world.round, [form], reason="病假补交")
    assert signed.state.status == "lapsed"
    with pytest.raises(Refusal, match=form[0].number):
        sign_off(world.college, *signed.key)


def test_a_withdrawal_leaves_the_signature_and_closes_the_gap(signed):
    withdraw_late(signed.world.officer, signed.applications[0], "本人放弃")
    assert (signed.order, signed.state.status) == ([1, 2], "signed-off")
    assert [line.place for line in signed.full.lines] == [1, 2]


def test_a_change_of_major_after_a_step_back_leaves_the_old_exclusion_behind(clerk):
    world = clerk.world
    software = Clerk(world, world.software)
    clerk.save(ABSENT, 1, 2)
    software.save(1, 2)
    sign_off_several(world.college, world.round, [(world.computing, "in", 1), (world.software, "in", 1)])
    later = timezone.now() + timedelta(days=1)
    step_back(world.officer, world.round, "补报名", from_stage="ranking", deadline=later)
    submit(world.student, world.round, Answers([world.software], "改报"), version=1)
    close_applications(world.officer, world.round, "补报名结束")
    assert (clerk.state.status, clerk.state.standing.applicant_count) == ("signed-off", 2)
    assert (software.state.status, software.state.standing.unranked) == ("lapsed", [world.application.pk])


def test_a_list_with_no_applicants_needs_nothing(clerk):
    world = clerk.world
    sign_off(world.other_college, world.round, world.history, "in")
    assert Clerk(world, world.history).state.is_done
    assert not RankingList.objects.exists()


def test_a_list_whose_applicants_are_all_excluded_elsewhere_is_only_signed(clerk):
    world = clerk.world
    Clerk(world, world.software).save(ABSENT, 1)
    sign_off(world.college, world.round, world.computing, "out", revision=0)
    assert Clerk(world, world.computing, "out").state.status == "signed-off"


@pytest.mark.parametrize("stage", ["allocating", "announced"])
def test_a_correction_makes_the_run_stale(world, stage):
    clerk = Clerk(world.reach(stage))
    reopen(world.officer, *clerk.key, "异议成立")
    assert clerk.state.round.stage == "allocating"
    assert current_runs(world.round) == []
    clerk.save(3, 2, 1, actor=world.college)
    sign_off(world.college, *clerk.key)
    assert (clerk.order, current_runs(world.round)) == ([2, 1, 0], [])


def test_a_final_round_cannot_be_reopened(world):
    with pytest.raises(Refusal, match="Final"):
        reopen(world.officer, *Clerk(world.reach("final")).key, "异议成立")
