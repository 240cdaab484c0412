"""Setting a round up, and moving it through its early stages."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, values_of
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import OFFICE, Role, require
from transfer_portal.intake.terms import MAX_CHOICES, ChoiceRule, Limit
from transfer_portal.intake.wording import about
from transfer_portal.rounds.choices import require_forms_within, tell_applicants
from transfer_portal.rounds.disclosure import (
    DISCLOSURE_SETTINGS,
    check_disclosure,
    loosened,
    require_right_to_loosen,
)
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Amendment, Mechanism, Quota, Reviewer, Round, Stage
from transfer_portal.rounds.quotas import (
    Limits,
    add_majors,
    require_no_leaving_lists,
    roster_counts,
    set_quotas,
)
from transfer_portal.rounds.readiness import standstill
from transfer_portal.rounds.stages import (
    before_input_changes,
    move,
    previous_stage,
    require_confirmation,
    require_stage,
)
from transfer_portal.rounds.wording import choices_in_words

CREATED = Action("round.create", _("Created a round"))
CHANGED = Action("round.change", _("Changed a round's settings"))
LOOSENED = Action("round.loosen", _("Showed the public more of announced lists"))
DELETED = Action("round.delete", _("Deleted a draft round"))

RUN_SETTINGS = {"leaving", "choice_rule", "mechanism", "keeps_todays_winners", "tie_rule"}
# Students write their lists by these, so they are fixed once a list can no longer be changed.
CHOICE_SETTINGS = {"max_choices", "choice_rule", "earlier_round"}
# What happens between the deadline and the rankings, so they are fixed once the rankings are all in.
REVIEW_SETTINGS = {"reviewer", "has_assessments"}
TIMETABLE = {"opens_at", "apply_deadline", "ranking_deadline", "objection_days"}
# Once the round is open, changing one of these needs a reason, and the public sees it.
PROMISED = RUN_SETTINGS | CHOICE_SETTINGS | REVIEW_SETTINGS | TIMETABLE
SETTINGS = PROMISED | {"name", "name_en", "notice", "cohorts", "arrivals", *DISCLOSURE_SETTINGS}
# By setting: what becomes of lists that are already in. Rankings adds its functions here.
ON_CHANGE: dict[str, Callable[[User, Round, str], None]] = {}


def editable_settings(round: Round) -> set[str]:
    if round.stage == Stage.DRAFT:
        return SETTINGS - {"arrivals"} if round.pk else SETTINGS
    if round.stage == Stage.APPLYING:
        return SETTINGS - {"arrivals", "cohorts"}
    if round.stage == Stage.FINAL:
        return set(DISCLOSURE_SETTINGS)
    if round.stage == Stage.ARCHIVED:
        return set(DISCLOSURE_SETTINGS) - {"archive_after_days"}
    left = SETTINGS - CHOICE_SETTINGS - {"arrivals", "cohorts", "leaving", "opens_at", "apply_deadline"}
    return left if round.stage == Stage.RANKING else left - REVIEW_SETTINGS


@transaction.atomic
def create_round(actor: User, values: Mapping[str, Any]) -> Round:
    """Every major starts at its head count on the roster, with no room to shrink or grow."""
    require(actor, Role.OFFICER)
    round = Round(**{name: value for name, value in values.items() if name in SETTINGS})
    _check_and_save(round)
    add_majors(round)
    CREATED.record(actor, round, round_id=round.pk, after=values_of(round, sorted(SETTINGS)))
    return round


@transaction.atomic
def update_round(
    actor: User, round: Round, values: Mapping[str, Any], *, revision: int, reason: str = ""
) -> Round:
    """An officer changes any setting, and an administrator those on what the public sees."""
    is_disclosure = values.keys() <= set(DISCLOSURE_SETTINGS)
    require(actor, *(OFFICE if is_disclosure else [Role.OFFICER]))
    round = lock_round(round.pk)
    after = _changed(round, values)
    if not after:
        return round
    require_revision(revision, round.revision)
    if locked := after.keys() - editable_settings(round):
        text = gettext("This setting can no longer be changed at the stage “%(stage)s”.")
        raise Refusal(text % {"stage": round.get_stage_display()}, field=min(locked))
    if (
        round.stage == Stage.APPLYING
        and "apply_deadline" in after
        and after["apply_deadline"] < timezone.now()
    ):
        raise Refusal(gettext("The deadline cannot be set in the past."), field="apply_deadline")
    if "leaving" in after:
        require_no_leaving_lists(round, list(round.quotas.filter(leaving="").values_list("major", flat=True)))
    if "cohorts" in after:
        _require_cohorts_of_plans(round, after["cohorts"])
    _require_no_work_stranded(round, after)
    if after.keys() & RUN_SETTINGS:
        before_input_changes(actor, round, reason)
    told = choices_in_words(round)
    _apply(actor, round, after, reason)
    if "max_choices" in after:
        require_forms_within(round)
    if round.stage == Stage.APPLYING and choices_in_words(round) != told:
        tell_applicants(round, reason)
    if "cohorts" in after:
        _recount(actor, round, round.quotas.all())
        round.quotas.update(roster_offset=None)
    for name, follow in ON_CHANGE.items():
        if name in after:
            follow(actor, round, reason)
    return round


@transaction.atomic
def delete_draft(actor: User, round: Round, reason: str) -> None:
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, Stage.DRAFT)
    DELETED.record(actor, round, round_id=round.pk, before=values_of(round, sorted(SETTINGS)), reason=reason)
    try:
        # A step is protected by its sittings, and a draft has placed nobody in them.
        for scheme in round.schemes.prefetch_related("steps"):
            for step in scheme.steps.all():
                step.sittings.all().delete()
        round.delete()
    except IntegrityError as error:
        raise Refusal(
            gettext("This round has records that must be kept, so it cannot be deleted.")
        ) from error


@transaction.atomic
def open_round(actor: User, round: Round, *, confirmed: bool = False) -> None:
    """A round whose limits let nobody move opens only if that is `confirmed`."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if round.stage != Stage.APPLYING:
        require_stage(round, Stage.DRAFT)
        if round.has_plan_table:
            add_majors(round)
            _recount_under_ceilings(actor, round)
        move(actor, round, Stage.APPLYING)
        require_confirmation(actor, round, standstill(round), confirmed)


