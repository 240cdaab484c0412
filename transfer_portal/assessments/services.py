"""Creating, changing and deleting a scheme."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, override
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Choice
from transfer_portal.assessments.access import require_manager
from transfer_portal.assessments.amendments import KEY, Snapshot, is_same, scheme_changes, snapshot
from transfer_portal.assessments.designs import SCHEME_FIELDS, STEP_FIELDS, Design, faults, key_of
from transfer_portal.assessments.effects import Effects, obstacle, steps_in_use
from transfer_portal.assessments.models import Scheme, SchemePlan, Shortlist, Step
from transfer_portal.assessments.shortlists import MEMBERS
from transfer_portal.audit.log import Action, values_of
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.intake.wording import about
from transfer_portal.notices.services import notify
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Amendment, Round, Stage

CREATED = Action("scheme.create", _("Created an assessment scheme"))
CHANGED = Action("scheme.change", _("Changed an assessment scheme"))
DELETED = Action("scheme.delete", _("Deleted an assessment scheme"))
DROPPED = Action("scheme.drop_shortlist", _("Deleted a shortlist that its scheme no longer has"))
RECALLED = Action("scheme.recall_marks", _("Hid released marks after a change to their scheme"))


@transaction.atomic
def create_scheme(
    actor: User, design: Design, *, reason: str = "", confirmed: Collection[str] = ()
) -> Scheme:
    """A refusal on the field "confirmed" names what would be lost. To go on, pass its reasons back."""
    require_manager(actor, design.scheme)
    round = _lock(design.scheme)
    scheme = Scheme(round=round, college_id=design.scheme.college_id)
    design = _afresh(design, scheme)
    twin = round.schemes.filter(college=scheme.college_id, name=design.scheme.name).first()
    if twin and is_same(Design.of(twin), design):
        return twin
    _save(actor, scheme, Effects(None, design), reason, confirmed)
    return scheme


@transaction.atomic
def update_scheme(
    actor: User,
    scheme: Scheme,
    design: Design,
    *,
    revision: int,
    reason: str = "",
    confirmed: Collection[str] = (),
) -> bool:
    """Make the scheme this design, and return whether that changed it. `confirmed` is as on creating."""
    require_manager(actor, scheme)
    if not (found := _lock(scheme).schemes.filter(pk=scheme.pk).first()):
        raise Refusal(gettext("This scheme has been deleted."))
    old, design = Design.of(found), _afresh(design, found)
    if is_same(old, design):
        return False
    require_revision(revision, found.revision)
    _save(actor, found, Effects(old, design), reason, confirmed)
    return True


@transaction.atomic
def delete_scheme(actor: User, scheme: Scheme, *, revision: int, reason: str = "") -> None:
    """Its plans' lists keep what they hold, and take uploaded rankings again."""
    require_manager(actor, scheme)
    if not (found := _lock(scheme).schemes.filter(pk=scheme.pk).first()):
        return
    require_revision(revision, found.revision)
    old = Design.of(found)
    if cause := deletion_obstacle(actor, old):
        raise Refusal(cause)
    _record(DELETED, actor, found, snapshot(old), {}, reason)
    found.delete()


def copy_scheme(actor: User, design: Design, draft: Round, plans: Sequence[AdmissionPlan]) -> None:
    """Give another round's scheme to these plans of a new draft. It keeps facts that the roster has lost."""
    scheme = Scheme(round=draft, college_id=design.scheme.college_id)
    _write(scheme, Effects(None, replace(design, plans=plans)))
    _record(CREATED, actor, scheme, {}, snapshot(Design.of(scheme)), "")


def deletion_obstacle(actor: User, design: Design) -> str:
    if cause := obstacle(actor, design.scheme.round, design.plans):
        return cause
    if steps_in_use(design.scheme):
        return gettext(
            "This scheme has marks, shortlists or sittings, so it cannot be deleted. "
            "To stop using it, take its plans out of it."
        )
    return ""


def _lock(scheme: Scheme) -> Round:
    round = lock_round(scheme.round_id)
    if not round.has_assessments:
        raise Refusal(gettext("This round has no assessments in the portal."))
    return round


def _afresh(design: Design, scheme: Scheme) -> Design:
    """The design for this scheme's round and college, with its plans as they now stand."""
    plans = list(AdmissionPlan.objects.with_terms().filter(pk__in=[plan.pk for plan in design.plans]))
    if len(plans) != len({*design.plans}):
        raise Refusal(gettext("One of these plans has been deleted. Open the page again."), field="plans")
    values = values_of(design.scheme, SCHEME_FIELDS)
    wanted = Scheme(round=scheme.round, college_id=scheme.college_id, **values)
    return replace(design, scheme=wanted, plans=plans)


