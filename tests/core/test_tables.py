import csv
import io
import re

import django_tables2 as tables
import openpyxl
import pytest
from django.core.cache import cache
from django.db import connection
from django.test import RequestFactory
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from transfer_portal.catalog.models import Student
from transfer_portal.core.tables import TickColumn
from transfer_portal.rounds import rule_services
from transfer_portal.rounds.models import Quota, Round


@pytest.mark.parametrize("name", ["==1+1", "@SUM(A1)", "+1", "-1", "<b>&amp;"])
def test_a_name_stays_text_in_exports(world, client, name):
    Student.objects.filter(pk=world.application.student_id).update(name=name)
    client.force_login(world.officer)
    url = reverse("applications:list", args=[world.round.pk])
    search = {"q": world.application.code}
    sheet = openpyxl.load_workbook(
        io.BytesIO(client.get(url, {**search, "export": "xlsx"}).getvalue())
    ).active
    assert sheet.max_row == 2
    assert [(cell.value, cell.data_type) for cell in sheet[2][:2]] == [
        (world.student.username, "s"),
        (name, "s"),
    ]
    assert sheet["F2"].value == "Submitted"
    _, row = csv.reader(
        io.StringIO(client.get(url, {**search, "export": "csv"}).getvalue().decode("utf-8-sig"))
    )
    assert row[1] == (name if name.startswith("<") else f"'{name}")


def grow(world):
    shared = Round.objects.values("cohorts", "opens_at", "apply_deadline", "ranking_deadline").first()
    for n in range(12):
        major = world.add_major(f"9{n:05}", f"专业{n}", "", world.arts)
        Quota.objects.create(round=world.round, major=major, enrolled=9, floor=0)
        student = world.add_application(major, world.finance).student
        rule_services.exempt(world.officer, world.round, student, "退役")
        revision = Round.objects.get(pk=world.round.pk).revision
        rule_services.set_rule(
            world.officer, world.round, major, {"min_gpa": 1}, revision=revision, reason="改"
        )
        Round.objects.create(name=f"往年{n}", stage="archived", **shared)


@pytest.mark.parametrize(
    ("visitor", "route", "of_round"),
    [
        ("officer", "rounds:list", False),
        ("officer", "rounds:quotas", True),
        ("officer", "rounds:rules", True),
        ("officer", "applications:list", True),
        ("officer", "allocation:runs", True),
        ("officer", "audit:log", False),
        ("officer", "desks:overview", True),
        ("officer", "desks:home", False),
        ("student", "applications:choose", True),
        ("student", "desks:public_rounds", False),
        ("student", "desks:public_round", True),
    ],
)
def test_many_rows_take_as_many_queries_as_few(world, client, visitor, route, of_round):
    rule_services.exempt(world.officer, world.round, world.student.student, "退役")
    # With any text to mask, the public page reads the applicants once.
    Round.objects.update(notice="请按时申请。")
    client.force_login(getattr(world, visitor))

    def queries():
        cache.clear()
        with CaptureQueriesContext(connection) as made:
            assert client.get(reverse(route, args=[world.round.pk] if of_round else [])).status_code == 200
        return len(made)

    queries()
    few = queries()
    grow(world)
    assert queries() == few


def test_a_filter_that_matches_nothing_offers_to_be_cleared(world, client):
    client.force_login(world.officer)
    url = reverse("applications:list", args=[world.round.pk])
    page = client.get(url, {"status": "withdrawn", "q": "", "sort": "name"}).text
    assert 'Nothing matches this search. <a href="?sort=name">' in page


@pytest.mark.parametrize(
    ("request_", "ticked"),
    [
        (RequestFactory().get("/"), []),
        (RequestFactory().get("/?tick=all"), ["1", "3"]),
        (RequestFactory().post("/?tick=all", {"rows": ["3"]}), ["3"]),
    ],
)
def test_ticks_survive_a_refusal_and_need_no_script(request_, ticked):
    class Rows(tables.Table):
        tick = TickColumn("rows", only=lambda row: row["pk"] != 2)

    table = Rows([{"pk": 1}, {"pk": 2}, {"pk": 3}], request=request_)
    boxes = "".join(row.get_cell("tick") for row in table.rows)
    assert re.findall(r'name="rows" value="(\d)"', boxes) == ["1", "3"]
    assert re.findall(r'value="(\d)"[^>]* checked', boxes) == ticked
