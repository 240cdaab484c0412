"""The student's pages in a round with several choices, and an earlier round's figures."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from tests.applications.test_choices import allow
from tests.applications.test_pages import pdf
from tests.applications.test_plans import client_of, newcomer
from tests.publication.plan_steps import change_plan
from tests.publication.steps import start_afresh
from tests.reviews.steps import pdf as stored_pdf
from tests.support.plan_world import VETERAN, terms
from transfer_portal.applications.earlier import EarlierFigures
from transfer_portal.applications.services import Answers, submit
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted, copied
from transfer_portal.rounds.services import create_round, open_round

ANSWERS = {"statement": "理由", "version": 0}


def address(world, name, *majors):
    path = reverse(f"applications:{name}", args=[world.round.pk])
    return f"{path}?choices={','.join(str(major.pk) for major in majors)}" if majors else path


def facts(page):
    return re.findall(r"<dt>([^<]*)</dt><dd><strong>([^<]*)</strong>", page.text)


def test_the_check_page_the_receipt_and_the_history_list_choices_in_order(choice_world):
    world = choice_world
    client = client_of(world.student)
    url, data = address(world, "form", world.history, world.computing), {**ANSWERS, "version": 1}
    new = [("First choice", "History"), ("Second choice", "Computer Science")]
    old = [("First choice", "Computer Science"), ("Second choice", "Software Engineering")]
    assert "reads the same statement and evidence" in client.get(url).text
    check = client.post(url, {**data, "step": "check"})
    assert facts(check) == new
    assert "replace your application to Computer Science (First choice), Software" in check.text
    assert facts(client.post(url, {**data, "step": "submit"}, follow=True)) == new + old
    assert "History (First choice), Computer Science" in client.get(address(world, "withdraw")).text


def test_the_list_starts_from_the_application_and_each_link_changes_it(choice_world):
    world, client = choice_world, client_of(choice_world.student)
    page = client.get(address(world, "choose"))
    first, second = page.context["shortlist"].items()
    computing, software = str(world.computing.pk), str(world.software.pk)
    assert (first.moved_up, first.moved_down, first.removed) == ("", f"{software},{computing}", software)
    assert (second.moved_up, second.moved_down, second.removed) == (f"{software},{computing}", "", computing)
    assert "Choices are taken in turn" in page.text
    assert "Your list is full" in page.text
    assert "not submitted yet" not in page.text
    assert client.get(address(world, "choose") + "?choices=").context["shortlist"].majors == []


@pytest.mark.parametrize("name", ["choose", "form"])
@pytest.mark.parametrize("choices", ["x", "1,", "0", "²", "9" * 30, ",".join("1" * 11)])
def test_a_list_that_names_no_majors_of_the_round_is_not_found(choice_world, name, choices):
    page = client_of(choice_world.student).get(address(choice_world, name), {"choices": choices})
    assert page.status_code == 404


def test_a_list_that_cannot_stand_says_why_and_leads_to_no_form(choice_world):
    world, client = choice_world, client_of(choice_world.student)
    listed = client.get(address(world, "choose", world.computing, world.history))
    assert listed.context["shortlist"].obstacles == [[], ["This major can only be a first choice."]]
    assert "Next: fill in the form" not in listed.text
    form = client.get(address(world, "form", world.computing, world.history)).text
    assert "History (Second choice): This major can only be a first choice." in form
    assert "<textarea" not in form


def test_a_draft_outlives_a_change_of_choices_but_not_a_newer_application(choice_world):
    world, user = choice_world, newcomer(choice_world, choice_world.history)
    client = client_of(user)
    data = {"statement": "写到一半", "version": 0, "step": "choose", "evidence": pdf()}
    assert client.post(address(world, "form", world.finance), data).url == address(
        world, "choose", world.finance
    )
    assert client.get(address(world, "choose")).context["shortlist"].majors == [world.finance]
    url = address(world, "form", world.software, world.finance)
    assert "写到一半" in client.get(url).text
    assert "证书.pdf" in client.get(url).text
    assert not user.student.applications.exists()

    submit(user, world.round, Answers([world.computing], "另一台手机"))
    assert client.get(url).context["form"].initial["statement"] == "另一台手机"


@pytest.mark.parametrize(
    ("sent", "cause"),
    [(lambda: {"evidence": pdf(content=b"x")}, "is not a PDF"), (lambda: {"statement": "长" * 3001}, "3000")],
)
def test_what_a_draft_cannot_keep_stays_on_the_form(choice_world, sent, cause):
    client = client_of(newcomer(choice_world, choice_world.history))
    url = address(choice_world, "form", choice_world.finance)
    assert cause in client.post(url, {**ANSWERS, "step": "choose", **sent()}).text


def test_the_form_asks_for_a_route_that_all_choices_offer_and_for_one_consent(plan_world):
    world = allow(plan_world, 2)
    client = client_of(newcomer(world, world.history, "2024"))
    assert "route" in client.get(address(world, "form", world.computing)).context["form"].fields
    url = address(world, "form", world.finance, world.computing)
    form = client.post(url, {**ANSWERS, "accepts_lower_year": "no", "step": "check"}).context["form"]
    assert "route" not in form.fields
    (error,) = form.errors["accepts_lower_year"]
    assert error.startswith("Computer Science (Second choice): Everyone admitted here joins the cohort 2025")
    receipt = client.post(url, {**ANSWERS, "accepts_lower_year": "yes", "step": "submit"}, follow=True)
    assert re.findall("Cohort joined</dt><dd>([^<]*)", receipt.text) == [
        "Set by the college",
        "2025 (dropping a year)",
    ]


@pytest.mark.parametrize(
    ("count", "expected"),
    [
        (1, ["Applied major", "Route", "Cohort joined"]),
        (2, ["First choice", "Cohort joined", "Second choice", "Cohort joined", "Route"]),
    ],
)
def test_the_route_follows_a_lone_major_and_the_whole_of_a_longer_list(plan_world, count, expected):
    world, majors = allow(plan_world, count), [plan_world.software, plan_world.finance][:count]
    added = (terms(major, seats=1, route=VETERAN, receiving_cohort="2025") for major in majors)
    world.set_table(*world.table(), *(Wanted(None, one) for one in added), reason="增设类别")
    user = newcomer(world, world.history, "2024")
    submit(user, world.round, Answers(majors, "理由", True, [stored_pdf("退役证")], VETERAN))
    labels = re.findall("<dt>([^<]*)</dt>", client_of(user).get(address(world, "receipt")).text)
    assert labels[labels.index("Current major") + 1 : labels.index("Accepts dropping a year")] == expected


def next_year(world):
    """Announce the world's round, and open one like it for the cohorts a year on."""
    earlier, now = world.reach("final").round, timezone.now()
    settings = {
        "name": "下一年",
        "arrivals": "plans",
        "leaving": "free",
        "earlier_round": earlier,
        "cohorts": [str(int(cohort) + 1) for cohort in earlier.cohorts],
        "opens_at": now,
        "apply_deadline": now + timedelta(days=5),
        "ranking_deadline": now + timedelta(days=12),
    }
    world.round = create_round(world.officer, settings)
    world.set_table(*copied(earlier, world.round))
    open_round(world.officer, world.round)


