"""Setting what plans ask for."""

import pytest
from django.core.exceptions import PermissionDenied
from django.template.loader import render_to_string
from django.urls import reverse

from tests.applications.test_plans import client_of
from transfer_portal.applications.material_services import revision_of, set_materials
from transfer_portal.applications.materials import Asked, asked_in
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.amendments import describe
from transfer_portal.rounds.models import Round

CONSENT = Asked({"家长同意书": True})


def ask(world, majors, materials=(), questions=(), actor=None):
    plans = list(world.round.plans.filter(majors__in=majors))
    asked, ids = Asked(dict(materials), dict(questions)), [plan.pk for plan in plans]
    return set_materials(
        actor or world.officer, world.round, ids, asked, revision=revision_of(plans), reason="学院要求"
    )


def asked_of(world, major):
    return Asked.by([world.plan_of(major)])


def test_one_consent_for_all_plans_keeps_what_one_asks_and_is_announced_once(world):
    client, url = client_of(world.officer), reverse("applications:materials", args=[world.round.pk])
    assert render_to_string("applications/asked_table.html", {"groups": asked_in(world.round)}).strip() == ""
    assert "Tick at least one plan" in client.get(url, {"ticked": 1}).text

    def post(**typed):
        revision = client.get(url, {"all": 1}).context["form"].initial["revision"]
        return client.post(f"{url}?all=1", {"revision": revision, **typed}, follow=True)

    refused = post(required_materials="家长同意书")
    assert list(refused.context["form"].errors) == ["reason"]
    assert "both as required and as optional" in post(required_materials="甲", optional_materials="甲").text
    assert "Plans changed: 4" in post(required_materials=" 家长同意书\r\n\r\n家长同意书", reason="统一").text
    (amendment,) = describe(world.round)
    assert (amendment.major, amendment.changes) == (
        "All plans",
        [("Materials", "—", "家长同意书 (must be attached)")],
    )
    assert Entry.objects.filter(action="plan.materials", reason="统一").count() == 4
    assert asked_in(world.round) == [([], CONSENT)]

    ask(world, [world.history], {"作品集": False, "家长同意书": True}, {"读过哪些史书？": True})
    assert "Plans changed: 0" in post(required_materials="家长同意书", reason="重复").text
    assert "Plans changed: 4" in post(required_materials="成绩单", reason="改交成绩单").text
    assert asked_of(world, world.finance) == Asked({"成绩单": True})
    assert asked_of(world, world.history) == Asked(
        {"成绩单": True, "作品集": False}, {"读过哪些史书？": True}
    )
    table = render_to_string("applications/asked_table.html", {"groups": asked_in(world.round)})
    assert (table.count("成绩单"), table.count("作品集")) == (2, 1)


def test_a_college_sets_its_own_plans_and_meets_a_draft_only_with_assessments(choice_world):
    world, client = choice_world, client_of(choice_world.college)
    url = reverse("applications:materials", args=[world.round.pk])
    assert "History" not in client.get(url).text
    assert client.get(url, {"plan": world.plan_of(world.history).number}).status_code == 404
    with pytest.raises(PermissionDenied):
        ask(world, [world.computing, world.history], {"成绩单": True}, actor=world.college)

    Round.objects.update(stage="draft")
    assert client.get(url).status_code == 404
    with pytest.raises(PermissionDenied):
        ask(world, [world.computing], {"成绩单": True}, actor=world.college)
    Round.objects.update(has_assessments=True)
    assert "reason" not in client.get(url, {"all": 1}).context["form"].fields
    assert ask(world, [world.computing], {"成绩单": True}, actor=world.college) == 1
    assert not world.round.amendments.exists()


def test_stale_oversized_and_late_changes_are_refused(world):
    plan = world.plan_of(world.computing)
    seen = revision_of([plan])
    ask(world, [world.history], {"作品集": True})
    with pytest.raises(Refusal, match="Give a reason"):
        set_materials(world.college, world.round, [plan.pk], CONSENT, revision=seen)
    assert set_materials(world.college, world.round, [plan.pk], CONSENT, revision=seen, reason="补充") == 1
    assert set_materials(world.college, world.round, [plan.pk], CONSENT, revision=seen, reason="补充") == 0
    with pytest.raises(Refusal, match="changed after you opened"):
        set_materials(world.college, world.round, [plan.pk], Asked(), revision=seen, reason="取消")
    with pytest.raises(Refusal, match="longer than 50"):
        ask(world, [world.computing], {"长" * 51: True})
    with pytest.raises(Refusal, match="more than 10 materials"):
        ask(world, [world.computing, world.finance], {f"材料{n}": True for n in range(10)})
    Round.objects.update(stage="announced")
    with pytest.raises(Refusal, match="at the stage"):
        ask(world, [world.computing])
    assert (asked_of(world, world.computing), asked_of(world, world.finance)) == (CONSENT, Asked())
