"""Copying a whole round."""

from datetime import timedelta

import pytest
import time_machine
from django.apps import apps
from django.urls import reverse
from django.utils import timezone

from tests.rounds.drafts import as_posted, draft
from tests.support.world import World
from transfer_portal.assessments.copying import copy_round, to_check
from transfer_portal.assessments.models import Scheme, Sitting, Step
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.privacy.erasure.services import erase_due_rounds
from transfer_portal.privacy.models import Policy
from transfer_portal.rounds.conditions import Condition
from transfer_portal.rounds.conditions import Test as Line
from transfer_portal.rounds.copying import copy_plans, next_opening
from transfer_portal.rounds.models import AdmissionPlan, EligibilityRule, Quota, Round
from transfer_portal.rounds.services import delete_draft

# By model: the fields that a copy has as they were, and those that it knowingly has otherwise.
FIELDS = {
    Round: (
        "notice objection_days archive_after_days arrivals leaving max_choices choice_rule reviewer "
        "has_assessments mechanism keeps_todays_winners tie_rule name_masking number_masking "
        "audit_files_open_to",
        "name name_en cohorts opens_at apply_deadline ranking_deadline earlier_round stage lottery_seed "
        "unsuccessful_shown_by revision finalised_at",
    ),
    Quota: ("major takes_applications leaving", "round enrolled floor ceiling roster_offset"),
    AdmissionPlan: (
        "college open_to route limit seats takes_later_choices materials questions",
        "round number quota majors cohorts receiving_cohort enrolled roster_offset",
    ),
    EligibilityRule: (
        "major min_gpa top_percent no_failed_courses no_earlier_transfer barred_categories "
        "required_subjects note",
        "round conditions",
    ),
    Scheme: ("college name full_mark pass_mark places note", "round tie_keys revision changed_at"),
    Step: (
        "position name source fact is_bonus weight full_mark pass_mark panel_size panel_rule "
        "shortlist_multiple line_ties",
        "scheme released_at",
    ),
}
OTHER_MODELS = {
    "SchemePlan",
    "Amendment",
    "Exemption",
    "Sitting",
    "Placement",
    "Panelist",
    "Mark",
    "Shortlist",
}
ASKED = {
    "materials": [{"name": "2025年成绩单", "required": True}],
    "questions": [{"name": "为什么", "required": False}],
}


def copy(world, **settings):
    world.round.refresh_from_db()
    return copy_round(world.officer, world.round, next_opening(world.round) | settings)


def checks(world, round):
    return " ".join(one.text for one in to_check(world.round, round))


def test_every_field_is_copied_or_knowingly_left():
    for model, groups in FIELDS.items():
        fields = {field.name for field in (*model._meta.fields, *model._meta.many_to_many)}
        assert fields - {"id"} == set(" ".join(groups).split()), model
    models = {one for app in ("rounds", "assessments") for one in apps.get_app_config(app).get_models()}
    assert {model.__name__ for model in models - FIELDS.keys()} == OTHER_MODELS


def test_a_copy_has_all_that_was_set_up_and_nothing_about_a_person(assessed_world):
    world = assessed_world.reach("archived")
    source = world.round
    Round.objects.update(
        notice="请于2026年3月5日前申请",
        objection_days=5,
        archive_after_days=30,
        leaving="approval",
        mechanism="max-transfers",
        keeps_todays_winners=True,
        tie_rule="lottery",
        name_masking="masked",
        number_masking="shown",
        audit_files_open_to="signed-in",
        unsuccessful_shown_by="name",
    )
    source.quotas.filter(major=world.finance).update(leaving="ranked")
    source.plans.filter(number=1).update(
        open_to="other-colleges", route="专长", takes_later_choices=False, **ASKED
    )
    old = Condition((Line("cohort", "one-of", ("2025",)), Line("gpa", "at-least", ("3",))), "any", ("2025",))
    source.rules.create(
        major=world.computing,
        min_gpa=2,
        top_percent=50,
        no_failed_courses=True,
        no_earlier_transfer=True,
        barred_categories=["艺术"],
        required_subjects=["物理"],
        note="4月面试",
        conditions=[old.stored()],
    )
    source.exemptions.create(student=world.application.student, reason="退役")
    keys = [f"step:{world.interview.pk}", "gpa"]
    Scheme.objects.update(full_mark=150, pass_mark=70, places=2, note="带学生证", tie_keys=keys)
    Step.objects.filter(position=2).update(
        panel_size=5, panel_rule="trimmed", line_ties="gpa", released_at=source.opens_at
    )
    world.scheme.steps.create(
        position=3, name="竞赛", source="fact", fact="column:竞赛", is_bonus=True, weight=5, full_mark=1
    )

    Policy.objects.create(retention_days=365)
    with time_machine.travel(timezone.now() + timedelta(days=400)):
        erase_due_rounds()
    assert source.erased_count

    new = copy(world)

    for model, (same, _otherwise) in FIELDS.items():
        path = {Round: "pk", Step: "scheme__round"}.get(model, "round")
        before, after = (
            [*model.objects.filter(**{path: one.pk}).values(*same.split())] for one in (source, new)
        )
        assert before and after == before, model
    assert (new.name, new.stage, new.cohorts) == ("2027年本科生转专业", "draft", ["2026"])
    assert (new.earlier_round, new.unsuccessful_shown_by, new.finalised_at) == (source, "code", None)
    assert new.lottery_seed != source.lottery_seed
    shifted = Condition((Line("cohort", "one-of", ("2026",)), old.tests[1]), "any", ("2026",))
    assert new.rules.get().conditions == [shifted.stored()]
    scheme = new.schemes.get()
    assert scheme.tie_keys == [f"step:{scheme.steps.get(position=2).pk}", "gpa"]
    assert [use.plan for use in scheme.uses.order_by("plan")] == list(new.plans.all()[:2])
    assert not scheme.steps.exclude(released_at=None) and not Sitting.objects.filter(step__scheme=scheme)
    assert not (new.applications.all() or new.exemptions.all() or new.amendments.all())
    assert Entry.objects.get(action="round.copy").after == {"Copied from": source.name}
    told = checks(world, new)
    for words in ("2026年3月5日", "2025年成绩单", "no students of cohort 2026", "竞赛", "only their codes"):
        assert words in told
    delete_draft(world.officer, new, "重来")


