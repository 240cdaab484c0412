from tests.permissions.table import OFFICE, Row, of_round

ROWS = [
    Row("transfers:final_list", OFFICE, of_round, "final"),
    Row("transfers:slips", OFFICE, of_round, "final"),
    Row("transfers:final_list", OFFICE, of_round, "final", fixture="plan_world"),
]
