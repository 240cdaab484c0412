from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied

from tests.rounds.drafts import draft, terms_of
from tests.support.plan_world import terms
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.amendments import describe
from transfer_portal.rounds.plans import Wanted, set_plans


def changed(world, plan, **fields):
    return [
        Wanted(number, replace(old, **fields) if number == plan.number else old)
        for number, old in world.table()
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (lambda w: changed(w, w.history_plan, majors=("999",)), "There is no major 999"),
        (lambda w: changed(w, w.history_plan, college="魔法学院"), "Name the college"),
        (lambda w: changed(w, w.history_plan, seats=None), "Give the number of seats"),
        (lambda w: changed(w, w.history_plan, route="长" * 51), "at most 50 characters"),
        (lambda w: changed(w, w.history_plan, cohorts=("2025",)), "would no longer fit the plan: .*0251"),
        (lambda w: changed(w, w.shared, limit="ceiling"), "cannot have a head-count ceiling"),
        (lambda w: [*w.table(), Wanted(None, terms(w.software, seats=1))], "could both take"),
        (lambda w: [*w.table(), Wanted(1, terms(w.history, seats=1, route="专长"))], "in the table twice"),
        (lambda w: w.table()[1:], "has had applicants"),
        (lambda w: [], "at least one plan"),
    ],
)
def test_a_faulty_table_changes_nothing(plan_world, table, message):
    before = plan_world.table()
    with pytest.raises(Refusal, match=message):
        plan_world.set_table(*table(plan_world), reason="调整")
    assert plan_world.table() == before
    assert not plan_world.round.amendments.exists()


def test_nobody_is_made_to_drop_a_year_unasked(plan_world):
    w = plan_world
    unwilling = w.add_application(w.finance, w.history, cohort="2024", accepts_lower_year=False)
    with pytest.raises(Refusal, match=f"have not accepted dropping a year: .*{unwilling.student.number}"):
        w.set_table(*changed(w, w.history_plan, receiving_cohort="2025"), reason="调整")


def test_role_revision_reason_and_stage_are_checked(plan_world):
    w = plan_world
    table, revision = changed(w, w.history_plan, seats=4), w.round.revision
    with pytest.raises(PermissionDenied):
        set_plans(w.college, w.round, table, revision=revision, reason="调整")
    with pytest.raises(Refusal, match="changed after you opened"):
        set_plans(w.officer, w.round, table, revision=revision - 1, reason="调整")
    with pytest.raises(Refusal, match="Give a reason"):
        w.set_table(*table)
    w.reach("announced").set_table(*table, reason="异议成立")
    assert w.round.stage == "allocating"
    assert set_plans(w.officer, w.round, table, revision=revision) == 0


def test_a_round_of_quotas_takes_no_table(world):
    with pytest.raises(Refusal, match="no table of plans"):
        set_plans(world.officer, world.round, [Wanted(None, terms(world.finance, seats=1))], revision=0)


def test_late_changes_are_logged_and_read_as_amendments(plan_world):
    w = plan_world
    extra = Wanted(None, terms(w.history, seats=3, route="学科专长"))
    assert w.set_table(*changed(w, w.shared, seats=4, receiving_cohort=""), extra, reason="新增师资") == 2
    w.set_table(*w.table()[:-1], reason="误增")
    entry = Entry.objects.filter(action="plan.set", reason="新增师资").earliest("pk")
    assert (entry.before["seats"], entry.after["seats"]) == (2, 4)
    assert Entry.objects.get(action="plan.delete").before["route"] == "学科专长"
    altered, added, deleted = describe(w.round)
    assert altered.changes == [("Cohort joined", "2025", "The student's own"), ("Seats", "2", "4")]
    assert added.major == deleted.major == "历史学 · 学科专长"
    assert added.changes == [("New plan", "—", "Receiving college 文学院 · Seats 3")]
    assert deleted.changes == [("Plan", added.changes[0].after, "Deleted")]


def test_a_ceilings_head_count_follows_its_cohorts_unless_it_is_given(plan_world):
    w = plan_world
    round = draft(w, terms(w.history, seats=1, limit="ceiling", cohorts=("2024",)))
    counts = [terms_of(round)[0].enrolled]
    for fields in ({"enrolled": 30}, {"seats": 2}, {"cohorts": ("2025",)}):
        round.refresh_from_db()
        set_plans(
            w.officer, round, [Wanted(1, replace(terms_of(round)[0], **fields))], revision=round.revision
        )
        counts.append(terms_of(round)[0].enrolled)
    assert counts == [1, 30, 30, 2]


def test_seats_can_change_after_an_applicants_major_has_moved_to_another_college(plan_world):
    w = plan_world
    w.set_table(*changed(w, w.history_plan, open_to="other-colleges"), reason="调整")
    w.finance.college = w.arts
    w.finance.save()
    assert w.set_table(*changed(w, w.history_plan, seats=2), reason="调整") == 1
    with pytest.raises(Refusal, match="would no longer fit"):
        w.set_table(*changed(w, w.history_plan, cohorts=("2024",)), reason="调整")
