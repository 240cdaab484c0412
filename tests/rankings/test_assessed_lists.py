"""Lists that a scheme ranks, and what keeps them from being signed."""

from decimal import Decimal

import pytest
from django.urls import reverse

from tests.support.assessed_world import AssessedWorld
from tests.support.sign_in import signed_in
from transfer_portal.applications.services import withdraw_late
from transfer_portal.assessments.models import Mark
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.rankings import services
from transfer_portal.rankings.lines import full_list
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.states import Status, list_state
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.stages import run_blockers


@pytest.fixture
def world(assessed_world):
    return assessed_world.reach("interviewed")


def state(world):
    return list_state(world.round, world.computing_plan, "in")


def rank(world):
    return services.rank_by_assessment(world.college, world.round, world.computing_plan)


def sign(world):
    services.sign_off(world.college, world.round, world.computing_plan, "in")


def rows(world):
    return [
        (world.applications.index(line.application), line.place, line.entry.total, line.exclusion)
        for line in full_list(state(world)).lines
    ]


def score(world, index, seat, value):
    kind = Mark.Kind.CLEARED if value is None else Mark.Kind.SCORE
    entry = Entry(world.applications[index].pk, seat, kind, value and Decimal(value))
    save_marks(world.college, world.interview, [entry], reason="复核")


def test_the_list_follows_the_marks_and_is_then_signed_as_any_other(world):
    with pytest.raises(Refusal, match="The marks are complete"):
        sign(world)
    rank(world)
    assert sorted(rows(world)) == [
        (0, 1, "91.2", ""),
        (1, 2, "85", ""),
        (2, None, "", "Not shortlisted for 面试"),
        (3, None, "", "Below the pass mark of 60 in 笔试"),
    ]
    sign(world)
    assert state(world).status == Status.SIGNED_OFF
    with pytest.raises(Refusal, match="signed off"):
        score(world, 0, 1, 10)


def test_nothing_is_ranked_before_the_shortlist_is_released(assessed_world):
    with pytest.raises(Refusal, match="面试: the shortlist has not been released"):
        rank(assessed_world.reach("shortlisted"))


def test_a_missing_assessor_blocks_sign_off_only_where_the_order_could_change(world):
    rank(world)
    score(world, 1, 3, None)
    # With 100 from the third assessor, 1 would have 87. With 0, 0 would have 72.4.
    assert state(world).status == Status.READY
    page = signed_in(world.college).get(state(world).get_absolute_url(), headers={"accept-language": "en"})
    assert "It could not change the order" in page.text
    score(world, 0, 3, None)
    with pytest.raises(Refusal, match=r"could change the order: .*\[曹阳\]"):
        sign(world)


def test_a_lowered_full_mark_blocks_sign_off(world):
    rank(world)
    world.scheme.steps.filter(pk=world.interview.pk).update(full_mark=92)
    with pytest.raises(Refusal, match="面试: these candidates have a mark above the full mark of 92"):
        sign(world)


def test_changed_weights_block_sign_off_only_if_they_change_the_order(world):
    for seat in (1, 2, 3):
        score(world, 1, seat, 95)
    rank(world)
    assert rows(world)[:2] == [(0, 1, "91.2", ""), (1, 2, "91", "")]

    def weigh(exam):
        world.scheme.steps.filter(pk=world.exam.pk).update(weight=exam)
        world.scheme.steps.filter(pk=world.interview.pk).update(weight=100 - exam)

    weigh(30)
    with pytest.raises(Refusal, match="now give another order"):
        sign(world)
    weigh(50)
    sign(world)
    assert rows(world)[:2] == [(0, 1, "91", ""), (1, 2, "90", "")]


def test_a_roster_change_that_gives_another_order_takes_the_signature_off(world):
    world.scheme.steps.create(
        position=3, name="绩点", source="fact", fact="gpa", is_bonus=True, weight=40, full_mark=4
    )
    world.rank_everyone()
    assert run_blockers(world.round) == []
    Student.objects.filter(pk=world.application.student_id).update(gpa=Decimal("3.9"))
    assert state(world).status == Status.SIGNED_OFF
    Student.objects.filter(pk=world.application.student_id).update(gpa=Decimal("2"))
    assert state(world).status == Status.LAPSED
    assert "gives another order" in run_blockers(world.round)[0].text
    rank(world)
    sign(world)
    assert [index for index, *_rest in rows(world)[:2]] == [1, 0]


def test_a_withdrawal_leaves_the_signature_and_the_shortlist(world):
    world.rank_everyone()
    withdraw_late(world.officer, world.application, "本人申请")
    assert state(world).status == Status.SIGNED_OFF
    assert [(index, place) for index, place, *_rest in sorted(rows(world))] == [(1, 1), (2, None), (3, None)]


def test_what_no_key_separates_goes_by_the_rounds_rule(world):
    for seat in (1, 2, 3):
        score(world, 0, seat, 80)
        score(world, 1, seat, "83.3333")
    world.scheme.places = 2
    world.scheme.save()
    Student.objects.filter(pk=world.applications[1].student_id).update(gpa=4)
    assert [how for _place, _name, how in rank(world).ties[0].members] == ["By GPA (4)", "By GPA (3.94)"]
    assert rows(world)[:2] == [(1, 1, "84", ""), (0, 2, "84", "")]
    world.scheme.tie_keys = [f"step:{world.exam.pk}"]
    world.scheme.save()
    assert rank(world).ties == []
    assert rows(world)[:2] == [(0, 1, "84", ""), (1, 2, "84", "")]


def test_the_list_takes_no_marks_of_its_own(world):
    with pytest.raises(Refusal, match="ranked by its assessment scheme"):
        services.save_marks(
            world.college, world.round, world.computing_plan, "in", {world.application.pk: Marks(1)}
        )
    client, urls = signed_in(world.college), state(world).urls
    assert [client.get(urls[page]).status_code for page in ("edit", "scoring")] == [302, 302]
    upload = reverse("uploads:start_in_scope", args=[world.round.pk, "rankings", state(world).slug])
    assert client.get(upload).status_code == 404


def test_the_college_still_sets_the_cohort_joined(world):
    world.round.plans.filter(pk=world.computing_plan.pk).update(receiving_cohort="by-college")
    world.round.applications.update(accepts_lower_year=True)
    form = {"revision": 0, f"to_cohort-{world.application.pk}": "2026"}
    assert signed_in(world.college).post(state(world).urls["edit"], form).status_code == 302
    assert rank(world).cohorts[world.application.pk] == "2026"


@pytest.mark.parametrize("reviewer", ["receiving", "home"])
def test_whoever_review_refuses_needs_no_rank(db, reviewer):
    world = AssessedWorld(reviewer, leaving="approval").reach("ranking")
    refused, plan = world.applications[5], world.history_plan if reviewer == "receiving" else None
    Review.objects.create(
        application=refused, plan=plan, version=1, decision="refused", reason="材料不实", author=world.officer
    )
    history = list_state(world.round, world.history_plan, "in")
    assert history.status == Status.READY
    assert [line.elsewhere_label for line in full_list(history).lines] == ["Refused at review"]
    assert refused.pk in list_state(world.round, world.finance, "out").standing.excluded
