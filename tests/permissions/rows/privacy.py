from tests.permissions.table import ADMINISTRATOR, AUDITOR, EVERYONE, OFFICE, Row


def of_student(world):
    return [world.student.student_id]


ROWS = [
    Row("privacy:notice", EVERYONE),
    Row("privacy:export", ADMINISTRATOR, of_student),
    Row("privacy:policy", OFFICE | AUDITOR),
    Row("privacy:students", OFFICE, query=lambda world: {"q": world.student.name}),
    Row("privacy:student", OFFICE, of_student),
    Row("privacy:period", ADMINISTRATOR, stage="final", query=lambda world: {"days": 365}),
    Row("privacy:erase", ADMINISTRATOR, of_student, "final"),
]
