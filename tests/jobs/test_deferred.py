import html
import re
from datetime import timedelta

import lxml.html
import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import signed_in
from tests.support.world import run_jobs
from transfer_portal.audit.models import Access, Entry
from transfer_portal.core import disk, exports
from transfer_portal.jobs import deferred
from transfer_portal.jobs.models import DeferredRequest, Job, prepared_dir
from transfer_portal.jobs.services import MAX_PREPARED_FILES
from transfer_portal.privacy.erasure import views as erasure_views
from transfer_portal.privacy.erasure.services import erase_student
from transfer_portal.privacy.models import Erasure
from transfer_portal.rounds.models import Round

ROSTER = reverse("catalog:roster")
CSV = {"export": "csv", "sort": "-number"}


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(exports, "MAX_CELLS_IN_REQUEST", 0)


@pytest.fixture
def officer(world):
    client = signed_in(world.officer)
    client.cookies["django_language"] = "en"
    return client


def link_on(page):
    return html.unescape(re.search(r'href="([^"]*deferred=[^"]*)"', page.text)[1])


def ready(client, query=CSV):
    waiting = client.get(ROSTER, query).url
    run_jobs()
    return link_on(client.get(waiting))


def test_the_worker_makes_the_same_file_and_the_same_record(officer, request):
    query = CSV | {"q": "李"}
    at_once = officer.get(ROSTER, query)
    request.getfixturevalue("all_are_large")
    waiting = officer.get(ROSTER, query).url
    assert "being made in the background" in officer.get(waiting).text
    assert officer.get(ROSTER, query).url == waiting
    run_jobs()
    later = officer.get(link_on(officer.get(waiting)))
    content = later.getvalue()
    assert content == at_once.getvalue()
    assert "李雨桐" in content.decode()
    assert later["Content-Disposition"] == at_once["Content-Disposition"]
    assert "no-store" in later["Cache-Control"]
    downloads = Access.objects.filter(event__startswith="download.")
    first, second = downloads.values_list("event", "subject", "path", "actor_login")
    assert first == second


def test_a_file_is_only_for_who_asked_while_they_may_have_it(world, officer, all_are_large):
    link = ready(officer)
    assert signed_in(world.administrator).get(link).status_code == 302
    assert officer.get(link.replace("sort=-number", "sort=name")).status_code == 302
    assert officer.get(f"{link}x").status_code == 302
    assert officer.get(link).getvalue()
    world.officer.is_officer = False
    world.officer.save()
    assert officer.get(link).status_code == 403


def test_the_worker_checks_the_role_too(world, officer, all_are_large):
    officer.get(ROSTER, CSV)
    world.officer.is_officer = False
    world.officer.save()
    run_jobs()
    job = DeferredRequest.objects.get().job
    assert (job.status, "can no longer be done" in job.message) == (Job.Status.FAILED, True)


def test_a_full_disk_fails_the_job_and_leaves_nothing(officer, all_are_large, monkeypatch):
    before = set(prepared_dir().glob("*"))
    monkeypatch.setattr(disk, "room", lambda: 0)
    waiting = officer.get(ROSTER, CSV).url
    run_jobs()
    assert "short of disk space" in officer.get(waiting).text
    assert set(prepared_dir().glob("*")) == before


def test_a_lost_file_is_made_again(officer, all_are_large):
    link = ready(officer)
    DeferredRequest.objects.get().path.unlink()
    waiting = officer.get(link).url
    run_jobs()
    assert officer.get(link_on(officer.get(waiting))).getvalue()


def test_old_files_and_those_beyond_the_limit_go(officer, all_are_large, django_capture_on_commit_callbacks):
    ready(officer)
    oldest = DeferredRequest.objects.get().path
    with django_capture_on_commit_callbacks(execute=True):
        for number in range(MAX_PREPARED_FILES):
            ready(officer, CSV | {"again": number})
    paths = [file.path for file in DeferredRequest.objects.all()]
    deferred.forget_old_requests()
    assert [path.exists() for path in (oldest, *paths)] == [False, *[True] * MAX_PREPARED_FILES]
    with time_machine.travel(timezone.now() + deferred.KEEP + timedelta(seconds=5)):
        deferred.forget_old_requests()
    assert not DeferredRequest.objects.exists()
    assert not any(path.exists() for path in paths)


@pytest.fixture
def erasing(world, monkeypatch):
    """The administrator has sent a form that the worker is to carry out."""
    monkeypatch.setattr(erasure_views, "MAX_STUDENTS_IN_REQUEST", 0)
    student, client = world.application.student, signed_in(world.administrator)
    form = {"reason": "本人书面申请", "number": student.number, "confirmed": "on"}
    return client, client.post(reverse("privacy:erase", args=[student.pk]), form).url


def test_the_worker_makes_a_change_and_leads_on(world, erasing):
    client, waiting = erasing
    assert "being done in the background" in client.get(waiting).text
    assert not Erasure.objects.exists()
    Round.objects.update(stage="final")
    run_jobs()
    assert Entry.objects.get(action="privacy.erase_student").actor_login == "admin"
    assert client.get(waiting).url == reverse("privacy:student", args=[world.application.student_id])
    assert DeferredRequest.objects.get().form == ""


def test_a_refusal_comes_back_on_the_form_with_what_was_typed(erasing):
    client, waiting = erasing
    run_jobs()
    page = client.get(waiting).text
    assert "which is not final yet" in page
    form = lxml.html.fromstring(page).find(".//main//form")
    back = client.post(form.action, dict(form.form_values()))
    assert "which is not final yet" in back.context["form"].non_field_errors()[0]
    assert back.context["form"]["reason"].value() == "本人书面申请"
    assert Job.objects.count() == 1


def test_a_change_that_is_stopped_meanwhile_is_undone(erasing, monkeypatch):
    def erase_and_be_stopped(*arguments, **options):
        erase_student(*arguments, **options)
        assert Erasure.objects.exists()
        Job.objects.update(status=Job.Status.CANCELLED)

    Round.objects.update(stage="final")
    monkeypatch.setattr(erasure_views, "erase_student", erase_and_be_stopped)
    run_jobs()
    assert Job.objects.get().message == ""
    assert not Erasure.objects.exists()
