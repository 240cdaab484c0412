import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from tests.publication.steps import days_later, rows, text_of, url, visitor
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.services import notices_of
from transfer_portal.publication.models import Objection
from transfer_portal.publication.objections import answer, raise_objection, request_withdrawal, retract


def stage_of(world):
    world.round.refresh_from_db()
    return world.round.stage


def test_an_objection_with_evidence_reaches_the_queue_and_its_answer_comes_back(world):
    world.reach("announced")
    student, officer = visitor(world.other_student), visitor(world.officer)
    for _double_click in range(2):
        proof = SimpleUploadedFile("成绩单.pdf", b"%PDF-1.4 marks")
        student.post(url(world, "object"), {"text": "面试成绩录入有误", "evidence": proof})
    objection = Objection.objects.get()
    assert "面试成绩录入有误" in officer.get(url(world, "queue")).text
    assert officer.get(url(world, "evidence", objection.pk, 0)).getvalue() == b"%PDF-1.4 marks"
    assert "against a ceiling of 21" in officer.get(url(world, "objection", objection.pk)).text
    assert "面试成绩" not in visitor(world.student).get(url(world, "object")).text

    for _double_click in range(2):
        officer.post(url(world, "objection", objection.pk), {"decision": "dismissed", "text": "经复核无误"})
    assert "经复核无误" in student.get(url(world, "object")).text
    assert notices_of(world.other_student).filter(body_zh__contains="异议不成立\n经复核无误").count() == 1
    assert Entry.objects.filter(action__startswith="objection.").count() == 2
    assert stage_of(world) == "announced"


def test_the_officer_reads_of_the_student_in_the_third_person(world):
    objection = raise_objection(world.other_student, world.reach("announced").round, "排名有误")
    page = visitor(world.officer, "zh-hans").get(url(world, "objection", objection.pk)).text
    assert rows(page, "ranks")[1][:4] == ["转入排名", "计算机科学与技术", "第 3 名，共 3 人", "2"]
    main = html.fromstring(page).find(".//main")
    main.get_element_by_id("told").drop_tree()
    assert "您" not in main.text_content()


def test_bad_evidence_is_refused_and_the_text_is_kept(world):
    program = SimpleUploadedFile("证明.pdf", b"MZ")
    client = visitor(world.reach("announced").college)
    page = client.post(url(world, "object"), {"text": "本院名单有误", "evidence": program}).text
    assert "is not a PDF file or a picture" in page
    assert "本院名单有误" in page
    assert not Objection.objects.exists()


def test_objections_are_taken_only_during_the_period(world):
    with pytest.raises(Refusal, match="Nothing has been announced"):
        raise_objection(world.student, world.reach("allocating").round, "太早")
    client = visitor(world.reach("announced").student)
    world.announcement.refresh_from_db()
    with days_later(4):
        client.force_login(world.student)
        page = client.post(url(world, "object"), {"text": "写了很久的异议"}).text
    assert "The objection period ended at" in page
    assert "写了很久的异议" in page
    assert not Objection.objects.exists()


def test_one_person_cannot_flood_the_queue(world):
    world.reach("announced")
    for number in range(5):
        raise_objection(world.student, world.round, f"第{number}条")
    with pytest.raises(Refusal, match="already have 5"):
        raise_objection(world.student, world.round, "还有一条")


def test_upholding_takes_the_round_back_and_the_running_period_stays_open(world):
    objection = raise_objection(world.other_student, world.reach("announced").round, "排名有误")
    with pytest.raises(PermissionDenied):
        answer(world.administrator, objection, upheld=True, text="属实")
    with pytest.raises(Refusal, match="Write an answer"):
        answer(world.officer, objection, upheld=True, text=" ")
    answer(world.officer, objection, upheld=True, text="属实")
    assert stage_of(world) == "allocating"
    assert raise_objection(world.college, world.round, "另有一处").is_open
    with pytest.raises(Refusal, match="周敏 has answered this meanwhile"):
        answer(world.officer, objection, upheld=False, text="不属实")


@pytest.mark.parametrize("is_granted", [True, False])
def test_a_winner_withdraws_only_when_an_officer_grants_it(world, is_granted):
    client = visitor(world.reach("announced").student)
    for _double_click in range(2):
        client.post(url(world, "give_up"), {"text": "决定留在原专业"})
    assert stage_of(world) == "announced"
    answer(world.officer, Objection.objects.get(), upheld=is_granted, text="已与本人核实")
    world.application.refresh_from_db()
    assert world.application.is_standing != is_granted
    assert stage_of(world) == ("allocating" if is_granted else "announced")


def test_a_waiting_request_shows_on_the_result_until_it_is_taken_back(world):
    client, result = visitor(world.reach("announced").student), url(world, "my_result")
    request = request_withdrawal(world.student, world.round, "一时冲动")
    assert "You have asked to give up" in client.get(result).text
    assert "You have asked to give up" not in visitor(world.other_student).get(result).text
    assert client.get(url(world, "give_up")).url == url(world, "object")

    for _double_click in range(2):
        assert client.post(url(world, "retract", request.pk)).status_code == 302
    assert Entry.objects.filter(action="objection.retract").count() == 1
    assert "Give up my transfer" in client.get(result).text
    with pytest.raises(Refusal, match="has taken this back"):
        answer(world.officer, request, upheld=True, text="同意")
    assert "Taken back" in visitor(world.officer).get(url(world, "queue")).text
    world.reach("final").application.student.refresh_from_db()
    assert world.application.student.major == world.computing


def test_only_its_writer_takes_an_objection_back_and_only_before_the_answer(world):
    objection = raise_objection(world.student, world.reach("announced").round, "排名有误")
    with pytest.raises(PermissionDenied):
        retract(world.officer, objection)
    answer(world.officer, objection, upheld=True, text="属实")
    with pytest.raises(Refusal, match="already answered"):
        retract(world.student, objection)


def test_there_is_no_transfer_to_give_up_for_a_student_turned_away_or_in_a_final_round(world):
    for stage, user in (("announced", world.other_student), ("final", world.student)):
        with pytest.raises(Refusal, match="announced and not yet final"):
            request_withdrawal(user, world.reach(stage).round, "放弃")


def test_the_queue_puts_open_ones_first_and_exports_whole_texts_in_a_fixed_number_of_queries(world):
    client = visitor(world.reach("announced").officer)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get(url(world, "queue"))
        return len(captured)

    answer(world.officer, raise_objection(world.student, world.round, "已答复的"), upheld=False, text="无误")
    for_one = queries()
    long_text = "==1+1" + "很长" * 100
    for user in (world.other_student, world.college, world.other_college):
        raise_objection(user, world.round, long_text)
    assert queries() == for_one
    page = client.get(url(world, "queue")).text
    assert page.index("很长") < page.index("已答复的")
    assert f"'{long_text}" in text_of(client.get(url(world, "queue"), {"export": "csv"}))
