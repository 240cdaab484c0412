"""Setting the materials and questions of one plan, or of several at once."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Sequence

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext, override
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.materials import Asked, Items, as_stored
from transfer_portal.audit.log import Action, differences
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Amendment, Round, Stage
from transfer_portal.rounds.stages import require_stage

MATERIALS_SET = Action("plan.materials", _("Set a plan's materials and questions"))
STAGES = (Stage.DRAFT, Stage.APPLYING, Stage.RANKING)
MAX_MATERIALS, MAX_MATERIAL_LENGTH = 10, 50
MAX_QUESTIONS, MAX_QUESTION_LENGTH = 5, 100


def sees_round(user: User, round: Round) -> bool:
    """A college meets a draft only where it has an assessment to prepare."""
    return user.is_officer or round.stage != Stage.DRAFT or round.has_assessments


def plans_of(user: User, round: Round) -> QuerySet[AdmissionPlan]:
    """Those whose materials the user may set."""
    plans = round.plans.with_terms()
    return plans if user.is_officer else plans.of_colleges(user.college_ids)


def shared_by(plans: Sequence[AdmissionPlan]) -> Asked:
    """What all of these plans ask in the same way, which is what a change to all of them replaces."""
    some, every = Asked.by(plans), Asked.in_all([Asked.by([plan]) for plan in plans])
    return Asked(
        {name: required for name, required in every.materials.items() if required == some.materials[name]},
        {name: required for name, required in every.questions.items() if required == some.questions[name]},
    )


def revision_of(plans: Sequence[AdmissionPlan]) -> int:
    """A checksum of these plans' lists. With the round's revision, colleges would refuse each other."""
    return zlib.crc32(repr([(plan.pk, Asked.by([plan])) for plan in plans]).encode())


@transaction.atomic
def set_materials(
    actor: User, round: Round, plan_ids: Collection[int], asked: Asked, *, revision: int, reason: str = ""
) -> int:
    """Replace what these plans share by `asked`, and return how many changed.

    What only some of them ask stays with those, unless `asked` names it. Applications already made stand.
    """
    require(actor, Role.OFFICER, Role.COLLEGE)
    round = lock_round(round.pk)
    plans = list(plans_of(actor, round).filter(pk__in=plan_ids))
    if len(plans) < len(set(plan_ids)) or not sees_round(actor, round):
        raise PermissionDenied
    shared, changes = shared_by(plans), []
    for plan in plans:
        old = Asked.by([plan])
        new = Asked(
            _replaced(old.materials, shared.materials, asked.materials),
            _replaced(old.questions, shared.questions, asked.questions),
        )
        # Only the form of a single plan shows, and so can change, the whole order.
        if new != old or (len(plans) == 1 and new.names != old.names):
            changes.append((plan, old, new))
    if not changes:
        return 0
    require_stage(round, *STAGES)
    require_revision(revision, revision_of(plans))
    _check(asked, changes)
    if round.stage != Stage.DRAFT:
        require_reason(reason)

    for plan, _old, new in changes:
        plan.materials, plan.questions = as_stored(new.materials), as_stored(new.questions)
    AdmissionPlan.objects.bulk_update([plan for plan, _old, _new in changes], ["materials", "questions"])
    # The public reads it, whichever language the writer works in.
    with override(settings.LANGUAGE_CODE):
        _log(actor, round, changes, reason)
    round.revision += 1
    round.save(update_fields=["revision"])
    return len(changes)


def _replaced(own: Items, shared: Items, given: Items) -> Items:
    return given | {name: own[name] for name in own if name not in shared and name not in given}


def _check(asked: Asked, changes: Sequence[tuple[AdmissionPlan, Asked, Asked]]) -> None:
    too_long = gettext("“%(name)s” is longer than %(most)s characters.")
    faults = [
        too_long % {"name": name, "most": most}
        for items, most in ((asked.materials, MAX_MATERIAL_LENGTH), (asked.questions, MAX_QUESTION_LENGTH))
        for name in items
        if len(name) > most
    ]
    too_many = gettext("%(plan)s would ask for more than %(materials)s materials or %(questions)s questions.")
    for plan, _old, new in changes:
        if len(new.materials) > MAX_MATERIALS or len(new.questions) > MAX_QUESTIONS:
            faults.append(too_many % {"plan": plan, "materials": MAX_MATERIALS, "questions": MAX_QUESTIONS})
            break
    if faults:
        raise Refusal(*faults)


def _log(
    actor: User, round: Round, changes: Sequence[tuple[AdmissionPlan, Asked, Asked]], reason: str
) -> None:
    """Write an audit entry for each plan, and one amendment for all those that changed in the same way."""
    alike, values = defaultdict(list), {}
    for plan, old, new in changes:
        before, after = differences(_in_words(old), _in_words(new))
        MATERIALS_SET.record(actor, plan, round_id=round.pk, before=before, after=after, reason=reason)
        key = repr((before, after))
        alike[key].append(str(plan))
        values[key] = {"before": before, "after": after}
    if round.stage == Stage.DRAFT:
        return
    total = round.plans.count()
    Amendment.objects.bulk_create(
        Amendment(
            round=round,
            plan_name=gettext("All plans") if len(names) == total else " / ".join(names),
            reason=reason,
            **values[key],
        )
        for key, names in alike.items()
    )


def _in_words(asked: Asked) -> dict[str, list[str]]:
    return {"materials": asked.material_labels, "questions": asked.question_labels}