def figures(world, home, cohort):
    page = client_of(newcomer(world, home, cohort)).get(address(world, "choose"))
    ways = [(card.offer.quota.major, way) for card in page.context["cards"] for way in card.offer.ways]
    return {(major, way.route): way.earlier_figures for major, way in ways}, page.text


def test_earlier_figures_are_those_of_the_plan_for_the_same_year_of_study_and_route(plan_world):
    world = plan_world
    next_year(world)
    (younger, text), (older, _text) = (figures(world, world.history, cohort) for cohort in ("2026", "2025"))
    assert younger[world.finance, ""] == (
        "Change of major, 2026 · Finance · cohort 2025: 2 ranked, 1 admitted, cut-off at rank 1."
    )
    assert older[world.finance, ""].endswith(
        "cohort 2024: 1 ranked, 1 admitted, and all were within the cut-off."
    )
    assert younger[world.computing, ""].endswith("3 ranked, 2 admitted, cut-off at rank 2.")
    assert f"{VETERAN}: 1 ranked" in younger[world.computing, VETERAN]
    assert younger[world.finance, ""] in text
    assert "It is a rank and not a score" in text
    assert "another of their choices" not in text

    Round.objects.filter(pk=world.round.earlier_round_id).update(max_choices=2)
    assert "went to another of their choices" in figures(world, world.history, "2026")[1]

    Round.objects.update(earlier_round=None)
    assert "cut-off" not in figures(world, world.history, "2026")[1]


@pytest.mark.parametrize("limit", [{"seats": 3}, {"limit": "none", "seats": None}])
def test_a_plan_whose_applicants_went_elsewhere_shows_seats_left_and_no_cutoff(choice_world, limit):
    """Of three who listed Software Engineering, two got Computer Science, their first choice."""
    world = choice_world
    change_plan(world, world.plan_of(world.computing), seats=3)
    change_plan(world, world.plan_of(world.software), **limit)
    next_year(world)
    found, text = figures(world, world.history, "2026")
    assert found[world.software, ""].endswith("3 ranked, 1 admitted, and seats were left.")
    assert found[world.computing, ""].endswith("5 ranked, 3 admitted, cut-off at rank 3.")
    assert "All who put a major first were ranked ahead" in text


def test_the_earlier_rounds_turns_do_not_read_as_this_rounds_rule_in_chinese(choice_world):
    next_year(choice_world)
    client = client_of(newcomer(choice_world, choice_world.history, "2026"))
    page = client.get(address(choice_world, "choose"), headers={"accept-language": "zh-CN"})
    assert "该往年批次实行志愿优先，当时第一志愿" in page.text


def test_a_major_that_stayed_under_its_ceiling_shows_seats_left(world):
    """History has room for two, and its one applicant got their first choice."""
    start_afresh(world, (world.finance, world.computing, world.history), (world.software, world.computing))
    Round.objects.update(mechanism="cmt-ec")
    earlier = EarlierFigures(Round(earlier_round=world.reach("final").round, cohorts=["2026"]))
    assert earlier.of(world.history, "2026", "", "").endswith("1 ranked, 0 admitted, and seats were left.")
    assert earlier.of(world.computing, "2026", "", "").endswith("2 ranked, 1 admitted, cut-off at rank 1.")


def test_a_new_plan_has_no_earlier_figures_and_more_plans_cost_no_more_queries(plan_world):
    world = plan_world
    next_year(world)
    client = client_of(newcomer(world, world.history, "2026"))

    def count_queries():
        with CaptureQueriesContext(connection) as queries:
            client.get(address(allow(world, 2), "choose", world.finance))
        return len(queries)

    before = count_queries()
    physics = world.add_major("070201", "物理学", "Physics", world.informatics)
    world.set_table(*world.table(), Wanted(None, terms(physics, seats=1)), reason="增设")
    assert count_queries() == before
    assert figures(world, world.history, "2026")[0][physics, ""] == ""
