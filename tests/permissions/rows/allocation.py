from tests.permissions.table import OFFICE, OFFICER, Row, of_round

ROWS = [
    Row("allocation:runs", OFFICE, of_round, "allocating"),
    Row("allocation:start", OFFICER, of_round, "allocating"),
    Row("allocation:run", OFFICE, lambda world: [world.round.pk, 1], "allocating"),
    Row("allocation:repeat", OFFICER, lambda world: [world.round.pk, 1], "allocating"),
    Row("allocation:file", OFFICE, lambda world: [world.round.pk, 1, "outcome"], "allocating"),
    Row("allocation:run", OFFICE, lambda world: [world.round.pk, 1], "allocating", fixture="choice_world"),
]
