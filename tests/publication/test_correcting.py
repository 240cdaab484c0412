import pytest

from tests.publication.steps import (
    announce_correction,
    applications,
    both_runs,
    change_settings,
    days_later,
    rerank,
    rows,
    url,
    visitor,
)
from tests.rankings.sample import exclude
from tests.support.mail import MailServer
from transfer_portal.applications.services import Answers, enter_paper_applications, withdraw_late
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.notices.outbox import send_due_mail
from transfer_portal.publication.effects import effect_of
from transfer_portal.publication.objections import answer, raise_objection
from transfer_portal.publication.services import announce, finalise


def swap_the_last_seat(world):
    """Computer Science puts the student it turned away above the one from History."""
    first, _, _, fourth, fifth, *_ = world.applications
    rerank(world, world.computing, "in", [first, fifth, fourth])


def test_the_officer_sees_what_each_way_would_change(world):
    world.reach("announced")
    leaver = world.applications[1]
    withdraw_late(world.officer, leaver, "本人申请")
    declared, keeping = both_runs(world)
    assert both_runs(world) == (declared, keeping)
    assert (declared.outcome.mechanism, keeping.outcome.mechanism) == ("eaem-tie", "max-transfers")
    effects = [effect_of(run, world.announcement) for run in (declared, keeping)]
    for effect, run in zip(effects, (declared, keeping), strict=True):
        assert applications(effect.withdrawn) == [leaver]
        assert effect.kept + len(effect.lost) == 3
        assert effect.kept + len(effect.gained) == run.transfer_count
    assert effects[0].lost, "One name cannot simply be struck off"
    assert effects[1].kept >= effects[0].kept
    page = visitor(world.officer).get(url(world, "manage")).text
    for words in ("With the declared mechanism", "Keeping announced transfers", str(effects[0].lost[0].old)):
        assert words in page


def test_a_winner_who_now_applies_elsewhere_has_no_transfer_to_keep(world):
    world.reach("announced")
    mover, stayer = world.application, world.applications[1]
    withdraw_late(world.officer, mover, "专业录入有误")
    form = (mover.student, Answers([world.history]))
    enter_paper_applications(world.officer, world.round, [form], reason="按纸质申请表更正")
    world.rank_everyone()
    for run in both_runs(world):
        winners = world.announcement.run.winners_still_applying_in(run)
        assert (mover.code in winners, stayer.code in winners) == (False, True)
        effect = effect_of(run, world.announcement)
        assert (mover.code, world.computing) in [(one.old.code, one.old.to_major) for one in effect.lost]
        assert (mover in applications(effect.gained)) == (mover.code in run.outcome.transferred)
        assert effect.kept + len(effect.lost) == 4
        assert effect.kept + len(effect.gained) == run.transfer_count
    assert mover in applications(effect.gained)


def test_the_new_version_shows_changes_method_and_reason_and_starts_a_new_period(world):
    change_settings(world, unsuccessful_shown_by="name")
    world.reach("announced")
    withdraw_late(world.officer, world.applications[3], "家庭原因")
    keeping = both_runs(world)[1]
    with pytest.raises(Refusal, match="Say why the lists were corrected"):
        announce(world.administrator, world.round, keeping)
    with days_later(2):
        second = announce(world.administrator, world.round, keeping, reason="一名学生放弃")
    page = visitor().get(url(world, "latest")).text
    assert (second.closes_at - world.announcement.closes_at).days >= 1
    assert ["0251****76", "陈宇轩", "2025", "Removed", "Transfer from History to Computer Science"] in rows(
        page, "changed-transfers"
    )
    assert "一名学生放弃" in page
    assert "keeping as many announced transfers as possible" in page
    assert "家庭原因" not in page


def test_exactly_those_whose_result_changes_are_told(world):
    world.reach("announced")
    swap_the_last_seat(world)
    second = announce_correction(world)
    before, after = (
        set(version.results.values_list("student", "out_eligible", "in_eligible"))
        for version in (world.announcement, second)
    )
    told = Notice.objects.filter(title_en="Your result has changed").values_list("student", flat=True)
    assert sorted(told) == sorted(student for student, _out, _in in after - before)
    assert 0 < len(told) < len(after)


def test_a_student_who_is_no_longer_excluded_is_told_even_without_an_eligibility(world):
    first, _, _, fourth, fifth, *_ = world.applications
    exclude(world.reach("ranking"), fifth, "面试缺考")
    rerank(world.reach("announced"), world.computing, "in", [first, fourth, fifth])
    rerank(world, world.finance, "out", [first, fifth])
    announce_correction(world)
    notice = Notice.objects.get(title_en="Your result has changed")
    assert notice.student == fifth.student
    assert "still not on the list" in notice.body_en
    page = visitor(world.other_student).get(url(world, "my_result")).text
    assert "Not on the list of transfers: not ranked" in page


def test_the_office_is_warned_against_announcing_too_soon(world):
    world.reach("announced")
    upheld, _waiting = (raise_objection(user, world.round, "有误") for user in (world.student, world.college))
    answer(world.officer, upheld, upheld=True, text="属实")
    client = visitor(world.administrator)
    for address in (url(world, "manage"), url(world, "announce", 1)):
        assert "it has not been corrected yet" in client.get(address).text
        assert "await an answer: 1" in client.get(address).text
    swap_the_last_seat(world)
    number = both_runs(world)[0].number
    assert "it has not been corrected yet" not in client.get(url(world, "announce", number)).text


def test_the_officer_answers_with_the_newest_result_in_view(world):
    world.round.quotas.filter(major=world.finance).update(floor=18)
    objection = raise_objection(world.other_student, world.reach("announced").round, "排名有误")
    swap_the_last_seat(world)
    announce_correction(world)
    page = visitor(world.officer).get(url(world, "objection", objection.pk)).text
    for words in ("result in version 2", "They wrote about version 1", "On the list of transfers"):
        assert words in page


def test_an_upheld_objection_needs_a_later_version_even_if_nothing_changes(world):
    objection = raise_objection(world.college, world.reach("announced").round, "公示时间写错")
    answer(world.officer, objection, upheld=True, text="属实")
    with days_later(4), pytest.raises(Refusal, match="Allocating"):
        finalise(world.administrator, world.round)
    assert announce_correction(world).run == world.run
    assert "The list of transfers is the same." in visitor().get(url(world, "latest")).text
    world.reach("final")


def test_result_answer_and_changed_result_reach_a_real_mail_server(world, settings):
    Student.objects.filter(pk=world.other_student.student_id).update(email="student@example.edu")
    with MailServer() as smtp:
        smtp.use_in(settings)
        world.round.quotas.filter(major=world.finance).update(floor=18)
        objection = raise_objection(world.other_student, world.reach("announced").round, "排名有误")
        answer(world.officer, objection, upheld=True, text="属实")
        swap_the_last_seat(world)
        announce_correction(world)
        send_due_mail()
    assert [message["Subject"].split(" / ")[1] for message in smtp.received] == [
        "Your result is out",
        f"The office has answered: Objection {objection.pk}",
        "Your result has changed",
        "The corrected lists are announced",
    ]
    assert "第 2 版公示：您已列入转专业名单" in smtp.received[2].get_content()
