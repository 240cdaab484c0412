"""Copying a whole round into a new draft, and what the office should then check."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.designs import Design, usable_facts
from transfer_portal.assessments.models import Step
from transfer_portal.assessments.services import copy_scheme
from transfer_portal.catalog.facts import COLUMN, COURSE, fact_label
from transfer_portal.core.language import join_names
from transfer_portal.intake.labels import cohort_label, cohorts_label
from transfer_portal.rounds.conditions import COHORT, read
from transfer_portal.rounds.copying import YEAR, cohorts_not_on_roster, counterparts, draft_from
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.quotas import Limits
from transfer_portal.rounds.stages import Blocker

MONTHS = "January|February|March|April|May|June|July|August|September|October|November|December"
DAY = r"\d\d?\s*月(?:\s*\d\d?\s*[日号])?"
DATE = re.compile(rf"(?:{YEAR.pattern}\s*年\s*)?{DAY}|{YEAR.pattern}(?:[-/.]\d\d?){{0,2}}|\b(?:{MONTHS})\b")

# The names to list, a sentence that takes them, and the route of the page that mends it.
Finding = tuple[Iterable[object], str, str]


@transaction.atomic
def copy_round(actor: User, source: Round, settings: Mapping[str, Any]) -> Round:
    """A draft with all that the office and the colleges set up in the source, and nothing about a person."""
    draft = draft_from(actor, source, settings)
    plans = counterparts(source, draft)
    for scheme in source.schemes.all() if draft.has_assessments else ():
        design = Design.of(scheme)
        copies = (plans[plan] for plan in design.plans if plan in plans)
        if own := [plan for plan in copies if plan.ranking_college.pk == scheme.college_id]:
            copy_scheme(actor, design, draft, own)
    draft.refresh_from_db()
    return draft


def to_check(source: Round, draft: Round) -> list[Blocker]:
    """What in the draft may still be the source's year's, and what of the source did not fit it."""
    found = []
    for check in (_in_settings, _in_limits, _in_rules, _in_schemes):
        for things, text, route in check(source, draft):
            if names := list(dict.fromkeys(map(str, things))):
                found.append(Blocker(text % {"names": join_names(names)}, reverse(route, args=[draft.pk])))
    return found


def _in_settings(source: Round, draft: Round) -> Iterator[Finding]:
    text = _("The notice to students is unchanged, and has years or dates: %(names)s.")
    yield DATE.findall(draft.notice) if draft.notice == source.notice else [], text, "rounds:settings"
    if draft.earlier_round and draft.earlier_round != source.earlier_round:
        text = _("Beside each major, students will see the applicants and cut-offs of %(names)s.")
        yield [draft.earlier_round], text, "rounds:settings"
    if source.names_unsuccessful and not draft.names_unsuccessful:
        text = _("%(names)s named unsuccessful applicants in public. This draft shows only their codes.")
        yield [source], text, "rounds:disclosure"


def _in_limits(source: Round, draft: Round) -> Iterator[Finding]:
    old = {quota.major_id: Limits.of(quota) for quota in source.quotas.all()}
    quotas = list(draft.quotas.select_related("major"))
    counted = [one for one in quotas if "enrolled" in Limits.of(one).in_force(draft)]
    kept = [(one, old[one.major_id]) for one in counted if one.major_id in old]
    page = "rounds:plans" if draft.has_plan_table else "rounds:quotas"
    if missing := cohorts_not_on_roster(draft):
        text = _("The roster has no students of %(names)s yet. Upload it before opening the round.")
        if counted or draft.plans.exclude(enrolled=None).exists():
            text = _(
                "The roster has no students of %(names)s yet, so the head counts are still the old round's. "
                "Upload the roster, then count again."
            )
        yield [cohorts_label(missing)], text, "rounds:quotas" if counted else page
    yield (
        (f"{one} {was.enrolled} → {one.enrolled}" for one, was in kept if one.enrolled != was.enrolled),
        _("Head counts are from the roster, and each major keeps its room to shrink and grow: %(names)s."),
        "rounds:quotas",
    )
    yield (
        (one for one, was in kept if one.enrolled < was.most_out and "floor" in was.in_force(draft)),
        _("These majors now have fewer students than could leave before, so the floor is 0: %(names)s."),
        "rounds:quotas",
    )
    text = _("These majors are new since that round, and take nobody yet: %(names)s.")
    yield (one for one in quotas if one.major_id not in old), text, page
    plans = counterparts(source, draft)
    text = _("These plans do not fit the new cohorts, and were left out: %(names)s.")
    yield (plan for plan in source.plans.with_terms() if plan not in plans), text, page
    if draft.has_plan_table:
        text = _("The seats are the same as in %(names)s. Enter this year's.")
        yield [source], text, page
    asked = [item["name"] for plan in plans.values() for item in (*plan.materials, *plan.questions)]
    text = _("These materials or questions have years or dates: %(names)s.")
    yield (name for name in asked if DATE.search(name)), text, "applications:materials"


def _in_rules(_source: Round, draft: Round) -> Iterator[Finding]:
    rules = list(draft.rules.select_related("major", "round"))
    conditions = [condition for rule in rules for condition in read(rule.conditions)]
    tests = [test for condition in conditions for test in condition.tests]
    text = _("The information for applicants in these rules has years or dates: %(names)s.")
    dated = (rule.major or _("Rules for every applicant") for rule in rules if DATE.search(rule.note))
    yield dated, text, "rounds:rules"
    cohorts = {cohort for condition in conditions for cohort in condition.cohorts}
    cohorts |= {cohort for test in tests if test.fact == COHORT for cohort in test.values}
    text = _("Conditions name cohorts that this round is not for: %(names)s.")
    yield map(cohort_label, sorted(cohorts - {*draft.cohorts})), text, "rounds:rules"
    yield _facts([test.fact for test in tests], "rounds:rules")


def _in_schemes(source: Round, draft: Round) -> Iterator[Finding]:
    if not draft.has_assessments:
        return
    page, schemes = "assessments:schemes", list(draft.schemes.all())
    text = _("These assessment schemes have years or dates in their name or information: %(names)s.")
    yield (one for one in schemes if DATE.search(f"{one.name} {one.note}")), text, page
    plans, free = counterparts(source, draft), set(draft.plans.filter(assessed_by=None))
    assessed = source.plans.exclude(assessed_by=None)
    text = _("These plans had an assessment scheme and now have none: %(names)s.")
    yield (plans[plan] for plan in assessed if plans.get(plan) in free), text, page
    facts = Step.objects.filter(scheme__round=draft).values_list("fact", flat=True)
    yield _facts([*facts, *(key for one in schemes for key in one.tie_keys)], page)


def _facts(keys: list[str], route: str) -> Finding:
    known = usable_facts(None)
    further = (key for key in keys if key.startswith((COURSE, COLUMN)))
    text = _("These courses or roster columns are named after a year, or have no data now: %(names)s.")
    return (fact_label(key) for key in further if key not in known or DATE.search(key)), text, route
