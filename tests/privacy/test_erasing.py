"""Who may erase and when: the retention period, and one student."""

import io
from datetime import timedelta

import pytest
import time_machine
import xlwt
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import formats, timezone, translation

from tests.privacy.searching import found_in, tables
from tests.support.sign_in import signed_in
from tests.uploads.sheets import ROSTER_HEADER, load, newcomers, preview, roster_line
from transfer_portal.applications.models import Application
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.statuses import means_enrolled
from transfer_portal.core import files
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import DeferredRequest, Job
from transfer_portal.jobs.periodic import CHORES
from transfer_portal.jobs.services import defer
from transfer_portal.notices.models import Mail, Notice
from transfer_portal.privacy import tasks
from transfer_portal.privacy.erasure.scope import Contacts
from transfer_portal.privacy.erasure.services import erase_due_rounds, erase_student
from transfer_portal.privacy.models import Erasure, Policy
from transfer_portal.privacy.policy import set_period
from transfer_portal.publication.models import Transfer
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.rule_services import exempt
from transfer_portal.transfers.revocation import revoke
from transfer_portal.uploads import services as uploads
from transfer_portal.uploads.models import Upload

PERIOD = "/office/privacy/period/"


def erased_count():
    return Application.objects.exclude(erased_at=None).count()


def finalised_ago(world, **time):
    world.reach("final")
    Round.objects.update(finalised_at=timezone.now() - timedelta(**time))
    world.round.refresh_from_db()


def erase(world, student=None):
    return erase_student(world.administrator, student or world.student.student, reason="本人申请")


def test_nothing_is_erased_until_a_period_is_set(world):
    finalised_ago(world, days=20_000)
    erase_due_rounds()
    assert (Policy.current().retention_days, erased_count()) == (None, 0)
    assert "kept for ever" in signed_in(world.officer).get(reverse("privacy:policy")).text


def test_the_worker_erases_a_round_once_when_its_period_is_over(world):
    assert tasks.erase_due_rounds in CHORES
    set_period(world.administrator, 30, revision=0, confirmed=True)
    world.reach("announced")
    with time_machine.travel(timezone.now() + timedelta(days=400)):
        erase_due_rounds()
    finalised_ago(world, days=29, hours=23)
    erase_due_rounds()
    assert erased_count() == 0

    finalised_ago(world, days=30)
    erase_due_rounds()
    erase_due_rounds()

    assert erased_count() == 7
    entry = Entry.objects.get(action="privacy.erase_round")
    assert (entry.actor_login, entry.after["Applications"]) == ("", 7)


def test_a_first_or_shorter_period_shows_its_effect_and_needs_a_tick(world):
    finalised_ago(world, days=100)
    client = signed_in(world.administrator)
    day = formats.date_format(timezone.localtime(world.round.finalised_at + timedelta(days=365)))
    assert day in client.get(f"{PERIOD}?days=365").text
    assert "as soon as you save it: 1." in client.get(f"{PERIOD}?days=90").text

    for revision, (days, needs_tick) in enumerate([(365, True), (400, False), (399, True), ("", False)]):
        response = client.post(f"{PERIOD}?days={days}", {"revision": revision})
        if needs_tick:
            assert "Tick the box to confirm" in response.text
            with pytest.raises(Refusal, match="Tick the box"):
                set_period(world.administrator, days, revision=revision)
            client.post(f"{PERIOD}?days={days}", {"revision": revision, "confirmed": "on"})
        assert Policy.current().retention_days == (days or None)
    assert Entry.objects.filter(action="privacy.period").count() == 4


@pytest.mark.parametrize("days", ["0", "-1", "99999", "1.5", "一年"])
def test_an_impossible_period_is_refused(world, days):
    response = signed_in(world.administrator).post(
        f"{PERIOD}?days={days}", {"revision": 0, "confirmed": "on"}
    )
    assert response.context["choice"].errors
    assert not Policy.objects.exists()


def test_a_period_from_a_stale_page_or_an_officer_is_refused(world):
    set_period(world.administrator, 30, revision=0, confirmed=True)
    with pytest.raises(Refusal, match="changed after you opened"):
        set_period(world.administrator, 10, revision=0, confirmed=True)
    with pytest.raises(PermissionDenied):
        set_period(world.officer, 10, revision=1, confirmed=True)


