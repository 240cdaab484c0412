from tests.permissions.table import OFFICE, OFFICER, Row, of_round
from transfer_portal.core import files

STUDENTS = {"student", "other_student"}


def application(world):
    return [world.round.pk, world.application.pk]


def evidence(world):
    world.application.versions.update(evidence=[{"name": "获奖证书.pdf", "digest": files.store(b"%PDF-1.4")}])
    return [*application(world), 1, 0]


def two_choices(world):
    return {"choices": f"{world.history.pk},{world.computing.pk}"}


def first_plan(world):
    return {"plan": world.plan_of(world.computing).number}


# A student's own pages take no application in their address, so another's cannot be asked for.
ROWS = [
    *(Row(f"applications:{name}", STUDENTS, of_round) for name in ("choose", "receipt", "withdraw", "print")),
    *(
        Row(f"applications:{name}", STUDENTS, of_round, fixture="choice_world")
        for name in ("choose", "receipt")
    ),
    Row("applications:form", STUDENTS, of_round, fixture="choice_world", query=two_choices),
    Row("applications:apply", STUDENTS, lambda world: [world.round.pk, world.software.pk]),
    Row("applications:list", OFFICE, of_round),
    Row("applications:detail", OFFICE | {"college"}, application),
    Row("applications:list", OFFICE, of_round, fixture="choice_world"),
    Row("applications:detail", OFFICE | {"college"}, application, fixture="choice_world"),
    Row("applications:materials", OFFICER | {"college", "other_college"}, of_round),
    Row("applications:materials", OFFICER | {"college"}, of_round, fixture="choice_world", query=first_plan),
    Row("applications:withdraw_late", OFFICER, application),
    Row("applications:evidence", OFFICE | {"college", "student"}, evidence),
]
