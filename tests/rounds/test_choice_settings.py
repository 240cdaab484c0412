import pytest
from django.urls import reverse

from tests.rounds.drafts import as_posted, draft
from tests.support.sign_in import signed_in
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.applications.models import Application
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import update_round


def change(world, round=None, reason="按学校规定", **values):
    round = round or world.round
    round.refresh_from_db()
    update_round(world.officer, round, values, revision=round.revision, reason=reason)
    round.refresh_from_db()


def settings_page(world, round):
    return signed_in(world.officer).get(reverse("rounds:settings", args=[round.pk]))


def submit(world, round, **typed):
    page = settings_page(world, round)
    return page.client.post(page.request["PATH_INFO"], as_posted(page.context["form"]) | typed)


def public_page(client, round):
    return client.get(reverse("desks:public_round", args=[round.pk])).text


def test_a_draft_takes_its_choices_from_the_page(world):
    round = draft(world, cohorts=["2025"])
    assert submit(world, round, max_choices=10, choice_rule="parallel").status_code == 302
    round.refresh_from_db()
    assert (round.max_choices, round.choice_rule, round.amendments.count()) == (10, "parallel", 0)


@pytest.mark.parametrize(
    "values", [{"max_choices": 0}, {"max_choices": 11}, {"choice_rule": "lottery"}], ids=str
)
def test_a_value_out_of_range_is_refused_by_name(world, values):
    round = draft(world)
    assert list(submit(world, round, **values).context["form"].errors) == list(values)
    with pytest.raises(Refusal) as refusal:
        change(world, round, **values)
    assert [refusal.value.field] == list(values)


def test_the_rule_is_not_read_while_there_is_one_choice(world):
    assert submit(world, world.round, choice_rule="parallel", reason="调整").status_code == 302
    assert Round.objects.get().choice_rule == "in-turn"


def test_a_closed_round_with_one_choice_shows_no_such_settings(world):
    assert "Students&#x27; choices" not in settings_page(world, world.reach("ranking").round).text


def test_after_opening_a_change_needs_a_reason_and_is_told_to_all(choice_world, client):
    w = choice_world
    with pytest.raises(Refusal, match="Give a reason"):
        change(w, reason="", choice_rule="parallel")
    change(w, choice_rule="parallel", max_choices=3)
    page = public_page(client, w.round)
    assert "Choices in turn → Parallel choices" in page
    assert "2 → 3" in page
    notices = Notice.objects.filter(link=reverse("desks:public_round", args=[w.round.pk]))
    assert {notice.student for notice in notices} == {one.student for one in w.applications}


def test_a_change_that_leaves_the_rules_on_choices_tells_nobody(choice_world):
    before = Notice.objects.count()
    change(choice_world, tie_rule="lottery")
    assert Notice.objects.count() == before


def test_fewer_choices_never_strand_an_application(choice_world):
    w = choice_world
    with pytest.raises(Refusal, match="already made more choices") as refusal:
        change(w, max_choices=1)
    assert str(w.applications[0]) in str(refusal.value)
    assert str(w.applications[5]) not in str(refusal.value)
    assert (Round.objects.get().max_choices, w.round.amendments.count()) == (2, 0)
    Application.objects.filter(choices__position=2).update(status="withdrawn", is_live=False)
    change(w, max_choices=1)
    assert w.round.max_choices == 1


@pytest.mark.parametrize("stage", ["ranking", "allocating", "announced"])
@pytest.mark.parametrize("values", [{"max_choices": 3}, {"choice_rule": "parallel"}], ids=str)
def test_they_are_fixed_once_applications_close(choice_world, stage, values):
    w = choice_world.reach(stage)
    with pytest.raises(Refusal, match="can no longer be changed"):
        change(w, **values)
    assert w.round.stage == stage


def test_another_rule_after_going_back_makes_the_run_stale(choice_world):
    w = choice_world.reach("allocating")
    assert current_runs(w.round) == [w.run]
    Round.objects.update(stage="applying")
    change(w, choice_rule="parallel")
    assert current_runs(w.round) == []


def test_only_a_final_round_is_offered_as_the_earlier_one(world, client):
    round = draft(world, cohorts=["2025"])
    assert "earlier_round" not in settings_page(world, round).context["form"].fields
    with pytest.raises(Refusal, match="Only a final round"):
        change(world, round, earlier_round=world.round)

    earlier = world.reach("final").round
    Round.objects.filter(pk=round.pk).update(stage="applying")
    assert submit(world, round, earlier_round=earlier.pk, reason="供参考").status_code == 302
    assert Round.objects.get(pk=round.pk).earlier_round == earlier
    (amendment,) = round.amendments.all()
    assert f"Not shown → {amendment.after['earlier_round']}" in public_page(client, round)

    entries = Entry.objects.count()
    assert submit(world, round).status_code == 302
    assert Entry.objects.count() == entries
