"""What the tests of rounds with plans share."""

from dataclasses import replace

from django.urls import reverse
from django.utils.html import strip_tags

from tests.support.plan_world import PlanWorld
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.quotas import Limits, set_quotas


def visit(client, world, route, *args, method="get", **options):
    client.force_login(world.officer)
    url = reverse(f"planning:{route}", args=[world.round.pk, *args])
    return getattr(client, method)(url, follow=True, **options)


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).replace("&#x27;", "'").split())


def rows(table):
    return list(table.as_values())[1:]


def change_plans(world, changes):
    """`changes` holds new values for the terms of some plans."""
    by_number = {plan.number: values for plan, values in changes.items()}
    table = [Wanted(number, replace(terms, **by_number.get(number, {}))) for number, terms in world.table()]
    world.set_table(*table, reason="调整")


def cap_leavers(world, **caps):
    quotas = {quota.major_id: Limits.of(quota) for quota in world.round.quotas.all()}
    ids = {getattr(world, name).pk: cap for name, cap in caps.items()}
    limits = {pk: quotas[pk].with_caps(cap, None) for pk, cap in ids.items()}
    set_quotas(world.officer, world.round, limits, revision=world.round.revision, reason="调整")
    world.round.refresh_from_db()


def world_with_a_loser():
    """Applicants 1, 2, 3 and 8 transfer, and nobody may leave finance.

    With seats reused, arrivals in finance let 0 and 6 leave it, and 0 takes the one shared seat from 1.
    """
    world = PlanWorld(leaving="ranked")
    cap_leavers(world, computing=1, software=1, history=3)
    change_plans(world, {world.shared: {"seats": 1}})
    return world
