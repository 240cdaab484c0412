"""Leaving by approval."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from tests.rankings.conftest import read, workbook_of
from tests.rankings.sample import Preview, client_of
from tests.support.plan_world import PlanWorld
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.rankings import reminders, services
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.scopes import upload_url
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
    assert sorted(found.ranked(world.history.pk, "out")) == [second, third]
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


def test_the_form_pairs_each_refusal_with_a_reason(world):
    first, second, third = world.leavers
    client, url = client_of(world.other_college), state_of(world).url("edit")
    blank = {"revision": 0, **{f"reason-{pk}": "" for pk in world.leavers}}
    wrong = {f"decision-{first}": "refuse", f"decision-{second}": "approve", f"reason-{second}": REASON}
    form = client.post(url, blank | wrong).context["form"]
    assert set(form.errors) == {f"reason-{first}", f"reason-{second}"}
    assert state_of(world).stored.revision == 0

    refusal = {f"decision-{first}": "refuse", f"reason-{first}": REASON}
    client.post(url, blank | refusal)
    assert (state_of(world).standing.excluded, state_of(world).standing.unranked) == (
        [first],
        [second, third],
    )
    client.post(url, blank | refusal | {"revision": 1, f"decision-{first}": "approve"})
    assert state_of(world).standing.ranked == [first]


def test_the_receiving_college_sees_the_refusal_but_not_its_reason(world):
    services.decide_leavers(*world.key, {world.leavers[0]: REASON})
    assert REASON in read(world.other_college, state_of(world).get_absolute_url())
    receiving = list_state(world.round, world.shared, "in")
    for url in (receiving.url("list"), receiving.url("edit")):
        page = read(world.college, url)
        assert "原学院不同意转出" in page and REASON not in page
    book = workbook_of(world.college, world.round, receiving.slug)
    assert REASON not in str(list(book.active.values))


def test_no_workbook_holds_an_approval_list(world):
    college = f"college-{world.arts.pk}"
    assert workbook_of(world.other_college, world.round, college).sheetnames == ["转入-历史学"]
    assert {name[:2] for name in workbook_of(world.officer, world.round).sheetnames} == {"转入"}
    assert client_of(world.officer).get(upload_url(world.round, state_of(world).slug)).status_code == 404
    rows = "".join(f"{world.applications[index].student.number},{index}\n" for index in (1, 5, 8))
    Preview(world.officer, world.round, "", "学号,转出排名\n" + rows).confirm()
    assert not world.round.ranking_lists.exists()


def test_a_college_that_only_approves_is_never_asked_to_rank(world):
    world.round.plans.filter(pk=world.history_plan.pk).update(college=world.business)
    desk, state = reverse("rankings:desk", args=[world.round.pk]), state_of(world)
    services.decide_leavers(*world.key, {world.leavers[0]: REASON})
    for url in (desk, state.url("list"), state.url("edit")):
        page = read(world.other_college, url).partition("<h1")[2].replace("不同意转出或不予排名", "")
        assert "审批" in page and not [word for word in ("排名", "名次", "成绩", "上传") if word in page]
    assert "无需填写排名或成绩" in read(world.other_college, state.url("scoring"))
    assert "审批中" in read(world.officer, reverse("rankings:progress", args=[world.round.pk]))

    reminders.remind(world.officer, world.round)
    services.approve_all(*world.key)
    page = read(world.other_college, reverse("rankings:sign_off", args=[world.round.pk]) + "?ready=1")
    assert "同意转出 2 人，不同意转出 1 人" in page and "排名" not in page.partition("<h1")[2]
    services.sign_off(*world.key, "out")
    world.add_application(world.history, world.finance)
    reminders.tell_of_lapses()
    notices = Notice.objects.filter(user=world.other_college)
    assert len(notices) == 2
    assert all("审批" in each.title_zh and "排名" not in each.title_zh + each.body_zh for each in notices)
