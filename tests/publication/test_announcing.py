from datetime import timedelta

import pytest
from django.core.cache import cache
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from django.utils import timezone
from lxml import html

from tests.publication.steps import both_runs, change_settings, rerank, rows, text_of, url, visitor
from tests.support.world import run_jobs
from transfer_portal.allocation import checklist
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.publication import sizes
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


def submit(world, run=1, **changes):
    client, address = visitor(world.administrator), url(world, "announce", run)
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
    submit(world, closes_at=typed, shortening_reason="寒假前须办完手续")
    page = visitor().get(url(world, "latest")).text
    assert Announcement.objects.get().closes_at == soon
    for words in ("Shorter than the 3 days", "寒假前须办完手续", f"{soon:%H:%M}:17"):
        assert words in page


def test_a_correction_with_a_shorter_period_needs_both_reasons_and_is_offered_the_contact(world):
    submit(world.reach("allocating"), contact="王老师  010-1234")
    withdraw_late(world.officer, world.applications[3], "本人申请")
    both_runs(world)
    page = visitor(world.administrator).get(url(world, "announce", 2))
    assert page.context["form"]["contact"].value() == "王老师 010-1234"
    typed = {
        "closes_at": timezone.localtime() + timedelta(hours=1),
        "reason": "有学生放弃",
        "contact": "李老师",
    }
    assert list(submit(world, 2, **typed).context["form"].errors) == ["shortening_reason"]
    submit(world, 2, **typed, shortening_reason="临近寒假")
    client = visitor(world.student, "zh-hans")
    notice = text_of(client.get(url(world, "notice", 2)))
    for words in ("更正原因：有学生放弃。", "3天。原因：临近寒假。", "联系方式：李老师"):
        assert words in notice
    assert "联系方式：王老师 010-1234" in text_of(client.get(url(world, "notice", 1)))
    for route in ("latest", "object", "my_result"):
        assert "李老师" in client.get(url(world, route)).text


def test_a_large_round_is_checked_and_announced_by_the_worker(world, monkeypatch):
    monkeypatch.setattr(sizes, "MAX_APPLICATIONS_IN_REQUEST", 0)
    monkeypatch.setattr(checklist, "MAX_CHECKED_IN_REQUEST", 0)
    leaver = Student.objects.filter(pk=world.reach("allocating").application.student_id)
    leaver.update(is_enrolled=False)
    client = visitor(world.administrator)
    assert "checked only when you take the step" in client.get(url(world, "manage")).text
    progress = submit(world).url
    run_jobs()
    assert "have left the roster" in client.get(progress, follow=True).text

    leaver.update(is_enrolled=True)
    submit(world, contact="王老师")
    assert not Announcement.objects.exists()
    run_jobs()
    assert Announcement.objects.get().contact == "王老师"
    assert "The objection period runs until" in client.get(url(world, "manage")).text


def test_one_reason_serves_for_both_and_is_shown_once(world):
    terms = {"closes_at": timezone.now() + timedelta(hours=1)}
    announce(world.administrator, world.reach("allocating").round, world.run, reason="临近寒假", **terms)
    withdraw_late(world.officer, world.applications[3], "本人申请")
    announce(world.administrator, world.round, both_runs(world)[0], reason="有学生放弃", **terms)
    client = visitor(language="zh-hans")
    for route in ("version", "notice"):
        first, second = (text_of(client.get(url(world, route, version))) for version in (1, 2))
        assert (first.count("临近寒假"), "更正原因" in first) == (1, False)
        assert (second.count("有学生放弃"), "同更正原因" in second) == (1, True)


@pytest.mark.parametrize(
    ("stage", "route", "words"),
    [
        ("announced", "announce", "No lists can be announced now"),
        ("announced", "finalise", "The objection period runs until"),
        ("announced", "archive", "Only a final round can be archived"),
        ("final", "finalise", "The round is final already"),
    ],
)
def test_a_step_at_the_wrong_stage_says_so_and_has_no_button(world, stage, route, words):
    address = url(world.reach(stage), route, *[1] * (route == "announce"))
    page = visitor(world.administrator).get(address, follow=True).text
    assert words in page
    assert not html.fromstring(page).xpath("//main//form")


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


@pytest.mark.parametrize(("field", "typed_in"), [("name", "shortening_reason"), ("number", "contact")])
def test_public_text_may_not_hold_what_masking_hides(world, field, typed_in):
    change_settings(world, name_masking="masked")
    hidden = getattr(world.application.student, field)
    assert (
        "is hidden on the lists" in submit(world.reach("allocating"), **{typed_in: f"因{hidden}的异议"}).text
    )


def test_the_announcement_shows_lists_seed_amendments_and_kind_of_result(world):
    change_settings(world, objection_days=5)
    world.reach("allocating")
    assert world.round.lottery_seed not in visitor().get(url(world, "latest")).text
    page = visitor().get(url(world.reach("announced"), "latest")).text
    for words in (world.round.lottery_seed, "rules since the opening", "试行", "Anyone can recompute it"):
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
