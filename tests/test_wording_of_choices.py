"""What students and officers are told of an honest list, under each rule."""

import pytest
from django.urls import reverse
from django.utils.html import escape

from tests.support.choice_world import ChoiceWorld
from tests.support.sign_in import signed_in
from transfer_portal.rounds.models import Mechanism, Round
from transfer_portal.rounds.wording import choices_in_words

HURTS, SAFE, UNPROVEN, SOMETIMES, UNTESTED = CLAIMS = (
    "An honest order can hurt:",
    "An honest order cannot hurt",
    "That is not a proof",
    "about one in ten small trials",
    "has not been tested",
)
IN_PARALLEL = {
    "cmt-ec": UNPROVEN,
    "em-alt": UNPROVEN,
    "em": SOMETIMES,
    "eaem-tie": SOMETIMES,
    "eaem-toe": SOMETIMES,
    "max-transfers": UNTESTED,
}


def claims(text):
    return [claim for claim in CLAIMS if claim in text]


@pytest.fixture
def page(client):
    def page(world, **settings):
        Round.objects.update(**settings)
        return client.get(reverse("desks:public_round", args=[world.round.pk])).text

    return page


@pytest.mark.parametrize("mechanism", Mechanism.values)
def test_under_floors_and_ceilings(world, page, mechanism):
    in_turn = page(world, max_choices=3, mechanism=mechanism)
    assert claims(in_turn) == [HURTS]
    assert "Choices are taken in turn" in in_turn
    parallel = page(world, choice_rule="parallel")
    assert claims(parallel) == [IN_PARALLEL[mechanism]]
    assert "Choices are parallel" in parallel


@pytest.mark.parametrize(("leaving", "claim"), [("free", SAFE), ("approval", SAFE), ("ranked", SOMETIMES)])
def test_under_fixed_seats(db, page, leaving, claim):
    world = ChoiceWorld("parallel", leaving)
    assert claims(page(world)) == [claim]
    assert "ranking decides only among" not in page(world)
    assert claims(page(world, choice_rule="in-turn")) == [HURTS]
    assert "ranking decides only among" in page(world)


def test_a_stored_mechanism_is_ignored_until_the_round_needs_one(choice_world, page):
    assert claims(page(choice_world, choice_rule="parallel", mechanism="max-transfers")) == [SAFE]
    choice_world.round.plans.filter(majors=choice_world.finance).update(limit="ceiling")
    assert claims(page(choice_world)) == [UNTESTED]


@pytest.mark.parametrize("rule", ["in-turn", "parallel"])
def test_a_short_list_and_first_choices_only_hold_under_any_rule(choice_world, page, rule):
    text = page(choice_world, choice_rule=rule)
    assert "up to 2 majors" in text
    assert "must still pick which majors to name" in text
    assert "can pay to put it first" in text
    choice_world.round.plans.update(takes_later_choices=True)
    assert "can pay to put it first" not in page(choice_world)


def test_a_round_with_one_choice_says_nothing_of_them(world, page):
    assert choices_in_words(world.round) == []
    assert "choice" not in page(world).partition("<main")[2]


def settings_page(world):
    return signed_in(world.officer).get(reverse("rounds:settings", args=[world.round.pk])).text


def test_the_officer_is_told_the_same_beside_each_mechanism(world):
    text = settings_page(world)
    assert claims(text) == [HURTS, UNPROVEN, SOMETIMES, UNTESTED]
    assert "can pay to put it first" in text
    terms = text.partition("<dl>")[2].partition("</dl>")[0].split("<dt>")
    for mechanism, claim in IN_PARALLEL.items():
        assert [claims(term) for term in terms if escape(str(Mechanism(mechanism).label)) in term] == [
            [claim]
        ]


def test_the_officer_of_a_round_without_a_mechanism_is_told_of_both_rules(choice_world):
    assert claims(settings_page(choice_world)) == [HURTS, SAFE]