def test_the_office_words_the_notice(world):
    typed = {"contact": "教务处学籍科", "notice": "补充说明", "revision": 0}
    signed_in(world.officer).post(reverse("privacy:policy"), typed)
    assert Entry.objects.get(action="privacy.notice").after == {
        "contact": "教务处学籍科",
        "notice": "补充说明",
    }
    assert (Policy.current().contact, Policy.current().retention_days) == ("教务处学籍科", None)


def test_an_administrator_finds_and_erases_a_student_with_a_reason(world):
    world.reach("final")
    client, student = signed_in(world.administrator), world.student.student
    page, address = (reverse(f"privacy:{name}", args=[student.pk]) for name in ("student", "erase"))
    assert page in client.get(reverse("privacy:students"), {"q": student.number}).text
    assert client.post(address, {"reason": " "}).context["form"].errors
    with pytest.raises(PermissionDenied):
        erase_student(world.officer, student, reason="本人申请")
    assert erased_count() == 0

    assert "personal data was erased at" in client.post(address, {"reason": "本人申请"}, follow=True).text

    entry = Entry.objects.get(action="privacy.erase_student")
    assert (entry.actor_login, entry.subject, entry.reason) == ("admin", str(student), "本人申请")
    first = Application.objects.exclude(erased_at=None).values_list("pk", "erased_at").get()
    erase(world)
    assert Application.objects.exclude(erased_at=None).values_list("pk", "erased_at").get() == first
    assert first[0] == world.application.pk


def test_a_student_in_an_unfinished_round_is_not_erased(world):
    exempted = world.add_student(world.history)
    exempt(world.officer, world.round, exempted, "复学")
    world.reach("announced")
    for student in (world.student.student, exempted):
        with pytest.raises(Refusal, match=f"takes part in “{world.round}”, which is not final"):
            erase(world, student)
    page = signed_in(world.administrator).get(reverse("privacy:student", args=[exempted.pk])).text
    assert "which is not final" in page
    assert reverse("privacy:erase", args=[exempted.pk]) not in page
    assert not Erasure.objects.exists()


def test_an_upload_that_the_worker_holds_delays_an_erasure(world, monkeypatch):
    student = world.add_student(world.history)
    monkeypatch.setattr(uploads, "LARGE_FILE_BYTES", 0)
    upload = preview(world.officer, "roster", ROSTER_HEADER, roster_line(student))
    with pytest.raises(Refusal, match=r"“roster\.csv” holds this student and is being worked on"):
        erase(world, student)
    finalised_ago(world, days=2)
    Upload.objects.update(uploaded_at=timezone.now() - timedelta(days=3))
    Job.objects.filter(pk=upload.job_id).update(status="running")
    set_period(world.administrator, 1, revision=0, confirmed=True)
    erase_due_rounds()
    assert erased_count() == 0

    Job.objects.filter(pk=upload.job_id).update(status="failed")
    erase_due_rounds()

    assert erased_count() == 7
    assert "were erased on" in signed_in(world.officer).get(upload.get_absolute_url()).text


def legacy_workbook(number):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("1").write(0, 0, int(number))
    book.save(content)
    return content.getvalue()


def test_only_sheets_that_hold_the_student_go_however_they_write_the_number(world):
    student = world.add_student(world.history, email="li@example.edu.cn")
    contents = {
        "as a number.xls": legacy_workbook(student.number),
        "gbk.csv": f"甲,乙\n{student.number},备注".encode("gbk"),
        "unicode.txt": f"甲\t乙\n{student.number}\t备注".encode("utf-16"),
        "address only.csv": b"a,b\n1,LI@example.edu.cn",
        "kept, a namesake.csv": f"甲,乙\n1,{student.name}".encode(),
        "kept, longer ones.csv": f"a,b\n{student.number}1,wangli@example.edu.cn".encode(),
        "kept, others.csv": "\n".join([ROSTER_HEADER, *newcomers(2)]).encode(),
        "kept, file lost.csv": b"a,b\n1,2",
    }
    for name, content in contents.items():
        last = uploads.preview(world.officer, "roster", name, content)
    files.path_of(last.digest).unlink()
    erase(world, student)
    kept = set(Upload.objects.filter(erased_at=None).values_list("file_name", flat=True))
    assert kept == {name for name in contents if name.startswith("kept")}


