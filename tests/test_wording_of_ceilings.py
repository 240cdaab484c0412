"""What is said of head-count ceilings in a table of plans must be true of the round."""

from django.urls import reverse

from tests.publication.plan_steps import change_plan, reason, result_page, words
from tests.publication.steps import url, visitor
from tests.rounds.drafts import draft
from tests.support.plan_world import terms
from transfer_portal.rounds.plans import Wanted, set_plans
from transfer_portal.rounds.services import open_round
from transfer_portal.rounds.wording import rule_in_words

ONE_MORE = "one more for each student who leaves"


def with_fixed_caps(world):
    world.round.mechanism = "cmt-ec"
    world.round.save()
    return world


def test_a_mixed_table_says_which_plans_gain_no_seat(plan_world):
    change_plan(plan_world, plan_world.history_plan, limit="ceiling")
    fixed, counted, _leaving = rule_in_words(plan_world.round)
    assert fixed.endswith("A plan with fixed seats gains none when a student leaves.")
    assert counted.startswith("A plan with a head-count ceiling gains a seat")


def test_under_fixed_caps_no_page_promises_a_leavers_seat(plan_world):
    world = plan_world
    change_plan(world, world.history_plan, limit="ceiling")
    pages = [
        reverse("desks:public_round", args=[world.round.pk]),
        reverse("rankings:plan_list", args=[world.round.pk, world.history_plan.pk]),
    ]
    officer = visitor(world.officer)
    assert all(ONE_MORE in words(officer.get(page)) for page in pages)
    with_fixed_caps(world).reach("announced")
    for text in [
        *(words(officer.get(page)) for page in [*pages, url(world, "latest")]),
        result_page(world, 7),
    ]:
        assert ONE_MORE not in text
        assert "gains a seat" not in text
    assert reason(world, 7).startswith("History has 1 seat; you ranked 2 of 2.")


def test_under_fixed_caps_a_round_of_ceilings_promises_none_either(world):
    assert rule_in_words(with_fixed_caps(world).round)[0].endswith("A student who leaves frees no seat.")


def test_head_counts_that_no_page_can_edit_are_taken_again_at_the_opening(plan_world):
    world, round = plan_world, draft(plan_world)
    table = [Wanted(None, terms(world.history, seats=1, limit="ceiling"))]
    set_plans(world.officer, round, table, revision=round.revision)
    round.quotas.filter(major=world.finance).update(leaving="ranked", enrolled=40, floor=38)
    for major in (world.history, world.finance):
        world.add_student(major)
    open_round(world.officer, round)
    counts = dict(round.quotas.values_list("major", "enrolled"))
    assert (counts[world.history.pk], counts[world.finance.pk]) == (4, 40)


def test_under_fixed_caps_the_offices_forms_promise_no_leavers_seat(plan_world):
    world, officer = plan_world, visitor(plan_world.officer)
    change_plan(world, world.history_plan, limit="ceiling")
    table = draft(world, mechanism="cmt-ec")
    quotas = draft(world, name="名额", arrivals="head-counts", mechanism="cmt-ec")
    for page in [
        reverse("rounds:copy_plans", args=[table.pk]) + f"?source={world.round.pk}",
        reverse("rounds:edit_plans", args=[table.pk]),
        reverse("rounds:quotas", args=[quotas.pk]),
    ]:
        assert "each student who leaves" not in words(officer.get(page)).lower()
