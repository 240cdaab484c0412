"""Leaving by approval."""

import pytest
from django.core.exceptions import PermissionDenied

from tests.support.plan_world import PlanWorld
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rankings import services
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.standings import standings
from transfer_portal.rankings.states import Status, list_state

REASON = "定向培养，协议不允许转出"


@pytest.fixture
def world(db):
    """History's leavers are applicants 1, 5 and 8, and `other_college` decides on them."""
    world = PlanWorld(leaving="approval").reach("ranking")
    world.leavers = [world.applications[index].pk for index in (1, 5, 8)]
    world.key = (world.other_college, world.round, world.history)
    return world


def state_of(world):
    world.round.refresh_from_db()
    return list_state(world.round, world.history, "out")


def test_approving_all_keeps_refusals_and_makes_the_list_ready(world):
    first, second, third = world.leavers
    services.decide_leavers(*world.key, {first: REASON, second: ""}, revision=0)
    assert state_of(world).standing.unranked == [third]
    with pytest.raises(Refusal, match=world.applications[8].student.name):
        services.sign_off(*world.key, "out")
    services.approve_all(*world.key, revision=1)
    services.approve_all(*world.key, revision=1)
    services.sign_off(*world.key, "out", revision=2)

    found = standings(world.round)
    assert sorted(found.leavers(world.history.pk)) == [second, third]
    assert found.exclusions == {first: ("out", REASON)}
    assert state_of(world).status == Status.SIGNED_OFF
    logged = Entry.objects.filter(action="ranking.decide").order_by("pk")
    assert [len(entry.after) for entry in logged] == [2, 1]
    assert REASON in str(logged[0].after)


def test_a_signed_list_changes_only_after_reopening(world):
    services.approve_all(*world.key)
    services.sign_off(*world.key, "out")
    with pytest.raises(Refusal):
        services.decide_leavers(*world.key, {world.leavers[0]: REASON})
    services.reopen(world.officer, world.round, world.history, "out", "学院申请更正")
    services.decide_leavers(*world.key, {world.leavers[0]: REASON})
    assert state_of(world).standing.excluded == world.leavers[:1]


def test_bad_decisions_change_nothing(world):
    first, second, _third = world.leavers
    with pytest.raises(Refusal, match=world.applications[1].student.name):
        services.decide_leavers(*world.key, {first: "  ", second: ""})
    with pytest.raises(Refusal):
        services.decide_leavers(*world.key, {first: "", world.applications[0].pk: ""})
    with pytest.raises(Refusal):
        services.approve_all(*world.key, revision=7)
    with pytest.raises(PermissionDenied):
        services.approve_all(world.college, world.round, world.history)
    assert state_of(world).status == Status.NOT_STARTED


def test_an_approval_list_takes_no_marks(world):
    for change in (
        lambda: services.save_marks(*world.key, "out", {world.leavers[0]: Marks(rank=1)}),
        lambda: services.save_marks(*world.key, "out", {}, scoring=Scoring(pass_mark=60)),
        lambda: services.fill_from_gpa(*world.key),
    ):
        with pytest.raises(Refusal):
            change()
    assert state_of(world).stored.revision == 0


def test_a_new_tie_rule_leaves_approvals_alone(world):
    services.approve_all(*world.key)
    services.sign_off(*world.key, "out")
    world.round.tie_rule = "refuse"
    world.round.save()
    services.apply_tie_rule(world.officer, world.round, "不允许并列")
    assert (state_of(world).status, state_of(world).stored.revision) == (Status.SIGNED_OFF, 1)


def test_approvals_are_no_ranks_once_the_major_ranks_its_leavers(world):
    services.approve_all(*world.key)
    services.sign_off(*world.key, "out")
    world.round.quotas.filter(major=world.history).update(leaving="ranked")
    assert (state_of(world).status, state_of(world).standing.unranked) == (Status.LAPSED, world.leavers)
    with pytest.raises(Refusal):
        services.approve_all(*world.key)
    services.fill_from_gpa(*world.key)
    assert state_of(world).standing.ranked == world.leavers
