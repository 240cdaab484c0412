from dataclasses import replace
from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from tests.reviews.steps import ACCEPT, REFUSE, cases, pdf, rule_on, send_back, set_reviewer, states
from tests.support.sign_in import signed_in
from transfer_portal.applications.services import Answers, submit
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Mail
from transfer_portal.notices.services import notices_of
from transfer_portal.reviews.models import Review
from transfer_portal.reviews.queries import cases_in, waiting_count
from transfer_portal.reviews.services import Ruling, decide, supply


def accept_all(world):
    waiting = [case.ticket for case in cases_in(world.round) if not case.is_decided]
    decide(world.officer, world.round, waiting, ACCEPT)


def test_a_decision_is_told_logged_and_changed_with_a_history(choice_world, settings):
    settings.PORTAL_SENDS_MAIL = True
    Student.objects.update(email="student@example.edu")
    w = set_reviewer(choice_world, "receiving")
    tickets = [case.ticket for case in cases(w, 0)]
    assert [decide(w.college, w.round, tickets, REFUSE) for _ in range(2)] == [2, 0]
    [notice] = notices_of(w.student)
    assert notice.link == reverse("desks:timeline", args=[w.round.pk])
    assert "经信息学院审核，您转入“软件工程”的申请未通过。\n理由：有违纪处分" in notice.body_zh
    assert Mail.objects.count() == 1
    rule_on(w, w.college, cases(w, 0)[1], ACCEPT)
    assert states(w, 0) == ["refused", "accepted"]
    assert Review.objects.count() == 3
    entry = Entry.objects.filter(action="review.decide").latest("pk")
    assert entry.before == {"decision": "refused"}
    assert (entry.after["decision"], entry.after["major"]) == ("accepted", "Software Engineering")


def test_incomplete_stale_and_foreign_decisions_write_nothing(world):
    set_reviewer(world, "receiving")
    mine, other = cases(world, 0)[0], cases(world, 1)[0]
    for ruling, message in [
        (Ruling("refused", " "), "why the application is refused"),
        (replace(send_back(), reason=""), "what is missing"),
        (replace(send_back(), due_at=None), "in the future"),
        (send_back(-1), "in the future"),
        (send_back(365), "30 days at most"),
    ]:
        with pytest.raises(Refusal, match=message):
            rule_on(world, world.college, mine, ruling)
    with pytest.raises(Refusal, match="no longer here"):
        rule_on(world, world.other_college, mine, ACCEPT)
    with pytest.raises(PermissionDenied):
        rule_on(world, world.administrator, mine, ACCEPT)
    submit(world.student, world.round, Answers([world.computing], "改过了"), version=1)
    with pytest.raises(Refusal, match="After you opened the page"):
        decide(world.college, world.round, [other.ticket, mine.ticket], ACCEPT)
    assert not Review.objects.exists()
    rule_on(world, world.officer, other, REFUSE)
    with pytest.raises(Refusal, match="somebody else decided"):
        rule_on(world, world.college, other, ACCEPT)


@pytest.mark.parametrize("reviewer", ["home", "receiving"])
def test_only_an_officer_alters_a_signed_list(world, reviewer):
    set_reviewer(world, reviewer).reach("ranking").rank_everyone()
    assert rule_on(world, world.college, cases(world, 1)[0], ACCEPT) == 1
    for ruling in (REFUSE, send_back()):
        with pytest.raises(Refusal, match="signed off"):
            rule_on(world, world.college, cases(world, 1)[0], ruling)
    rule_on(world, world.officer, cases(world, 1)[0], REFUSE)
    with pytest.raises(Refusal, match="signed off"):
        rule_on(world, world.college, cases(world, 1)[0], ACCEPT)
    world.applications.append(world.add_application(world.computing, world.software))
    assert rule_on(world, world.college, cases(world, -1)[0], REFUSE) == 1


def test_a_refusal_reaches_the_result_and_its_reversal_takes_the_round_back(choice_world):
    w = set_reviewer(choice_world, "receiving")
    rule_on(w, w.college, cases(w, 0)[0], REFUSE)
    accept_all(w)
    w.reach("announced")
    sentence = "Your application to Computer Science did not pass review. The reason: 有违纪处分"
    assert sentence in signed_in(w.student).get(reverse("publication:my_result", args=[w.round.pk])).text
    assert sentence in notices_of(w.student).latest("pk").body_en
    case = cases(w, 0)[0]
    with pytest.raises(Refusal, match="Only an officer"):
        rule_on(w, w.college, case, ACCEPT)
    with pytest.raises(Refusal, match="Give a reason"):
        rule_on(w, w.officer, case, ACCEPT)
    rule_on(w, w.officer, case, Ruling("accepted", "处分已解除"))
    w.round.refresh_from_db()
    assert w.round.stage == "allocating"


def test_a_final_round_takes_no_decision(world):
    accept_all(set_reviewer(world, "office"))
    with pytest.raises(Refusal, match="The round is final"):
        rule_on(world.reach("final"), world.officer, cases(world, 0)[0], REFUSE)


def test_material_answers_one_request_after_the_deadline_and_until_its_date(choice_world):
    w = set_reviewer(choice_world, "receiving").reach("ranking")
    decide(w.college, w.round, [case.ticket for case in cases(w, 0)], send_back())
    first, second = cases(w, 0)
    assert waiting_count(w.college, w.round) == 6
    with pytest.raises(Refusal, match="takes no more material"):
        supply(w.other_student, w.round, [first.review.pk], [pdf("成绩单")])
    with pytest.raises(Refusal, match="Choose the files"):
        supply(w.student, w.round, [first.review.pk], [])
    with pytest.raises(Refusal, match="15 files at most"):
        supply(w.student, w.round, [first.review.pk], [pdf(n) for n in range(16)])
    for _ in range(2):
        supply(w.student, w.round, [first.review.pk], [pdf("成绩单")])
    assert [len(version.evidence) for version in w.application.versions.all()] == [1, 0]
    assert (states(w, 0), waiting_count(w.college, w.round)) == (["supplied", "returned"], 7)
    with pytest.raises(Refusal, match="After you opened the page"):
        rule_on(w, w.college, first, REFUSE)
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        assert (states(w, 0), waiting_count(w.college, w.round)) == (["supplied", "overdue"], 8)
        with pytest.raises(Refusal, match="its date has passed"):
            supply(w.student, w.round, [second.review.pk], [pdf("同意书")])
        rule_on(w, w.college, cases(w, 0)[1], send_back())
        supply(w.student, w.round, [cases(w, 0)[1].review.pk], [pdf("成绩单")])
        assert states(w, 0) == ["supplied", "supplied"]
