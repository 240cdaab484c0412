import html
import io
import re
from datetime import timedelta

import openpyxl
import pytest
import time_machine
from django.core import serializers
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from tests.support.mail import MailServer
from tests.support.sign_in import activate, at_once, code_for, give_password, sign_in, signed_in, who
from tests.support.world import run_jobs
from transfer_portal.accounts import code_views
from transfer_portal.accounts.activation import issue_codes, new_token, without_password
from transfer_portal.accounts.models import ActivationCode, User
from transfer_portal.accounts.services import set_student_access
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Mail
from transfer_portal.notices.outbox import send_due_mail

CODE = re.compile(r"\b[A-Z2-9]{4}-[A-Z2-9]{4}-[A-Z2-9]{4}\b")
DEAD = "has expired, or was used or replaced"


@pytest.fixture
def student(world):
    return world.add_student(world.history, email="wang@example.edu")


@pytest.fixture
def smtp(settings):
    with MailServer() as server:
        server.use_in(settings)
        yield server


def sheet(world, route="accounts:student_codes", **form):
    response = signed_in(world.administrator).post(reverse(route), {"token": new_token(), **form})
    if not response.streaming:
        return response.text
    book = openpyxl.load_workbook(io.BytesIO(b"".join(response.streaming_content)))
    return {row[0]: row[2] for row in book.active.iter_rows(min_row=4, values_only=True)}


def ask(client, name):
    return client.post(reverse("accounts:request_code"), {"username": name}, follow=True).text


def test_code_works_once_however_it_is_typed(world, student):
    code = code_for(world, student)
    assert who(activate(student.number, code.lower().replace("-", " ")).client) == student.account.pk
    assert DEAD in activate(student.number, code, "somebody else's phrase").text
    assert who(sign_in(student.number).client) == student.account.pk


def test_code_fits_only_its_holder(world, student):
    assert "does not belong" in activate("admin", code_for(world, student)).text


def test_code_dies_with_time_replacement_and_deactivation(world, student):
    first, second = code_for(world, student), code_for(world, student)
    assert DEAD in activate(student.number, first).text
    with time_machine.travel(timezone.now() + timedelta(days=15)):
        assert DEAD in activate(student.number, second).text
    set_student_access(world.administrator, student, is_active=False)
    set_student_access(world.administrator, student, is_active=True)
    assert DEAD in activate(student.number, second).text


@pytest.mark.parametrize(
    "password, advice",
    [
        ("short", "at least 10"),
        ("20070101123", "digits alone"),
        ("qwertyuiop", "too common"),
        ("informatics1", "too much like"),
    ],
)
def test_weak_password_is_refused_and_keeps_the_code(world, password, advice):
    code = code_for(world, world.college)
    assert advice in activate("informatics", code, password).text
    assert who(activate("informatics", code).client) == world.college.pk


def test_guessing_codes_is_limited(world, student):
    pages = [activate(student.number, "AAAA-AAAA-AAAA").text for _ in range(11)]
    assert ["too many attempts" in page for page in pages] == [False] * 10 + [True]


def test_reset_unlocks_and_ends_old_sessions(world):
    old = sign_in(give_password(world.officer).username).client
    for _ in range(5):
        sign_in("officer", "not it")
    activate("officer", code_for(world, world.officer), "a brand new phrase")
    assert who(old) is None
    assert who(sign_in("officer", "a brand new phrase").client) == world.officer.pk


def test_one_code_used_twice_at_once_lets_one_in(transactional_db, world, student):
    code = code_for(world, student)
    responses = at_once(*(lambda n=n: activate(student.number, code, f"long phrase {n}") for n in range(3)))
    assert sorted(response.status_code for response in responses) == [200, 200, 302]


def test_sending_the_form_again_shows_the_same_code_until_it_is_used(world, student):
    client, form = signed_in(world.administrator), {"token": new_token()}
    url = reverse("accounts:student_code", args=[student.pk])
    (code,) = {CODE.search(client.post(url, form).text)[0] for _ in range(2)}
    assert Entry.objects.filter(action="account.codes").count() == 1
    assert code not in client.get(reverse("accounts:student", args=[student.pk])).text
    assert activate(student.number, code).status_code == 302
    assert "no longer work" in client.post(url, form, follow=True).text
    assert DEAD in activate(student.number, code).text


def test_sheet_covers_those_who_need_a_code_and_makes_no_accounts(world, student):
    give_password(world.student)
    set_student_access(world.administrator, world.other_student.student, is_active=False)
    world.add_student(world.history, is_enrolled=False)
    accounts = User.objects.count()
    codes = sheet(world)
    expected = {application.student.number for application in world.applications} | {student.number}
    assert set(codes) == expected - {world.student.username, world.other_student.username}
    assert User.objects.count() == accounts
    assert "Nobody here needs a code" in sheet(world)
    assert activate(student.number, codes[student.number]).status_code == 302


