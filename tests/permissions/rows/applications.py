from tests.permissions.table import OFFICE, OFFICER, Row, of_round
from tests.uploads.sheets import preview
from transfer_portal.core import files

STUDENTS = {"student", "other_student"}


def application(world):
    return [world.round.pk, world.application.pk]


def evidence(world):
    world.application.versions.update(evidence=[{"name": "获奖证书.pdf", "digest": files.store(b"%PDF-1.4")}])
    return [*application(world), 1, 0]


def two_choices(world):
    return {"choices": f"{world.history.pk},{world.computing.pk}"}


def first_plan(world):
    return {"plan": world.plan_of(world.computing).number}


def newcomer(world):
    return [world.round.pk, world.add_student(world.finance).pk]


def namesakes(world):
    return {"q": "0251"}


def own_plan(world):
    return [world.round.pk, world.plan_of(world.computing).pk]


def upload_without_a_row(world):
    student = world.add_student(world.history, cohort="2019")
    lines = ["学号,姓名,原专业,拟转入专业", f"{student.number},{student.name},历史学,金融学"]
    details = {"round_id": world.round.pk, "options": {"leaves_out_ineligible": True}}
    return [world.round.pk, preview(world.officer, "applications", *lines, **details).pk]


# A student's own pages take no application in their address, so another's cannot be asked for.
ROWS = [
    *(Row(f"applications:{name}", STUDENTS, of_round) for name in ("choose", "receipt", "withdraw", "print")),
    *(
        Row(f"applications:{name}", STUDENTS, of_round, fixture="choice_world")
        for name in ("choose", "receipt")
    ),
    Row("applications:form", STUDENTS, of_round, fixture="choice_world", query=two_choices),
    Row("applications:apply", STUDENTS, lambda world: [world.round.pk, world.software.pk]),
    Row("applications:list", OFFICE, of_round),
    Row("applications:detail", OFFICE | {"college"}, application),
    Row("applications:list", OFFICE, of_round, fixture="choice_world"),
    Row("applications:detail", OFFICE | {"college"}, application, fixture="choice_world"),
    Row("applications:materials", OFFICER | {"college", "other_college"}, of_round),
    Row("applications:materials", OFFICER | {"college"}, of_round, fixture="choice_world", query=first_plan),
    Row("applications:archive", OFFICE | {"college"}, own_plan),
    Row("applications:paper", OFFICER, of_round, query=namesakes),
    Row("applications:paper_form", OFFICER, newcomer),
    Row("applications:paper_form", OFFICER, newcomer, fixture="choice_world"),
    Row("applications:left_out", OFFICER, upload_without_a_row),
    Row("applications:withdraw_late", OFFICER, application),
    Row("applications:evidence", OFFICE | {"college", "student"}, evidence),
]
