from tests.permissions.table import OFFICE, OFFICER, Row
from transfer_portal.catalog.models import CourseMark, RosterColumn

ITEMS = {
    "college": lambda world: [world.arts.pk],
    "major": lambda world: [world.history.pk],
    "student": lambda world: [world.application.student_id],
}


def kept_column(world):
    return [RosterColumn.objects.get_or_create(name="处分")[0].pk]


def student_with_facts(world):
    kept_column(world)
    CourseMark.objects.create(student=world.application.student, course="高数一", mark="85")
    return ITEMS["student"](world)


ROWS = [
    Row("catalog:columns", OFFICE),
    Row("catalog:column", OFFICER, kept_column),
    Row("catalog:drop_column", OFFICER, kept_column),
    Row("catalog:facts", OFFICE, student_with_facts),
    *(Row(f"catalog:{name}", OFFICE) for name in ("majors", "colleges", "roster")),
    *(Row(f"catalog:add_{name}", OFFICER) for name in ITEMS),
    *(Row(f"catalog:{name}", OFFICER, item) for name, item in ITEMS.items()),
    *(Row(f"catalog:delete_{name}", OFFICER, item) for name, item in ITEMS.items()),
]