def test_a_dated_rule_for_everybody_is_not_named_after_the_round(world):
    world.round.rules.update_or_create(major=None, defaults={"note": "以2026年成绩为准"})
    assert "years or dates: Rules for every applicant." in checks(world, copy(world))


def test_head_counts_come_from_the_roster_and_each_major_keeps_its_room(db):
    world = World()
    world.round.quotas.filter(major=world.history).update(floor=15, takes_applications=False)
    world.round.plans.filter(majors=world.computing).update(takes_later_choices=False, **ASKED)
    Round.objects.update(max_choices=2)

    def limits(round, major):
        return round.quotas.values_list("enrolled", "floor", "ceiling", "roster_offset").get(major=major)

    early = copy(world)
    assert limits(early, world.history) == (20, 15, 22, 0)
    assert "head counts are still the old round's" in checks(world, early)

    for major in (world.history, world.history, world.add_major("0301", "法学", "Law", world.arts)):
        world.add_student(major, cohort="2026")
    new = copy(world)
    assert (new.name, new.earlier_round) == ("2026级本科生转专业 (2)", None)
    assert limits(new, world.history) == (2, 0, 4, None)
    assert not new.quotas.get(major=world.history).takes_applications
    plan = new.plans.get(majors=world.computing)
    assert (plan.takes_later_choices, plan.materials) == (False, ASKED["materials"])
    for words in ("History 20 → 2", "the floor is 0: History.", "take nobody yet: Law."):
        assert words in checks(world, new)


def test_a_plan_for_a_cohort_that_is_gone_is_left_out_and_named(plan_world):
    new = copy(plan_world, cohorts=["2026"])
    assert list(new.plans.values_list("cohorts", "receiving_cohort")) == [
        ([], "2026"),
        (["2026"], ""),
        ([], ""),
        ([], ""),
    ]
    assert "left out: Finance · cohort 2024." in checks(plan_world, new)


def test_a_copy_that_fails_late_leaves_nothing(assessed_world, monkeypatch):
    def refuse(*_arguments):
        raise Refusal("no")

    monkeypatch.setattr("transfer_portal.assessments.copying.copy_scheme", refuse)
    entries = Entry.objects.count()
    with pytest.raises(Refusal):
        copy(assessed_world)
    assert (Round.objects.count(), Entry.objects.count()) == (1, entries)


def test_the_form_offers_next_year_and_a_second_click_makes_no_second_draft(client, world):
    client.force_login(world.officer)
    url = reverse("assessments:copy_round", args=[world.round.pk])
    assert all(url in client.get(reverse(route)).text for route in ("rounds:list", "rounds:create"))
    posted = as_posted(client.get(url).context["form"])
    assert "Check these before you open the round" in client.post(url, posted, follow=True).text
    assert "already a round with this name" in client.post(url, posted).text
    new = Round.objects.exclude(pk=world.round.pk).get()
    assert timedelta(days=364) < new.apply_deadline - world.round.apply_deadline < timedelta(days=367)
    client.force_login(world.auditor)
    assert url not in client.get(reverse("rounds:list")).text


def test_plans_copied_into_a_draft_bring_their_materials(plan_world):
    source, new = plan_world.round, draft(plan_world, cohorts=["2025", "2026"])
    source.plans.filter(number=3).update(**ASKED)
    copy_plans(plan_world.officer, source, new, source_revision=source.revision, revision=new.revision)
    assert list(new.plans.exclude(materials=[]).values("cohorts", *ASKED)) == [{"cohorts": ["2025"], **ASKED}]
