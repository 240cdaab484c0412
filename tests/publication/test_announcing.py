from datetime import timedelta

import pytest
from django.core.cache import cache
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from django.utils import timezone

from tests.publication.steps import both_runs, change_settings, rerank, rows, url, visitor
from tests.support.world import run_jobs
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.publication.models import Announcement, ChoiceResult, MajorResult, Result
from transfer_portal.publication.services import announce


def test_announcing_twice_makes_one_version_and_tells_each_applicant_once(world):
    world.reach("announced")
    assert announce(world.administrator, world.round, world.run) == world.announcement
    assert Announcement.objects.count() == Entry.objects.filter(action="announcement.publish").count() == 1
    notices = Notice.objects.filter(title_en="Your result is out")
    assert {n.student_id: "you are on the list" in n.body_en for n in notices} == {
        one.student_id: position < 4 for position, one in enumerate(world.applications)
    }
    assert {notice.title_zh for notice in notices} == {"您的转专业结果已公示"}
    assert len(notices) == 7


def test_only_an_administrator_announces(world):
    world.reach("allocating")
    with pytest.raises(PermissionDenied):
        announce(world.officer, world.round, world.run)


def test_a_stale_run_is_refused_even_when_another_is_current(world):
    world.reach("allocating")
    withdraw_late(world.officer, world.applications[6], "本人申请")
    unfinished = start_run(world.officer, world.round)
    with pytest.raises(Refusal, match="Run 2 cannot be announced"):
        announce(world.administrator, world.round, unfinished)
    run_jobs()
    with pytest.raises(Refusal, match="Run 1 cannot be announced"):
        announce(world.administrator, world.round, world.run)
    assert not Announcement.objects.exists()


def test_a_run_that_keeps_the_winners_of_an_older_version_is_refused(world):
    world.reach("announced")
    withdraw_late(world.officer, world.applications[3], "本人申请")
    declared, keeping = both_runs(world)
    announce(world.administrator, world.round, declared, reason="有学生放弃")
    rerank(world, world.finance, "out", [world.applications[0], world.applications[4]])
    with pytest.raises(Refusal, match="cannot be announced"):
        announce(world.administrator, world.round, keeping, reason="再次更正")


@pytest.mark.parametrize(
    ("model", "field"),
    [(Announcement, "reason"), (MajorResult, "name"), (Result, "name"), (ChoiceResult, "explanation")],
)
def test_the_database_refuses_to_change_an_announcement(world, model, field):
    world.reach("announced")
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        model.objects.update(**{field: "改"})
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        model.objects.all()._raw_delete("default")


def test_later_changes_to_roster_and_majors_leave_the_lists_alone(world):
    world.reach("announced")
    before = visitor().get(url(world, "everything", 1)).content
    Student.objects.update(name="改名")
    Major.objects.update(name_en="Renamed")
    cache.clear()
    assert visitor().get(url(world, "everything", 1)).content == before


def submit(world, **changes):
    client, address = visitor(world.administrator), url(world, "announce", 1)
    form = client.get(address).context["form"]
    values = {
        "revision": form["revision"].value(),
        "closes_at": f"{form['closes_at'].value():%Y-%m-%dT%H:%M:%S}",
    }
    return client.post(address, values | changes)


def test_the_prefilled_period_needs_no_reason(world):
    assert submit(world.reach("allocating")).status_code == 302
    announcement = Announcement.objects.get()
    assert timedelta(days=3) < announcement.closes_at - announcement.announced_at < timedelta(days=3, hours=2)


def test_a_shorter_period_needs_a_reason_which_the_public_sees(world):
    soon = timezone.localtime().replace(second=17, microsecond=0) + timedelta(hours=1)
    typed = f"{soon:%Y-%m-%dT%H:%M:%S}"
    refused = submit(world.reach("allocating"), closes_at=typed)
    assert "shorter than the 3 days" in refused.text
    assert typed in refused.text
    submit(world, closes_at=typed, reason="寒假前须办完手续")
    page = visitor().get(url(world, "latest")).text
    assert Announcement.objects.get().closes_at == soon
    for words in ("Shorter than the 3 days", "寒假前须办完手续", f"{soon:%H:%M}:17"):
        assert words in page


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"closes_at": "2020-01-01T00:00:00", "reason": "试"}, "must end in the future"),
        ({"closes_at": "2926-01-01T00:00:00"}, "can last 28 days at most"),
        ({"closes_at": "9999-12-31T23:59:59"}, "can last 28 days at most"),
        ({"closes_at": "0001-01-01T00:00:00"}, "must end in the future"),
        ({"closes_at": "tomorrow"}, "Enter a valid date"),
        ({"revision": 0}, "changed after you opened the page"),
    ],
)
def test_a_bad_form_announces_nothing(world, changes, words):
    assert words in submit(world.reach("allocating"), **changes).text
    assert not Announcement.objects.exists()


@pytest.mark.parametrize("field", ["name", "number"])
def test_the_public_reason_may_not_hold_what_masking_hides(world, field):
    change_settings(world, name_masking="masked")
    hidden = getattr(world.application.student, field)
    assert "is hidden on the lists" in submit(world.reach("allocating"), reason=f"因{hidden}的异议").text


def test_the_announcement_shows_lists_seed_amendments_and_kind_of_result(world):
    change_settings(world, objection_days=5)
    world.reach("allocating")
    assert world.round.lottery_seed not in visitor().get(url(world, "latest")).text
    page = visitor().get(url(world.reach("announced"), "latest")).text
    for words in (world.round.lottery_seed, "Changes since the opening", "试行", "Anyone can recompute it"):
        assert words in page
    assert rows(page, "transfers") == [
        ["0251****19", "李雨桐", "2025", "Finance", "Computer Science"],
        ["0251****76", "陈宇轩", "2025", "History", "Computer Science"],
        ["0251****38", "张浩然", "2025", "Computer Science", "Software Engineering"],
        ["0251****57", "刘欣怡", "2025", "Software Engineering", "Finance"],
    ]
    major = visitor().get(url(world, "major", 1, world.computing.pk)).text
    assert [row[1] for row in rows(major, "in-080901")] == ["李雨桐", "陈宇轩"]
    assert [row[1] for row in rows(major, "out-080901")] == ["张浩然"]
    assert "Cut-off: rank 2 of 3." in major
    assert "20 before, 21 after (floor 20, ceiling 21)" in major
