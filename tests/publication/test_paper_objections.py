from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tests.publication.steps import days_later, url, visitor
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.models import Objection
from transfer_portal.publication.objections import answer, key_in
from transfer_portal.publication.services import finalise


def submit(world, student, **changes):
    typed = {"number": student.number, "name": student.name, "received_on": timezone.localdate()}
    return visitor(world.officer).post(url(world, "key_in"), typed | {"text": "面试成绩少算"} | changes)


def test_a_paper_objection_becomes_that_of_a_student_who_has_never_signed_in(world):
    student = world.reach("announced").applications[5].student
    for _double_click in range(2):
        submit(world, student, evidence=SimpleUploadedFile("异议书.pdf", b"%PDF-1.4 scan"))
    objection = Objection.objects.get()
    assert (objection.raised_by.student, objection.keyed_in_by) == (student, world.officer)
    assert not objection.raised_by.has_password
    assert Entry.objects.filter(action="objection.key_in").count() == 1
    assert "(on paper)" in visitor(world.officer).get(url(world, "queue")).text

    answer(world.officer, objection, upheld=False, text="经复核无误")
    assert list(student.notices.order_by("pk").values_list("title_en", flat=True))[1:] == [
        "The office has recorded your paper objection",
        f"The office has answered: Objection {objection.pk}",
    ]
    client = visitor(objection.raised_by)
    assert "经复核无误" in client.get(url(world, "object")).text
    assert client.get(url(world, "evidence", objection.pk, 0)).getvalue() == b"%PDF-1.4 scan"


def test_one_received_in_time_counts_until_the_round_is_final(world):
    student, last_day = world.application.student, world.reach("announced").announcement.last_day
    with days_later(6):
        with pytest.raises(Refusal, match="outside the objection period"):
            key_in(world.officer, world.round, student, last_day + timedelta(days=1), "逾期")
        objection = key_in(world.officer, world.round, student, last_day, "按期")
        with pytest.raises(Refusal, match="await an answer: 1"):
            finalise(world.administrator, world.round)
        answer(world.officer, objection, upheld=False, text="无误")
        finalise(world.administrator, world.round)
        with pytest.raises(Refusal, match="no more objections"):
            key_in(world.officer, world.round, student, last_day, "又一份")


def test_a_mistyped_form_records_nothing(world):
    student = world.reach("announced").application.student
    for changes, words in [
        ({"number": "404"}, "Nobody on the roster has this student number"),
        ({"number": world.other_application.student.number}, "this number belongs to"),
        ({"received_on": timezone.localdate() + timedelta(days=1)}, "cannot be in the future"),
        ({"received_on": "2020-01-01"}, "outside the objection period"),
    ]:
        page = submit(world, student, **changes).text
        assert words in page
        assert "面试成绩少算" in page
    assert not Objection.objects.exists()
