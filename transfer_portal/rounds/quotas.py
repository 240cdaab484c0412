"""Setting each major's floor, ceiling and rule on leaving."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Count
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.terms import Leaving, Limit
from transfer_portal.intake.wording import about
from transfer_portal.rounds.choices import later_choice_faults
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Amendment, Quota, Round, Stage
from transfer_portal.rounds.stages import before_input_changes

QUOTA_SET = Action("quota.set", _("Set a quota"))
MOST_STUDENTS = 1_000_000


@dataclass(frozen=True)
class Limits:
    enrolled: int
    floor: int
    ceiling: int | None
    takes_applications: bool = True
    leaving: str = ""

    @classmethod
    def of(cls, quota: Quota) -> "Limits":
        return cls(quota.enrolled, quota.floor, quota.ceiling, quota.takes_applications, quota.leaving)

    @property
    def most_out(self) -> int:
        return self.enrolled - self.floor

    @property
    def most_in(self) -> int | None:
        return None if self.ceiling is None else self.ceiling - self.enrolled

    def rule(self, round: Round) -> str:
        return self.leaving or round.leaving

    def in_force(self, round: Round) -> set[str]:
        """The fields that mean something under the round's rule."""
        names = set() if round.has_plan_table else {"enrolled", "ceiling", "takes_applications"}
        if self.rule(round) == Leaving.RANKED:
            names |= {"enrolled", "floor"}
        return names | {"leaving"} if self.leaving else names

    def with_caps(self, most_out: int, most_in: int | None) -> "Limits":
        ceiling = None if most_in is None else self.enrolled + most_in
        return replace(self, floor=max(self.enrolled - most_out, 0), ceiling=ceiling)

    def with_percentages(self, low: Decimal, high: Decimal) -> "Limits":
        """Floors round up and ceilings down, so that neither passes its percentage."""
        floor, ceiling = math.ceil(self.enrolled * low / 100), math.floor(self.enrolled * high / 100)
        return replace(self, floor=floor, ceiling=ceiling)

    def resized(self, enrolled: int) -> "Limits":
        """The same room to shrink and grow, around another head count."""
        return replace(self, enrolled=enrolled).with_caps(self.most_out, self.most_in)

    def fault(self) -> str:
        values = {**asdict(self), "most": MOST_STUDENTS}
        if not all(0 <= count <= MOST_STUDENTS for count in (self.enrolled, self.floor, self.ceiling or 0)):
            return gettext("Head counts must lie between 0 and %(most)s.") % values
        if self.floor > self.enrolled:
            return gettext("The floor (%(floor)s) is above the number enrolled (%(enrolled)s).") % values
        if self.ceiling is not None and self.ceiling < self.enrolled:
            return gettext("The ceiling (%(ceiling)s) is below the number enrolled (%(enrolled)s).") % values
        return ""


def compared(round: Round, old: Limits | None, new: Limits) -> tuple[dict[str, Any] | None, dict[str, Any]]:
    """Both sides of a change, in the fields that are in force on either."""
    names = new.in_force(round) | (old.in_force(round) if old else set())

    def values(limits: Limits) -> dict[str, Any]:
        return {name: value for name, value in asdict(limits).items() if name in names}

    return values(old) if old else None, values(new)


def roster_counts(cohorts: list[str]) -> dict[int, int]:
    """Students of these cohorts in each major, by the major's id."""
    students = Student.objects.filter(is_enrolled=True, cohort__in=cohorts).order_by()
    return dict(students.values_list("major").annotate(Count("pk")))


def add_majors(round: Round) -> None:
    """Give each major that lacks a quota its head count on the roster, with no room to shrink or grow."""
    counts = roster_counts(round.cohorts)
    missing = Major.objects.exclude(quotas__round=round).values_list("pk", flat=True)
    Quota.objects.bulk_create(
        Quota(
            round=round,
            major_id=pk,
            enrolled=size,
            floor=size,
            ceiling=None if round.has_plan_table else size,
        )
        for pk, size in ((pk, counts.get(pk, 0)) for pk in missing)
    )
    add_head_count_plans(round)


