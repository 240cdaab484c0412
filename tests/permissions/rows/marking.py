from tests.permissions.table import OFFICE, OFFICER, Row

MANAGERS = OFFICER | {"college"}
READERS = MANAGERS | OFFICE


def of_scheme(world):
    return [world.round.pk, world.scheme.pk]


def of_step(name, *, plan=False):
    return lambda world: [*of_scheme(world), getattr(world, name).pk, *[world.computing_plan.pk] * plan]


def row(route, allowed, args, stage):
    return Row(route, allowed, args, stage, "assessed_world")


ROWS = [
    row("marking:overview", READERS, of_scheme, "interviewed"),
    row(
        "marking:candidates", READERS, lambda world: [*of_scheme(world), world.computing_plan.pk], "examined"
    ),
    row("marking:history", READERS, lambda world: [*of_scheme(world), world.applications[0].pk], "examined"),
    row("marking:enter", MANAGERS, of_step("interview"), "interviewed"),
    row("marking:release", MANAGERS, of_step("exam"), "examined"),
    row("marking:shortlist", READERS, of_step("interview", plan=True), "shortlisted"),
    row("marking:draw", MANAGERS, of_step("interview", plan=True), "examined"),
    row("marking:release_shortlist", MANAGERS, of_step("interview", plan=True), "shortlisted"),
    row(
        "uploads:start_in_scope",
        MANAGERS,
        lambda world: [world.round.pk, "marks", f"step-{world.exam.pk}"],
        "reviewed",
    ),
]
