"""The upload of a round's quotas."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.catalog.lookups import StoredMajors, majors_state
from transfer_portal.intake.terms import Leaving
from transfer_portal.rounds.choices import later_choice_faults
from transfer_portal.rounds.models import Quota, Stage
from transfer_portal.rounds.quota_sheet import quota_sheet
from transfer_portal.rounds.quotas import Limits, compared, roster_counts, set_quotas
from transfer_portal.rounds.round_importer import RoundImporter
from transfer_portal.rounds.wording import empty_means
from transfer_portal.sheets import Messages, QuotaRow, Reading, check_quotas, no_limit, template
from transfer_portal.sheets import Quota as CheckedQuota
from transfer_portal.sheets.leaving import rule_cell
from transfer_portal.sheets.rows import Bound
from transfer_portal.uploads.plans import Change, Plan

HINTS = {
    "code": _("The code, the name or both."),
    "enrolled": _("Left out, it stays as it is in this round."),
    "floor": _("The fewest students that must remain: a head count, or a percentage such as 90%."),
    "ceiling": _("The most students in all: a head count, a percentage, or “no limit”."),
    "most_out": _("In place of the floor."),
    "most_in": _("In place of the ceiling."),
    "accepting": _("Yes or no."),
    "takes_later_choices": _("No, for a major that takes first choices only. Left out, it stays as it is."),
    "leaving": _("Free, approval or ranked. Only ranked leaving has a floor."),
}
# Stands in for the floor of a row that needs none.
NO_FLOOR = Bound(Decimal(0))


class QuotasImporter(RoundImporter):
    kind = "quotas"
    title = _("Upload quotas")
    intro = _(
        "Give each major a floor and a ceiling, or the most that may leave and arrive. "
        "The latter limit only the "
        "net change: more may leave when others arrive. Majors that are not in the file keep their quotas."
    )
    subject_label = _("Major")
    labelled_by = (Quota,)
    reason_help = _("The round has opened, so the change and this reason are shown to the public.")

    def __init__(self, actor: User, round_id: int | None = None, scope: str = "") -> None:
        super().__init__(actor, round_id, scope)
        self.sheet_kind = quota_sheet(self.round)
        unused = {"leaving"} if self.round.has_only_quotas else set()
        if self.round.has_plan_table:
            unused = {"ceiling", "most_in", "accepting"}
            self.title = _("Upload limits on leaving")
            self.intro = _(
                "Give a major its rule on leaving, or the most that may leave it, which makes its college "
                "rank them. Majors that are not in the file stay as they are."
            )
        elif not self.round.ranks_leavers:
            unused = {"floor", "most_out"}
            self.intro = _("Give each major a ceiling. Majors that are not in the file keep their quotas.")
        if not self.round.quotas_limit_choices:
            unused.add("takes_later_choices")
        self.hints = {name: hint for name, hint in HINTS.items() if name not in unused}

    def back_url(self) -> str:
        return reverse("rounds:quotas", args=[self.round_id])

    def template(self) -> bytes:
        columns, note = self.sheet_kind.template, str(self.intro)
        if self.round.has_only_quotas:
            columns, note = ("code", "name", "college", "enrolled", "floor", "ceiling", "accepting"), ""
            columns += ("takes_later_choices",) if self.round.has_several_choices else ()
        lines = map(self._line, self.round.quotas.select_related("major__college", "plan"))
        return template(self.sheet_kind, ({name: line[name] for name in columns} for line in lines), note)

    def _line(self, quota: Quota) -> dict[str, object]:
        rule = quota.leaving or self.round.leaving
        return {
            "code": quota.major.code,
            "name": quota.major.name,
            "college": quota.major.college.name,
            "enrolled": quota.enrolled,
            "floor": quota.floor if rule == Leaving.RANKED else None,
            "most_out": quota.most_net_out if rule == Leaving.RANKED else None,
            "ceiling": no_limit() if quota.ceiling is None else quota.ceiling,
            "accepting": quota.takes_applications,
            "takes_later_choices": self.round.has_plan_table or quota.plan.takes_later_choices,
            "leaving": rule_cell(rule),
        }

    def state(self) -> object:
        return [self.round.revision, majors_state(), sorted(roster_counts(self.round.cohorts).items())]

    def plan(self, reading: Reading[QuotaRow], options: Mapping[str, Any]) -> Plan:
        messages, majors = reading.messages, StoredMajors()
        left_out = {quota.major_id: Limits.of(quota) for quota in self.round.quotas.all()}
        on_roster = roster_counts(self.round.cohorts)
        enrolled = on_roster | {pk: limits.enrolled for pk, limits in left_out.items()}
        counts = {code: enrolled.get(major.pk, 0) for code, major in majors.by_code.items()}
        wording = {"ceiling": {"None": no_limit()}, "leaving": {"": empty_means()["leaving"]}}
        plan = Plan(messages, needs_reason=self.round.stage != Stage.DRAFT, wording=wording)
        self._warn_of_arrivals(reading)
        plans = {one.majors.all()[0].pk: one for one in self.round.plans.with_terms().exclude(quota=None)}
        for quota in check_quotas(map(self._readable, reading.rows), majors, messages, counts):
            major, row = majors.by_code[quota.code], quota.row
            old = left_out.pop(major.pk, None)
            new = self._limits(quota, old, messages)
            if new.fault():
                messages.error(new.fault(), row, "code", major)
            before, after = compared(self.round, old, new)
            stored, later = plans.get(major.pk), getattr(row, "takes_later_choices", None)
            if later is not None:
                after["takes_later_choices"] = later
            if later is not None and before is not None and stored:
                before["takes_later_choices"] = stored.takes_later_choices
                for fault in later_choice_faults(stored) if stored.takes_later_choices and not later else ():
                    messages.error(fault, row, "takes_later_choices", major)
            if before == after or not after:
                plan.unchanged += 1
                continue
            if "enrolled" in after and new.enrolled != on_roster.get(major.pk, 0):
                text = gettext(
                    "The roster has another head count (in brackets). The quota does not follow it."
                )
                messages.warning(
                    text,
                    row,
                    "enrolled",
                    gettext("%(name)s (%(number)s)")
                    % {"name": f"{major} {new.enrolled}", "number": on_roster.get(major.pk, 0)},
                )
            plan.changes.append(Change(major.pk, f"{major.code} {major}", before, after))
            plan.data[str(major.pk)] = asdict(new)
        for major in majors.by_code.values():
            if major.pk in left_out and not messages.has_errors:
                messages.warning(gettext("Not in the file, so its quota stays as it is."), value=major)
        self.warn_if_announced(plan)
        return plan

    def _warn_of_arrivals(self, reading: Reading[QuotaRow]) -> None:
        if self.round.has_plan_table:
            if any(row.ceiling or row.most_in or row.accepting is not None for row in reading.rows):
                text = gettext("The file's limits on arrivals are not read: this round's plans set those.")
                reading.messages.warning(text)
        elif self.round.reuses_seats and any(
            row.most_in and row.most_in.amount is not None for row in reading.rows
        ):
            text = gettext(
                "In this round 接收名额 (most in) is a net change: each student who leaves frees a seat, so "
                "more than that number can arrive. If it must never be exceeded, create a round with a "
                "table of seats instead."
            )
            reading.messages.warning(text)

    def _readable(self, row: QuotaRow) -> QuotaRow:
        if self.round.has_plan_table:
            row = replace(row, ceiling=None, most_in=None, accepting=None)
        return row if row.floor or row.most_out else replace(row, floor=NO_FLOOR)

    def _limits(self, quota: CheckedQuota, old: Limits | None, messages: Messages) -> Limits:
        row, old = quota.row, old or Limits(0, 0, 0)
        limits_leaving = quota.floor > 0 or bool(row.most_out and row.most_out.amount is not None)
        usual = Leaving.RANKED.value if limits_leaving and self.round.has_plan_table else old.rule(self.round)
        rule = getattr(row, "leaving", "") or usual
        floor = quota.floor
        if rule != Leaving.RANKED:
            floor = old.resized(quota.enrolled).floor
            if limits_leaving:
                text = gettext("This major's leavers are not ranked, so its limit on leaving is not read.")
                messages.warning(text, row, "floor" if row.floor else "most_out", "")
        elif row.floor is NO_FLOOR:
            text = gettext("This major's leavers are ranked. Give its floor, or the most that may leave.")
            messages.error(text, row, "most_out", "")
        own = old.leaving if rule == old.rule(self.round) else "" if rule == self.round.leaving else rule
        accepting = old.takes_applications if row.accepting is None else row.accepting
        return Limits(quota.enrolled, floor, quota.ceiling, accepting, own)

    def apply(self, plan: Plan, reason: str) -> None:
        # A preview that the released version stored has its values only in the changes.
        limits = {int(one.key): Limits(**plan.data.get(str(one.key), one.after)) for one in plan.changes}
        later = {
            int(one.key): one.after["takes_later_choices"]
            for one in plan.changes
            if "takes_later_choices" in one.after
        }
        set_quotas(
            self.actor, self.round, limits, later_choices=later, revision=self.round.revision, reason=reason
        )