def test_sheet_can_be_narrowed_repeated_and_replaced(world):
    number = world.add_student(world.history, cohort="2024").number
    world.add_student(world.finance, cohort="2024")
    form = {"cohort": "2024", "college": world.arts.pk, "token": new_token()}
    first = sheet(world, **form)
    assert list(first) == [number] and sheet(world, **form) == first
    second = sheet(world, **form, even_with_code="on")
    assert DEAD in activate(number, first[number]).text
    assert activate(number, second[number]).status_code == 302


def test_of_two_administrators_making_one_sheet_only_one_gets_codes(transactional_db, world):
    def issue():
        people = without_password(Student.objects.all(), even_with_code=False)
        return issue_codes(world.administrator, people, new_token())

    assert sorted(isinstance(result, Refusal) for result in at_once(issue, issue)) == [False, True]
    assert ActivationCode.objects.count() == Student.objects.count()


def test_staff_sheet(world):
    codes = sheet(world, "accounts:staff_codes", college=world.arts.pk)
    assert list(codes) == ["arts"]
    assert who(activate("arts", codes["arts"]).client) == world.other_college.pk


def test_a_large_sheet_is_stored_in_batches(world):
    sheet(world)
    counts = []
    for size in (2, 2000):
        Student.objects.bulk_create(
            Student(number=f"{size}-{n}", name="王芳", major=world.history) for n in range(size)
        )
        with CaptureQueriesContext(connection) as made:
            assert len(set(sheet(world).values())) == size
        counts.append(len(made))
    # On SQLite, Django puts at most 999 values in one insert.
    assert counts[1] - counts[0] == (10 if connection.vendor == "sqlite" else 0)


def test_the_worker_issues_many_codes_sorted_by_class(world, monkeypatch):
    monkeypatch.setattr(code_views, "MAX_CODES_IN_REQUEST", 2)
    sheet_of = [
        world.add_student(world.history, cohort="2023", class_name=f"历史{n}班") for n in (2, 1, 2, 1)
    ]
    client, form = signed_in(world.administrator), {"token": new_token(), "cohort": "2023"}
    order = client.post(reverse("accounts:student_codes"), form).url
    assert form["token"] not in order
    colleague = User.objects.create(username="second", name="乙", is_administrator=True)
    assert signed_in(colleague).get(order).status_code == 404
    assert client.get(order[:-9]).status_code == 404
    waiting = client.get(order).url
    assert not ActivationCode.objects.exists()
    run_jobs()
    link = html.unescape(re.search(r'href="([^"]*deferred=[^"]*)"', client.get(waiting).text)[1])
    book = openpyxl.load_workbook(io.BytesIO(client.get(link).getvalue())).active
    assert "http://testserver/activate/" in book["A2"].value
    rows = list(book.iter_rows(min_row=4, values_only=True))
    assert [(row[0], row[6]) for row in rows] == [
        (sheet_of[at].number, sheet_of[at].class_name) for at in (1, 3, 0, 2)
    ]
    assert activate(rows[0][0], rows[0][2]).status_code == 302
    with time_machine.travel(timezone.now() + timedelta(hours=4)):
        assert signed_in(world.administrator).get(order).status_code == 404


def test_mailed_code_is_the_one_shown_and_is_stored_nowhere(world, student, smtp):
    code = sheet(world, by_mail="on")[student.number]
    stored = serializers.serialize(
        "json", [*Mail.objects.all(), *ActivationCode.objects.all(), *Entry.objects.all()]
    )
    assert code not in stored and code.replace("-", "") not in stored
    send_due_mail()
    (message,) = smtp.received
    assert CODE.findall(message.get_content()) == [code, code]
    assert Mail.objects.get().code_seed == ""


def test_asking_by_mail_reveals_nothing_and_voids_nothing(world, student, smtp, client):
    printed = code_for(world, student)
    assert all("a code is on its way" in ask(client, name) for name in (student.number, "nobody", "officer"))
    send_due_mail()
    assert smtp.recipients == ["wang@example.edu"]
    assert activate(student.number, printed).status_code == 302
    assert DEAD in activate(student.number, CODE.search(smtp.received[0].get_content())[0]).text


def test_asking_by_mail_resets_and_cannot_flood_a_mailbox(world, student, smtp, client):
    pages = [ask(client, student.number) for _ in range(4)]
    assert "too many attempts" in pages[3]
    send_due_mail()
    assert len(smtp.received) == 3
    assert activate(student.number, CODE.search(smtp.received[0].get_content())[0]).status_code == 302


def test_with_cas_a_mailbox_gives_no_first_password(world, student, smtp, client, settings):
    settings.PORTAL_CAS_URL = "http://127.0.0.1/cas/"
    ask(client, student.number)
    assert not Mail.objects.exists()
    give_password(world.account_of(student))
    ask(client, student.number)
    assert Mail.objects.count() == 1


def test_without_a_mail_server_the_page_says_whom_to_ask(world, student, client):
    assert "Ask the academic affairs office" in ask(client, student.number)
    assert not ActivationCode.objects.exists()
