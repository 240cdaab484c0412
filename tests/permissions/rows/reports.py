from tests.permissions.table import OFFICE, Row

ROWS = [
    Row("reports:yearly", OFFICE),
    Row("reports:yearly", OFFICE, stage="final"),
    Row("reports:yearly", OFFICE, stage="final", fixture="choice_world"),
]
