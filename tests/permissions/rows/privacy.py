from tests.permissions.table import AUDITOR, OFFICE, Row


def of_student(world):
    return [world.student.student_id]


ROWS = [
    Row("privacy:policy", OFFICE | AUDITOR),
    Row("privacy:students", OFFICE, query=lambda world: {"q": world.student.name}),
    Row("privacy:student", OFFICE, of_student),
]
