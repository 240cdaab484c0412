"""Follows every link that each role sees in a round with plans, at each stage."""

import html
import re

import pytest
from django.test import Client
from django.utils.html import strip_tags

from tests.support.plan_world import PlanWorld
from tests.support.sign_in import signed_in

VISITORS = ("public", "student", "other_student", "college", "officer", "administrator")
OTHER_RULES_WORDS = re.compile(
    r"transfer-out|transfer-in eligib|floor|ceiling|eaem|mechanism|quota", re.IGNORECASE
)
# These offer the other rules.
ABOUT_ALL_RULES = re.compile(r"/(how-it-works|new|settings|quotas|plans/edit|planning)/")


# Commands, and the keys of the audit files.
CODE = re.compile(r"<(code|pre)\b.*?</\1>")

pytestmark = pytest.mark.slow


def pages_of(world):
    """One page of each shape for each visitor."""
    for visitor in VISITORS:
        client = Client() if visitor == "public" else signed_in(getattr(world, visitor))
        waiting, seen = ["/"], set()
        while waiting:
            path = waiting.pop()
            if (shape := re.sub(r"\d+", "N", path)) not in seen:
                seen.add(shape)
                response = client.get(path, follow=True)
                assert response.status_code == 200, (visitor, path)
                if "html" in response["Content-Type"]:
                    yield path, response.text
                    waiting += re.findall(r'href="([\w/]*/rounds/[^"#?]*)"', response.text)


@pytest.mark.parametrize("stage", ["applying", "ranking", "allocating", "announced", "final"])
def test_fixed_seats_with_free_exit_are_never_put_in_another_rules_words(plan_world, stage):
    found = {}
    for path, page in pages_of(plan_world.reach(stage)):
        text = html.unescape(strip_tags(CODE.sub("", page)))
        found[path] = set() if ABOUT_ALL_RULES.search(path) else set(OTHER_RULES_WORDS.findall(text))
    assert len(found) > 15
    assert {path: words for path, words in found.items() if words} == {}


@pytest.mark.parametrize("leaving", ["approval", "ranked"])
def test_every_link_answers_under_the_other_rules_on_leaving(db, leaving):
    world = PlanWorld(leaving)
    for stage in ("ranking", "announced", "final"):
        assert len(dict(pages_of(world.reach(stage)))) > 15
