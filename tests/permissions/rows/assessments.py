from tests.permissions.table import EVERYONE, OFFICE, OFFICER, Row, of_round
from transfer_portal.assessments.copying import copy_round
from transfer_portal.rounds.copying import next_opening

OWNERS = OFFICER | {"college"}
WORLD = "assessed_world"


def of_scheme(world):
    return [world.round.pk, world.scheme.pk]


def of_college_with_a_free_plan(world):
    world.scheme.uses.filter(plan=world.software_plan).delete()
    return [world.round.pk, world.informatics.pk]


def of_copy(world):
    draft = copy_round(world.officer, world.round, next_opening(world.round))
    return [draft.pk, world.round.pk]


ROWS = [
    Row("assessments:copy_round", OFFICER, of_round),
    Row("assessments:copied", OFFICER, of_copy, stage="final"),
    Row("assessments:public", EVERYONE, of_round, fixture=WORLD),
    Row("assessments:public", set(), of_round),
    Row("assessments:schemes", OFFICE | {"college", "other_college"}, of_round, fixture=WORLD),
    Row("assessments:schemes", set(), of_round),
    Row("assessments:create", OWNERS, of_college_with_a_free_plan, fixture=WORLD),
    Row("assessments:scheme", OWNERS | OFFICE, of_scheme, fixture=WORLD),
    Row("assessments:edit", OWNERS, of_scheme, fixture=WORLD),
    Row("assessments:delete", OWNERS, of_scheme, fixture=WORLD),
]