def add_head_count_plans(round: Round) -> None:
    """In a round without a table of plans, give each quota its plan."""
    if round.has_plan_table:
        return
    quotas = list(round.quotas.filter(plan=None))
    plans = AdmissionPlan.objects.bulk_create(
        AdmissionPlan(round=round, number=number, quota=quota, limit=Limit.CEILING)
        for number, quota in enumerate(quotas, round.plans.count() + 1)
    )
    link = AdmissionPlan.majors.through
    link.objects.bulk_create(
        link(admissionplan=plan, major_id=quota.major_id) for plan, quota in zip(plans, quotas, strict=True)
    )


def require_no_leaving_lists(round: Round, major_ids: Collection[int]) -> None:
    """Refuse another rule on leaving for a major whose college has begun: approvals would pose as ranks."""
    if begun := round.ranking_lists.filter(major__in=major_ids).select_related("major").first():
        text = gettext(
            "The college has begun on the leavers of %(major)s, so its rule on leaving cannot change."
        )
        raise Refusal(text % {"major": begun.major}, field="leaving")


@transaction.atomic
def set_quotas(
    actor: User,
    round: Round,
    limits: Mapping[int, Limits],
    *,
    later_choices: Mapping[int, bool] = {},
    revision: int,
    reason: str = "",
) -> int:
    """Set the quotas of the majors whose ids are given, and return how many changed.

    `later_choices` says, of any of those majors, whether the quota's plan takes them.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    majors = Major.objects.in_bulk(limits)
    if round.has_plan_table:
        limits = {pk: replace(new, ceiling=None, takes_applications=True) for pk, new in limits.items()}
    if faults := [about(majors[pk], new.fault()) for pk, new in limits.items() if new.fault()]:
        raise Refusal(*faults)
    current = {quota.major_id: Limits.of(quota) for quota in round.quotas.all()}
    switched = _switched(round, later_choices)
    changed = {pk: new for pk, new in limits.items() if current.get(pk) != new or pk in switched}
    if not changed:
        return 0
    require_revision(revision, round.revision)
    rules = round.leaving_by_major()
    require_no_leaving_lists(
        round, [pk for pk, new in changed.items() if rules.get(pk) != (new.leaving or round.leaving)]
    )
    before_input_changes(actor, round, reason)
    is_public = round.stage != Stage.DRAFT
    if is_public:
        require_reason(reason)
    for pk, new in changed.items():
        was, now = compared(round, current.get(pk), new)
        shown = ({}, now) if was is None else differences(was, now)
        before, after = differences(asdict(current[pk]), asdict(new)) if pk in current else shown
        if pk in switched:
            later = ({"takes_later_choices": not switched[pk]}, {"takes_later_choices": switched[pk]})
            shown, before, after = (
                (shown[0] | later[0], shown[1] | later[1]),
                before | later[0],
                after | later[1],
            )
        values = asdict(new)
        if pk in current and new.enrolled != current[pk].enrolled:
            values["roster_offset"] = None
        quota, _created = Quota.objects.update_or_create(round=round, major=majors[pk], defaults=values)
        QUOTA_SET.record(actor, quota, round_id=round.pk, before=before, after=after, reason=reason)
        if is_public and shown[1]:
            Amendment.objects.create(
                round=round, major=majors[pk], before=shown[0], after=shown[1], reason=reason
            )
    add_head_count_plans(round)
    for takes in set(switched.values()):
        plans = round.plans.filter(quota__major__in=[pk for pk in switched if switched[pk] == takes])
        plans.update(takes_later_choices=takes)
    round.revision += 1
    round.save(update_fields=["revision"])
    return len(changed)


def _switched(round: Round, later_choices: Mapping[int, bool]) -> dict[int, bool]:
    """Those that differ from what is stored. Refuses any that would strand an applicant's later choice."""
    if not (later_choices and round.quotas_limit_choices):
        return {}
    refusing = round.first_choice_majors()
    switched = {pk: takes for pk, takes in later_choices.items() if takes == (pk in refusing)}
    closing = round.plans.with_terms().filter(majors__in=[pk for pk, takes in switched.items() if not takes])
    if faults := [about(plan, text) for plan in closing for text in later_choice_faults(plan)]:
        raise Refusal(*faults)
    return switched
