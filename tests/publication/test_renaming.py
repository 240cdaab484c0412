"""A final round's record stays as it was when the catalogue changes."""

import re

import pytest
from django.core.cache import cache
from django.urls import reverse

from tests.publication.plan_steps import words
from tests.publication.steps import text_of, url, visitor
from tests.support.plan_world import PlanWorld
from tests.support.world import World
from transfer_portal.catalog import services as catalog
from transfer_portal.catalog.models import College, Major
from transfer_portal.rounds.rule_services import set_rule


def change(world, item, **values):
    catalog.save(world.officer, item, values, revision=catalog.revision_of(item), reason="更名")


def reorganise(world):
    for item in [*Major.objects.all(), *College.objects.all()]:
        change(world, item, name=f"新{item.name}", name_en=f"New {item.name_en}")
    change(world, Major.objects.get(pk=world.computing.pk), college=world.arts)


def record_of(world):
    """The text of each page and file, in both languages."""
    cache.clear()
    of_round = [world.round.pk]
    public = reverse("desks:public_round", args=of_round)
    pages = {
        None: [
            *(public + query for query in ("", "?export=csv", "?sort=college", "?q=金融")),
            *(url(world, route, 1) for route in ("version", "everything", "notice", "workbook", "problem")),
        ],
        world.student: ["/", reverse("applications:receipt", args=of_round), url(world, "my_result")],
        world.officer: [
            *(reverse(route, args=of_round) for route in ("rounds:quotas", "rounds:rules")),
            *([reverse("rounds:plans", args=of_round)] if world.round.has_plan_table else []),
            reverse("applications:list", args=of_round) + "?export=csv",
            reverse("allocation:run", args=[*of_round, 1]),
            *(reverse("planning:report", args=[*of_round, 1]) + query for query in ("", "?export=csv")),
            url(world, "final_list"),
            url(world, "slips"),
        ],
    }
    found = {}
    for language in ("zh-hans", "en"):
        for user, paths in pages.items():
            client = visitor(user, language)
            for path in paths:
                response = client.get(path)
                assert response.status_code == 200, path
                is_page = "html" in response["Content-Type"]
                text = words(response) if is_page else text_of(response)
                found[language, path] = re.sub(r"<dcterms:.*?</dcterms:\w+>", "", text)
    return found


@pytest.mark.parametrize("make", [World, lambda: PlanWorld("approval")], ids=["quotas", "plans"])
def test_renaming_or_moving_a_major_leaves_a_final_round_as_it_was(db, make):
    world = make()
    world.round.quotas.filter(major=world.finance).update(leaving="ranked")
    rule = {"no_failed_courses": True}
    set_rule(world.officer, world.round, world.computing, rule, revision=world.round.revision, reason="补充")
    before = record_of(world.reach("final"))
    reorganise(world)
    after = record_of(world)
    assert [page for page in before if before[page] != after[page]] == []


@pytest.mark.parametrize(("stage", "is_renamed"), [("ranking", True), ("archived", False)])
def test_only_an_unfinished_round_follows_the_catalogue(world, stage, is_renamed):
    reorganise(world.reach(stage))
    page = visitor().get(reverse("desks:public_round", args=[world.round.pk]))
    assert ("New History" in words(page)) == is_renamed
