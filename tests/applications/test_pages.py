import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from transfer_portal.applications import services
from transfer_portal.applications.services import Answers
from transfer_portal.audit.models import Entry
from transfer_portal.core import files
from transfer_portal.rounds.models import EligibilityRule, Round

ANSWERS = {"statement": "我喜欢金融", "accepts_lower_year": "yes", "version": 0}


def pdf(name="证书.pdf", content=b"%PDF-1.7 prize"):
    return SimpleUploadedFile(name, content)


@pytest.fixture
def url(world, client):
    world.newcomer = world.add_student(world.history)
    client.force_login(world.account_of(world.newcomer))
    return reverse("applications:apply", args=[world.round.pk, world.finance.pk])


def test_checking_submits_nothing_and_the_evidence_reaches_the_receipt(world, client, url):
    check = client.post(url, {**ANSWERS, "step": "check", "evidence": pdf()})
    assert not world.newcomer.applications.exists()
    attached = check.context["form"].signed_evidence()
    receipt = client.post(url, {**ANSWERS, "step": "submit", "attached": attached}, follow=True)
    application = world.newcomer.applications.get()
    assert application.code in receipt.text
    download = client.get(reverse("applications:evidence", args=[world.round.pk, application.pk, 1, 0]))
    assert download.getvalue() == b"%PDF-1.7 prize"
    assert download["Content-Disposition"].startswith("attachment")


def test_the_notice_and_the_log_name_the_round_and_both_majors(world, client, url):
    client.post(url, {**ANSWERS, "step": "submit"})
    body = world.newcomer.notices.get().body_zh
    assert world.round.name in body
    assert world.finance.name in body
    after = Entry.objects.get(actor_login=world.newcomer.number).after
    assert (after["home_major"], after["target_major"]) == (world.history.name_en, world.finance.name_en)


@pytest.mark.parametrize("step", ["check", "submit"])
def test_a_form_for_no_round_no_major_or_a_draft_is_not_found(world, client, url, step):
    def status(*ids):
        return client.post(reverse("applications:apply", args=ids), {**ANSWERS, "step": step}).status_code

    for unknown in (0, 987654, 10**30):
        assert status(unknown, world.finance.pk) == status(world.round.pk, unknown) == 404
    Round.objects.update(stage="draft")
    assert status(world.round.pk, world.finance.pk) == 404
    assert not world.newcomer.applications.exists()


def test_a_form_for_no_round_stores_no_file(world, client, url):
    content = b"%PDF-1.7 for no round"
    address = reverse("applications:apply", args=[987654, world.finance.pk])
    assert client.post(address, {**ANSWERS, "evidence": pdf(content=content)}).status_code == 404
    assert not files.path_of(files.fingerprint(content)).exists()


def test_a_failed_form_keeps_its_text_and_files(client, url):
    page = client.post(url, {"statement": "写了很久", "version": 0, "step": "check", "evidence": pdf()}).text
    assert "写了很久" in page
    assert "证书.pdf" in page
    assert "Choose one of the two answers" in page


@pytest.mark.parametrize(
    ("uploads", "cause"),
    [
        (lambda: [pdf("page.pdf", b"<html>")], "page.pdf is not a PDF"),
        (lambda: [pdf("empty.pdf", b"")], "empty.pdf is not a PDF"),
        (lambda: [pdf("big.pdf", b"%PDF-" + bytes(5 * 2**20))], "big.pdf is larger than 5 MB"),
        (lambda: [pdf(content=b"%%PDF-%d" % n) for n in range(6)], "5 files at most"),
    ],
    ids=["html", "empty", "large", "many"],
)
def test_bad_evidence_is_named(client, url, uploads, cause):
    assert cause in client.post(url, {**ANSWERS, "step": "check", "evidence": uploads()}).text


def test_a_file_is_named_for_what_it_holds(client, url):
    form = client.post(url, {**ANSWERS, "step": "check", "evidence": pdf("run.html")}).context["form"]
    assert [file["name"] for file in form.attached] == ["run.pdf"]


