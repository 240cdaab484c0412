import pytest
from django.urls import reverse

from tests.publication.steps import change_settings
from tests.support.plan_world import PlanWorld
from transfer_portal.catalog.models import College
from transfer_portal.desks import next_steps
from transfer_portal.rounds.models import EligibilityRule


def public(client, world, query=""):
    return client.get(reverse("desks:public_round", args=[world.round.pk]) + query)


def test_the_public_reads_the_plans_and_the_rule(plan_world, client, django_assert_max_num_queries):
    w = plan_world
    EligibilityRule.objects.create(round=w.round, major=w.software, no_failed_courses=True)
    with django_assert_max_num_queries(20):
        page = public(client, w).text
    for words in (
        "Seats in all: 5",
        "frees no seat",
        "Anybody may leave",
        "Software Engineering · No failed",
    ):
        assert words in page
    assert not [word for word in ("Floor", "Ceiling", "EAEM", "Mechanism", "Quotas") if word in page]
    assert len(public(client, w, "?q=金融&sort=seats").context["table"].rows) == 2
    assert len(public(client, w, "?sort=-seats").context["table"].rows) == 5
    assert "No failed courses" in public(client, w, "?export=csv").getvalue().decode()


def test_a_major_with_its_own_rule_on_leaving_is_listed(plan_world, client):
    plan_world.round.quotas.filter(major=plan_world.finance).update(leaving="ranked", floor=1)
    page = public(client, plan_world)
    (row,) = page.context["leaving_table"].rows
    assert (row.record.major, row.get_cell("most_net_out")) == (plan_world.finance, 2)
    assert "a rule on leaving of their own" in page.text
    assert "EAEM" in page.text


def test_a_round_of_ceilings_with_free_exit_shows_no_floor(world, client):
    assert "Floor" in public(client, world).text
    world.round.leaving = "free"
    world.round.save()
    page = public(client, world).text
    assert "Ceiling" in page
    assert "floor" not in page.lower()


@pytest.mark.parametrize(
    ("leaving", "to_student", "approves"),
    [("free", "You need no approval", False), ("approval", "must approve your leaving", True)],
)
def test_next_steps_speak_of_the_rule_on_leaving(db, leaving, to_student, approves):
    w = PlanWorld(leaving)
    assert to_student in next_steps.for_student(w.round, w.add_student(w.finance)).text
    assert ("want to leave" in next_steps.for_college(w.round, w.college).text) == approves
    assert ("want to leave" in next_steps.for_college(w.reach("ranking").round, w.college).text) == approves
    w.rank_everyone()
    assert "results can be worked out" in next_steps.for_office(w.round, w.officer).text


def test_a_college_with_no_plan_has_nothing_to_do(plan_world):
    clerk = plan_world.add_staff("law", "吴刚", College.objects.create(name="法学院"))
    assert "nothing to do" in next_steps.for_college(plan_world.round, clerk).text


def test_changes_since_the_opening_follow_the_quotas(world, client):
    assert "within the cut-off on both lists" in public(client, world).text
    assert 'href="#changes"' not in public(client, world).text
    change_settings(world, reason="延长公示", objection_days=4)
    page = public(client, world).text
    assert page.index('href="#changes"') < page.index("<h2>Quotas") < page.index("延长公示")
