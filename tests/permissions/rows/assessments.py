from tests.permissions.table import EVERYONE, OFFICE, OFFICER, Row, of_round

OWNERS = OFFICER | {"college"}
WORLD = "assessed_world"


def of_scheme(world):
    return [world.round.pk, world.scheme.pk]


def of_college_with_a_free_plan(world):
    world.scheme.uses.filter(plan=world.software_plan).delete()
    return [world.round.pk, world.informatics.pk]


ROWS = [
    Row("assessments:public", EVERYONE, of_round, fixture=WORLD),
    Row("assessments:public", set(), of_round),
    Row("assessments:schemes", OFFICE | {"college", "other_college"}, of_round, fixture=WORLD),
    Row("assessments:schemes", set(), of_round),
    Row("assessments:create", OWNERS, of_college_with_a_free_plan, fixture=WORLD),
    Row("assessments:scheme", OWNERS | OFFICE, of_scheme, fixture=WORLD),
    Row("assessments:edit", OWNERS, of_scheme, fixture=WORLD),
    Row("assessments:delete", OWNERS, of_scheme, fixture=WORLD),
]
