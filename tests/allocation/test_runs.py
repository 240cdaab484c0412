from dataclasses import replace
from unittest.mock import patch

import pytest
from django.urls import reverse

from mechanisms import solve
from tests.support.world import run_jobs
from transfer_portal.allocation import tasks
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import withdraw_late
from transfer_portal.assessments.results import assess
from transfer_portal.catalog.models import Student
from transfer_portal.core.files import fingerprint
from transfer_portal.core.refusals import Refusal
from transfer_portal.rankings.models import RankingEntry, RankingList
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.quotas import Limits, set_quotas


def test_a_run_is_verified_counted_and_fingerprinted(world):
    run = world.reach("allocating").run
    assert set(run.outcome.transferred) == {application.code for application in world.applications[:4]}
    assert run.transfer_count == 4
    assert run.problem_fingerprint == fingerprint(run.problem_json.encode())
    assert world.student.username not in run.problem_json


def test_the_checklist_names_each_blocker_and_links_to_its_fix(world, client):
    world.reach("ranking").rank_everyone()
    RankingList.objects.filter(plan__majors=world.finance).update(signed_off_at=None)
    with pytest.raises(Refusal, match=r"Finance, Transfer-in list.*not signed off"):
        start_run(world.officer, world.round)
    client.force_login(world.officer)
    page = client.get(reverse("allocation:runs", args=[world.round.pk])).text
    assert reverse("rankings:list", args=[world.round.pk, world.finance.pk, "in"]) in page
    assert "Start the run" not in page


def test_more_leavers_than_students_blocks_the_run(world):
    world.reach("ranking").rank_everyone()
    world.round.quotas.filter(major=world.history).update(enrolled=2, floor=0)
    with pytest.raises(Refusal, match="3 applicants to leave but only 2 enrolled"):
        start_run(world.officer, world.round)


def test_an_excluded_applicant_leaves_both_rankings(world):
    world.reach("ranking").rank_everyone()
    entries = RankingEntry.objects.filter(application=world.application, ranking_list__direction="in")
    entries.update(position=None, exclusion="缺考")
    run = start_run(world.officer, world.round)
    assert world.application.code not in run.problem_json
    assert run.applicant_count == 6


def test_the_same_input_has_one_run(world):
    assert start_run(world.officer, world.reach("allocating").round) == world.run


@pytest.mark.parametrize(
    "change",
    [
        lambda w: set_quotas(
            w.officer, w.round, {w.finance.pk: Limits(20, 20, 21)}, revision=w.round.revision, reason="改"
        ),
        lambda w: withdraw_late(w.officer, w.other_application, "放弃"),
        lambda w: Round.objects.update(mechanism="em"),
        lambda w: RankingList.objects.update(signed_off_at=None),
    ],
    ids=["quota", "withdrawal", "mechanism", "reopened"],
)
def test_a_changed_input_makes_the_run_stale(world, change):
    assert current_runs(world.reach("allocating").round) == [world.run]
    change(world)
    assert current_runs(Round.objects.get()) == []


def test_an_outcome_that_fails_the_verifier_does_not_count(world, monkeypatch):
    def admit_everyone(problem, *args, **options):
        everyone = tuple(application.code for application in world.applications)
        return replace(solve(problem), out_eligible=everyone, in_eligible=everyone, transferred=everyone)

    monkeypatch.setattr(tasks, "solve", admit_everyone)
    run = world.reach("allocating").run
    assert not run.is_verified
    assert run.job.status == "failed"
    assert "verifier rejected" in run.job.message


def test_a_round_can_promise_todays_winners_their_place(world):
    world.reach("ranking").rank_everyone()
    Round.objects.update(mechanism="max-transfers", keeps_todays_winners=True)
    run = start_run(world.officer, world.round)
    run_jobs()
    run.refresh_from_db()
    todays = set(solve(run.problem, "cmt-ec").transferred)
    assert todays
    assert todays < set(run.outcome.transferred)
    assert run.outcome.optimal


def test_a_stale_run_lists_the_transfers_that_it_made(world, client):
    client.force_login(world.reach("allocating").officer)
    world.application.choices.update(major=world.history, plan=world.plan_of(world.history))
    response = client.get(reverse("allocation:run", args=[world.round.pk, 1]), {"export": "csv"})
    student = world.application.student
    assert f"{student.name},2025,Finance,Computer Science" in response.getvalue().decode()


def test_a_search_that_drops_one_of_todays_winners_does_not_count(world, monkeypatch):
    def cut_short(problem, mechanism, keep=(), **options):
        outcome = solve(problem, mechanism, keep=keep, **options)
        return replace(outcome, transferred=tuple(set(outcome.transferred) - set(list(keep)[:1])))

    monkeypatch.setattr(tasks, "solve", cut_short)
    world.round.quotas.update(floor=18, ceiling=22)
    Round.objects.update(mechanism="max-transfers", keeps_todays_winners=True)
    run = world.reach("allocating").run
    assert not run.is_verified
    assert "left out: 1" in run.job.message


def test_runs_stay_listed_when_applications_open_again(world, client):
    client.force_login(world.reach("allocating").officer)
    Round.objects.update(stage="applying")
    assert "Run 1" in client.get(reverse("allocation:runs", args=[world.round.pk])).text


def test_the_winners_are_searched_by_student_and_by_major(client, world):
    client.force_login(world.reach("allocating").officer)

    def found(**asked):
        table = client.get(reverse("allocation:run", args=[world.round.pk, 1]), asked).context["table"]
        return sorted(world.applications.index(row.record) for row in table.rows)

    winner, loser = world.applications[1].student, world.applications[4].student
    assert found() == [0, 1, 2, 3]
    assert found(q=winner.name) == found(q=winner.number) == [1]
    assert found(target=world.computing.code) == [0, 3]
    assert found(q=loser.number) == found(target="nowhere") == []


def test_the_checklist_reads_the_rankings_once(client, world):
    client.force_login(world.reach("allocating").officer)
    with patch("transfer_portal.rankings.standings.assess", wraps=assess) as each_reading:
        client.get(reverse("allocation:runs", args=[world.round.pk]))
    assert each_reading.call_count == 1


def test_a_large_round_is_checked_and_started_by_the_worker(client, world, monkeypatch):
    monkeypatch.setattr("transfer_portal.allocation.checklist.MAX_CHECKED_IN_REQUEST", 6)
    world.reach("ranking").rank_everyone()
    client.force_login(world.officer)
    page = client.get(reverse("allocation:runs", args=[world.round.pk])).text
    assert "are checked when the run starts" in page
    assert "Nothing on the roster" not in page

    def start():
        waiting = client.post(reverse("allocation:start", args=[world.round.pk])).url
        assert not world.round.runs.exists()
        run_jobs()
        return client.get(waiting, follow=True)

    Student.objects.filter(pk=world.application.student_id).update(is_enrolled=False)
    assert "have left the roster" in start().text
    Student.objects.update(is_enrolled=True)
    assert start().context["run"] == world.round.runs.get()
