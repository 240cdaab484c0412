"""Saving, adopting and discarding scenarios. Only adoption touches the round."""

from dataclasses import replace

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.terms import Leaving
from transfer_portal.planning.basis import Basis, Changes, read_basis, require_quotas
from transfer_portal.planning.calculations import changes_of
from transfer_portal.planning.models import Scenario, Study
from transfer_portal.planning.studies import start_study, stop_studies
from transfer_portal.planning.wording import describe_changes
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Quota, Round
from transfer_portal.rounds.quotas import Limits, set_quotas

SAVED = Action("scenario.save", _("Saved a scenario"))
ADOPTED = Action("scenario.adopt", _("Adopted a scenario"))
DISCARDED = Action("scenario.discard", _("Discarded a scenario"))
CHANGES = gettext_noop("Changes to quotas")


def quotas_by_code(round: Round) -> dict[str, Quota]:
    return {quota.major.code: quota for quota in round.quotas.select_related("major__college")}


def has_floor(round: Round, quota: Quota) -> bool:
    return (quota.leaving or round.leaving) == Leaving.RANKED


def limits_after(round: Round, quotas: dict[str, Quota], changes: Changes) -> dict[int, Limits]:
    """By major id. It refuses changes that do not fit the round's present majors and head counts."""
    require_quotas(round)
    limits, faults = {}, []
    for code, change in changes.items():
        if code not in quotas:
            raise Refusal(gettext("The round no longer has a major with the code %(code)s.") % {"code": code})
        quota = quotas[code]
        limits[quota.major_id] = replace(Limits.of(quota), **change)  # type: ignore[arg-type]
        if fault := limits[quota.major_id].fault():
            faults.append(gettext("%(major)s: %(fault)s") % {"major": quota, "fault": fault})
        elif "floor" in change and not has_floor(round, quota):
            faults.append(
                gettext("%(major)s does not rank its leavers, so it has no floor.") % {"major": quota}
            )
    if faults:
        raise Refusal(*faults)
    return limits


def present_limits(quotas: dict[str, Quota], changes: Changes) -> Changes:
    """What the changes would replace."""
    return {
        code: {limit: getattr(quotas[code], limit) for limit in change}
        for code, change in changes.items()
        if code in quotas
    }


def promise_of(basis: Basis) -> str:
    """Names the input that an exact figure rests on. An estimate promises nothing."""
    return "" if basis.is_estimate else basis.fingerprint


@transaction.atomic
def save_scenario(actor: User, round: Round, changes: Changes) -> Scenario:
    """The same changes are saved once. Where the effect needs the worker, it starts on it."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    quotas = quotas_by_code(round)
    limits_after(round, quotas, changes)
    if present_limits(quotas, changes) == changes:
        if round.ranks_leavers:
            raise Refusal(gettext("Change at least one floor or ceiling first."))
        raise Refusal(gettext("Change at least one ceiling first."))
    scenario = next((s for s in round.scenarios.filter(adopted_at=None) if s.changes == changes), None)
    if scenario is None:
        number = round.scenarios.aggregate(last=Max("number", default=0))["last"] + 1
        scenario = Scenario.objects.create(round=round, number=number, changes=changes, saved_by=actor)
        SAVED.record(actor, scenario, round_id=round.pk, after={CHANGES: describe_changes(quotas, changes)})
    if read_basis(round).needs_worker:
        start_study(actor, round, Study.Kind.EFFECT, scenario)
    return scenario


@transaction.atomic
def follow_suggestion(actor: User, study: Study, place: int) -> Scenario:
    """Save the change at this place of a seat ranking, counted from 1, as a scenario."""
    require(actor, Role.OFFICER)
    round = lock_round(study.round_id)
    seats = (study.result or {}).get("seats", [])
    if not 1 <= place <= len(seats):
        raise Refusal(gettext("The list has no such suggestion."))
    seat = seats[place - 1]
    limits = present_limits(quotas_by_code(round), changes_of(seat))
    # Estimates go stale with every application, and stay usable as long as their own limit stands.
    is_promised = not study.result or not study.result["draws"]
    if limits != {seat["major"]: {seat["limit"]: seat["old"]}} or (
        is_promised and read_basis(round).fingerprint != study.fingerprint
    ):
        raise Refusal(gettext("The round has changed since this list was worked out. Work it out again."))
    return save_scenario(actor, round, changes_of(seat))


@transaction.atomic
def adopt(actor: User, scenario: Scenario, *, reason: str, revision: int, promise: str) -> None:
    """`promise` is `promise_of` the input whose effect the officer saw, which must still be the round's."""
    require(actor, Role.OFFICER)
    round = lock_round(scenario.round_id)
    current = round.scenarios.filter(pk=scenario.pk).first()
    if current is None:
        raise Refusal(gettext("The scenario has been discarded."))
    if current.adopted_at:
        return
    require_reason(reason)
    require_revision(revision, round.revision)
    if promise and promise != promise_of(read_basis(round)):
        raise Refusal(
            gettext("Applications or rankings have just changed. Check the effect again before you adopt it.")
        )
    quotas = quotas_by_code(round)
    if not set_quotas(
        actor, round, limits_after(round, quotas, current.changes), revision=revision, reason=reason
    ):
        raise Refusal(gettext("The round already has these floors and ceilings."))
    current.adopted_at, current.reason = timezone.now(), reason
    current.replaced = present_limits(quotas, current.changes)
    current.save(update_fields=["adopted_at", "reason", "replaced"])
    stop_studies(actor, round.studies.all())
    before, after = (describe_changes(quotas, limits) for limits in (current.replaced, current.changes))
    ADOPTED.record(
        actor, current, round_id=round.pk, before={CHANGES: before}, after={CHANGES: after}, reason=reason
    )


@transaction.atomic
def discard(actor: User, scenario: Scenario) -> None:
    require(actor, Role.OFFICER)
    round = lock_round(scenario.round_id)
    current = round.scenarios.filter(pk=scenario.pk).first()
    if current is None:
        return
    if current.adopted_at:
        raise Refusal(gettext("An adopted scenario stays on record."))
    stop_studies(actor, round.studies.filter(scenario=current))
    before = {CHANGES: describe_changes(quotas_by_code(round), current.changes)}
    DISCARDED.record(actor, current, round_id=round.pk, before=before)
    current.delete()
