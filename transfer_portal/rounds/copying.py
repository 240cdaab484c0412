"""Carrying a round's settings, quotas, plans and rules over to another round."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from itertools import count
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.terms import Terms
from transfer_portal.rounds.conditions import COHORT, Condition, read
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage
from transfer_portal.rounds.plans import Wanted, cohort_shift, copied, set_plans, shifted, shifted_terms
from transfer_portal.rounds.quotas import Limits, roster_counts, set_quotas
from transfer_portal.rounds.rule_services import RULE_FIELDS, set_rule
from transfer_portal.rounds.services import SETTINGS, create_round

COPIED = Action("round.copy", _("Copied from another round"))
COPIED_FROM = gettext_noop("Copied from")
MOMENTS = ("opens_at", "apply_deadline", "ranking_deadline")
# An older round names its unsuccessful applicants without anybody having chosen that.
COPIED_SETTINGS = SETTINGS - {"unsuccessful_shown_by"}
YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")


def next_opening(source: Round) -> dict[str, Any]:
    """Its name, cohorts and timetable a year on or, for an old round, in the first year still to come."""
    years = next(n for n in count(1) if _years_later(source.opens_at, n) > timezone.now())
    return {
        "name": _unused(_add_years(source.name, years)),
        "name_en": _add_years(source.name_en, years),
        "cohorts": [shifted(cohort, years) for cohort in source.cohorts],
        **{name: _years_later(getattr(source, name), years) for name in MOMENTS},
    }


@transaction.atomic
def draft_from(actor: User, source: Round, settings: Mapping[str, Any]) -> Round:
    """A draft like the source, but for these settings. `assessments.copying.copy_round` adds the schemes."""
    require(actor, Role.OFFICER)
    source = lock_round(source.pk)
    values = {name: getattr(source, name) for name in COPIED_SETTINGS}
    if source.is_closed:
        values["earlier_round"] = source
    draft = create_round(actor, {**values, **settings})
    COPIED.record(actor, draft, round_id=draft.pk, after={COPIED_FROM: source.name})
    is_counted = not cohorts_not_on_roster(draft)
    _copy_quotas(actor, source, draft, is_counted)
    if draft.has_plan_table:
        table = [
            Wanted(None, replace(terms, enrolled=None if is_counted else plan.enrolled))
            for plan, terms in fitted(source, draft).items()
            if not any(terms.faults(draft.cohorts))
        ]
        set_plans(actor, draft, table, revision=_revision(draft))
    if not is_counted:
        # Last year's head counts stand in for the roster's, so no difference from it is meant.
        draft.quotas.update(roster_offset=0)
        draft.plans.exclude(enrolled=None).update(roster_offset=0)
    _copy_asked(source, draft)
    _copy_rules(actor, source, draft)
    draft.refresh_from_db()
    return draft


@transaction.atomic
def copy_plans(
    actor: User, source: Round, round: Round, *, source_revision: int, revision: int, reason: str = ""
) -> None:
    """Replace the round's table. A draft also takes what each plan asks applicants to hand in."""
    require(actor, Role.OFFICER)
    round, source = lock_round(round.pk), Round.objects.get(pk=source.pk)
    require_revision(source_revision, source.revision)
    changed = set_plans(actor, round, copied(source, round), revision=revision, reason=reason)
    if round.stage == Stage.DRAFT and _copy_asked(source, round):
        require_revision(revision, round.revision)
        Round.objects.filter(pk=round.pk).update(revision=_revision(round) + 1)
    elif not changed:
        raise Refusal(gettext("This round already has exactly these plans."))
    COPIED.record(actor, round, round_id=round.pk, after={COPIED_FROM: source.name}, reason=reason)


def fitted(source: Round, round: Round) -> dict[AdmissionPlan, Terms]:
    """Each plan's terms with shifted cohorts, without those that the round is not for if any are left."""
    years, found = cohort_shift(source, round), {}
    for plan in source.plans.with_terms():
        terms = shifted_terms(plan.terms, years)
        cohorts = tuple(cohort for cohort in terms.cohorts if cohort in round.cohorts)
        found[plan] = replace(terms, cohorts=cohorts or terms.cohorts)
    return found


def counterparts(source: Round, round: Round) -> dict[AdmissionPlan, AdmissionPlan]:
    """For each of the source's plans, its copy in the round, if it has one."""
    stored = {plan.terms.identity: plan for plan in round.plans.with_terms()}
    wanted = {plan: terms.identity for plan, terms in fitted(source, round).items()}
    return {plan: stored[identity] for plan, identity in wanted.items() if identity in stored}


def cohorts_not_on_roster(round: Round) -> list[str]:
    return [cohort for cohort in round.cohorts if not roster_counts([cohort])]


def _copy_quotas(actor: User, source: Round, draft: Round, is_counted: bool) -> None:
    """Each major keeps its room to shrink and grow. Until the roster has the cohorts, its head count too."""
    limits = {quota.major_id: Limits.of(quota) for quota in source.quotas.all()}
    if is_counted:
        counts = roster_counts(draft.cohorts)
        limits = {pk: old.resized(counts.get(pk, 0)) for pk, old in limits.items()}
    refusing = dict.fromkeys(source.first_choice_majors() & limits.keys(), False)
    set_quotas(actor, draft, limits, later_choices=refusing, revision=draft.revision)


def _copy_asked(source: Round, round: Round) -> bool:
    """Return whether that changed any plan."""
    changed = []
    for old, new in counterparts(source, round).items():
        if (new.materials, new.questions) != (old.materials, old.questions):
            new.materials, new.questions = old.materials, old.questions
            changed.append(new)
    return bool(AdmissionPlan.objects.bulk_update(changed, ["materials", "questions"]))


def _copy_rules(actor: User, source: Round, draft: Round) -> None:
    years = cohort_shift(source, draft)
    for rule in source.rules.select_related("major").order_by("pk"):
        values = {name: getattr(rule, name) for name in RULE_FIELDS}
        values["conditions"] = [_shifted_condition(one, years).stored() for one in read(rule.conditions)]
        set_rule(actor, draft, rule.major, values, revision=_revision(draft))


def _shifted_condition(condition: Condition, years: int) -> Condition:
    def later(cohorts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(shifted(cohort, years) for cohort in cohorts)

    tests = (replace(one, values=later(one.values)) if one.fact == COHORT else one for one in condition.tests)
    return replace(condition, tests=tuple(tests), cohorts=later(condition.cohorts))


def _revision(round: Round) -> int:
    return Round.objects.values_list("revision", flat=True).get(pk=round.pk)


def _add_years(text: str, years: int) -> str:
    return YEAR.sub(lambda year: str(int(year[0]) + years), text)


def _years_later(moment: datetime, years: int) -> datetime:
    local = timezone.localtime(moment)
    last_day = calendar.monthrange(local.year + years, local.month)[1]
    return local.replace(year=local.year + years, day=min(local.day, last_day))


def _unused(name: str) -> str:
    taken = set(Round.objects.values_list("name", flat=True))
    # Cut short to leave room for the number.
    numbered = (gettext("%(name)s (%(number)s)") % {"name": name[:90], "number": n} for n in count(2))
    return name if name not in taken else next(one for one in numbered if one not in taken)
