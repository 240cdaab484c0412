"""Letting a late college in, and what each page offers at each stage."""

from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import override

from tests.rankings.conftest import Clerk, read
from tests.rankings.sample import client_of
from tests.rounds.drafts import as_posted
from transfer_portal.assessments.effects import obstacle
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.rankings.services import reopen_several, sign_off

LATE, RETURN = "允许补交", "退回修改"


def college_url(world, page="reopen_college"):
    return reverse(f"rankings:{page}", args=[world.round.pk, world.informatics.pk])


def send(world, **values):
    client = client_of(world.officer)
    form = client.get(college_url(world)).context["form"]
    return client.post(college_url(world), as_posted(form) | values)


def in_days(days):
    return (timezone.localtime() + timedelta(days=days)).replace(second=0, microsecond=0)


def test_one_form_lets_a_late_college_in_until_a_deadline_of_its_own(clerk, past_deadline):
    world, leavers, until = clerk.world, Clerk(clerk.world, direction="out"), in_days(2)
    leavers.save(1)
    sign_off(world.officer, *leavers.key)
    assert college_url(world) in read(world.officer, reverse("rankings:progress", args=[world.round.pk]))
    assert "已逾期" in read(world.college, reverse("rankings:desk", args=[world.round.pk]))
    assert "in the past" in send(world, reason="面试延期", until=f"{in_days(-1):%Y-%m-%dT%H:%M}").text
    assert "Tick at least one" in send(world, reason="面试延期", late=[]).text
    assert not world.round.ranking_lists.exclude(reopening_reason="")

    send(world, reason="面试延期", until=f"{until:%Y-%m-%dT%H:%M}")

    assert Entry.objects.filter(action="ranking.allow_late", reason="面试延期").count() == 3
    notice = Notice.objects.get(user=world.college)
    assert LATE in notice.title_zh and "退回" not in notice.body_zh and notice.body_zh.endswith("面试延期")
    assert leavers.state.status == "signed-off" and Clerk(world, world.history, "out").state.is_late
    desk = read(world.college, reverse("rankings:desk", args=[world.round.pk]))
    assert "已逾期" not in desk
    assert "补交中" in read(world.officer, reverse("rankings:progress", args=[world.round.pk]))
    assert desk.count("教务处已允许补交") == 1 and "新的截止时间" in desk
    clerk.save(1, 2, 3, actor=world.college)
    with time_machine.travel(until):
        with override("zh-hans"), pytest.raises(Refusal, match=LATE):
            sign_off(world.college, *clerk.key)
        send(world, reason="再延一天")
        sign_off(world.college, *clerk.key)
    assert (clerk.state.stored.reopened_until, clerk.state.reopening_label) == (None, "Reopen")


def test_reopening_a_college_takes_an_announced_round_back_and_tells_it_once(world):
    world.reach("announced")
    told = Notice.objects.filter(user=world.college).count()
    send(world, reason="异议成立", signed=[f"{world.computing.pk}-in", f"{world.software.pk}-out"])
    world.round.refresh_from_db()
    assert world.round.stage == "allocating"
    assert world.round.ranking_lists.filter(signed_off_at=None, is_late_submission=False).count() == 2
    assert Notice.objects.filter(user=world.college).count() == told + 1
    assert RETURN in Notice.objects.filter(user=world.college).latest("pk").title_zh


def test_a_lists_own_deadline_binds_its_scheme_too(assessed_world):
    world, plans = assessed_world.reach("ranking"), [assessed_world.computing_plan]
    with time_machine.travel(world.round.ranking_deadline + timedelta(hours=1)):
        assert obstacle(world.college, world.round, plans)
        reopen_several(world.officer, world.round, [(plans[0], "in")], "面试延期", until := in_days(1))
        assert not obstacle(world.college, world.round, plans)
    with time_machine.travel(until):
        assert obstacle(world.college, world.round, plans)


def pages(world, user):
    """What this person reads of one list, of its college and, in the office, of all colleges."""
    of_round = [world.round.pk]
    urls = [reverse("rankings:plan_list", args=[*of_round, world.shared.pk])]
    if user.is_office:
        urls += [reverse("rankings:progress", args=of_round), college_url(world, "college")]
    else:
        urls.append(reverse("rankings:desk", args=of_round))
    return "".join(read(user, url) for url in urls)


def test_each_stage_offers_each_role_only_what_can_be_done(plan_world):
    world = plan_world
    rank, ask, provisional = "上传排名", "请联系教务处", "暂定"

    def offered(user):
        text = pages(world, user)
        return {words for words in (rank, LATE, RETURN, ask, "/reopen/", "/marks/") if words in text}

    assert offered(world.college) == offered(world.officer) == set()
    world.reach("ranking")
    assert offered(world.college) == offered(world.officer) == {rank, "/marks/"}
    with time_machine.travel(world.round.ranking_deadline):
        assert offered(world.college) == {ask, LATE}
        assert offered(world.officer) == {rank, "/marks/", LATE, "/reopen/"}
        assert offered(world.administrator) == {LATE}
    world.reach("allocating")
    assert provisional in pages(world, world.college)
    for stage in ("allocating", "announced"):
        world.reach(stage)
        assert offered(world.college) == {ask, RETURN}
        assert offered(world.officer) == {RETURN, "/reopen/"}
    assert provisional not in pages(world, world.college)
    world.reach("final")
    for user in (world.college, world.officer, world.administrator):
        assert offered(user) == set()
        assert "退回" not in pages(world, user) and "截止时间" not in pages(world, user)


def test_a_final_round_shows_no_form_that_it_would_refuse(world):
    world.reach("final")
    one, officer = [world.round.pk], client_of(world.officer)
    of_list = [*one, world.computing.pk, "in"]
    state = Clerk(world).state
    urls = [
        college_url(world),
        f"{reverse('rankings:sign_off', args=one)}?list={state.slug}:{state.stored.revision}",
        *(reverse(f"rankings:{name}", args=of_list) for name in ("reopen", "edit", "check", "scoring")),
        *(reverse(f"rounds:{name}", args=one) for name in ("close", "delete", "general_rule", "exempt")),
        reverse("rounds:add_condition", args=[*one, "all"]),
    ]
    assert [url for url in urls if officer.get(url).status_code != 302] == []


def test_a_locked_out_clerk_is_not_told_to_rank_a_newcomer(clerk, past_deadline):
    world = clerk.world
    clerk.save(1, 2, 3)
    sign_off(world.officer, *clerk.key)
    world.add_application(world.history, world.computing)
    page = read(world.college, clerk.state.get_absolute_url())
    assert "有申请人新加入" in page and "请联系教务处退回" in page and "请为其排名" not in page
    assert "请为其排名" in read(world.officer, clerk.state.get_absolute_url())
