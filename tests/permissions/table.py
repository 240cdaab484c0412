"""The role-by-URL table. Each app lists its routes in rows/APP.py, as ROWS."""

import importlib
import pkgutil
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

from django.core.cache import cache
from django.db import transaction
from django.urls import reverse

from tests.permissions import rows

# Each is an attribute of World, but for "public". The "other" ones do not own the row's objects.
SIGNED_IN = frozenset(
    {"student", "other_student", "college", "other_college", "assessor", "other_assessor"}
    | {"officer", "administrator", "auditor"}
)
EVERYONE = SIGNED_IN | {"public"}
OFFICER = frozenset({"officer"})
ADMINISTRATOR = frozenset({"administrator"})
AUDITOR = frozenset({"auditor"})
OFFICE = OFFICER | ADMINISTRATOR


@dataclass(frozen=True)
class Row:
    route: str
    allowed: frozenset | set
    # From the world, at `stage`, to the route's arguments. It may create the objects they name.
    args: Callable = lambda world: []
    stage: str = "applying"
    # "plan_world" for a round with a table of plans, "choice_world" for one with two choices, and
    # "assessed_world" for one with review and an assessment.
    fixture: str = "world"
    # From the world to the address's query.
    query: Callable = lambda world: {}

    def url(self, world):
        return reverse(self.route, args=self.args(world.reach(self.stage)), query=self.query(world))

    def __str__(self):
        return f"{self.route}@{self.stage}" + ("" if self.fixture == "world" else f"@{self.fixture}")


def of_round(world):
    return [world.round.pk]


def all_rows():
    modules = [
        importlib.import_module(f"{rows.__name__}.{m.name}") for m in pkgutil.iter_modules(rows.__path__)
    ]
    return [row for module in modules for row in module.ROWS]


def worlds_of_rows():
    """Each world and stage that a row needs, for tests that build it once for all of its rows."""
    return sorted({(row.fixture, row.stage) for row in all_rows()})


def each_row(world, fixture, stage):
    """Yield each row of that world and stage, its address and a copy of the world, and undo what it did."""
    world.reach(stage)
    for row in all_rows():
        if (row.fixture, row.stage) == (fixture, stage):
            with transaction.atomic():
                copy = deepcopy(world)
                yield row, row.url(copy), copy
                transaction.set_rollback(True)
            cache.clear()
