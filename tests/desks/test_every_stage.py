"""What each role is told at each moment of a round, under floors and ceilings and under fixed seats."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from tests.publication.steps import days_later, visitor
from tests.support.world import run_jobs
from transfer_portal.allocation.services import start_run
from transfer_portal.desks import next_steps
from transfer_portal.desks.timeline import events_of
from transfer_portal.publication.models import Transfer
from transfer_portal.rankings.services import reopen, reopen_several
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import step_back
from transfer_portal.transfers.arrivals import assign_classes, record_reporting
from transfer_portal.transfers.revocation import revoke

WAITING = "You will get a notice when the lists are announced"
CORRECTING = "being corrected"
# The words that each role must read. "timeline" is the winner's last event.
TOLD = {
    "before the opening": {
        "bystander": "Applications open on",
        "college": "Applications open on",
        "officer": "Applications open on",
    },
    "applying": {
        "student": "You can still change or withdraw",
        "bystander": "Applications are open",
        "college": "rank them after the deadline",
        "officer": "Students are applying",
        "timeline": WAITING,
    },
    "past the application deadline": {
        "student": WAITING,
        "bystander": "Applications closed on",
        "college": "Your work begins when the office closes applications",
        "officer": "Hand the round over to the colleges",
        "administrator": "This step is an officer's",
    },
    "ranking": {
        "student": WAITING,
        "college": "Rank your applicants",
        "officer": "Colleges still to sign off: 3",
    },
    "past the ranking deadline": {
        "student": WAITING,
        "college": "Ask the academic affairs office (周敏) to let you hand them in late",
        "officer": "these colleges are locked out",
        "administrator": "An officer can let them hand in late",
    },
    "one list reopened": {
        "college": "Lists still to do: 1. The ranking deadline has passed",
        "other_college": "are now locked",
    },
    "signed off": {"college": "nothing more to do", "officer": "The results can be worked out"},
    "running": {"officer": "are being worked out", "administrator": "are being worked out"},
    "allocated": {
        "student": WAITING,
        "college": "nothing more to do",
        "officer": "This step is an administrator's",
        "administrator": "can be announced",
    },
    "announced": {
        "student": "is out",
        "other_student": "is out",
        "bystander": "The lists are announced",
        "college": "The lists are announced",
        "officer": "The objection period runs until",
        "timeline": "The lists are announced",
    },
    "past the objection period": {
        "officer": "This step is an administrator's",
        "administrator": "The round can be made final",
    },
    "final": {
        "student": "Your transfer to Computer Science is final. Report to your new college",
        "other_student": "application to Computer Science is final",
        "bystander": "The lists are final",
        "college": "Your college's arrivals: 3.",
        "officer": "Without a class",
        "timeline": "Report to your new college",
    },
    "reported": {
        "student": "Your new class is 计科2501. Your new college has recorded that you reported",
        "college": "Without a class: 2. Not yet reported: 2",
        "timeline": "recorded that you reported",
    },
    "revoked": {
        "student": "Your transfer to Computer Science has been revoked",
        "college": "Your college's arrivals: 2.",
        "timeline": "has been revoked",
    },
    "archived": {"student": "has been revoked", "other_student": "is final", "officer": "The round is final"},
    "correcting": {
        "student": CORRECTING,
        "bystander": CORRECTING,
        "officer": "A correction is under way",
        "timeline": CORRECTING,
    },
}


def moments(world):
    """Carry the round through its life, and stop at each moment of `TOLD`."""
    with days_later(-10):
        yield "before the opening"
    yield "applying"
    with days_later(6):
        yield "past the application deadline"
    world.reach("ranking")
    yield "ranking"
    with days_later(13):
        yield "past the ranking deadline"
        reopen(world.officer, world.round, world.application.choices.get().plan, "in", "补交")
        yield "one list reopened"
    world.rank_everyone()
    yield "signed off"
    world.run = start_run(world.officer, world.round)
    yield "running"
    run_jobs()
    world.run.refresh_from_db()
    yield "allocated"
    world.reach("announced")
    yield "announced"
    with transaction.atomic():
        step_back(world.officer, world.round, "排名有误", from_stage="announced")
        yield "correcting"
        transaction.set_rollback(True)
    with days_later(5):
        yield "past the objection period"
    world.reach("final")
    yield "final"
    transfer = Transfer.objects.get(result__student=world.student.student)
    assign_classes(world.college, world.round, {transfer.pk: "计科2501"})
    record_reporting(world.college, world.round, [transfer.pk], has_reported=True)
    yield "reported"
    revoke(world.officer, transfer, Transfer.Cause.DECLINED, "本人放弃")
    assert "became final: 1." in visitor().get(reverse("desks:public_round", args=[world.round.pk])).text
    yield "revoked"
    world.reach("archived")
    yield "archived"


@pytest.mark.parametrize("fixture", ["world", "plan_world"])
def test_each_role_is_told_what_is_true_and_led_where_it_may_go(request, fixture):
    world = request.getfixturevalue(fixture)
    world.bystander = world.account_of(world.add_student(world.history))
    seen, opened = set(), set()
    for moment in moments(world):
        seen.add(moment)
        round = Round.objects.get()
        for role, words in TOLD[moment].items():
            if role == "timeline":
                lines = events_of(round.applications.get(pk=world.application.pk))[-1].lines
                assert words in " ".join(lines), moment
                continue
            user = getattr(world, role)
            if user.student:
                step = next_steps.for_student(round, user.student)
            else:
                step = (next_steps.for_office if user.is_office else next_steps.for_college)(round, user)
            assert words in " ".join([step.text, *step.news]), (moment, role)
            assert not step.due or (step.due > timezone.now() and not round.is_closed), (moment, role)
            for url in [*([step.url] if step.button else []), *(url for _label, url in step.links)]:
                if (role, url) not in opened:
                    opened.add((role, url))
                    assert visitor(user).get(url, follow=True).status_code == 200, (moment, role, url)
    assert seen == set(TOLD)


def test_a_locked_out_clerk_is_not_told_to_rank(world):
    world.reach("ranking")
    with days_later(13):
        page = visitor(world.college).get("/").text
    assert "now locked: 4." in page and "Rank your applicants" not in page


def test_a_list_handed_in_late_has_its_own_deadline(world):
    world.reach("ranking")
    with days_later(13):
        until = timezone.now() + timedelta(days=1)
        reopen_several(world.officer, world.round, [(world.computing, "out")], "补交", until=until)
        assert next_steps.for_college(world.round, world.college).due == until
    with days_later(15):
        assert "now locked: 4." in next_steps.for_college(world.round, world.college).text


def test_an_assessor_is_not_asked_for_scores_that_cannot_be_entered(assessed_world):
    world = assessed_world.reach("interviewing")
    Round.objects.update(ranking_deadline=world.round.apply_deadline + timedelta(microseconds=1))
    page = visitor(world.assessor).get("/").text
    assert "deadline has passed" in page and "still to score" not in page


def test_the_home_page_leads_on_after_the_round(world):
    copy = reverse("assessments:copy_round", args=[world.round.pk])
    world.reach("final")
    page = visitor(world.college).get("/").text
    assert all(reverse(f"transfers:{side}", args=[world.round.pk]) in page for side in ("list", "leavers"))
    for stage in ("final", "archived"):
        world.reach(stage)
        assert copy in visitor(world.officer).get("/").text
        page = visitor(world.administrator).get("/").text
        assert copy not in page and reverse("reports:yearly") in page.partition("<main")[2]
