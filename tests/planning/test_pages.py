import re
from io import BytesIO

import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags
from openpyxl import load_workbook

from tests.support.world import run_jobs
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import withdraw
from transfer_portal.jobs.models import Job
from transfer_portal.planning.models import Scenario
from transfer_portal.planning.scenarios import save_scenario
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.quotas import add_head_count_plans

PAGES = ["desk", "what_if", "comparison", "seats"]


@pytest.fixture
def desk(client, world):
    client.force_login(world.officer)

    def visit(route, *args, post=None, **options):
        url = reverse(f"planning:{route}", args=[world.round.pk, *args])
        if post is None:
            return client.get(url, follow=True, **options)
        return client.post(url, post, follow=True, **options)

    return visit


def words(response):
    return " ".join(strip_tags(response.text).replace("&#x27;", "'").split())


def grid(world, **typed):
    """The what-if form as it opens, but for `typed`, such as computing_ceiling=22."""
    world.round.refresh_from_db()
    data = {"revision": world.round.revision}
    for quota in world.round.quotas.all():
        data |= {f"floor_{quota.major_id}": quota.floor, f"ceiling_{quota.major_id}": quota.ceiling}
    for name, value in typed.items():
        major, limit = name.split("_")
        data[f"{limit}_{getattr(world, major).pk}"] = value
    return data


@pytest.mark.parametrize("headers", [{}, {"HX-Request": "true"}], ids=["plain", "htmx"])
def test_a_what_if_answers_in_the_request_and_writes_nothing(desk, world, headers):
    data = grid(world.reach("allocating"), history_floor=17, software_ceiling="", computing_ceiling=25)
    with CaptureQueriesContext(connection) as queries:
        response = desk("what_if", post=data, headers=headers)
    assert "Transfers 4 → 7 +3 3 gain, 0 lose" in words(response)
    assert ("<input" in response.text) == (not headers)
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ({"finance_floor": 21}, "Finance · Floor — The floor (21) is above the number enrolled (20)."),
        ({"finance_ceiling": 3}, "Finance · Ceiling — The ceiling (3) is below the number enrolled (20)."),
        ({"finance_floor": "many"}, "Finance · Floor — Enter a whole number."),
        ({"finance_floor": ""}, "Finance · Floor — This field is required."),
        ({}, "Change at least one floor or ceiling first."),
    ],
)
def test_a_bad_scratch_copy_is_explained_and_kept(desk, world, typed, fault):
    response = desk("what_if", post={**grid(world, **typed), "save": ""})
    assert fault in words(response)
    assert all(f'value="{value}"' in response.text for value in typed.values() if value)
    assert not Scenario.objects.exists()


def test_each_difference_stands_beside_its_own_figure(desk, world):
    data = grid(world.reach("allocating"), history_floor=17, software_ceiling=21)
    page = desk("what_if", post=data).text

    def cell(side, major):
        return strip_tags(re.search(rf'id="{side}-{major.pk}">(.*?)</td>', page, re.DOTALL)[1]).strip()

    assert (cell("leaving", world.history), cell("arriving", world.history)) == ("1 → 2 +1", "0")
    assert (cell("leaving", world.software), cell("arriving", world.software)) == ("1", "1 → 2 +1")


def test_a_filter_hides_rows_but_neither_their_changes_nor_their_faults(desk, world):
    data = grid(world.reach("allocating"), history_floor=17, software_ceiling=21)

    def shown(**asked):
        page = desk("what_if", post=data | asked)
        assert ("4 → 5" in words(page)) == (not page.context["form"].errors)
        return {row["quota"].major for row in page.context["rows"] if row["is_shown"]}

    assert shown(q="finan") == shown(q="金融") == shown(q="020301") == {world.finance}
    assert shown(college=world.informatics.pk) == {world.computing, world.software}
    assert shown(affected="on") == {world.history, world.software}
    assert shown(q="金融", **{f"floor_{world.history.pk}": 99}) == {world.finance, world.history}


def test_another_officers_change_is_not_taken_for_ones_own(desk, world):
    data = grid(world, computing_ceiling=22)
    Round.objects.update(revision=9)
    assert "changed after you opened the page" in words(desk("what_if", post={**data, "save": ""}))
    assert not Scenario.objects.exists()


def test_the_scratch_copy_fills_by_percentage(desk, world):
    world.reach("allocating")
    assert "Transfers 4 → 7" in words(desk("what_if", data={"fill": "percent", "low": 80, "high": 120}))


def test_before_rankings_every_figure_is_called_an_estimate(desk, world):
    assert "A rough estimate from one random ranking" in words(desk("what_if"))
    assert "Waiting to start" in words(desk("what_if", post={**grid(world, software_ceiling=21), "save": ""}))
    for route in ("start_comparison", "start_seats"):
        assert "Stop" in words(desk(route, post={}))
    run_jobs()
    pages = [("scenario", Scenario.objects.get().pk), ("comparison",), ("seats",)]
    for page in pages:
        text = words(desk(*page))
        assert "An estimate, not a promise." in text
        assert re.search(r"\d \(\S+ to \S+\)", text)
        assert "Out of date" not in text
        sheet = load_workbook(BytesIO(desk(*page, data={"export": "xlsx"}).getvalue())).active
        assert any(re.fullmatch(r"\S+ \(\S+ to \S+\)", str(cell)) for row in sheet.values for cell in row)
    withdraw(world.student, world.round)
    assert all("Out of date" in words(desk(*page)) for page in pages)


