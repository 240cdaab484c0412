import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.translation import get_language, gettext

from tests.support.sign_in import signed_in
from transfer_portal.catalog.models import Student
from transfer_portal.notices.models import Mail, Notice
from transfer_portal.notices.services import notify, unread_count


def greeting(person):
    return gettext("Notices"), f"<b>{person.name}</b>"


def inbox(user, language="en"):
    return signed_in(user).get(reverse("notices:inbox"), headers={"accept-language": language}).text


def test_notice_waits_for_a_student_with_no_account_and_reads_in_either_language(world):
    student = world.add_student(world.history)
    notify([student], lambda person: (gettext("Your activation code"), person.name), link="/rounds/")
    assert get_language() == "en"
    account = world.account_of(student)
    assert '<a href="/rounds/">Your activation code</a>' in inbox(account)
    assert '<a href="/rounds/">您的激活码</a>' in inbox(account, "zh-CN")
    assert "Your activation code" not in inbox(world.student)


def test_reading_marks_only_ones_own_notices_and_escapes_them(world):
    notify([world.student, world.college], greeting)
    first, second = inbox(world.student), inbox(world.student)
    assert "Unread" in first and "Unread" not in second
    assert f"&lt;b&gt;{world.student.name}" in first
    assert (unread_count(world.student), unread_count(world.college)) == (0, 1)


def test_a_key_tells_each_person_once(world, settings):
    settings.PORTAL_SENDS_MAIL = True
    world.college.email = "sun@example.edu"
    assert notify([world.college, world.college, world.student], greeting, key="reminder") == 2
    assert notify([world.college, world.student.student, world.officer], greeting, key="reminder") == 1
    assert (Notice.objects.count(), Mail.objects.count()) == (3, 1)


def test_notice_and_mail_vanish_with_a_change_that_is_rolled_back(world, settings):
    settings.PORTAL_SENDS_MAIL = True
    world.college.email = "sun@example.edu"
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        notify([world.college], greeting)
        raise ZeroDivisionError
    assert not Notice.objects.exists() and not Mail.objects.exists()


def test_without_a_mail_server_one_notice_is_one_insert(
    world, django_assert_num_queries, django_capture_on_commit_callbacks
):
    student = world.add_student(world.history, email="wang@example.edu")
    with django_capture_on_commit_callbacks() as later, django_assert_num_queries(1):
        notify([student], greeting)
    assert later == [] and not Mail.objects.exists()


def test_a_cohort_is_told_in_batches(world, settings, django_assert_max_num_queries):
    settings.PORTAL_SENDS_MAIL = True
    students = Student.objects.bulk_create(
        Student(number=f"9{n}", name="王芳", major=world.history, email=f"{n}@example.edu")
        for n in range(1000)
    )
    # On SQLite, Django puts at most 999 values in one insert.
    with django_assert_max_num_queries(25 if connection.vendor == "sqlite" else 3):
        notify(students, greeting, link=lambda student: f"/{student.number}/", key="result")
    assert (Notice.objects.count(), Mail.objects.count()) == (1000, 1000)
    assert Notice.objects.get(student=students[7]).link == "/97/"


@pytest.mark.parametrize("route", ["notices:inbox", "notices:outbox"])
def test_lists_make_as_many_queries_for_many_rows_as_for_one(world, settings, route):
    settings.PORTAL_SENDS_MAIL = True
    world.officer.email = "zhou@example.edu"
    client, counts = signed_in(world.officer), []
    for added in (1, 30):
        notify([world.officer] * added, greeting)
        with CaptureQueriesContext(connection) as made:
            assert client.get(reverse(route)).status_code == 200
        counts.append(len(made))
    assert counts[0] == counts[1]
