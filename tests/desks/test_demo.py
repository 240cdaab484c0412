from collections import Counter
from dataclasses import replace

import pytest
from django.core.management import CommandError
from django.urls import reverse

from tests.support.world import run_jobs
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.desks.demo import people
from transfer_portal.desks.demo.seeding import seed
from transfer_portal.desks.management.commands.demo import Command
from transfer_portal.desks.models import DemoLogin
from transfer_portal.rounds.models import Round, Stage


@pytest.fixture
def small_cohorts(monkeypatch):
    whole = people.cohort_of

    def thinned(year):
        return [s if n % 25 == 0 else replace(s, target=None) for n, s in enumerate(whole(year))]

    monkeypatch.setattr(people, "cohort_of", thinned)


@pytest.mark.parametrize("year", range(2024, 2040))
def test_every_years_applicants_match_the_table(year):
    applicants = [student for student in people.cohort_of(year) if student.target]
    assert (len(people.majors()), len(applicants)) == (32, 1018)
    assert all(student.major != student.target for student in applicants)
    assert Counter(s.major for s in applicants) == Counter({m.code: m.applying_out for m in people.majors()})
    assert Counter(s.target for s in applicants) == Counter({m.code: m.applying_in for m in people.majors()})


@pytest.mark.parametrize("stage", Stage.values)
def test_each_stage_is_reached_and_every_login_works(db, small_cohorts, client, stage):
    [round] = seed(stage)
    assert round.stage == stage
    assert round.takes_applications == (stage == "applying")
    assert Entry.objects.filter(action="application.submit").count() == round.applications.count()
    assert DemoLogin.objects.count() == 6
    for login in DemoLogin.objects.all():
        client.logout()
        client.post(
            reverse("accounts:sign_in"), {"username": login.user.username, "password": login.password}
        )
        assert login.user.name in client.get("/").text


def test_a_visitor_can_read_one_round_and_carry_another_forward(db, small_cohorts, client):
    published, open_round = seed()
    assert client.get(reverse("publication:latest", args=[published.pk]), follow=True).status_code == 200
    client.force_login(DemoLogin.objects.get(part="officer").user)
    for route in ("rounds:close", "desks:demo_rank", "allocation:start"):
        client.post(reverse(route, args=[open_round.pk]), {"reason": "演示"})
    run_jobs()
    assert open_round.runs.get().transfer_count > 0


def test_a_second_start_keeps_the_data(db, small_cohorts):
    first = Command().prepare("draft")
    assert Command().prepare("final")[1:] == first
    assert Round.objects.get().stage == "draft"


def test_a_real_site_is_never_seeded(world):
    with pytest.raises(CommandError, match="real data"):
        Command().prepare(None)
    assert Round.objects.count() == 1


def test_the_roster_has_classes_genders_and_phones(db, small_cohorts):
    seed("draft")
    classes = Counter(Student.objects.values_list("class_name", flat=True))
    assert "" not in classes and max(classes.values()) <= people.CLASS_SIZE
    assert {*Student.objects.values_list("gender", flat=True)} == {"男", "女"}
    assert not Student.objects.exclude(phone__regex=r"^100\d{8}$").exists()
