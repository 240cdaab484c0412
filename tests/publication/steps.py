"""Steps that several tests take, and a reader for the public tables."""

import io
import zipfile
from datetime import timedelta

import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from lxml import html

from tests.support.world import run_jobs
from transfer_portal.applications.services import withdraw_late
from transfer_portal.catalog import services as catalog
from transfer_portal.catalog.models import Student
from transfer_portal.publication.applicants import Draft, announce_applicants
from transfer_portal.publication.corrections import start_both_runs
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import ApplicantList
from transfer_portal.publication.own_results import own_results
from transfer_portal.publication.services import announce
from transfer_portal.rankings import services as rankings
from transfer_portal.rankings.marks import Marks
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import update_round


def url(world, route, *args):
    app = "transfers" if route in ("final_list", "slips") else "publication"
    return reverse(f"{app}:{route}", args=[world.round.pk, *args])


def visitor(user=None, language="en"):
    client = Client(headers={"Accept-Language": language})
    if user:
        client.force_login(user)
    return client


def rows(markup, table_id):
    found = html.fromstring(markup).xpath("//table[@id=$id]/tbody/tr", id=table_id)
    return [[cell.text_content() for cell in row] for row in found]


def text_of(response):
    """All that a response holds, with every part of a Word or Excel file unpacked."""
    content = response.getvalue()
    if not content.startswith(b"PK"):
        return content.decode()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "".join(archive.read(name).decode(errors="ignore") for name in archive.namelist())


def days_later(days):
    return time_machine.travel(timezone.now() + timedelta(days=days))


def change_settings(world, *, by=None, reason="试行", **values):
    world.round.refresh_from_db()
    world.round = update_round(
        by or world.officer, world.round, values, revision=world.round.revision, reason=reason
    )


def announce_list_of_applicants(world, **terms):
    today = timezone.localdate()
    usual = {"scope": "all", "layout": "names", "starts_on": today, "ends_on": today}
    terms = ApplicantList(round=world.round, **usual | terms)
    return announce_applicants(world.officer, terms, Draft(terms).fingerprint)


def edit(world, application, **values):
    student = Student.objects.get(pk=application.student_id)
    catalog.save(world.officer, student, values, revision=catalog.revision_of(student), reason="学籍异动")


def rerank(world, major, direction, applications, **marks):
    """Reopen a list and sign it off in this order."""
    rankings.reopen(world.officer, world.round, major, direction, "排名有误")
    ranks = {one.pk: Marks(rank=rank, **marks) for rank, one in enumerate(applications, 1)}
    rankings.save_marks(world.officer, world.round, major, direction, ranks)
    rankings.sign_off(world.officer, world.round, major, direction)


def applications(changes):
    return [change.application for change in changes]


def own_result(world, application):
    """In the newest version. A test may alter it in memory before reading its reasons."""
    world.round.refresh_from_db()
    return own_results(Edition(world.round), application.student_id)[0]


def start_afresh(world, *forms):
    """Put these forms, each a home and its choices, in place of those of the round of floors and ceilings."""
    Round.objects.update(max_choices=3, choice_rule="parallel")
    world.round.refresh_from_db()
    for application in world.applications:
        withdraw_late(world.officer, application, "重填")
    world.round.quotas.update(floor=0)
    world.applications = [world.add_application(*form) for form in forms]


def both_runs(world):
    runs = start_both_runs(world.officer, world.round)
    run_jobs()
    for run in runs:
        run.refresh_from_db()
    return runs


def announce_correction(world, reason="复核后更正"):
    return announce(world.administrator, world.round, both_runs(world)[0], reason=reason)


def correct_by_withdrawal(world, position=3):
    withdraw_late(world.officer, world.applications[position], "家庭原因")
    return announce_correction(world)
