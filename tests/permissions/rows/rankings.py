from decimal import Decimal

from tests.permissions.table import OFFICE, OFFICER, Row, of_round
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.services import save_marks
from transfer_portal.rankings.states import list_state

OWNERS = OFFICER | {"college"}
COLLEGES = {"college", "other_college"}


def of_list(world):
    return [world.round.pk, world.computing.pk, "in"]


def of_plan(world):
    return [world.round.pk, world.shared.pk]


def of_approval(world):
    world.round.quotas.filter(major=world.computing).update(leaving="approval")
    return [world.round.pk, world.computing.pk]


def of_approval_list(world):
    return [*of_approval(world), "out"]


def of_plan_setting_cohorts(world):
    """Its major is another college's, which gives that college no right to the list."""
    world.round.plans.filter(pk=world.finance_2024.pk).update(college=world.informatics)
    world.other_college.colleges.add(world.business)
    return [world.round.pk, world.finance_2024.pk]


def with_ranks_against_totals(of, subject):
    def args(world):
        state = list_state(world.round, getattr(world, subject), "in")
        marks = {pk: Marks(rank=n, score=Decimal(n)) for n, pk in enumerate(state.standing.unranked, 1)}
        save_marks(world.officer, world.round, state.subject, "in", marks)
        return of(world)

    return args


def of_scope(scope):
    return lambda world: [world.round.pk, "rankings", scope(world)]


def of_assessed_plan(world):
    return [world.round.pk, world.computing_plan.pk]


ROWS = [
    Row("rankings:plan_assess", OWNERS, of_assessed_plan, "interviewed", "assessed_world"),
    Row("rankings:plan_list", OWNERS | OFFICE, of_assessed_plan, "shortlisted", "assessed_world"),
    Row("rankings:plan_list", OWNERS | OFFICE, of_assessed_plan, "allocating", "assessed_world"),
    Row("rankings:desk", COLLEGES, of_round, "ranking"),
    Row("rankings:desk", COLLEGES, of_round, "allocating"),
    Row("rankings:sign_off", COLLEGES | OFFICER, of_round, "ranking"),
    Row("rankings:list", OWNERS | OFFICE, of_list, "ranking"),
    Row("rankings:list", OWNERS | OFFICE, of_list, "allocating"),
    Row("rankings:edit", OWNERS, of_list, "ranking"),
    Row("rankings:check", OWNERS, with_ranks_against_totals(of_list, "computing"), "ranking"),
    Row("rankings:plan_check", OWNERS, with_ranks_against_totals(of_plan, "shared"), "ranking", "plan_world"),
    Row("rankings:scoring", OWNERS, of_list, "ranking"),
    Row("rankings:plan_list", OWNERS | OFFICE, of_plan, "ranking", "plan_world"),
    Row("rankings:plan_edit", OWNERS, of_plan_setting_cohorts, "ranking", "plan_world"),
    Row("rankings:list", OWNERS | OFFICE, of_approval_list, "ranking", "plan_world"),
    Row("rankings:edit", OWNERS, of_approval_list, "ranking", "plan_world"),
    Row("rankings:approve_all", OWNERS, of_approval, "ranking", "plan_world"),
    Row("rankings:desk", COLLEGES, of_round, "ranking", "plan_world"),
    Row("rankings:plan_scoring", OWNERS, of_plan, "ranking", "plan_world"),
    Row("rankings:plan_reopen", OFFICER, of_plan, "allocating", "plan_world"),
    Row(
        "uploads:start_in_scope",
        OWNERS,
        of_scope(lambda world: f"plan-{world.shared.pk}"),
        "ranking",
        "plan_world",
    ),
    Row("rankings:fill", OWNERS, lambda world: [world.round.pk, world.computing.pk], "ranking"),
    Row("rankings:reopen", OFFICER, of_list, "allocating"),
    Row(
        "rankings:reopen_college", OFFICER, lambda world: [world.round.pk, world.informatics.pk], "allocating"
    ),
    Row("rankings:progress", OFFICE, of_round, "ranking"),
    Row("rankings:remind", OFFICER, of_round, "ranking"),
    Row("rankings:college", OFFICE, lambda world: [world.round.pk, world.informatics.pk], "ranking"),
    Row("uploads:start_in_round", OFFICER, lambda world: [world.round.pk, "rankings"], "ranking"),
    Row("uploads:start_in_scope", OWNERS, of_scope(lambda world: f"{world.computing.pk}-in"), "ranking"),
    Row(
        "uploads:start_in_scope", OWNERS, of_scope(lambda world: f"college-{world.informatics.pk}"), "ranking"
    ),
    Row("uploads:start_in_scope", OWNERS, of_scope(lambda world: f"staff-{world.college.pk}"), "ranking"),
    Row("rankings:desk", COLLEGES, of_round, "ranking", fixture="choice_world"),
]
