from tests.permissions.table import OFFICE, OFFICER, Row

MANAGERS = OFFICER | {"college"}
READERS = OFFICE | {"college"}


def of_scheme(world):
    return [world.round.pk, world.scheme.pk]


def of_exam(world):
    return [*of_scheme(world), world.exam.pk]


def of_unreleased_exam(world):
    world.exam.sittings.update(released_at=None)
    return of_exam(world)


def of_candidate(world):
    return [*of_exam(world), world.application.pk]


def of_sitting(world):
    return [world.round.pk, world.exam_sitting.pk]


def of_interview(world):
    return [world.round.pk, world.interview_sitting.pk]


def of_placement(world):
    return [world.round.pk, world.application.placements.get().pk]


def row(name, allowed, args, stage="reviewed"):
    return Row(f"sittings:{name}", allowed, args, stage, "assessed_world")


ROWS = [
    row("list", READERS, of_scheme, "interviewing"),
    row("sitting", READERS, of_interview, "interviewing"),
    row("sign_in_sheet", READERS, of_sitting),
    row("score_sheets", READERS, of_interview, "interviewing"),
    row("add", MANAGERS, of_exam, "applying"),
    row("edit", MANAGERS, of_sitting),
    row("delete", MANAGERS, of_sitting),
    row("place_all", MANAGERS, of_exam),
    row("clear", MANAGERS, of_unreleased_exam),
    row("place", MANAGERS, of_candidate),
    row("release", MANAGERS, of_unreleased_exam),
    row("ticket", {"student"}, of_placement),
    row("calendar", {"student"}, of_placement),
]
