from functools import partial

import pytest

from tests.races.threads import is_refusal, overlap, together
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import Answers, submit
from transfer_portal.audit.models import Entry
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import close_applications

pytestmark = pytest.mark.django_db(transaction=True)


def newcomer(world):
    return world.account_of(world.add_student(world.history))


def applying(world, user, major=None, round=None):
    return partial(submit, user, round or world.round, Answers([major or world.finance], "申请理由"))


def closing(world):
    return partial(close_applications, world.officer, world.round, "Closed early")


@pytest.mark.parametrize(("race", "clicks"), [(overlap, 2), (together, 8)], ids=["overlap", "together"])
def test_a_double_submit_makes_one_application(world, race, clicks):
    user = newcomer(world)
    receipts = race(*[applying(world, user)] * clicks)
    application = Application.objects.get(student=user.student)
    assert {receipt.code for receipt in receipts} == {application.code}
    assert application.versions.count() == user.student.notices.count() == 1
    assert Entry.objects.filter(actor_login=user.username).count() == 1


def test_of_two_different_forms_the_later_is_refused(world):
    user = newcomer(world)
    _, later = overlap(applying(world, user, world.finance), applying(world, user, world.software))
    assert "changed after you opened" in str(later)
    assert Application.objects.get(student=user.student).majors == [world.finance]


def test_a_student_cannot_slip_into_two_rounds(world):
    other = Round.objects.get()
    other.pk, other.name = None, "另一批次"
    other.save()
    for quota in world.round.quotas.all():
        quota.pk, quota.round = None, other
        quota.save()
    user = newcomer(world)
    _, later = overlap(applying(world, user), applying(world, user, round=other))
    assert is_refusal(later)
    assert Application.objects.get(student=user.student).round == world.round


def test_a_submission_during_closing_is_refused(world):
    user = newcomer(world)
    _, late = overlap(closing(world), applying(world, user))
    assert is_refusal(late)
    assert not Application.objects.filter(student=user.student).exists()


def test_closing_waits_for_a_submission_under_way(world):
    def close_and_count():
        closing(world)()
        return world.round.applications.count()

    receipt, count_at_closing = overlap(applying(world, newcomer(world)), close_and_count)
    assert not is_refusal(receipt)
    assert count_at_closing == len(world.applications) + 1


def test_in_a_rush_at_closing_exactly_the_receipts_count(world):
    calls = [applying(world, newcomer(world)) for _ in range(12)]
    calls.insert(6, closing(world))
    receipts = [outcome for outcome in together(*calls) if isinstance(outcome, Application)]
    world.round.refresh_from_db()
    assert world.round.stage == "ranking"
    assert set(world.round.applications.all()) == {*world.applications, *receipts}
    assert all(receipt.updated_at <= world.round.apply_deadline for receipt in receipts)
