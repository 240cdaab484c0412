from tests.permissions.table import ADMINISTRATOR, OFFICER, Row
from tests.uploads.sheets import preview, roster_line
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for

COLLEGE_AND_OFFICER = OFFICER | {"college"}


def roster_upload(world):
    student = world.application.student
    lines = ["学号,姓名,专业,年级,绩点", f"{roster_line(student)},3.1", "0251999999,林晓,金融学,2025,3.4"]
    return [preview(world.officer, "roster", *lines).pk]


def staff_upload(world):
    return [preview(world.administrator, "staff", "登录名,姓名,角色,学院", "wu,吴刚,学院教务员,理学院").pk]


def ranking_scope(world):
    return [world.round.pk, "rankings", f"college-{world.informatics.pk}"]


def ranking_upload(world):
    round_id, kind, scope = ranking_scope(world)
    workbook = importer_for(world.college, kind, round_id, scope).template()
    return [services.preview(world.college, kind, "排名.xlsx", workbook, round_id=round_id, scope=scope).pk]


ROWS = [
    *(
        Row("uploads:start", OFFICER, lambda world, kind=kind: [kind])
        for kind in ("majors", "roster", "course-marks")
    ),
    Row("uploads:start", ADMINISTRATOR, lambda world: ["staff"]),
    *(
        Row("uploads:start_in_round", OFFICER, lambda world, kind=kind: [world.round.pk, kind])
        for kind in ("quotas", "applications", "rankings")
    ),
    Row("uploads:start_in_scope", COLLEGE_AND_OFFICER, ranking_scope, "ranking"),
    *(
        row
        for name in ("preview", "again", "file", "marked")
        for row in (
            Row(f"uploads:{name}", OFFICER, roster_upload),
            Row(f"uploads:{name}", ADMINISTRATOR, staff_upload),
            Row(f"uploads:{name}", COLLEGE_AND_OFFICER, ranking_upload, "ranking"),
        )
    ),
]