@transaction.atomic
def close_applications(actor: User, round: Round, reason: str = "") -> None:
    """Hand over to the colleges. Before the deadline this brings it forward, which needs a reason."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if round.stage == Stage.RANKING:
        return
    require_stage(round, Stage.APPLYING)
    now = timezone.now()
    if now < round.apply_deadline:
        _apply(actor, round, {"opens_at": min(round.opens_at, now), "apply_deadline": now}, reason)
    move(actor, round, Stage.RANKING, reason)


@transaction.atomic
def step_back(
    actor: User, round: Round, reason: str, *, from_stage: str, deadline: datetime | None = None
) -> None:
    """Go back one stage. Going back to applying needs a new `deadline`."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, Stage(from_stage))
    target = previous_stage(round)
    if target is None:
        raise Refusal(gettext("The round cannot go back from this stage."))
    move(actor, round, target, reason)
    if target == Stage.APPLYING:
        if deadline is None or deadline <= timezone.now():
            raise Refusal(gettext("The deadline cannot be set in the past."), field="deadline")
        # Colleges keep as much time for ranking as they had.
        ranking_deadline = deadline + (round.ranking_deadline - round.apply_deadline)
        later = round.ranking_deadline if round.ranking_deadline > deadline else ranking_deadline
        _apply(actor, round, {"apply_deadline": deadline, "ranking_deadline": later}, reason)


def _changed(round: Round, values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if getattr(round, name) != value}


