from tests.permissions.table import OFFICE, OFFICER, Row

INTERVIEWING = {"stage": "interviewing", "fixture": "assessed_world"}


def of_sitting(world):
    return [world.round.pk, world.interview_sitting.pk]


def of_candidate(world):
    return [*of_sitting(world), world.application.pk]


ROWS = [
    Row("panels:panel", OFFICE | {"college"}, of_sitting, **INTERVIEWING),
    Row("panels:seat", OFFICER | {"college"}, of_sitting, **INTERVIEWING),
    Row("panels:mine", {"assessor", "other_assessor"}, **INTERVIEWING),
    Row("panels:score", {"assessor"}, of_sitting, **INTERVIEWING),
    Row("panels:candidate", {"assessor"}, of_candidate, **INTERVIEWING),
]
