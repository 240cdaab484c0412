import pytest
import time_machine
from django.core.cache import cache
from django.urls import reverse
from django.utils import timezone

from tests.publication.plan_steps import change_plan
from tests.publication.steps import both_runs, change_settings, days_later, edit, text_of, visitor
from tests.publication.two_rounds import another_round
from tests.support.plan_world import PlanWorld, terms
from tests.transfers.steps import on_roster, revoked, transfer_of, url
from transfer_portal.applications.services import Answers, enter_paper_applications, withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.catalog import services as catalog
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.head_counts import Census, bounds_of
from transfer_portal.publication.services import announce, finalise
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.services import open_round
from transfer_portal.transfers.arrivals import assign_classes
from transfer_portal.transfers.limits import head_counts_without, seats_without
from transfer_portal.transfers.revocation import effects_elsewhere, revoke


def place(world, position=0):
    return (
        on_roster(world, position).values_list("major__name", "cohort", "class_name", "has_transferred").get()
    )


def limits(world, position):
    return sorted(map(str, head_counts_without(transfer_of(world, position))))


def test_revoking_restores_the_roster_once_and_tells_the_student_and_both_colleges(plan_world):
    on_roster(plan_world, 1).update(class_name="历史2401")
    world = plan_world.reach("final")
    assign_classes(world.college, world.round, {transfer_of(world, 1).pk: "软工2501"})
    assert place(world, 1) == ("软件工程", "2025", "软工2501", True)
    for cause, reason, words in [("", "原因", "Choose why"), ("other", " ", "Give a reason")]:
        with pytest.raises(Refusal, match=words):
            revoke(world.officer, transfer_of(world, 1), cause, reason)

    assert revoked(world, 1).revoked_at == revoked(world, 1).revoked_at
    assert place(world, 1) == ("历史学", "2024", "历史2401", False)
    entry = Entry.objects.get(action="transfer.revoke")
    assert (entry.before["cohort"], entry.after["cohort"], entry.reason) == (
        "2025",
        "2024",
        "学生书面申请放弃",
    )
    for clerk, route in ((world.college, "list"), (world.other_college, "leavers")):
        notice = clerk.notices.get(title_en="A transfer has been revoked")
        page = visitor(clerk).get(notice.link).text
        assert notice.link.startswith(url(world, route))
        assert "张浩然" in notice.body_zh
        assert "张浩然" in page
        assert "书面" not in notice.body_zh + page
    student = world.applications[1].student
    browser = visitor(world.account_of(student))
    page = browser.get(student.notices.get(title_zh="您的转专业已撤销").link).text
    assert "has been revoked, and you went back to History" in page
    assert "学生书面申请放弃" in page
    assert "You have transferred" not in page
    assert browser.get(reverse("publication:my_slip", args=[world.round.pk])).status_code == 404


def test_the_announced_version_stays_as_it_was(world):
    def announced():
        cache.clear()
        routes = ("version", "everything", "problem", "outcome", "notice", "workbook")
        answers = [visitor().get(reverse(f"publication:{one}", args=[world.round.pk, 1])) for one in routes]
        assert {one.status_code for one in answers} == {200}
        return list(map(text_of, answers))

    with time_machine.travel(timezone.now(), tick=False):
        world.reach("final")
        before = announced()
        revoked(world)
        assert announced() == before


def test_floors_and_ceilings_are_said_before_and_after(world):
    officer = visitor(world.reach("final").officer)
    assert limits(world, 3) == [
        "Computer Science: 20 students, not below its floor of 20.",
        "History: 20 students, within its ceiling of 22.",
    ]
    harmless, harmful = (url(world, "revoke", transfer_of(world, position).pk) for position in (3, 0))
    assert "breaks no limit" in officer.get(harmless).text
    assert "will leave a limit broken" in officer.get(harmful).text
    page = officer.post(harmful, {"cause": "not-reported", "reason": "逾期"}, follow=True).text
    broken = "Finance: 21 students, above its ceiling of 20."
    assert "a limit is now broken" in page
    assert broken in page
    assert Entry.objects.get(action="transfer.revoke").after["broken_limits"] == [broken]
    assert limits(world, 3)[0] == "Computer Science: 19 students, below its floor of 20."
    # A student of Finance drops out, which makes the room.
    edit(world, world.applications[4], is_enrolled=False)
    assert "no limit is broken" in officer.get(harmful).text


