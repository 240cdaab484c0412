"""The upload of quotas, and what a change to the majors or the roster means for a round's quotas."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.lookups import StoredMajors, majors_state
from transfer_portal.catalog.models import Major, Student
from transfer_portal.catalog.watchers import LOCKS, Effect, watches
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.plan_importer import PlansImporter
from transfer_portal.rounds.quotas import Limits, roster_counts, set_quotas
from transfer_portal.rounds.round_importer import UNFINISHED, RoundImporter
from transfer_portal.sheets import QUOTAS, QuotaRow, Reading, check_quotas, no_limit, template
from transfer_portal.uploads.importer import register
from transfer_portal.uploads.plans import Change, Plan

# Where a student counts: in which major, in which cohort, and whether at all.
SEAT = ("major_id", "cohort", "is_enrolled")


register(PlansImporter)


@register
class QuotasImporter(RoundImporter):
    kind, sheet_kind = "quotas", QUOTAS
    title = _("Upload quotas")
    intro = _(
        "Give each major a floor and a ceiling, or the most that may leave and arrive. "
        "The latter limit only the "
        "net change: more may leave when others arrive. Majors that are not in the file keep their quotas."
    )
    hints = {
        "code": _("The code, the name or both."),
        "enrolled": _("Left out, it stays as it is in this round."),
        "floor": _("The fewest students that must remain: a head count, or a percentage such as 90%."),
        "ceiling": _("The most students in all: a head count, a percentage, or “no limit”."),
        "most_out": _("In place of the floor."),
        "most_in": _("In place of the ceiling."),
        "accepting": _("Yes or no."),
    }
    subject_label = _("Major")
    labelled_by = (Quota,)
    reason_help = _("The round has opened, so the change and this reason are shown to the public.")

    def back_url(self) -> str:
        return reverse("rounds:quotas", args=[self.round_id])

    def template(self) -> bytes:
        rows = (
            {
                "code": quota.major.code,
                "name": quota.major.name,
                "college": quota.major.college.name,
                "enrolled": quota.enrolled,
                "floor": quota.floor,
                "ceiling": no_limit() if quota.ceiling is None else quota.ceiling,
                "accepting": quota.takes_applications,
            }
            for quota in self.round.quotas.select_related("major__college")
        )
        return template(QUOTAS, rows)

    def state(self) -> object:
        return [self.round.revision, majors_state(), sorted(roster_counts(self.round.cohorts).items())]

    def plan(self, reading: Reading[QuotaRow], options: Mapping[str, Any]) -> Plan:
        messages, majors = reading.messages, StoredMajors()
        current = {quota.major_id: Limits.of(quota) for quota in self.round.quotas.all()}
        on_roster = roster_counts(self.round.cohorts)
        enrolled = on_roster | {pk: limits.enrolled for pk, limits in current.items()}
        counts = {code: enrolled.get(major.pk, 0) for code, major in majors.by_code.items()}
        plan = Plan(
            messages, needs_reason=self.round.stage != Stage.DRAFT, wording={"ceiling": {"None": no_limit()}}
        )
        for quota in check_quotas(reading.rows, majors, messages, counts):
            major, row = majors.by_code[quota.code], quota.row
            old = current.pop(major.pk, None)
            accepting = (old is None or old.takes_applications) if row.accepting is None else row.accepting
            new = Limits(quota.enrolled, quota.floor, quota.ceiling, accepting, old.leaving if old else "")
            if new.fault():
                messages.error(new.fault(), row, "code", major)
            if new == old:
                plan.unchanged += 1
                continue
            if new.enrolled != on_roster.get(major.pk, 0):
                text = gettext(
                    "The roster has another head count (in brackets). The quota does not follow it."
                )
                messages.warning(
                    text, row, "enrolled", f"{major} {new.enrolled} ({on_roster.get(major.pk, 0)})"
                )
            plan.changes.append(
                Change(major.pk, f"{major.code} {major}", asdict(old) if old else None, asdict(new))
            )
        for major in majors.by_code.values():
            if major.pk in current and not messages.has_errors:
                messages.warning(gettext("Not in the file, so its quota stays as it is."), value=major)
        self.warn_if_announced(plan)
        return plan

    def apply(self, plan: Plan, reason: str) -> None:
        limits = {int(change.key): Limits(**change.after) for change in plan.changes}
        set_quotas(self.actor, self.round, limits, revision=self.round.revision, reason=reason)


def _unfinished_rounds() -> QuerySet[Round]:
    return Round.objects.filter(stage__in=UNFINISHED).order_by("pk")


def _lock_unfinished_rounds() -> None:
    for round in _unfinished_rounds():
        lock_round(round.pk)


LOCKS.append(_lock_unfinished_rounds)


@watches(Student)
def head_counts_drift(changes: Sequence[Change]) -> Iterator[Effect]:
    rounds = list(_unfinished_rounds())
    shifts = _shifts(changes) if rounds else {}
    for round in rounds if shifts else ():
        counts = Counter(roster_counts(round.cohorts))
        shifted: Counter[int] = Counter()
        for (major_id, cohort, is_enrolled), shift in shifts.items():
            shifted[major_id] += shift if is_enrolled and cohort in round.cohorts else 0
        text = gettext(
            "In “%(round)s”, the head count on the roster will differ from that in the quota. "
            "The quota does not follow by itself: check it on the round's Quotas page."
        )
        for quota in round.quotas.select_related("major"):
            count = counts[quota.major_id] + shifted[quota.major_id]
            if shifted[quota.major_id] and count != quota.enrolled:
                value = gettext("%(major)s: roster %(count)s, quota %(enrolled)s")
                figures = {"major": quota.major, "count": count, "enrolled": quota.enrolled}
                yield Effect(text % {"round": round}, value % figures)


def _shifts(changes: Sequence[Change]) -> dict[tuple[Any, ...], int]:
    """How many students each seat gains or loses."""
    shifts = Counter(
        (change.after["major_id"], change.after["cohort"], change.after.get("is_enrolled", True))
        for change in changes
        if change.before is None
    )
    moved = {change.key: change.after for change in changes if change.before and change.before.keys() & SEAT}
    for number, student in Student.objects.only("number", *SEAT).in_bulk(moved, field_name="number").items():
        shifts[tuple(getattr(student, name) for name in SEAT)] -= 1
        shifts[tuple(moved[number].get(name, getattr(student, name)) for name in SEAT)] += 1
    return dict(shifts)


@watches(Major)
def lists_change_hands(changes: Sequence[Change]) -> Iterator[Effect]:
    moved = [
        change.key for change in changes if change.before and change.before.keys() & {"college", "college_id"}
    ]
    quotas = Quota.objects.filter(major__code__in=moved, round__stage__in=UNFINISHED[1:])
    text = gettext(
        "This major takes part in “%(round)s”. Its applicants and rankings will pass to the new college."
    )
    for quota in quotas.select_related("major", "round").order_by("pk"):
        yield Effect(text % {"round": quota.round}, str(quota.major), quota.major.code, "college")
