from functools import partial

import pytest

from tests.races.threads import is_refusal, overlap
from tests.uploads.sheets import ROSTER_HEADER, preview, roster_line
from transfer_portal.applications.services import Answers, submit
from transfer_portal.catalog.models import Student
from transfer_portal.uploads.services import confirm

pytestmark = pytest.mark.django_db(transaction=True)


def confirming(world, student, gpa):
    upload = preview(world.officer, "roster", f"{ROSTER_HEADER},绩点", roster_line(student, gpa=gpa))
    return partial(confirm, world.officer, upload, acknowledged=True)


def test_of_two_rosters_confirmed_at_once_the_later_is_refused(world):
    student = world.add_student(world.history)
    world.reach("final")
    _first, second = overlap(confirming(world, student, "2"), confirming(world, student, "3"))
    assert is_refusal(second)
    assert Student.objects.get(pk=student.pk).gpa == 2


def test_a_roster_does_not_slip_past_an_application_under_way(world):
    student = world.add_student(world.history)
    applying = partial(submit, world.account_of(student), world.round, Answers([world.finance]))
    _application, outcome = overlap(applying, confirming(world, student, "2"))
    assert is_refusal(outcome)
    assert Student.objects.get(pk=student.pk).gpa == student.gpa