def test_with_the_exact_solver_the_quick_answer_is_only_a_guide(desk, world):
    world.reach("ranking").rank_everyone()
    Round.objects.update(mechanism="max-transfers")
    assert "Only a guide" in words(desk("what_if"))
    desk("what_if", post={**grid(world, history_floor=17, software_ceiling=21), "save": ""})
    run_jobs()
    text = words(desk("scenario", Scenario.objects.get().pk))
    assert "The totals are proven." in text
    assert "Extra transfers+1" in text


def test_the_comparison_drops_the_solvers_figures_when_they_are_stale(desk, world):
    world.reach("allocating")
    desk("start_comparison", post={})
    run_jobs()
    assert "and nobody need do worse than under today's rule" in words(desk("comparison"))
    Quota.objects.filter(major=world.history).update(floor=10)
    # A change that goes past the services leaves no entry in the log, by which pages would notice it.
    cache.clear()
    text = words(desk("comparison"))
    assert "no longer shown" in text
    assert "Proven best" not in text


def test_a_refused_adoption_shows_the_new_effect_and_keeps_the_reason(desk, world):
    scenario = save_scenario(world.officer, world.reach("allocating").round, {"080901": {"ceiling": 22}})

    def adopt_from(page):
        form = page.context["form"]
        seen = {name: form[name].value() for name in ("revision", "promise")}
        return desk("scenario", scenario.pk, post={**seen, "reason": "扩招"})

    opened = desk("scenario", scenario.pk)
    RankingEntry.objects.filter(application=world.application).update(position=99)
    cache.clear()
    refused = adopt_from(opened)
    assert "Check the effect again" in words(refused)
    assert "扩招</textarea>" in refused.text
    assert "The scenario is adopted" in words(adopt_from(refused))


def test_a_scenario_that_no_longer_fits_says_why(desk, world):
    scenario = save_scenario(world.officer, world.round, {"080901": {"ceiling": 22}})
    Quota.objects.filter(major=world.computing).update(enrolled=30, ceiling=31)
    for route in ("scenario", "vary"):
        assert "The ceiling (22) is below the number enrolled (30)." in words(desk(route, scenario.pk))


@pytest.mark.parametrize("stage", Stage.values[1:])
def test_no_page_or_export_names_a_student(desk, world, stage):
    scenario = save_scenario(world.officer, world.reach(stage).round, {"060101": {"floor": 17}})
    for route in ("start_comparison", "start_seats"):
        desk(route, post={})
    run_jobs()
    assert set(Job.objects.values_list("status", flat=True)) == {"done"}
    secrets = [text for a in world.applications for text in (a.code, a.student.name, a.student.number)]
    for page in [*((route,) for route in PAGES), ("scenario", scenario.pk)]:
        for query in ({}, {"export": "csv"}, {"export": "csv", "table": "mechanisms"}, {"sort": "-c3"}):
            response = desk(*page, data=query)
            text = response.getvalue().decode()
            assert response.status_code == 200
            assert [secret for secret in [*secrets, " style="] if secret in text] == []


@pytest.mark.parametrize("route", PAGES)
def test_pages_say_why_there_is_nothing_to_work_out(desk, world, route):
    Quota.objects.filter(major=world.history).update(enrolled=2, floor=2)
    assert "History has 3 applicants to leave but only 2 enrolled." in words(desk(route))
    Application.objects.update(status="withdrawn", is_live=False)
    assert "the round has no applicants" in words(desk(route))


@pytest.mark.parametrize("page", [*((route,) for route in PAGES), ("report", 1)], ids=lambda page: page[0])
def test_queries_do_not_grow_with_the_rows(desk, world, page):
    def queries_after_adding(numbers):
        for number in numbers:
            major = world.add_major(f"X{number}", f"专业{number}", "", world.arts)
            Quota.objects.create(round=world.round, major=major, enrolled=5, floor=5)
            add_head_count_plans(world.round)
            world.add_application(major, world.finance)
            world.rank_everyone()
            save_scenario(world.officer, world.round, {major.code: {"floor": 1}})
        desk("start_seats", post={})
        run_jobs()
        with CaptureQueriesContext(connection) as captured:
            desk(*page)
        return len(captured)

    world.reach("allocating")
    assert queries_after_adding([0]) == queries_after_adding(range(1, 6))


def test_a_final_round_offers_nothing_to_adopt(world, desk):
    assert "until you adopt it" in desk("desk").text
    world.reach("final")
    assert "until you adopt it" not in desk("desk").text


def test_only_english_has_a_space_between_sentences(desk):
    assert ". The round stays as it is." in desk("what_if").text
    assert "。本批次的名额不受影响。" in desk("what_if", headers={"Accept-Language": "zh-CN"}).text
