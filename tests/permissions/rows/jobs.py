from tests.permissions.table import AUDITOR, OFFICE, Row
from transfer_portal.jobs.services import enqueue


def colleges_job(world):
    return [enqueue(world.college, "example", 1, return_url="/").pk]


ROWS = [
    Row("jobs:progress", OFFICE | AUDITOR | {"college"}, colleges_job),
    *(Row(f"jobs:{name}", OFFICE | {"college"}, colleges_job) for name in ("cancel", "retry")),
]
