"""What candidates are told, and what they must not learn."""

import pytest
from django.utils import timezone
from icalendar import Calendar

from tests.sittings.steps import add, at, placement, release, seated, told, unplanned, url
from tests.support.sign_in import signed_in
from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Shortlist, Step
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.sittings import services
from transfer_portal.sittings.placing import place_all, place_one
from transfer_portal.sittings.rolls import Roll
from transfer_portal.sittings.timeline import appointments


def change(world, sitting, **values):
    sitting.refresh_from_db()
    services.change_sitting(world.college, sitting, values, sitting.revision)


def steps_of(world, index):
    return [one.step for one in appointments(world.applications[index])]


def test_notices_ticket_and_calendar_follow_every_change(assessed_world):
    world = unplanned(assessed_world)
    first, second = add(world, world.exam, "一教101", size=4), add(world, world.exam, "一教102", hour=14)
    place_all(world.college, world.exam, drawn=False)
    student, pk = signed_in(world.student), world.application.pk
    ticket, calendar = (url(world, name, placement(world, world.exam, 0)) for name in ("ticket", "calendar"))
    assert [student.get(page).status_code for page in (ticket, calendar)] == [404, 404]

    def event():
        content = student.get(student_url("calendar")).content
        assert max(map(len, content.split(b"\r\n"))) <= 75
        return Calendar.from_ical(content).walk("VEVENT")[0]

    def student_url(name):
        return url(world, name, placement(world, world.exam, 0))

    for _twice in range(2):
        release(world, world.exam, first, second)
    [notice] = told(world, 0)
    assert "09:00–11:00" in notice and "一教101" in notice
    assert world.application.student.number in student.get(ticket).text
    events = [event()]
    assert (events[0]["dtstart"].dt, events[0]["dtend"].dt) == (at(9), at(11))

    change(world, first, size=5)
    assert len(told(world, 0)) == 1
    note = "请提前十五分钟到场; 带笔, 不带手机。" * 5 + "\n迟到不得入场。"
    change(world, first, room="二教201", note=note)
    assert "二教201" in told(world, 0)[-1] and len(told(world, 4)) == 1
    events.append(event())
    assert events[-1]["description"].endswith(note)

    place_one(world.college, world.exam, pk, second.pk, seen=first.pk, reason="时间冲突")
    assert "一教102" in told(world, 0)[-1] and "时间冲突" in told(world, 0)[-1]
    events.append(event())

    second.refresh_from_db()
    services.delete_sitting(world.college, second, second.revision, "教室停电")
    assert all(
        "cancelled" in told(world, index)[-1] and "教室停电" in told(world, index)[-1] for index in (0, 4)
    )
    assert student.get(ticket).status_code == 404
    place_all(world.college, world.exam, drawn=False)
    events.append(event())
    assert [str(one["location"]) for one in events] == ["一教101", "二教201", "一教102", "二教201"]
    assert len({str(one["uid"]) for one in events}) == 1
    assert [one["sequence"] for one in events] == [1, 2, 3, 5]

    hidden = add(world, world.exam, "尚未通知的教室")
    place_one(world.college, world.exam, pk, hidden.pk, seen=first.pk)
    assert "cancelled" in told(world, 0)[-1] and hidden.room not in told(world, 0)[-1]
    assert steps_of(world, 0) == []


def test_those_who_left_take_no_room_and_are_left_off_the_sheets(assessed_world):
    world = assessed_world.reach("reviewed")
    sitting = world.exam_sitting
    Application.objects.filter(pk=world.applications[2].pk).update(status="withdrawn", is_live=False)
    world.applications[3].reviews.update(decision="refused", reason="材料不实")
    # 1 keeps their other choice under this scheme.
    world.applications[1].reviews.filter(plan=world.computing_plan).update(decision="refused", reason="不符")
    change(world, sitting, size=3, room="二教201")
    assert [bool(told(world, index)) for index in range(5)] == [True, True, False, False, True]
    assert [bool(steps_of(world, index)) for index in range(5)] == [True, True, False, False, True]
    college = signed_in(world.college)
    page = college.get(url(world, "sitting", sitting)).text
    assert "Withdrawn" in page and "Refused at review" in page
    for name in ("sign_in_sheet", "score_sheets"):
        sheet = college.get(url(world, name, sitting)).text
        assert [one.student.number in sheet for one in world.applications[:5]] == [
            True,
            True,
            False,
            False,
            True,
        ]


def test_a_ticket_outlasts_a_failed_exam_until_its_marks_are_released(assessed_world):
    world = assessed_world.reach("reviewed")
    Step.objects.update(shortlist_multiple=None)
    sitting = add(world, world.interview, "信息楼305")
    place_all(world.college, world.interview, drawn=False)
    release(world, world.interview, sitting)
    world.reach("examined")
    failed = world.applications[3]
    assert (
        failed.student.number not in signed_in(world.college).get(url(world, "sign_in_sheet", sitting)).text
    )
    assert steps_of(world, 3) == [world.exam, world.interview]
    change(world, sitting, room="信息楼306")
    assert len(told(world, 3)) == len(told(world, 0)) == 2
    with pytest.raises(Refusal, match="would learn it"):
        place_one(world.college, world.interview, failed.pk, None, seen=sitting.pk)

    Step.objects.filter(pk=world.exam.pk).update(released_at=timezone.now())
    assert (steps_of(world, 3), steps_of(world, 0)) == ([world.exam], [world.exam, world.interview])
    place_one(world.college, world.interview, failed.pk, None, seen=sitting.pk)
    assert (seated(world, sitting), len(told(world, 3))) == ([0, 1, 2, 4], 2)


def test_a_release_leaves_out_those_who_have_failed_and_warns_that_it_shows(assessed_world):
    world = assessed_world.reach("reviewed")
    Step.objects.update(shortlist_multiple=None)
    sitting = add(world, world.interview, "信息楼305")
    sitting.panel.create(seat=1, assessor=world.assessor)
    place_all(world.college, world.interview, drawn=False)
    world.reach("examined")
    page = signed_in(world.college).get(url(world, "release", world.scheme, world.interview))
    assert "The marks of 笔试 are not released" in page.text
    with pytest.raises(Refusal, match="changed after you opened"):
        services.release(world.college, world.interview, [sitting.pk], 0)
    release(world, world.interview, sitting)
    assert (seated(world, sitting), told(world, 3)) == ([0, 1, 2, 4], [])
    assert "信息楼305" in Notice.objects.get(user=world.assessor).body_en


def test_a_ticket_outlasts_a_new_shortlist_until_that_is_released(assessed_world):
    world = assessed_world.reach("interviewing")
    assert Roll(world.interview).revealed_steps == []
    shortlist = Shortlist.objects.filter(plan=world.computing_plan)
    shortlist.update(released_at=None)
    shortlist.get().applications.remove(world.application)
    assert steps_of(world, 0) == [world.exam, world.interview]
    shortlist.update(released_at=timezone.now())
    assert steps_of(world, 0) == [world.exam]

    world.scheme.uses.filter(plan=world.software_plan).delete()
    assert steps_of(world, 4) == []
    assert Roll(world.exam).lapse_of(placement(world, world.exam, 4)) == "dropped-out"
