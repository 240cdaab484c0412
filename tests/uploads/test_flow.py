import hashlib
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from tests.support.world import run_jobs
from tests.uploads.sheets import ROSTER_HEADER, csv, load, newcomers, preview
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.services import cancel, retry
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Plan

WITH_GPA = f"{ROSTER_HEADER},绩点"


def added():
    return Student.objects.filter(cohort="2024")


def imports():
    return Entry.objects.filter(action="upload.import")


def test_a_preview_changes_nothing_and_confirming_twice_imports_once(world):
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(3))
    assert (upload.status, added().count(), imports().count()) == ("ready", 0, 0)
    for _click in range(2):
        assert services.confirm(world.officer, upload).status == "done"
    assert (added().count(), imports().count()) == (3, 1)


def test_the_audit_entry_leads_to_the_file_and_to_every_value_before_and_after(world):
    load(world.officer, "roster", WITH_GPA, "0241000001,林晓,金融学,2024,3.5")
    lines = [WITH_GPA, "0241000001,林晓,金融学,2024,3.75"]
    load(world.officer, "roster", *lines)
    entry = imports().first()
    assert entry.after["digest"] == hashlib.sha256(csv(*lines)).hexdigest()
    assert Plan.load(entry.after["plan_digest"]).changes == [
        ("0241000001", "林晓 (0241000001)", {"gpa": "3.5"}, {"gpa": "3.75"})
    ]


def test_a_preview_is_refused_once_the_data_has_changed(world):
    first = preview(world.officer, "roster", WITH_GPA, "0241000001,林晓,金融学,2024,3.5")
    load(world.officer, "roster", WITH_GPA, "0241000001,林晓,金融学,2024,2.5")
    with pytest.raises(Refusal, match="changed after this preview"):
        services.confirm(world.officer, first)
    assert added().get().gpa == Decimal("2.5")
    services.confirm(world.officer, services.preview_again(world.officer, first))
    assert added().get().gpa == Decimal("3.5")


def test_an_earlier_upload_is_restored_through_a_fresh_preview(world):
    earlier = load(world.officer, "roster", WITH_GPA, "0241000001,林晓,金融学,2024,3.5")
    load(world.officer, "roster", WITH_GPA, "0241000001,林晓,历史学,2024,2.5")
    restoring = services.preview_again(world.officer, earlier)
    assert added().get().major == world.history
    services.confirm(world.officer, restoring)
    assert added().values_list("major", "gpa").get() == (world.finance.pk, Decimal("3.5"))
    assert Upload.objects.get(pk=earlier.pk).status == "done"


def test_one_bad_row_stops_the_whole_file(world):
    with pytest.raises(Refusal, match=r"row 5 “占星学”.*no such major"):
        load(world.officer, "roster", ROSTER_HEADER, *newcomers(3), "0241999999,林晓,占星学,2024")
    assert not added().exists()


def test_a_failure_after_the_rows_are_written_undoes_them(world, monkeypatch):
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(3))
    monkeypatch.setattr("transfer_portal.audit.models.Entry.save", lambda *args, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        services.confirm(world.officer, upload)
    assert (added().count(), Upload.objects.get().status) == (0, "ready")


def test_only_the_latest_preview_can_be_confirmed_and_only_by_whoever_made_it(world):
    colleague = User.objects.create(username="colleague", name="吴刚", is_officer=True)
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(1))
    with pytest.raises(Refusal, match="cannot be confirmed"):
        services.confirm(colleague, upload)
    services.preview_again(world.officer, upload)
    with pytest.raises(Refusal, match="cannot be confirmed"):
        services.confirm(world.officer, upload)
    with pytest.raises(PermissionDenied):
        services.confirm(world.administrator, upload)


@pytest.fixture
def large(world):
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(3000))
    assert (upload.status, upload.job.status) == ("reading", "queued")
    run_jobs()
    upload = services.confirm(world.officer, upload)
    assert (upload.status, upload.job.status, added().count()) == ("writing", "queued", 0)
    return upload


def test_a_large_file_is_read_and_written_by_the_worker(world, large):
    assert services.confirm(world.officer, large).job == large.job
    run_jobs()
    large.refresh_from_db()
    assert (large.status, large.job.status, added().count(), imports().count()) == ("done", "done", 3000, 1)


def test_the_worker_refuses_a_preview_that_went_stale_in_the_queue(world, large, client):
    world.add_student(world.history)
    run_jobs()
    client.force_login(world.officer)
    page = client.get(large.get_absolute_url()).text
    assert "changed after this preview" in page
    assert "Preview this file again" in page
    assert not added().exists()


def test_a_stopped_import_writes_nothing_until_it_is_restarted(world, large):
    cancel(world.officer, large.job)
    run_jobs()
    assert (Upload.objects.get().standing[0], added().count()) == ("Cancelled", 0)
    retry(world.officer, large.job)
    run_jobs()
    assert added().count() == 3000


def test_queries_do_not_grow_with_the_rows(world):
    def queries(count):
        with CaptureQueriesContext(connection) as captured:
            load(world.officer, "roster", ROSTER_HEADER, *newcomers(count))
        return len(captured)

    # The first change to the roster also notes, once, how the round's head counts differ from it.
    queries(1)
    assert queries(2) == queries(1500)


@pytest.mark.parametrize("language", ["en", "zh-hans"])
@pytest.mark.parametrize("kind", ["majors", "roster", "staff", "quotas", "applications"])
def test_a_template_uploads_again_unchanged(world, kind, language):
    twin = world.add_major("020301", "金融学", "Finance", world.arts)
    details = {
        "email": "lin@example.edu",
        "login_name": "lin",
        "category": "艺术",
        "subjects": ["物理", "化学"],
    }
    world.add_student(twin, name="=1+1", gpa=None, **details)
    world.arts.name = "文学院、艺术学院"
    world.arts.save()
    world.college.colleges.add(world.arts)
    world.round.quotas.filter(major=world.history).update(ceiling=None, takes_applications=False)
    world.round.applications.update(on_paper=True)
    actor = world.administrator if kind == "staff" else world.officer
    round_id = world.round.pk if kind in ("quotas", "applications") else None
    with translation.override(language):
        workbook = importer_for(actor, kind, round_id).template()
        plan = services.preview(actor, kind, "template.xlsx", workbook, round_id=round_id).load_plan()
    assert ([*map(str, plan.messages)], plan.changes) == ([], [])
    assert plan.unchanged == {"majors": 5, "roster": 8, "staff": 7, "quotas": 4, "applications": 7}[kind]
