from datetime import timedelta
from functools import partial

import pytest
import time_machine

from tests.publication.two_rounds import another_round, rivals
from tests.races.threads import is_refusal, overlap, together
from transfer_portal.applications.services import withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.publication.objections import raise_objection, request_withdrawal
from transfer_portal.publication.services import announce, finalise

pytestmark = pytest.mark.django_db(transaction=True)
SECOND = timedelta(seconds=1)


def announcing(world):
    return partial(announce, world.administrator, world.round, world.run)


def finalising(world):
    return partial(finalise, world.administrator, world.round)


def stage_of(world):
    world.round.refresh_from_db()
    return world.round.stage


@pytest.mark.parametrize(("race", "clicks"), [(overlap, 2), (together, 4)], ids=["overlap", "together"])
def test_two_announcements_make_one_version(world, race, clicks):
    outcomes = race(*[announcing(world.reach("allocating"))] * clicks)
    announcement = world.round.announcements.get()
    assert outcomes == [announcement] * clicks
    assert announcement.results.count() == len(world.applications)
    assert world.student.student.notices.count() == 1


def test_a_run_made_stale_meanwhile_is_not_announced(world):
    world.reach("allocating")
    _, announced = overlap(
        partial(withdraw_late, world.officer, world.application, "Left"), announcing(world)
    )
    assert is_refusal(announced)
    assert not world.round.announcements.exists()


def test_an_objection_in_the_last_second_stops_finalising(world):
    closes_at = world.reach("announced").announcement.closes_at
    with time_machine.travel(closes_at - SECOND, tick=False) as clock:

        def object_as_time_runs_out():
            raise_objection(world.other_student, world.round, "My rank is wrong.")
            clock.move_to(closes_at + SECOND)

        _, finalised = overlap(object_as_time_runs_out, finalising(world))
    assert "await an answer: 1" in str(finalised)
    assert stage_of(world) == "announced"


def test_nothing_is_raised_against_a_round_that_is_becoming_final(world):
    closes_at = world.reach("announced").announcement.closes_at
    with time_machine.travel(closes_at + SECOND, tick=False) as clock:

        def finalise_ahead_of_a_slow_clock():
            finalising(world)()
            clock.move_to(closes_at - SECOND)

        objecting = partial(raise_objection, world.other_student, world.round, "My rank is wrong.")
        _, objection = overlap(finalise_ahead_of_a_slow_clock, objecting)
    assert is_refusal(objection)
    assert (stage_of(world), world.round.objections.count()) == ("final", 0)


def test_a_request_to_withdraw_and_finalising_never_both_succeed(world):
    with time_machine.travel(world.reach("announced").announcement.closes_at + SECOND):
        together(partial(request_withdrawal, world.student, world.round, "I will stay."), finalising(world))
    assert (stage_of(world), world.round.objections.count()) in [("final", 0), ("announced", 1)]


def test_finalising_twice_moves_the_students_once(world):
    with time_machine.travel(world.reach("announced").announcement.closes_at + SECOND):
        assert overlap(finalising(world), finalising(world)) == [None, None]
    assert Entry.objects.filter(action="announcement.finalise").count() == 1


def test_two_rounds_announcing_at_once_give_the_last_seat_once(world):
    first, second = (other.reach("allocating") for other in rivals(world))
    _, announced = overlap(announcing(first), announcing(second))
    assert "above its ceiling of 4" in str(announced)
    assert (stage_of(first), stage_of(second)) == ("announced", "allocating")


def test_two_rounds_finalising_at_once_keep_a_ceiling_that_the_roster_has_neared(world):
    students = [world.add_student(major) for major in (world.finance, world.software)]
    rounds = [another_round(world, (one, world.history), room=2).reach("announced") for one in students]
    world.add_student(world.history)
    with time_machine.travel(rounds[1].announcement.closes_at + SECOND):
        together(*map(finalising, rounds))
    assert [*map(stage_of, rounds)] == ["final", "announced"]
    assert world.history.students.count() == 5
