from django.urls import reverse

from tests.permissions.table import ADMINISTRATOR, AUDITOR, OFFICE, Row
from tests.support.sign_in import signed_in
from transfer_portal.audit.models import Entry


def after_an_export(world):
    url = reverse("applications:list", args=[world.round.pk])
    signed_in(world.officer).get(url, {"export": "csv", "q": world.student.username})
    return []


ROWS = [
    Row("audit:log", OFFICE | AUDITOR, stage="announced"),
    Row("audit:entry", OFFICE | AUDITOR, lambda world: [Entry.objects.first().pk], "allocating"),
    Row("audit:access", ADMINISTRATOR | AUDITOR, after_an_export),
]
