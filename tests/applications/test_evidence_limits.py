"""Where evidence is stored and how much of it, through the three forms that take it."""

from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import InMemoryUploadedFile
from django.urls import reverse
from django.utils import timezone

from tests.applications.test_pages import ANSWERS
from tests.reviews.steps import returned, set_reviewer
from tests.support.stored_files import MB, leave_room, new_pdf, stored
from transfer_portal.applications.evidence_quotas import application_quota, follow_up_quota
from transfer_portal.applications.material_services import MAX_MATERIALS
from transfer_portal.applications.services import Answers, submit
from transfer_portal.core import evidence, evidence_quota, files, storage
from transfer_portal.core.models import Claim
from transfer_portal.operations.tasks import clear_away_unused_files
from transfer_portal.publication.objections import MOST_OPEN, raise_objection
from transfer_portal.reviews.models import Review
from transfer_portal.reviews.services import supply
from transfer_portal.rounds.models import EligibilityRule, Round

pytestmark = pytest.mark.usefixtures("data_dir")


@pytest.fixture
def send(world, client):
    """Posts the form of `world.student`, who has applied once already."""
    client.force_login(world.student)
    url = reverse("applications:apply", args=[world.round.pk, world.software.pk])

    def post(step="check", after=None, **fields):
        attached = after.context["form"].signed_evidence() if after else ""
        version = world.round.applications.get(pk=world.application.pk).version
        return client.post(url, {**ANSWERS, "version": version, "step": step, "attached": attached, **fields})

    return post


@pytest.fixture
def small_quota(settings):
    settings.PORTAL_EVIDENCE_QUOTA_MB = 2


def attached(page):
    return [file["name"] for file in page.context["form"].attached]


def test_six_full_requests_do_not_fill_the_disk(send):
    for _ in range(6):
        page = send(statement="", evidence=[new_pdf(size=5 * MB) for _ in range(5)])
    assert "You may keep 100 MB" in page.text
    assert sum(map(files.size_of, stored())) == 100 * MB
    assert all(type(file) is InMemoryUploadedFile for file in page.wsgi_request.FILES.getlist("evidence"))


STOPS = {
    "Applications closed on": lambda world: world.reach("final"),
    "Applications open on": lambda world: Round.objects.update(opens_at=timezone.now() + timedelta(days=1)),
    "A GPA of at least": lambda world: EligibilityRule.objects.create(round=world.round, min_gpa=4),
    "takes no applications": lambda world: world.round.quotas.update(takes_applications=False),
}


@pytest.mark.parametrize("cause", STOPS)
def test_nothing_is_stored_for_a_student_who_cannot_apply(world, send, cause):
    STOPS[cause](world)
    page = send(evidence=new_pdf())
    assert cause in page.context["form"].errors["evidence"][0]
    assert ANSWERS["statement"] in page.text
    assert not stored()


def test_nothing_is_stored_for_a_supplement_that_is_not_due(world, client):
    client.force_login(world.student)
    url = reverse("reviews:supply", args=[world.round.pk])
    assert "Not attached" in client.post(url, {"evidence": new_pdf()}).text
    case = returned(set_reviewer(world, "office").reach("ranking"))
    Round.objects.update(stage="final")
    assert "Not attached" in client.post(url, {"requests": case.review.pk, "evidence": new_pdf()}).text
    assert not stored()


def test_nothing_is_stored_for_an_objection_that_cannot_be_raised(world, client):
    world.reach("announced")
    for number in range(MOST_OPEN):
        raise_objection(world.student, world.round, f"异议{number}")
    url = reverse("publication:object", args=[world.round.pk])
    client.force_login(world.student)
    assert "await an answer" in client.post(url, {"text": "有误", "evidence": new_pdf()}).text
    with time_machine.travel(timezone.now() + timedelta(days=90)):
        client.force_login(world.other_student)
        assert "period ended" in client.post(url, {"text": "有误", "evidence": new_pdf()}).text
    assert not stored()


def test_earlier_versions_count_and_what_fits_is_kept(send, small_quota):
    assert send("submit", evidence=new_pdf(size=MB)).status_code == 302
    assert send("submit").status_code == 302
    assert not Claim.objects.exists()
    page = send(evidence=[new_pdf("a.pdf", MB), new_pdf("b.pdf", MB)])
    assert "Not attached: b.pdf. You may keep 2 MB" in page.text
    assert (attached(page), len(stored())) == (["a.pdf"], 2)


def test_objections_count_even_when_taken_back(world, client, small_quota, monkeypatch):
    monkeypatch.setattr(evidence_quota, "FIELD_MEGABYTES", 0)
    client.force_login(world.reach("announced").student)
    url = reverse("publication:object", args=[world.round.pk])
    assert client.post(url, {"text": "有误", "evidence": new_pdf(size=2 * MB)}).status_code == 302
    world.round.objections.update(status="retracted")
    assert "You may keep 2 MB" in client.post(url, {"text": "又有误", "evidence": new_pdf()}).text


