"""What the tests of transfers share."""

import csv
import io

from django.urls import reverse

from tests.publication.steps import visitor
from transfer_portal.catalog.models import Student
from transfer_portal.publication.models import Transfer
from transfer_portal.transfers.revocation import revoke


def transfer_of(world, position=0):
    return Transfer.objects.get(round=world.round, result__student=world.applications[position].student)


def on_roster(world, position=0):
    return Student.objects.filter(pk=world.applications[position].student_id)


def url(world, route, *args):
    return reverse(f"transfers:{route}", args=[world.round.pk, *args])


def revoked(world, position=0):
    revoke(world.officer, transfer_of(world, position), "declined", "学生书面申请放弃")
    return transfer_of(world, position)


def exported(world, user, route, **query):
    """In Chinese, by heading."""
    content = visitor(user, "zh-hans").get(url(world, route), query | {"export": "csv"}).getvalue()
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return [{heading: cell.strip() for heading, cell in row.items()} for row in rows]


def names(rows):
    return [row["姓名"] for row in rows]
