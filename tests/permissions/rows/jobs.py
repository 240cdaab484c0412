from tests.permissions.table import AUDITOR, OFFICE, Row
from transfer_portal.jobs.services import defer, enqueue


def colleges_job(world):
    return [enqueue(world.college, "example", 1, return_url="/").pk]


def colleges_download(world):
    return [defer(world.college, "/?", "学生名册").key]


ROWS = [
    Row("jobs:deferred", {"college"}, colleges_download),
    Row("jobs:progress", OFFICE | AUDITOR | {"college"}, colleges_job),
    *(Row(f"jobs:{name}", OFFICE | {"college"}, colleges_job) for name in ("cancel", "retry")),
]
