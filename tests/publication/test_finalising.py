import io
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.publication.steps import correct_by_withdrawal, days_later, url, visitor
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication import result_notices
from transfer_portal.publication.models import Objection
from transfer_portal.publication.objections import answer, raise_objection, request_withdrawal
from transfer_portal.publication.services import announce, archive, finalise
from transfer_portal.publication.tasks import archive_rounds_that_are_due
from transfer_portal.rounds.models import Round


def stage_of(world):
    return Round.objects.get(pk=world.round.pk).stage


def refuses(world, words, **options):
    with days_later(4), pytest.raises(Refusal, match=words):
        finalise(world.administrator, world.round, **options)
    assert stage_of(world) == "announced"
    assert not Student.objects.filter(has_transferred=True).exists()


def test_finalising_moves_exactly_the_winners_once(world):
    world.reach("final")
    finalise(world.administrator, world.round)
    for position, application in enumerate(world.applications):
        student = Student.objects.get(pk=application.student_id)
        expected = application.choices.get().major if position < 4 else application.home_major
        assert (student.major, student.has_transferred) == (expected, position < 4)
    assert not world.round.applications.filter(is_live=True).exists()
    entry, number = Entry.objects.get(action="announcement.finalise"), world.application.student.number
    assert (entry.before[number], entry.after[number]) == ("020301K", "080901")


def test_a_failure_part_way_moves_nobody(world, monkeypatch):
    def fail(_announcement):
        raise Refusal("It broke.")

    world.reach("announced")
    monkeypatch.setattr(result_notices, "send_final", fail)
    refuses(world, "It broke")
    assert world.round.applications.filter(is_live=True).count() == 7


def test_finalising_waits_for_the_period_and_for_every_answer(world):
    world.reach("announced")
    with pytest.raises(Refusal, match="The objection period runs until"):
        finalise(world.administrator, world.round)
    objection = raise_objection(world.other_student, world.round, "排名有误")
    request = request_withdrawal(world.student, world.round, "放弃")
    for waiting, count in ((objection, 2), (request, 1)):
        refuses(world, f"await an answer: {count}")
        answer(world.officer, waiting, upheld=False, text="维持")
    with pytest.raises(PermissionDenied):
        finalise(world.officer, world.round)
    world.reach("final")


def test_the_guard_holds_even_if_the_stage_was_not_taken_back(world):
    objection = raise_objection(world.student, world.reach("announced").round, "排名有误")
    Objection.objects.filter(pk=objection.pk).update(status="upheld", answer="属实", answered_in=1)
    refuses(world, "no new version has followed")
    world.round.quotas.update(ceiling=30)
    refuses(world, "have changed since the announcement")


@pytest.mark.parametrize("change", ["left", "moved"])
def test_a_winner_whom_a_later_roster_removed_or_moved_is_named(world, change):
    world.reach("announced")
    values = {"is_enrolled": False} if change == "left" else {"major": world.history}
    Student.objects.filter(pk=world.application.student_id).update(**values)
    refuses(world, "another major: 李雨桐")


def test_only_the_version_that_the_administrator_saw_becomes_final(world):
    correct_by_withdrawal(world.reach("announced"))
    refuses(world, "changed after you opened the page", version=1)


def test_the_final_export_and_the_slips(world):
    officer = visitor(world.reach("final").officer, "zh-hans")
    export = officer.get(url(world, "final_list"), {"export": "xlsx"}).getvalue()
    table = [" ".join(row[:10]) for row in openpyxl.load_workbook(io.BytesIO(export)).active.values]
    assert len(table) == 5
    assert table[0] == "学号 姓名 年级 原学院 原专业代码 原专业 转入学院 转入专业代码 转入专业 同意降级转入"
    assert table[1] == "0251007919 李雨桐 2025 经济学院 020301K 金融学 信息学院 080901 计算机科学与技术 否"
    slips = officer.get(url(world, "slips"), {"college": world.informatics.pk}).text
    assert slips.count('class="card narrow slip"') == 3
    mine = visitor(world.student).get(url(world, "my_slip")).text
    assert mine.count('class="card narrow slip"') == 1
    assert "<td>0251007919</td>" in mine


@pytest.mark.parametrize("route", [("final_list",), ("slips",), ("record", 1)], ids=lambda route: route[0])
def test_the_offices_lists_take_as_many_queries_for_many_rows_as_for_one(world, route):
    client, counts = visitor(world.reach("final").officer), []
    # Every number begins with 0251. Both are searches, since recording a search's words takes queries too.
    for words in ("0251", "李雨桐", "0251"):
        with CaptureQueriesContext(connection) as captured:
            assert ("张浩然" in client.get(url(world, *route), {"q": words}).text) == (words == "0251")
        counts.append(len(captured))
    assert counts[1] == counts[2]


def test_the_worker_archives_a_round_when_its_time_has_come(world):
    with pytest.raises(Refusal, match="Announced"):
        archive(world.officer, world.reach("announced").round)
    world.reach("final")
    for days, stage in ((94, "final"), (96, "archived"), (97, "archived")):
        with days_later(days):
            archive_rounds_that_are_due()
        assert stage_of(world) == stage


def together(*actions):
    """Each action's result or refusal, from threads that start at the same moment."""
    barrier = Barrier(len(actions))

    def attempt(action):
        barrier.wait()
        try:
            return action()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(attempt, actions))


def test_announcements_at_the_same_moment_make_one_version(transactional_db, world):
    world.reach("allocating")
    results = together(*[lambda: announce(world.administrator, world.round, world.run)] * 4)
    assert results == [world.round.announcements.get()] * 4


def test_a_request_at_the_moment_of_finalising_either_stops_it_or_is_refused(transactional_db, world):
    world.reach("announced")
    with days_later(4):
        results = together(
            lambda: finalise(world.administrator, world.round),
            lambda: request_withdrawal(world.student, world.round, "放弃"),
        )
    assert sum(isinstance(result, Refusal) for result in results) == 1
    assert (stage_of(world), Objection.objects.count()) in [("final", 0), ("announced", 1)]
