from tests.permissions.table import OFFICE, Row, of_round
from tests.reviews.steps import require_fact, returned, set_reviewer

STAFF = OFFICE | {"college", "other_college"}


def case_with(reviewer):
    def args(world):
        require_fact(set_reviewer(world, reviewer), "处分")
        return [world.round.pk, *returned(world).key]

    return args


def round_under_review(world):
    return case_with("receiving")(world)[:1]


def round_that_only_the_student_is_in(world):
    world.other_student = world.account_of(world.add_student(world.finance))
    return round_under_review(world)


ROWS = [
    Row("reviews:queue", STAFF, of_round),
    Row("reviews:queue", STAFF, round_under_review, "ranking", fixture="choice_world"),
    Row("reviews:case", OFFICE | {"college"}, case_with("receiving"), fixture="choice_world"),
    Row("reviews:case", OFFICE, case_with("home")),
    Row("reviews:supply", {"student"}, round_that_only_the_student_is_in, "ranking"),
]