def test_a_file_that_another_student_also_handed_in_stays(world):
    shared, own = files.store(b"%PDF-1.4 blank form"), files.store(b"%PDF-1.4 own letter")
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": one} for one in (shared, own)])
    world.other_application.versions.update(evidence=[{"name": "a.pdf", "digest": shared}])
    erase(world.reach("final"))
    erase_due_rounds()
    assert (files.path_of(shared).exists(), files.path_of(own).exists()) == (True, False)


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("电话139 0731-8264。", "电话*。"),
        ("+8613907318264", "+86*"),
        ("(020) 84112828转3", "(*转3"),
        ("9139073182641", "9139073182641"),
        ("发到Li@example.cn。", "发到*。"),
        ("li@example.cn.edu, a.li@example.cn", "li@example.cn.edu, a.li@example.cn"),
    ],
)
def test_contact_details_are_told_from_other_peoples(text, left):
    contacts = Contacts({"13907318264", "020-84112828-3"}, {"li@example.cn"})
    assert contacts.pattern.sub("*", text) == left


def test_a_damaged_sheet_does_not_stop_an_erasure(world, data_dir):
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(1))
    files.path_of(upload.digest).write_bytes(b"rot")
    erase(world.reach("final"))
    assert Upload.objects.get(pk=upload.pk).erased_at


def test_a_sheet_with_a_longer_name_stays_in_the_students_own_round(world):
    people = [application.student for application in world.applications[:3]]
    for student, name in zip(people, ["林芳", "林芳芳", "欧林芳"], strict=True):
        student.name = name
        student.save()
    for name in ("林芳芳", "欧林芳", "林芳", "林 芳", "林芳芳、林芳"):
        uploads.preview(world.officer, "quotas", name, f"甲,乙\n1,{name}".encode(), round_id=world.round.pk)
    erase(world.reach("final"), people[0])
    kept = Upload.objects.filter(kind="quotas", erased_at=None).values_list("file_name", flat=True)
    assert set(kept) == {"林芳芳", "欧林芳"}


@pytest.mark.parametrize("written", ["139 0731-8264", "+8613907318264", "000251999001", "A.Li@Example.cn"])
def test_a_student_is_found_deep_in_a_sheet_after_near_misses(world, written):
    student = world.student.student
    Student.objects.filter(pk=student.pk).update(number="0251999001", email="a.li@example.cn")
    world.application.versions.update(phone="13907318264")
    near = ["甲,乙", *["913907318264,12519990012 ba.li@example.cn"] * 50]
    kept, held = (preview(world.officer, "roster", *lines) for lines in (near, [*near, f"1,{written}"]))
    erase(world.reach("final"), Student.objects.get(pk=student.pk))
    assert list(Upload.objects.filter(pk__in=[kept.pk, held.pk], erased_at=None)) == [kept]


def test_a_student_whom_a_status_took_off_stays_off_after_erasure(world):
    student = world.add_student(world.history, is_enrolled=False, status="开除学籍")
    finalised_ago(world, days=2)
    set_period(world.administrator, 1, revision=0, confirmed=True)
    erase_due_rounds()

    load(world.officer, "roster", ROSTER_HEADER, roster_line(student))

    student.refresh_from_db()
    assert (student.is_enrolled, student.status) == (False, "不在籍")
    assert means_enrolled(student.status) is False


def test_the_reason_for_an_erasure_outlasts_later_ones(world):
    student = world.add_student(world.history, is_enrolled=False)
    finalised_ago(world, days=2)
    erase(world, student)
    erase(world, student)
    set_period(world.administrator, 1, revision=0, confirmed=True)
    erase_due_rounds()
    assert [entry.reason for entry in Entry.objects.filter(action="privacy.erase_student")] == [
        "本人申请"
    ] * 2


def test_an_application_that_came_on_paper_is_erased(world):
    student, said = world.add_student(world.history), {"statement": "纸面上的理由", "reason": "因病补交"}
    line = f"{student.number},{student.name},历史学,{world.computing.name},{said['statement']}"
    header = "学号,姓名,原专业,申请专业,申请理由"
    load(world.officer, "applications", header, line, round_id=world.round.pk, reason=said["reason"])
    assert found_in(said, tables).keys() == said.keys()
    erase(world.reach("final"), student)
    assert found_in(said, tables) == {}


def test_a_revocations_reason_and_a_waiting_download_go_with_the_student(world):
    student, reason = world.reach("final").application.student, "查出先天性心脏病"
    with translation.override("zh-hans"):
        revoke(world.officer, world.round.transfers.get(result__student=student), "other", reason)
    defer(world.officer, "/office/roster/?export=csv", "学生名册")
    assert reason in str(list(Entry.objects.values()))
    erase_student(world.administrator, student, reason="本人申请")
    assert not DeferredRequest.objects.exists()
    for model in (Entry, Transfer, Notice, Mail):
        assert reason not in str(list(model.objects.values())), model
