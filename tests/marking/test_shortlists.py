from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from tests.marking.helpers import Page, give, told
from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Shortlist
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking.progress import step_url
from transfer_portal.marking.shortlists import draw_up, release_shortlist

ON, OFF = "You are shortlisted for 面试", "You are not shortlisted for 面试"


def open_list(world):
    """Its address for drawing up leads to the page."""
    return Page(world.college, step_url("draw", world.interview, world.computing_plan.pk))


def release(world, page):
    return page.send(url=step_url("release_shortlist", world.interview, world.computing_plan.pk))


def ids(world, *indexes):
    return {world.applications[index].pk for index in indexes}


def members(world):
    return set(Shortlist.objects.get(plan=world.computing_plan).applications.values_list("pk", flat=True))


def test_what_is_drawn_up_and_released_is_what_the_page_showed(assessed_world):
    world = assessed_world.reach("reviewed")
    assert "have no mark" in open_list(world).text
    with pytest.raises(Refusal, match="have no mark"):
        draw_up(world.college, world.interview, world.computing_plan, ids(world, 0, 1))
    page = open_list(world.reach("examined"))
    assert "2: seats 1 × 2" in page.text
    assert page.response.context["line"] == "34"

    give(world, world.exam, 2, 85)
    assert "changed after you opened" in page.send().text
    assert not Shortlist.objects.exists()
    page.send()
    assert members(world) == ids(world, 0, 1, 2)
    assert told(world) == {}

    give(world, world.exam, 2, 70)
    assert "Draw it up again" in release(world, page).text
    assert told(world) == {}
    release(world, page.send())
    assert told(world) == {0: ON, 1: ON, 2: OFF, 3: OFF}
    release_shortlist(world.college, world.interview, world.computing_plan, ids(world, 0, 1))
    assert told(world) == {}


def test_drawing_again_after_release_tells_only_those_whom_it_moves(assessed_world):
    world = assessed_world.reach("interviewing")
    give(world, world.exam, 2, 85)
    open_list(world).send()
    assert told(world) == {2: ON}
    give(world, world.exam, 1, 50)
    page = open_list(world).send()
    assert str(world.applications[1]) in page.errors["reason"]
    page.send({"reason": "复核更正"})
    assert (members(world), told(world)) == (ids(world, 0, 2), {1: OFF})


def test_a_withdrawal_frees_no_place_and_a_late_list_is_shut(assessed_world):
    world = assessed_world.reach("interviewing")
    Application.objects.filter(pk=world.applications[0].pk).update(status="withdrawn")
    with pytest.raises(Refusal):
        draw_up(world.college, world.interview, world.computing_plan, ids(world, 1, 2))
    give(world, world.exam, 2, 99)
    world.round.apply_deadline = timezone.now() - timedelta(days=2)
    world.round.ranking_deadline = timezone.now() - timedelta(days=1)
    world.round.save()
    with pytest.raises(Refusal, match="deadline has passed"):
        draw_up(world.college, world.interview, world.computing_plan, ids(world, 1, 2))
    assert members(world) == ids(world, 0, 1)


def test_the_overview_names_the_next_thing_to_do(assessed_world):
    world = assessed_world
    url = reverse("marking:overview", args=[world.round.pk, world.scheme.pk])
    for point, words in [
        ("applying", "Marking begins"),
        ("ranking", "wait for review: 5"),
        ("reviewed", "笔试: 0 of 5"),
        ("examined", "not been drawn up"),
        ("shortlisted", "not been released"),
        ("interviewing", "面试: 0 of 3"),
        ("interviewed", "are complete"),
        ("allocating", "cannot yet see their marks for 笔试"),
    ]:
        page = Page(world.reach(point).college, url)
        assert words in page.response.context["next"].text
    export = page.client.get(f"{url}plans/{world.computing_plan.pk}/?export=csv")
    rows = [line.split(",") for line in export.getvalue().decode("utf-8-sig").splitlines()]
    assert [[row[0], *row[3:]] for row in rows[1:]] == [
        ["1", "90", "92", "91.2", ""],
        ["2", "85", "85", "85", ""],
        ["", "70", "", "", "Not shortlisted for 面试"],
        ["", "55", "", "", "Below the pass mark of 60 in 笔试"],
    ]
