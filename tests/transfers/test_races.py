from functools import partial

import pytest

from tests.publication.two_rounds import another_round
from tests.races.threads import is_refusal, overlap
from tests.transfers.steps import on_roster, revoked, transfer_of
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import Answers, submit
from transfer_portal.transfers.arrivals import assign_classes

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_class_assigned_during_a_revocation_does_not_reach_the_roster(world):
    on_roster(world).update(class_name="金融2501")
    classes = {transfer_of(world.reach("final")).pk: "计科2501"}
    _revoked, assigned = overlap(
        partial(revoked, world), partial(assign_classes, world.college, world.round, classes)
    )
    assert is_refusal(assigned)
    assert on_roster(world).get().class_name == "金融2501"


def test_an_application_from_the_new_major_stops_a_revocation_at_the_same_moment(world):
    later = another_round(world.reach("final"), (world.add_student(world.finance), world.history))
    answers = Answers([world.history], "我对该专业有浓厚兴趣。")
    _applied, revoking = overlap(
        partial(submit, world.student, later.round, answers), partial(revoked, world)
    )
    assert is_refusal(revoking)
    assert (
        Application.objects.get(round=later.round, student=world.student.student).home_major
        == on_roster(world).get().major
    )