def test_a_file_can_be_removed(client, url):
    form = client.post(url, {**ANSWERS, "step": "check", "evidence": pdf()}).context["form"]
    removal = {"attached": form.signed_evidence(), "remove": form.attached[0]["digest"]}
    assert client.post(url, {**ANSWERS, "step": "check", **removal}).context["form"].attached == []


def test_one_student_cannot_attach_anothers_file(world, client, url):
    signed = (
        client.post(url, {**ANSWERS, "step": "check", "evidence": pdf()}).context["form"].signed_evidence()
    )
    other = Client()
    other.force_login(world.account_of(world.add_student(world.history)))
    assert other.post(url, {**ANSWERS, "step": "check", "attached": signed}).context["form"].attached == []


def test_the_rule_that_stops_a_student_shows_before_any_form(world, client, url):
    EligibilityRule.objects.create(round=world.round, major=world.finance, min_gpa=4)
    assert (
        "A GPA of at least 4.00 is required"
        in client.get(reverse("applications:choose", args=[world.round.pk])).text
    )
    assert "<textarea" not in client.get(url).text


def test_a_form_sent_too_late_says_so_and_keeps_the_statement(world, client, url):
    world.reach("ranking")
    page = client.post(url, {**ANSWERS, "step": "submit"}).text
    assert "Applications closed on" in page
    assert "我喜欢金融" in page


def test_a_college_reads_neither_earlier_versions_nor_the_receipt_code(world, client):
    evidence = [{"name": "a.pdf", "digest": files.store(b"%PDF-")}]
    services.submit(
        world.student, world.round, Answers([world.history], "写给文学院", False, evidence), version=1
    )
    services.submit(world.student, world.round, Answers([world.software], "写给信息学院"), version=2)
    client.force_login(world.college)
    ids = [world.round.pk, world.application.pk]
    page = client.get(reverse("applications:detail", args=ids)).text
    assert "写给信息学院" in page
    assert "写给文学院" not in page
    assert world.application.code not in page
    assert client.get(reverse("applications:evidence", args=[*ids, 2, 0])).status_code == 404


def test_changing_major_says_whose_answers_these_are_and_what_is_replaced(world, client):
    client.force_login(world.student)
    url = reverse("applications:apply", args=[world.round.pk, world.history.pk])
    assert "those you gave for Computer Science" in client.get(url).text
    check = client.post(url, {**ANSWERS, "version": 1, "step": "check"})
    assert "It will replace your application to Computer Science" in check.text


def test_after_the_deadline_nothing_offers_to_withdraw_or_to_apply_again(world, client):
    client.force_login(world.reach("ranking").student)
    page = client.get(reverse("applications:withdraw", args=[world.round.pk]), follow=True).text
    assert "To withdraw before then, ask the academic affairs office" in page
    assert "apply again" not in page


def test_after_the_deadline_no_page_speaks_of_a_change(world, client):
    client.force_login(world.reach("ranking").student)
    page = client.get(reverse("applications:choose", args=[world.round.pk])).text
    assert "You have applied to Computer Science." in page
    assert "until you submit a change" not in page


def test_the_form_starts_with_the_rosters_phone(world, client):
    client.force_login(world.account_of(world.add_student(world.history, phone="+86 138 0013 8000")))
    page = client.get(reverse("applications:apply", args=[world.round.pk, world.finance.pk]))
    assert 'value="13800138000"' in page.text


def test_a_notice_says_when_it_was_the_office_that_acted(world):
    student = world.add_student(world.history)
    services.enter_paper_applications(world.officer, world.round, [(student, Answers([world.finance]))])
    services.withdraw_late(world.officer, student.applications.get(), "误录")
    withdrawn, entered = student.notices.all()
    assert "the office has entered your paper application" in entered.body_en
    assert withdrawn.title_en == "The office has withdrawn your application"