def test_fixed_seats_only_come_free(plan_world):
    world = plan_world.reach("final")
    assert limits(world, 0) == []
    assert seats_without(revoked(world, 0)).endswith(": 1 of 2 seats taken.")
    assert seats_without(transfer_of(world, 1)).endswith(": 0 of 2 seats taken.")
    assert seats_without(transfer_of(world, 8)) == ""


def test_a_ceiling_that_came_with_a_correction_counts_even_under_fixed_caps(plan_world):
    change_settings(plan_world, mechanism="cmt-ec")
    world = plan_world.reach("announced")
    change_plan(world, world.finance_2025, limit="ceiling")
    announce(world.administrator, world.round, both_runs(world)[1], reason="复核后更正")
    with days_later(4):
        finalise(world.administrator, world.round)
    assert not world.round.reuses_seats
    assert limits(world, 6) == ["Finance · cohort 2025: 4 students, within its ceiling of 4."]


def test_a_head_count_plan_whose_seat_was_used_again_is_overfilled(db):
    class Swap(PlanWorld):
        def set_up_round(self):
            students = [self.add_student(major) for major in (self.history, self.finance)]
            self.create_round()
            plans = [
                terms(major, limit="ceiling", seats=0, cohorts=("2025",), enrolled=1)
                for major in (self.history, self.finance)
            ]
            self.set_table(*(Wanted(None, one) for one in plans))
            open_round(self.officer, self.round, confirmed=True)
            forms = list(zip(students, [Answers([self.finance]), Answers([self.history])], strict=True))
            enter_paper_applications(self.officer, self.round, forms)
            self.applications = list(self.round.applications.order_by("pk")) * 3

    assert limits(Swap().reach("final"), 0) == ["History · cohort 2025: 2 students, above its ceiling of 1."]


def test_it_waits_for_a_later_application_and_a_later_transfer(world):
    later = another_round(world.reach("final"), (on_roster(world).get(), world.history))
    with pytest.raises(Refusal, match=r"has applied in “批次\d+” as a student of Computer Science"):
        revoked(world)
    later.reach("final")
    page = visitor(world.officer).get(url(world, "revoke", transfer_of(world).pk)).text
    assert "changed major again" in page
    assert "Revoke the transfer" not in page
    with pytest.raises(Refusal, match="Revoke that transfer first"):
        revoked(world)
    revoked(later)
    assert place(world) == ("计算机科学与技术", "2025", "", True)
    revoked(world)
    assert place(world) == ("金融学", "2025", "", False)


def test_an_unfinished_round_is_warned_of_and_sees_the_head_count_change(world):
    later = another_round(world.reach("final"), (on_roster(world).get(), world.history))
    withdraw_late(world.officer, later.round.applications.get(), "放弃")
    assert [effect.value for effect in effects_elsewhere(transfer_of(world))] == [
        "Finance: roster 3, quota 2",
        "Computer Science: roster 1, quota 2",
    ]
    revoked(world)
    assert {Census().offset(bound) for bound in bounds_of(later.round)} == {0}


@pytest.mark.parametrize(
    ("major", "values", "expected"),
    [
        ("computing", {"cohort": "2026"}, ("金融学", "2026", "", False)),
        ("finance", {"class_name": "金融2502"}, ("金融学", "2025", "金融2502", False)),
        ("history", {}, None),
    ],
    ids=["dropped a year since", "put back already", "moved elsewhere"],
)
def test_what_the_roster_has_changed_since_is_respected(world, major, values, expected):
    on_roster(world).update(class_name="金融2501")
    on_roster(world.reach("final")).update(major=getattr(world, major), **values)
    if expected:
        revoked(world)
        assert place(world) == expected
    else:
        with pytest.raises(Refusal, match="now has 李雨桐 in History"):
            revoked(world)


def test_a_transfer_that_the_roster_showed_early_is_revoked_to_where_it_began(plan_world):
    world = plan_world.reach("announced")
    edit(world, world.applications[1], major=world.software, cohort="2025", class_name="软工2501")
    assert place(world.reach("final"), 1) == ("软件工程", "2025", "软工2501", True)
    revoked(world, 1)
    assert place(world, 1) == ("历史学", "2024", "", False)


def test_a_roster_that_would_make_a_revoked_transfer_again_is_questioned(world):
    revoked(world.reach("final"))
    student = on_roster(world).get()
    with pytest.raises(Refusal, match="was revoked, and this would move them to that major again"):
        catalog.save(
            world.officer, student, {"major": world.computing}, revision=catalog.revision_of(student)
        )