def _apply(actor: User, round: Round, values: Mapping[str, Any], reason: str) -> None:
    changed = _changed(round, values)
    if looser := loosened(round, changed):
        require_right_to_loosen(actor, looser[0], reason)
    before = values_of(round, changed)
    for name, value in changed.items():
        setattr(round, name, value)
    after = values_of(round, changed)
    if round.stage != Stage.DRAFT and (promised := sorted(after.keys() & PROMISED)):
        require_reason(reason)
        Amendment.objects.create(
            round=round,
            before={name: before[name] for name in promised},
            after={name: after[name] for name in promised},
            reason=reason,
        )
    round.revision += 1
    _check_and_save(round)
    action = LOOSENED if looser else CHANGED
    action.record(actor, round, round_id=round.pk, before=before, after=after, reason=reason)


def _check_and_save(round: Round) -> None:
    if round.apply_deadline < round.opens_at:
        raise Refusal(gettext("Applications must open before their deadline."), field="apply_deadline")
    if round.ranking_deadline < round.apply_deadline:
        text = gettext("The ranking deadline must come after the application deadline.")
        raise Refusal(text, field="ranking_deadline")
    if round.keeps_todays_winners and round.mechanism != Mechanism.MAX_TRANSFERS:
        text = gettext("Only the mechanism “Most transfers” can promise this.")
        raise Refusal(text, field="keeps_todays_winners")
    if round.reviewer not in Reviewer.values:
        raise Refusal(gettext("Choose one of the answers."), field="reviewer")
    _check_choices(round)
    check_disclosure(round)
    try:
        round.save()
    except IntegrityError as error:
        raise Refusal(gettext("There is already a round with this name."), field="name") from error


def _check_choices(round: Round) -> None:
    if not 1 <= round.max_choices <= MAX_CHOICES:
        text = gettext("A student can have from 1 to %(most)s choices.")
        raise Refusal(text % {"most": MAX_CHOICES}, field="max_choices")
    if round.choice_rule not in ChoiceRule.values:
        raise Refusal(gettext("Choose one of the answers."), field="choice_rule")
    if round.earlier_round_id and not round.possible_earlier_rounds().filter(pk=round.earlier_round_id):
        text = gettext("Only a final round's applicants and cut-offs can be shown.")
        raise Refusal(text, field="earlier_round")


def _require_no_work_stranded(round: Round, after: Mapping[str, Any]) -> None:
    """Students have been told of decisions and schemes, so neither may lapse through a setting."""
    # Without a review, it is the office that has judged unknown facts.
    is_handed_over = "reviewer" in after and (round.reviewer, after["reviewer"]) != ("", Reviewer.OFFICE)
    if is_handed_over and round.applications.filter(reviews__isnull=False).exists():
        text = gettext(
            "Review has begun and students have been told of its decisions, so who reviews cannot change."
        )
        raise Refusal(text, field="reviewer")
    if after.get("has_assessments") is False and (names := [str(one) for one in round.schemes.all()]):
        text = gettext("Colleges have set up these assessment schemes: %(names)s. Delete them first.")
        raise Refusal(text % {"names": join_names(names)}, field="has_assessments")


def _require_cohorts_of_plans(round: Round, cohorts: list[str]) -> None:
    faults = [
        about(plan, text) for plan in round.plans.with_terms() for _field, text in plan.terms.faults(cohorts)
    ]
    if faults:
        raise Refusal(*faults[:3], field="cohorts")


def _recount_under_ceilings(actor: User, round: Round) -> None:
    """Students' reasons quote these head counts, which no page asks for unless leavers are ranked."""
    quotas = round.quotas.filter(major__plans__in=round.plans.filter(limit=Limit.CEILING))
    _recount(actor, round, [one for one in quotas if "enrolled" not in Limits.of(one).in_force(round)])
    round.refresh_from_db()


def _recount(actor: User, round: Round, quotas: Iterable[Quota]) -> None:
    counts = roster_counts(round.cohorts)
    limits = {q.major_id: Limits.of(q).resized(counts.get(q.major_id, 0)) for q in quotas}
    set_quotas(actor, round, limits, revision=round.revision)
