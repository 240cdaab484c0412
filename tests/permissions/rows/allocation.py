from tests.permissions.table import AUDITOR, OFFICE, OFFICER, Row, of_round

ROWS = [
    Row("allocation:runs", OFFICE | AUDITOR, of_round, "allocating"),
    Row("allocation:start", OFFICER, of_round, "allocating"),
    Row("allocation:run", OFFICE | AUDITOR, lambda world: [world.round.pk, 1], "allocating"),
    Row("allocation:repeat", OFFICER, lambda world: [world.round.pk, 1], "allocating"),
    Row("allocation:file", OFFICE | AUDITOR, lambda world: [world.round.pk, 1, "outcome"], "allocating"),
    Row(
        "allocation:run",
        OFFICE | AUDITOR,
        lambda world: [world.round.pk, 1],
        "allocating",
        fixture="choice_world",
    ),
]
