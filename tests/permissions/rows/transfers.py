from tests.permissions.table import OFFICE, Row, of_round
from transfer_portal.publication.models import Transfer
from transfer_portal.transfers.revocation import revoke

STAFF = OFFICE | {"college", "other_college"}


def own(world):
    return Transfer.objects.get(result__student=world.application.student)


def of_transfer(world):
    return [world.round.pk, own(world).pk]


def of_revoked(world):
    revoke(world.officer, own(world), "declined", "学生书面申请放弃")
    return of_transfer(world)


ROWS = [
    Row("transfers:final_list", OFFICE, of_round, "final"),
    Row("transfers:final_list", OFFICE, of_round, "final", fixture="plan_world"),
    Row("transfers:columns", OFFICE, of_round, "final"),
    Row("transfers:slips", OFFICE, of_round, "final"),
    Row("transfers:revoke", OFFICE, of_transfer, "final"),
    Row("transfers:revoke", OFFICE, of_revoked, "final", fixture="plan_world"),
    Row("transfers:list", STAFF, of_round, "final"),
    Row("transfers:list", OFFICE, of_round, "archived"),
    Row("transfers:leavers", STAFF, of_round, "final"),
    Row("transfers:ticked", {"officer", "college", "other_college"}, of_round, "final"),
    Row(
        "transfers:classes",
        {"officer", "college"},
        of_round,
        "final",
        query=lambda world: {"ticked": own(world).pk},
    ),
]