def _save(actor: User, scheme: Scheme, effects: Effects, reason: str, confirmed: Collection[str]) -> None:
    old, new = effects.old, effects.new
    if cause := obstacle(actor, scheme.round, [*new.plans, *effects.leaving]):
        raise Refusal(cause)
    found = [about(new.steps[step], text) if step else text for step, _field, text in faults(new, old)]
    if found := found or list(effects.refusals()):
        raise Refusal(*found)
    if scheme.round.stage != Stage.DRAFT:
        require_reason(reason)
    if {*(losses := list(effects.losses()))} - {*confirmed}:
        raise Refusal(*losses, field="confirmed")

    before = snapshot(old)
    _take_back(actor, scheme, effects, reason)
    _write(scheme, effects)
    _record(CHANGED if old else CREATED, actor, scheme, before, snapshot(Design.of(scheme)), reason)


def _write(scheme: Scheme, effects: Effects) -> None:
    design, stored = effects.new, effects.old.steps if effects.old else {}
    for name in SCHEME_FIELDS:
        setattr(scheme, name, getattr(design.scheme, name))
    scheme.revision += 1
    if scheme.round.stage != Stage.DRAFT:
        scheme.changed_at = timezone.now()
    scheme.save()
    keys = {}
    for position, (key, wanted) in enumerate(design.steps.items(), 1):
        values = {**values_of(wanted, STEP_FIELDS), "position": position}
        if key in stored:
            scheme.steps.filter(pk=stored[key].pk).update(**values)
        else:
            keys[key] = key_of(scheme.steps.create(**values))
    scheme.steps.filter(pk__in=[was.pk for was, now in effects.pairs if now is None]).delete()
    scheme.tie_keys = [keys.get(key, key) for key in scheme.tie_keys]
    scheme.save(update_fields=["tie_keys"])
    scheme.uses.filter(plan__in=effects.leaving).delete()
    SchemePlan.objects.bulk_create(SchemePlan(scheme=scheme, plan=plan) for plan in effects.joining)


def _take_back(actor: User, scheme: Scheme, effects: Effects, reason: str) -> None:
    """Delete the shortlists and hide the marks that the change voids, and tell those who could see them."""
    for shortlist in effects.dropped:
        before = {MEMBERS: [*map(str, shortlist.applications.select_related("student"))]}
        DROPPED.record(actor, shortlist, round_id=scheme.round_id, before=before, reason=reason)
    Shortlist.objects.filter(pk__in=[one.pk for one in effects.dropped]).delete()
    for step in effects.recalled:
        before, after = values_of(step, ["released_at"]), {"released_at": None}
        RECALLED.record(actor, step, round_id=scheme.round_id, before=before, after=after, reason=reason)
    Step.objects.filter(pk__in=[step.pk for step in effects.recalled]).update(released_at=None)

    told = Q(plan__in=[one.plan_id for one in effects.dropped if one.released_at])
    if effects.recalled:
        told |= Q(plan__assessed_by__scheme=scheme)
    applications = Choice.objects.standing().filter(told).values("application")
    _tell(Student.objects.filter(applications__in=applications), effects.new.scheme, reason)


def _tell(students: Iterable[Student], scheme: Scheme, reason: str) -> None:
    def write(_student: Student) -> tuple[str, str]:
        title = gettext("The assessment scheme has changed: %(scheme)s")
        body = gettext(
            "Marks or a shortlist that were released under the earlier scheme no longer stand. "
            "The round's public page says what has changed. The reason: %(reason)s"
        )
        return title % {"scheme": scheme}, body % {"reason": reason}

    notify(students, write, link=reverse("desks:timeline", args=[scheme.round_id]))


def _record(
    action: Action, actor: User, scheme: Scheme, before: Snapshot, after: Snapshot, reason: str
) -> None:
    round = scheme.round
    with override(settings.LANGUAGE_CODE):
        found, college = scheme_changes(before, after), str(scheme.college)
    name = scheme.name if college in scheme.name else f"{college} · {scheme}"
    action.record(
        actor,
        scheme,
        round_id=round.pk,
        before={change.label: change.before for change in found} if before else {},
        after={change.label: change.after for change in found},
        reason=reason,
    )
    if round.stage != Stage.DRAFT:
        require_reason(reason)
        Amendment.objects.create(
            round=round, plan_name=name, before={KEY: before}, after={KEY: after}, reason=reason
        )
    round.revision += 1
    round.save(update_fields=["revision"])
