from tests.permissions.table import AUDITOR, OFFICE, Row
from transfer_portal.jobs.services import enqueue, prepare_file


def colleges_job(world):
    return [enqueue(world.college, "example", 1, return_url="/").pk]


def colleges_download(world):
    return [prepare_file(world.college, "/?", "学生名册").key]


ROWS = [
    Row("jobs:prepared", {"college"}, colleges_download),
    Row("jobs:progress", OFFICE | AUDITOR | {"college"}, colleges_job),
    *(Row(f"jobs:{name}", OFFICE | {"college"}, colleges_job) for name in ("cancel", "retry")),
]
