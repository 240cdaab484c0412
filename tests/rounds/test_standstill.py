"""A round in which nobody can move is published only once that is confirmed, with the figures."""

import pytest
from django.urls import reverse

from tests.publication.plan_steps import words
from tests.publication.steps import url, visitor
from tests.rounds.drafts import draft
from tests.support.plan_world import terms
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.services import announce
from transfer_portal.rounds.quotas import Limits, set_quotas
from transfer_portal.rounds.services import open_round

QUOTAS = {"arrivals": "head-counts", "leaving": "ranked", "cohorts": ["2025"]}


def with_room(world, caps, **settings):
    """`caps` gives some majors, by name, their most out and most in."""
    round = draft(world, **QUOTAS | settings)
    for name, most in caps.items():
        quota = round.quotas.get(major=getattr(world, name))
        set_quotas(
            world.officer, round, {quota.major_id: Limits.of(quota).with_caps(*most)}, revision=round.revision
        )
        round.refresh_from_db()
    return round


def stage_of(round):
    round.refresh_from_db()
    return round.stage


@pytest.mark.parametrize(
    ("caps", "settings", "told"),
    [
        ({}, {}, "only swap places.* Majors: 4. Room to arrive, in all: 0. Room to leave, in all: 0."),
        ({}, {"mechanism": "cmt-ec"}, "nobody can change major"),
        ({}, {"leaving": "free"}, "arrive, in all: 0. Room to leave, in all: No limit."),
        ({"finance": (0, 5), "history": (0, 2)}, {}, "arrive, in all: 7. Room to leave, in all: 0."),
        ({"history": (2, 0)}, {}, "arrive, in all: 0. Room to leave, in all: 2."),
        ({"history": (2, 3)}, {}, "only swap places"),
    ],
)
def test_quotas_that_let_nobody_move_do_not_open_unconfirmed(world, caps, settings, told):
    round = with_room(world, caps, **settings)
    with pytest.raises(Refusal, match=told):
        open_round(world.officer, round)
    assert stage_of(round) == "draft"


@pytest.mark.parametrize(("seats", "leaving"), [(0, "free"), (5, "ranked")])
def test_plans_that_let_nobody_move_do_not_open_unconfirmed(world, seats, leaving):
    round = draft(world, terms(world.history, seats=seats), leaving=leaving)
    with pytest.raises(Refusal, match=f"nobody can change major.* arrive, in all: {seats}"):
        open_round(world.officer, round)


def test_the_officer_confirms_on_a_page_with_the_figures(world):
    round, officer = with_room(world, {}), visitor(world.officer)
    page = reverse("rounds:open", args=[round.pk])
    refused = officer.post(page)
    assert stage_of(round) == "draft"
    assert all("Room to arrive, in all: 0" in words(one) for one in (refused, officer.get(page)))
    officer.post(page, {"confirmed": "on"})
    assert stage_of(round) == "applying"
    assert "Room to arrive, in all: 0" in Entry.objects.get(action="round.standstill").reason


def test_a_round_with_room_opens_with_one_click_and_never_by_a_link(world):
    unlimited = draft(world, terms(world.history, limit="none"), name="不限")
    for round in (unlimited, with_room(world, {"history": (1, 0), "finance": (0, 1)})):
        officer, page = visitor(world.officer), reverse("rounds:open", args=[round.pk])
        officer.get(page)
        assert stage_of(round) == "draft"
        officer.post(page)
        assert stage_of(round) == "applying"
    assert not Entry.objects.filter(action="round.standstill").exists()


def test_a_result_in_which_nobody_moves_is_not_announced_unconfirmed(world):
    world.round.mechanism = "cmt-ec"
    world.round.save()
    world.round.quotas.update(floor=20)
    world.reach("allocating")
    with pytest.raises(Refusal, match=r"Nobody changes major in this result\. Ranked applicants: 7\."):
        announce(world.administrator, world.round, world.run)
    administrator, page = visitor(world.administrator), url(world, "announce", 1)
    shown = administrator.get(page)
    assert "Room to leave, in all: 0" in words(shown)
    administrator.post(page, shown.context["form"].initial)
    assert stage_of(world.round) == "allocating"
    administrator.post(page, shown.context["form"].initial | {"confirmed": "on"})
    assert stage_of(world.round) == "announced"


def test_a_result_in_which_students_move_asks_nothing(world):
    page = visitor(world.reach("allocating").administrator).get(url(world, "announce", 1))
    assert "confirmed" not in page.context["form"].fields
