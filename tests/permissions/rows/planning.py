from tests.permissions.table import AUDITOR, OFFICE, OFFICER, Row, of_round
from tests.support.world import run_jobs
from transfer_portal.planning.scenarios import save_scenario
from transfer_portal.planning.studies import start_study


def of_scenario(world):
    ceiling = world.round.quotas.get(major=world.computing).ceiling + 1
    scenario = save_scenario(world.officer, world.round, {world.computing.code: {"ceiling": ceiling}})
    return [world.round.pk, scenario.pk]


def studied(world, kind):
    study = start_study(world.officer, world.round, kind)
    run_jobs()
    return [world.round.pk, study.pk]


ROWS = [
    Row("planning:live", OFFICE | AUDITOR, of_round),
    Row("planning:figures", OFFICE | AUDITOR, lambda world: [world.round.pk, "demand"]),
    Row("planning:desk", OFFICER, lambda world: of_scenario(world)[:1], "allocating"),
    Row("planning:what_if", OFFICER, of_round, "allocating"),
    Row("planning:vary", OFFICER, of_scenario),
    Row("planning:comparison", OFFICER, of_round, "allocating"),
    Row("planning:start_comparison", OFFICER, of_round),
    Row("planning:choice_rules", OFFICER, of_round, fixture="choice_world"),
    Row("planning:choice_rules", OFFICER, of_round, "allocating", fixture="choice_world"),
    Row("planning:seats", OFFICER, lambda world: studied(world, "seats")[:1], "allocating"),
    Row("planning:start_seats", OFFICER, of_round),
    Row("planning:follow", OFFICER, lambda world: [*studied(world, "seats"), 1], "allocating"),
    Row("planning:scenario", OFFICER, of_scenario, "allocating"),
    Row("planning:start_effect", OFFICER, of_scenario),
    Row("planning:discard", OFFICER, of_scenario),
    Row("planning:reuse", OFFICER, of_round, fixture="plan_world"),
    Row("planning:reuse", OFFICER, of_round, "allocating", fixture="plan_world"),
    Row("planning:reuse", OFFICER, of_round, "allocating", fixture="choice_world"),
    Row("planning:start_reuse", OFFICER, of_round, fixture="plan_world"),
    Row("planning:start_choice_rules", OFFICER, of_round, fixture="choice_world"),
    Row("planning:borrow", OFFICER, of_round),
    Row("planning:adopt_reuse", OFFICER, of_round, fixture="plan_world"),
    Row(
        "planning:report",
        OFFICE | AUDITOR,
        lambda world: [world.round.pk, 1],
        "allocating",
        fixture="plan_world",
    ),
    Row("planning:report", OFFICE | AUDITOR, lambda world: [world.round.pk, 1], "allocating"),
]
