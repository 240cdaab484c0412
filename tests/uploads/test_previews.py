"""How long previews are kept, how much they may take, and what a lost file does to them."""

from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from tests.support.stored_files import leave_room, stored
from tests.support.world import run_jobs
from tests.uploads.sheets import ROSTER_HEADER, csv, load, newcomers, preview
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.core.models import Claim
from transfer_portal.core.refusals import Refusal
from transfer_portal.uploads import previews, services
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.tasks import clear_abandoned_previews

pytestmark = pytest.mark.usefixtures("data_dir")


def roster(number):
    return "roster", ROSTER_HEADER, f"0241{number:06},学生{number},金融学,2024"


def days_later(days):
    return time_machine.travel(timezone.now() + timedelta(days=days))


def test_an_abandoned_preview_is_cleared_away_after_a_week(world, client, monkeypatch):
    same_file = preview(world.officer, *roster(1))
    imported, abandoned = load(world.officer, *roster(1)), preview(world.officer, *roster(2))
    monkeypatch.setattr(services, "LARGE_FILE_BYTES", 0)
    waiting = preview(world.officer, *roster(3))
    assert not Claim.objects.exists()
    with days_later(6):
        clear_abandoned_previews()
    assert set(abandoned.digests) <= stored()
    with days_later(8):
        clear_abandoned_previews()
    assert stored() == {*imported.digests, waiting.digest}

    client.force_login(world.officer)
    for upload in (abandoned, same_file):
        assert "has been cleared away" in client.post(upload.get_absolute_url(), {"step": "confirm"}).text
    assert (
        "Upload the file again"
        in client.post(reverse("uploads:again", args=[abandoned.pk]), follow=True).text
    )
    assert not Student.objects.filter(name="学生2").exists()


def test_a_persons_oldest_previews_give_way_to_a_new_one(world, monkeypatch):
    monkeypatch.setattr(previews, "MAX_MEGABYTES", 0.4)  # Three small files, each with its plan.
    anothers = preview(world.administrator, "staff", "登录名,姓名", "a,甲")
    made = [preview(world.officer, *roster(number)) for number in range(6)]
    assert stored() == {digest for upload in (anothers, *made[3:]) for digest in upload.digests}


def test_imports_are_limited_by_the_day(world, monkeypatch):
    monkeypatch.setattr(previews, "MAX_MEGABYTES", 0.4)
    for number in range(3):
        load(world.officer, *roster(number))
    with pytest.raises(Refusal, match="in 24 hours"):
        preview(world.officer, *roster(3))
    assert len(stored()) == 6
    with days_later(1.1):
        assert load(world.officer, *roster(3)).status == "done"


def test_a_disk_that_is_down_to_its_reserve_takes_no_sheet(world, client, settings):
    leave_room(settings, -10_000)
    client.force_login(world.officer)
    file = SimpleUploadedFile("名册.csv", csv(*roster(1)[1:]))
    assert "short of disk space" in client.post("/office/uploads/roster/", {"file": file}).text
    assert (stored(), Upload.objects.count()) == (set(), 0)


@pytest.mark.parametrize(
    ("lost", "method", "view"),
    [
        ("digest", "get", "file"),
        ("digest", "get", "marked"),
        ("digest", "post", "again"),
        ("digest", "post", "preview"),
        ("plan_digest", "get", "preview"),
        ("plan_digest", "get", "marked"),
    ],
)
def test_every_page_that_needs_a_lost_file_says_so(world, client, lost, method, view):
    upload = preview(world.officer, *roster(1))
    files.path_of(getattr(upload, lost)).unlink()
    client.force_login(world.officer)
    page = getattr(client, method)(
        reverse(f"uploads:{view}", args=[upload.pk]), {"step": "confirm"}, follow=True
    )
    assert "missing from the server" in page.text
    assert not Student.objects.filter(name="学生1").exists()


def test_a_job_that_needs_a_lost_file_says_so(world, monkeypatch):
    writing = services.confirm(
        world.officer, preview(world.officer, "roster", ROSTER_HEADER, *newcomers(301))
    )
    monkeypatch.setattr(services, "LARGE_FILE_BYTES", 0)
    reading = preview(world.officer, *roster(1))
    files.path_of(writing.plan_digest).unlink()
    files.path_of(reading.digest).unlink()
    run_jobs()
    for upload in Upload.objects.all():
        assert (upload.job.status, "missing from the server" in upload.job.message) == ("failed", True)