def test_an_application_that_has_used_its_quota_can_still_be_supplemented(world, client, send, small_quota):
    send("submit", evidence=new_pdf(size=2 * MB))
    case = returned(set_reviewer(world, "office").reach("ranking"))
    url = reverse("reviews:supply", args=[world.round.pk])
    client.post(url, {"requests": case.review.pk, "evidence": new_pdf(size=5 * MB)})
    assert len(Review.objects.get().supplied) == 1


def test_the_quota_holds_every_material_of_every_choice(choice_world):
    world = choice_world
    for plan in world.round.plans.all():
        plan.materials = [{"name": f"{plan.pk}-{n}", "required": True} for n in range(MAX_MATERIALS)]
        plan.save()
    quota = application_quota(world.student, world.round, [world.history, world.software])
    fields = 2 * MAX_MATERIALS + 1
    assert 0 < quota.megabytes - fields * evidence.MAX_FILES * evidence.MAX_MEGABYTES < 100


def test_removing_an_unsubmitted_file_frees_its_room_at_once(send, small_quota):
    full = send(evidence=new_pdf("a.pdf", 2 * MB))
    page = send(after=full, remove=[*stored()], evidence=new_pdf("b.pdf", 2 * MB))
    assert (attached(page), len(stored())) == (["b.pdf"], 1)


def test_removing_a_submitted_file_leaves_it_to_the_earlier_version(send):
    check = send(evidence=new_pdf())
    send("submit", after=check)
    assert send("submit", after=check, remove=[*stored()]).status_code == 302
    assert len(stored()) == 1


def test_the_files_of_a_form_that_was_left_are_offered_for_removal(world, send, small_quota):
    anothers = storage.claim(world.other_student, b"%PDF- another's", "别人的.pdf")
    assert "did not submit" not in send(statement="", evidence=new_pdf("旧的.pdf", 2 * MB)).text
    refused = send(evidence=new_pdf("新的.pdf"))
    assert "旧的.pdf (2.0" in refused.text
    assert "别人的" not in refused.text
    page = send(forget=[*stored()], evidence=new_pdf("新的.pdf"))
    assert attached(page) == ["新的.pdf"]
    assert stored() == {anothers, page.context["form"].attached[0]["digest"]}


def test_a_form_whose_file_was_cleared_away_says_so(world, send):
    check = send(evidence=new_pdf())
    (digest,) = stored()
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        clear_away_unused_files()
    page = send("submit", after=check)
    assert "证书.pdf is no longer on the server" in page.text
    assert world.application.versions.count() == 1
    assert send("submit", after=page, remove=digest).status_code == 302


def test_a_form_that_is_still_in_use_keeps_its_files(send):
    check = send(evidence=new_pdf())
    Claim.objects.update(claimed_at=timezone.now() - timedelta(hours=23))
    send(after=check, statement="")
    with time_machine.travel(timezone.now() + timedelta(hours=23)):
        clear_away_unused_files()
    assert send("submit", after=check).status_code == 302


def test_no_service_writes_a_record_whose_file_has_gone(world):
    gone = [{"name": "a.pdf", "digest": "0" * 64}]
    with pytest.raises(files.MissingFile):
        submit(world.student, world.round, Answers([world.software], "理由", False, gone), version=1)
    case = returned(set_reviewer(world, "office"))
    with pytest.raises(files.MissingFile):
        supply(world.student, world.round, [case.review.pk], gone)


def test_no_objection_is_raised_whose_file_has_gone(world):
    with pytest.raises(files.MissingFile):
        raise_objection(
            world.student, world.reach("announced").round, "有误", [{"name": "a", "digest": "0" * 64}]
        )


def test_a_disk_that_is_down_to_its_reserve_takes_an_application_but_no_file(world, send, settings):
    leave_room(settings, -10_000)
    page = send("submit", evidence=new_pdf())
    assert "short of disk space" in page.text
    assert not stored()
    assert send("submit", after=page).status_code == 302
    assert world.application.versions.count() == 2


def test_lost_evidence_gives_a_page_that_says_so(world, client):
    file = {"name": "a.pdf", "digest": files.store(b"%PDF-")}
    world.application.versions.update(evidence=[file])
    objection = raise_objection(world.student, world.reach("announced").round, "有误", [file])
    files.path_of(file["digest"]).unlink()
    client.force_login(world.officer)
    for url in (
        reverse("applications:evidence", args=[world.round.pk, world.application.pk, 1, 0]),
        reverse("publication:evidence", args=[world.round.pk, objection.pk, 0]),
    ):
        page = client.get(url)
        assert (page.status_code, "missing from the server" in page.text) == (404, True)


def test_rounds_under_way_share_the_quota_and_a_finished_one_does_not_count(world, send, small_quota):
    """Otherwise files could be attached in one round and submitted in another, without end."""
    send("submit", evidence=new_pdf(size=2 * MB))
    earlier, world.round.pk, world.round.name = world.round.pk, None, "另一批次"
    world.round.save()
    quota = follow_up_quota(world.student, world.round)
    with pytest.raises(evidence_quota.OverQuota):
        quota.require_room("new", 26 * MB)
    Round.objects.filter(pk=earlier).update(stage="final")
    follow_up_quota(world.student, world.round).require_room("new", 26 * MB)
