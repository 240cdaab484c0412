from tests.permissions.table import ADMINISTRATOR, AUDITOR, EVERYONE, OFFICE, OFFICER, Row, of_round
from transfer_portal.desks.models import DemoLogin


def of_demo_round(world):
    DemoLogin.objects.create(user=world.officer, part="officer", password="generated")
    return [world.round.pk]


def of_draft(world):
    world.round.stage = "draft"
    world.round.save()
    return [world.round.pk]


ROWS = [
    *(
        Row("desks:timeline", {"student", "other_student"}, of_round, stage, "assessed_world")
        for stage in ("applying", "interviewing", "announced")
    ),
    *(Row("desks:home", EVERYONE, stage=stage) for stage in ("applying", "ranking", "announced")),
    Row("desks:university", ADMINISTRATOR),
    Row("desks:how_it_works", EVERYONE),
    Row("desks:public_rounds", EVERYONE, stage="announced"),
    Row("desks:public_round", EVERYONE, of_round, "announced"),
    Row("desks:public_round", set(), of_draft),
    Row("desks:overview", OFFICE | AUDITOR, of_draft),
    Row("desks:overview", OFFICE | AUDITOR, of_round, "allocating"),
    Row("desks:demo_rank", OFFICER, of_demo_round, "ranking"),
    Row("desks:demo_rank", set(), of_round),
    Row("desks:public_round", EVERYONE, of_round, fixture="choice_world"),
]
