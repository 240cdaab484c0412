from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse

from tests.rankings.conftest import Clerk
from tests.rankings.sample import client_of
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.periodic import CHORES
from transfer_portal.notices.services import notices_of
from transfer_portal.rankings import tasks
from transfer_portal.rankings.progress import by_college
from transfer_portal.rankings.reminders import remind, send_due_reminders, tell_of_lapses
from transfer_portal.rankings.services import sign_off


@pytest.fixture
def arts_is_done(clerk):
    world = clerk.world
    leavers = Clerk(world, world.history, "out")
    leavers.save(1, 2, 3)
    sign_off(world.other_college, *leavers.key)
    return world


def test_progress_counts_only_lists_with_applicants(arts_is_done):
    found = [
        (each.lists, each.signed_off, each.unranked, each.is_done) for each in by_college(arts_is_done.round)
    ]
    assert found == [(4, 0, 7, False), (2, 0, 4, False), (1, 1, 0, True)]


def test_the_button_reminds_those_who_wait_once(arts_is_done):
    world = arts_is_done
    client, url = client_of(world.officer), reverse("rankings:remind", args=[world.round.pk])
    page = client.post(url, follow=True).text
    assert "Colleges reminded: 1." in page
    assert "cannot be reminded" in page
    assert "Nothing was sent" in client.post(url, follow=True).text
    (notice,) = notices_of(world.college)
    assert "软件工程" in notice.body_zh
    assert "Software Engineering" in notice.body_en
    assert not notices_of(world.other_college)


def test_nobody_is_reminded_once_all_have_signed(clerk):
    clerk.world.rank_everyone()
    with pytest.raises(Refusal, match="nobody to remind"):
        remind(clerk.world.officer, clerk.world.round)


def test_automatic_reminders_come_once_in_each_period_and_follow_an_extension(arts_is_done):
    world, deadline = arts_is_done, arts_is_done.round.ranking_deadline
    assert tasks.send_due_reminders in CHORES

    def told_by(hours):
        with time_machine.travel(deadline + timedelta(hours=hours)):
            send_due_reminders()
        return notices_of(world.college).count()

    assert [told_by(hours) for hours in (-73, -71, -30, -23, -1, 1, 20)] == [0, 1, 1, 2, 2, 3, 3]
    assert "The deadline was" in notices_of(world.college).latest("pk").body_en
    world.round.ranking_deadline += timedelta(hours=60)
    world.round.save()
    assert [told_by(hours) for hours in (21, 37)] == [3, 4]
    assert not notices_of(world.other_college)


def test_a_college_is_told_once_of_each_lapse_of_its_signature(clerk):
    world = clerk.world
    assert tasks.tell_of_lapses in CHORES
    world.rank_everyone()
    tell_of_lapses()
    assert not notices_of(world.college)
    for lapses in (1, 2):
        form = (world.add_student(world.history), Answers([world.computing]))
        enter_paper_applications(world.officer, world.round, [form], reason="病假补交")
        tell_of_lapses()
        tell_of_lapses()
        assert notices_of(world.college).count() == notices_of(world.other_college).count() == lapses
    notice = notices_of(world.college).latest("pk")
    assert (notice.link, notice.title_zh[:7]) == (clerk.state.get_absolute_url(), "请重新确认提交")
