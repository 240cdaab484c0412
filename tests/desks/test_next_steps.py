from datetime import timedelta

from django.utils import timezone

from tests.publication.steps import days_later, visitor
from transfer_portal.applications.services import (
    Answers,
    enter_paper_applications,
    submit,
    withdraw,
    withdraw_late,
)
from transfer_portal.publication.objections import answer, raise_objection, request_withdrawal
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import create_round, open_round, step_back


def home_of(user):
    return visitor(user).get("/").text


def test_a_student_who_withdrew_reads_so_before_and_after_the_deadline(world):
    withdraw(world.student, world.round)
    assert "withdrawn. You can apply again" in home_of(world.student)
    withdraw_late(world.officer, world.reach("announced").other_application, "本人申请")
    assert "withdrawn, so this round does not change your major" in home_of(world.other_student)


def test_a_student_who_did_not_apply_is_led_to_the_lists(world):
    bystander = world.account_of(world.add_student(world.history))
    world.reach("announced")
    assert "See the announced lists" in home_of(bystander)


def test_a_period_that_is_over_is_not_given_as_a_deadline(world):
    assert "you can object until" in home_of(world.reach("announced").student)
    with days_later(4):
        assert "until" not in home_of(world.student).lower()


def test_a_waiting_request_shows_to_the_student_and_the_officer(world):
    request_withdrawal(world.student, world.reach("announced").round, "决定留下")
    assert "You have asked to give up" in home_of(world.student)
    assert "await an answer: 1" in home_of(world.officer)


def test_an_upheld_objection_does_not_invite_announcing_the_same_run(world):
    objection = raise_objection(world.other_student, world.reach("announced").round, "排名有误")
    answer(world.officer, objection, upheld=True, text="属实")
    for user in (world.officer, world.administrator):
        assert "Put right what was wrong" in home_of(user)
    assert "being corrected" in home_of(world.student)


def test_an_application_changed_during_a_correction_has_no_result_yet(world):
    world.reach("announced")
    for stage in ("announced", "allocating", "ranking"):
        deadline = timezone.now() + timedelta(days=1)
        step_back(world.officer, world.round, "补报", from_stage=stage, deadline=deadline)
    assert "You can still change" in home_of(world.student)
    submit(world.student, world.round, Answers([world.history]), version=1)
    with days_later(2):
        assert "You have applied to History. You will get a notice" in home_of(world.student)


def test_a_student_in_a_second_round_sees_each_rounds_own_state(world):
    world.reach("final")
    now = timezone.now()
    times = {"opens_at": now, "apply_deadline": now + timedelta(1), "ranking_deadline": now + timedelta(2)}
    second = create_round(world.officer, {"name": "第二批", "cohorts": ["2025"], **times})
    open_round(world.officer, second, confirmed=True)
    application = submit(world.student, Round.objects.get(pk=second.pk), Answers([world.history]))
    assert application.home_major == world.computing
    page = home_of(world.student)
    assert "You have applied to History. You can still change" in page
    assert "to Computer Science is final" in page
    assert "not been announced yet" in visitor(world.student).get(f"/my/rounds/{second.pk}/result/").text


def test_a_student_reads_all_their_choices_in_order_whichever_they_got(choice_world):
    world = choice_world
    student = world.account_of(world.applications[1].student)
    listed = "Computer Science (First choice), Finance (Second choice)"
    assert f"You have applied to {listed}. You can still change" in home_of(student)
    assert "You may list up to 2 other majors" in home_of(world.account_of(world.add_student(world.history)))
    world.reach("ranking")
    assert "choice" not in home_of(world.college).lower()
    world.reach("announced")
    assert f"The result of your application to {listed} is out." in home_of(student)
    step_back(world.officer, world.round, "志愿录入有误", from_stage="announced")
    form = (student.student, Answers([world.finance, world.computing]))
    enter_paper_applications(world.officer, world.round, [form], reason="按纸质申请表更正")
    assert "Computer Science (Second choice). You will get a notice" in home_of(student)


def test_a_draft_asks_for_its_quotas_only_until_they_are_entered(world):
    Round.objects.update(stage="draft")
    assert "The quotas are entered." in home_of(world.officer)
    world.round.quotas.update(floor=0, ceiling=20)
    assert "Set the quotas and any eligibility rules" in home_of(world.officer)


def test_a_draft_with_plans_does_not_ask_for_them(plan_world):
    Round.objects.update(stage="draft")
    assert "The plans are entered." in home_of(plan_world.officer)
