import pytest

from tests.uploads.sheets import errors, load, preview, warnings
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.quotas import Limits, set_quotas
from transfer_portal.uploads.services import confirm

HEADER = "专业名称,下限,上限"


def limits(world, major):
    return Limits.of(world.round.quotas.get(major=major))


def test_caps_become_a_floor_and_a_ceiling_and_an_open_round_needs_a_reason(world):
    world.round.quotas.filter(major=world.finance).update(takes_applications=False)
    upload = preview(
        world.officer, "quotas", "专业名称,转出名额,接收名额", "金融学,2,不限", round_id=world.round.pk
    )
    assert "“History”, “Computer Science”, “Software Engineering”: Not in the file" in warnings(upload)
    with pytest.raises(Refusal, match="Give a reason"):
        confirm(world.officer, upload)
    confirm(world.officer, upload, reason="新增师资", acknowledged=True)
    assert limits(world, world.finance) == Limits(20, 18, None, False)
    assert limits(world, world.history) == Limits(20, 19, 22)
    assert world.round.amendments.get().reason == "新增师资"


def test_a_draft_needs_no_reason_and_a_new_major_starts_from_the_roster(world):
    world.round.stage = "draft"
    world.round.save()
    law = world.add_major("030101K", "法学", "Law", world.arts)
    for _student in range(10):
        world.add_student(law)
    load(world.officer, "quotas", HEADER, "法学,90%,110%", round_id=world.round.pk)
    assert limits(world, law) == Limits(10, 9, 11)


def test_a_floor_above_the_enrolment_is_refused(world):
    upload = preview(world.officer, "quotas", HEADER, "金融学,21,25", round_id=world.round.pk)
    assert "row 2 “21”: The floor is above the 20 enrolled" in errors(upload)


def test_a_quota_changed_since_the_preview_is_not_overwritten(world):
    upload = preview(world.officer, "quotas", HEADER, "金融学,18,25", round_id=world.round.pk)
    set_quotas(world.officer, world.round, {world.finance.pk: Limits(20, 19, 20)}, revision=0, reason="调整")
    with pytest.raises(Refusal, match="changed after this preview"):
        confirm(world.officer, upload, reason="调整", acknowledged=True)
    assert limits(world, world.finance) == Limits(20, 19, 20)


def test_an_announced_round_goes_back_as_the_preview_said(world):
    world.reach("announced")
    upload = load(world.officer, "quotas", HEADER, "金融学,18,25", round_id=world.round.pk, reason="异议成立")
    world.round.refresh_from_db()
    assert "takes it back" in warnings(upload)
    assert world.round.stage == "allocating"


def test_a_final_round_takes_no_upload(world):
    with pytest.raises(Refusal, match="Final"):
        preview(world.reach("final").officer, "quotas", HEADER, "金融学,18,25", round_id=world.round.pk)
