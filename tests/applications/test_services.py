from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied

from transfer_portal.applications import services
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import Answers
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import EligibilityRule, Quota, Round
from transfer_portal.rounds.quotas import add_head_count_plans


@pytest.fixture
def newcomer(world):
    return world.account_of(world.add_student(world.history))


def test_every_version_is_kept_under_one_code(world, newcomer):
    first = services.submit(newcomer, world.round, Answers([world.finance], "一"))
    services.submit(newcomer, world.round, Answers([world.software], "二"), version=1)
    services.withdraw(newcomer, world.round)
    last = services.submit(newcomer, world.round, Answers([world.software], "二"), version=3)
    assert last.code == first.code
    assert list(last.versions.order_by("number").values_list("status", "statement")) == [
        ("submitted", "一"),
        ("submitted", "二"),
        ("withdrawn", "二"),
        ("submitted", "二"),
    ]
    assert Entry.objects.filter(subject_type="applications.application").count() == 4


def test_a_double_click_submits_once(world, newcomer):
    for _ in range(2):
        application = services.submit(newcomer, world.round, Answers([world.finance], "一"))
    assert application.versions.count() == 1


def test_a_form_from_an_older_tab_is_refused(world, newcomer):
    services.submit(newcomer, world.round, Answers([world.finance], "一"))
    with pytest.raises(Refusal, match="changed after you opened"):
        services.submit(newcomer, world.round, Answers([world.software], "二"))


def test_the_deadline_holds_to_the_moment_with_no_scheduler(world, newcomer):
    with time_machine.travel(world.round.apply_deadline - timedelta(seconds=1), tick=False):
        services.submit(newcomer, world.round, Answers([world.finance]))
    with time_machine.travel(world.round.apply_deadline, tick=False):
        with pytest.raises(Refusal, match="Applications closed"):
            services.submit(newcomer, world.round, Answers([world.software]), version=1)
        with pytest.raises(Refusal, match="Applications closed"):
            services.withdraw(newcomer, world.round)


def test_nobody_applies_before_the_opening(world, newcomer):
    with time_machine.travel(world.round.opens_at - timedelta(1)), pytest.raises(Refusal, match="open on"):
        services.submit(newcomer, world.round, Answers([world.finance]))


def test_the_service_enforces_what_the_page_shows(world, newcomer):
    world.round.quotas.filter(major=world.software).update(takes_applications=False)
    EligibilityRule.objects.create(round=world.round, major=world.finance, min_gpa=4)
    for major, cause in [
        (world.history, "current"),
        (world.software, "no applications"),
        (world.finance, "GPA"),
    ]:
        with pytest.raises(Refusal, match=cause):
            services.submit(newcomer, world.round, Answers([major]))
    with pytest.raises(PermissionDenied):
        services.submit(world.officer, world.round, Answers([world.computing]))


def test_one_live_application_across_rounds(world):
    shared = Round.objects.values("stage", "cohorts", "opens_at", "apply_deadline", "ranking_deadline").get()
    other = Round.objects.create(name="拔尖班选拔", **shared)
    for major in (world.finance, world.history):
        Quota.objects.create(round=other, major=major, enrolled=20, floor=0)
    add_head_count_plans(other)
    with pytest.raises(Refusal, match="only one can stand"):
        services.submit(world.student, other, Answers([world.history]))
    services.withdraw(world.student, world.round)
    assert services.submit(world.student, other, Answers([world.history])).is_live


def test_paper_forms_are_entered_all_or_none(world, newcomer):
    wrong = world.add_student(world.finance)
    forms = [(newcomer.student, Answers([world.finance])), (wrong, Answers([world.finance]))]
    with pytest.raises(Refusal, match=wrong.number):
        services.enter_paper_applications(world.officer, world.round, forms)
    assert not Application.objects.filter(on_paper=True).exists()


def test_a_late_paper_form_needs_a_reason_and_never_erases_a_statement(world, newcomer):
    world.reach("ranking")
    forms = [
        (newcomer.student, Answers([world.finance])),
        (world.student.student, Answers([world.computing])),
    ]
    with pytest.raises(Refusal, match="Give a reason"):
        services.enter_paper_applications(world.officer, world.round, forms)
    assert services.enter_paper_applications(world.officer, world.round, forms, reason="按时交表") == 1
    assert Application.objects.get(pk=world.application.pk).statement


def test_a_withdrawal_after_the_announcement_starts_a_correction(world):
    services.withdraw_late(world.officer, world.reach("announced").application, "本人放弃")
    assert Round.objects.get().stage == "allocating"


def test_nobody_is_withdrawn_from_a_final_round(world):
    with pytest.raises(Refusal):
        services.withdraw_late(world.officer, world.reach("final").application, "本人放弃")
