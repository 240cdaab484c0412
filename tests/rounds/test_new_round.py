import pytest
from django.urls import reverse

from tests.rounds.drafts import as_posted, draft
from tests.support.plan_world import terms
from transfer_portal.rounds.models import Round

NEW = "/office/rounds/new/"


@pytest.fixture
def officer(world, client):
    client.force_login(world.officer)
    return client


@pytest.mark.parametrize(
    ("arrivals", "leaving", "has_mechanism", "route"),
    [
        ("plans", "free", False, "rounds:plans"),
        ("plans", "approval", False, "rounds:plans"),
        ("plans", "ranked", True, "rounds:plans"),
        ("head-counts", "free", True, "rounds:quotas"),
        ("head-counts", "ranked", True, "rounds:quotas"),
    ],
)
def test_the_answers_decide_what_is_asked_next(officer, arrivals, leaving, has_mechanism, route):
    url = f"{NEW}?arrivals={arrivals}&leaving={leaving}"
    page = officer.get(url)
    assert ("EAEM-TiE" in page.text) == has_mechanism
    assert "Higher GPA first" in page.text
    response = officer.post(url, as_posted(page.context["form"]) | {"name": "新批次", "cohorts": ["2025"]})
    round = Round.objects.get(name="新批次")
    assert (round.arrivals, round.leaving) == (arrivals, leaving)
    assert response.url == reverse(route, args=[round.pk])


def test_both_questions_must_be_answered(officer):
    assert "Round name" not in officer.get(NEW).text
    assert "Choose one of the answers" in officer.get(f"{NEW}?arrivals=plans").text
    assert "Select a valid choice" in officer.post(f"{NEW}?arrivals=x&leaving=free", {"name": "新"}).text
    assert Round.objects.count() == 1


def test_a_round_of_fixed_seats_and_free_exit_shows_no_quotas_or_mechanism(world, officer):
    round = draft(world, terms(world.finance, seats=3))
    for route in ("desks:overview", "rounds:settings", "rounds:plans", "rounds:rules"):
        page = officer.get(reverse(route, args=[round.pk])).text
        assert not [word for word in ("Quotas", "EAEM", "Mechanism", "Ceiling") if word in page], route


def test_a_round_of_quotas_has_no_plans_tab_or_page(world, officer):
    url = reverse("rounds:plans", args=[world.round.pk])
    assert url not in officer.get(reverse("desks:overview", args=[world.round.pk])).text
    assert officer.get(url).status_code == 404
    assert officer.get(reverse("uploads:start_in_round", args=[world.round.pk, "plans"])).status_code == 404


def test_changing_to_ranked_leaving_leads_to_the_limits(world, officer):
    round = draft(world)
    url = reverse("rounds:settings", args=[round.pk])
    response = officer.post(url, as_posted(officer.get(url).context["form"]) | {"leaving": "ranked"})
    assert response.url == reverse("rounds:quotas", args=[round.pk])
    assert "EAEM-TiE" in officer.get(url).text


def test_the_overview_blocks_on_no_plans_and_only_warns_of_gaps(world, officer):
    empty = officer.get(reverse("desks:overview", args=[draft(world, name="空").pk]))
    assert [blocker.url.split("/")[-2] for blocker in empty.context["blockers"]] == ["plans"]
    round = draft(world, terms(world.finance, seats=3, cohorts=("2025",)), leaving="ranked")
    page = officer.get(reverse("desks:overview", args=[round.pk])).text
    assert "their students cannot apply: 2024." in page
    assert "no staff account yet: School of Economics." in page
    assert "no room for anybody to leave yet: Finance" in page
    assert "Open the round" in page
