from tests.permissions.table import OFFICE, Row


def of_student(world):
    return [world.student.student_id]


ROWS = [
    Row("privacy:policy", OFFICE),
    Row("privacy:students", OFFICE, query=lambda world: {"q": world.student.name}),
    Row("privacy:student", OFFICE, of_student),
]
