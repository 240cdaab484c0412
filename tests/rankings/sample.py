"""The round of tests/data/sheets, and uploading through the pages."""

import csv
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.uploads.sheets import boxes_in
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import College, Major
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.scopes import upload_url
from transfer_portal.rankings.services import save_marks
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.quotas import add_head_count_plans
from transfer_portal.uploads.models import Upload

SHEETS = Path(__file__).parent.parent / "data" / "sheets"


def rows_of(path):
    return list(csv.DictReader((SHEETS / path).read_text(encoding="utf-8-sig").splitlines()))


def exclude(world, application, reason, direction="in"):
    major = application.majors[0] if direction == "in" else application.home_major
    save_marks(world.officer, world.round, major, direction, {application.pk: Marks(exclusion=reason)})


def add_sample_round(world):
    """Returns the round, at the ranking stage, and a clerk who serves all its colleges."""
    timetable = {
        name: getattr(world.round, name) for name in ("opens_at", "apply_deadline", "ranking_deadline")
    }
    round = Round.objects.create(
        name="样例", stage=Stage.RANKING, cohorts=["2025"], tie_rule="refuse", **timetable
    )
    majors = {}
    for row in rows_of("clean/quotas.csv"):
        college = College.objects.get_or_create(name=row["学院"])[0]
        defaults = {"name": row["专业名称"], "college": college}
        majors[row["专业名称"]] = major = Major.objects.update_or_create(
            code=row["专业代码"], defaults=defaults
        )[0]
        Quota.objects.create(
            round=round, major=major, enrolled=row["现有人数"], floor=row["下限"], ceiling=row["上限"]
        )
    add_head_count_plans(round)
    for row in rows_of("clean/applications.csv"):
        home, target = majors[row["原专业"]], majors[row["拟转入专业"]]
        student = world.add_student(home, number=row["学号"], name=row["姓名"])
        application = Application.objects.create(round=round, student=student, home_major=home, cohort="2025")
        application.choices.create(plan=round.plans.get(majors=target), major=target)
    clerk = world.add_staff("everywhere", "钱芳", world.informatics)
    clerk.colleges.set({major.college for major in majors.values()})
    return round, clerk


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


class Preview:
    """A file that was sent through the upload page."""

    def __init__(self, user, round, scope, content, name="排名.csv"):
        self.client = client_of(user)
        content = content.encode() if isinstance(content, str) else content
        response = self.client.post(
            upload_url(round, scope), {"file": SimpleUploadedFile(name, content)}, follow=True
        )
        self.url, self.text = response.redirect_chain[-1][0], response.text
        self.upload = Upload.objects.latest("pk")

    def confirm(self):
        """Returns the page that follows."""
        text = self.client.post(
            self.url, {"step": "confirm", "checked": boxes_in(self.text)}, follow=True
        ).text
        self.upload.refresh_from_db()
        return text
