"""The office's ways of settling what the check against the roster has found."""

from collections.abc import Collection
from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.conflicts import Conflict
from transfer_portal.applications.services import withdraw_late
from transfer_portal.audit.log import Action
from transfer_portal.core.language import join_sentences, labelled
from transfer_portal.core.refusals import Refusal, require_reason
from transfer_portal.core.roles import Role, require
from transfer_portal.publication.head_counts import Breach
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Exemption, Quota, Round
from transfer_portal.rounds.plans import Wanted, set_plans
from transfer_portal.rounds.quotas import Limits, set_quotas
from transfer_portal.rounds.rule_services import EXEMPTED, EXEMPTION_STAGES
from transfer_portal.rounds.stages import require_stage

COUNT_CONFIRMED = Action("quota.confirm", _("Confirmed a head count that differs from the roster"))


@transaction.atomic
def withdraw_applicants(actor: User, round: Round, ids: Collection[int], reason: str) -> None:
    """Withdraw those of these applications that are still in conflict."""
    for conflict in _conflicts(_begin(actor, round, reason), ids):
        withdraw_late(actor, conflict.application, reason)


@transaction.atomic
def exempt_applicants(actor: User, round: Round, ids: Collection[int], reason: str) -> None:
    """Let these applications stand, whatever the rules say and in the cohort that the roster now gives."""
    conflicts = _conflicts(_begin(actor, round, reason), ids)
    if barred := [one for one in conflicts if not one.may_be_waived]:
        hint = gettext("An exemption does not change that.")
        raise Refusal(*(labelled(one.application, join_sentences([one.reasons[0], hint])) for one in barred))
    for conflict in conflicts:
        student = conflict.application.student
        exemption, _created = Exemption.objects.update_or_create(
            round=round, student=student, defaults={"reason": reason, "cohort": student.cohort}
        )
        after = {"cohort": student.cohort, "waived": conflict.reasons}
        EXEMPTED.record(actor, exemption, round_id=round.pk, after=after, reason=reason)


@transaction.atomic
def update_head_counts(actor: User, round: Round, keys: Collection[str], reason: str) -> None:
    """Start the runs from today's head counts. A limit moves only if the count has already passed it."""
    check = _begin(actor, round, reason)
    round, breaches = check.round, _breaches(check, keys)
    limits, table = {}, {plan.number: plan.terms for plan in round.plans.with_terms()}
    for breach in breaches:
        bound, count = breach.bound, breach.head_count
        if isinstance(quota := bound.holder, Quota):
            ceiling = None if quota.ceiling is None else max(quota.ceiling, count)
            limits[quota.major_id] = replace(
                Limits.of(quota), enrolled=count, floor=min(quota.floor, count), ceiling=ceiling
            )
        if round.has_plan_table and bound.ceiling is not None:
            plan = bound.plans[0]
            seats = min(max(bound.ceiling - count, 0), plan.seats or 0)
            table[plan.number] = replace(plan.terms, seats=seats, enrolled=count)
    set_quotas(actor, round, limits, revision=round.revision, reason=reason)
    if round.has_plan_table:
        round.refresh_from_db()
        wanted = [Wanted(*line) for line in table.items()]
        set_plans(actor, round, wanted, revision=round.revision, reason=reason)
    for breach in breaches:
        _store_offset(breach.bound.holder, breach.offset)


@transaction.atomic
def confirm_head_counts(actor: User, round: Round, keys: Collection[str], reason: str) -> None:
    """Record that these head counts are right although the roster differs. Later changes still count."""
    for breach in _breaches(_begin(actor, round, reason), keys):
        bound = breach.bound
        if not breach.differs_from_roster:
            text = gettext("%(major)s agrees with the roster. It is another round that has taken the room.")
            raise Refusal(text % {"major": bound})
        _store_offset(bound.holder, bound.enrolled - breach.on_roster)
        after = {"enrolled": bound.enrolled, "on_roster": breach.on_roster}
        COUNT_CONFIRMED.record(actor, bound.holder, round_id=round.pk, after=after, reason=reason)


def _begin(actor: User, round: Round, reason: str) -> RosterCheck:
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, *EXEMPTION_STAGES)
    require_reason(reason)
    return RosterCheck(round)


def _conflicts(check: RosterCheck, ids: Collection[int]) -> list[Conflict]:
    return [conflict for conflict in check.conflicts if conflict.application.pk in ids]


def _breaches(check: RosterCheck, keys: Collection[str]) -> list[Breach]:
    return [breach for breach in check.breaches if breach.bound.key in keys]


def _store_offset(holder: Quota | AdmissionPlan, offset: int) -> None:
    holder.roster_offset = offset
    holder.save(update_fields=["roster_offset"])
