"""Changing eligibility rules and exemptions."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.rounds.conditions import Condition, read
from transfer_portal.rounds.eligibility import why_outside
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Amendment, EligibilityRule, Exemption, Round, Stage
from transfer_portal.rounds.stages import require_stage

RULE_SET = Action("rule.set", _("Set eligibility rules"))
EXEMPTED = Action("exemption.add", _("Exempted a student from the rules"))
EXEMPTION_ENDED = Action("exemption.remove", _("Ended an exemption"))

RULE_FIELDS = [
    *("min_gpa", "top_percent", "no_failed_courses", "no_earlier_transfer"),
    *("barred_categories", "required_subjects", "note"),
]
RULE_STAGES = (Stage.DRAFT, Stage.APPLYING)
EXEMPTION_ENDING_STAGES = (*RULE_STAGES, Stage.RANKING, Stage.ALLOCATING)
# Applicants are checked against the rules until the round is final.
EXEMPTION_STAGES = (*EXEMPTION_ENDING_STAGES, Stage.ANNOUNCED)


@transaction.atomic
def set_rule(
    actor: User,
    round: Round,
    major: Major | None,
    values: Mapping[str, Any],
    *,
    revision: int,
    reason: str = "",
) -> None:
    """With no major, the rule is the whole round's. Applications already made must meet it before a run."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, *RULE_STAGES)
    rule = _rule(round, major)
    before, after = differences(values_of(rule, values), values)
    if not after:
        return
    require_revision(revision, round.revision)
    for name, value in after.items():
        setattr(rule, name, value)
    _save(actor, round, rule, before, after, reason)


@transaction.atomic
def set_condition(
    actor: User,
    round: Round,
    majors: Iterable[Major | None],
    key: str,
    new: Condition | None,
    *,
    revision: int,
    reason: str = "",
) -> None:
    """In each major's rule, put `new` in place of the condition with this key. No key adds, and None removes.

    The log and the amendment hold only the condition that went and the one that came.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, *RULE_STAGES)
    opened_at = round.revision
    for rule in (_rule(round, major) for major in majors):
        old = read(rule.conditions)
        listed = [new if one.key == key else one for one in old] + [new]
        wanted = list({one.key: one for one in listed if one}.values())
        gone = [one.stored() for one in old if one not in wanted]
        come = [one.stored() for one in wanted if one not in old]
        if gone or come:
            require_revision(revision, opened_at)
            rule.conditions = [one.stored() for one in wanted]
            _save(actor, round, rule, {"conditions": gone}, {"conditions": come}, reason)


def _rule(round: Round, major: Major | None) -> EligibilityRule:
    return round.rules.filter(major=major).first() or EligibilityRule(round=round, major=major)


def _save(
    actor: User,
    round: Round,
    rule: EligibilityRule,
    before: dict[str, Any],
    after: dict[str, Any],
    reason: str,
) -> None:
    if round.stage != Stage.DRAFT:
        require_reason(reason)
        Amendment.objects.create(round=round, major=rule.major, before=before, after=after, reason=reason)
    rule.save()
    RULE_SET.record(actor, rule, round_id=round.pk, before=before, after=after, reason=reason)
    if not rule.conditions and not any(values_of(rule, RULE_FIELDS).values()):
        rule.delete()
    round.revision += 1
    round.save(update_fields=["revision"])


@transaction.atomic
def exempt(actor: User, round: Round, student: Student, reason: str) -> None:
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, *EXEMPTION_STAGES)
    require_reason(reason)
    if outside := why_outside(round, student):
        raise Refusal(f"{outside} {gettext('An exemption does not change that.')}", field="student")
    exemption, is_new = Exemption.objects.get_or_create(
        round=round, student=student, defaults={"reason": reason}
    )
    if is_new:
        EXEMPTED.record(actor, exemption, round_id=round.pk, reason=reason)


@transaction.atomic
def end_exemption(actor: User, round: Round, exemption_id: int) -> None:
    require(actor, Role.OFFICER)
    # An announced winner may rest on it.
    require_stage(lock_round(round.pk), *EXEMPTION_ENDING_STAGES)
    for exemption in round.exemptions.filter(pk=exemption_id):
        EXEMPTION_ENDED.record(actor, exemption, round_id=round.pk, before=values_of(exemption, ["reason"]))
        exemption.delete()
