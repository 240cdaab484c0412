"""The upload of a round's table of plans."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.lookups import StoredColleges, StoredMajors, majors_state
from transfer_portal.catalog.models import Student
from transfer_portal.intake.labels import plan_name
from transfer_portal.intake.terms import Terms
from transfer_portal.rounds.models import AdmissionPlan, Stage
from transfer_portal.rounds.plans import Wanted, pair_with_stored, set_plans, settled, table_faults
from transfer_portal.rounds.round_importer import RoundImporter
from transfer_portal.rounds.wording import plans_total, with_empties_worded
from transfer_portal.sheets import PLANS, CheckedPlan, PlanRow, Reading, check_plans, plan_rows, template
from transfer_portal.uploads.plans import Change, Plan

ALWAYS_SHOWN = ("college", "seats")
LATER_CHOICES_HINT = _("No, for a plan that takes first choices only. Left out, yes.")


class PlansImporter(RoundImporter):
    kind, sheet_kind = "plans", PLANS
    title = _("Upload plans")
    intro = _(
        "Upload the table of plans as the university publishes it. It replaces the round's whole table: "
        "a plan that is not in the file is deleted."
    )
    hints = {
        "majors": _("One major, or several that share the seats, by name or code."),
        "seats": _("Required: a number, a percentage of those enrolled, or “no limit”."),
        "college": _("The college that ranks the applicants. Left out, it is the major's own."),
        "cohorts": _("Such as 2025、2026. Left out, every cohort of the round."),
        "receiving_cohort": _("For dropping a year: a cohort, or “set by the college”."),
        "open_to": _("“Within the college” or “from other colleges”. Left out, anybody."),
        "route": _("For seats kept for a named route, such as 退役士兵."),
    }
    subject_label = _("Plan")
    labelled_by = (AdmissionPlan,)
    in_subject = ("majors", "cohorts", "open_to", "route")
    preview_template = "rounds/plans_preview.html"
    reason_help = _("The round has opened, so the change and this reason are shown to the public.")

    @cached_property
    def majors(self) -> StoredMajors:
        return StoredMajors()

    def authorise(self) -> None:
        super().authorise()
        if not self.round.has_plan_table:
            raise Http404
        if self.round.has_several_choices:
            self.hints = {**self.hints, "takes_later_choices": LATER_CHOICES_HINT}

    def back_url(self) -> str:
        return reverse("rounds:plans", args=[self.round_id])

    def template(self) -> bytes:
        table = [plan.terms for plan in self.round.plans.with_terms()]
        kind, rows = PLANS, plan_rows(table, self.majors)
        if self.round.has_several_choices:
            kind = replace(kind, template=(*kind.template, "takes_later_choices"))
            for row, terms in zip(rows, table, strict=True):
                row["takes_later_choices"] = terms.takes_later_choices
        return template(kind, rows)

    def state(self) -> object:
        return [self.round.revision, majors_state()]

    def plan(self, reading: Reading[PlanRow], options: Mapping[str, Any]) -> Plan:
        messages, checked = reading.messages, self._checked(reading)
        plan = Plan(messages, needs_reason=self.round.stage != Stage.DRAFT)
        if not checked and not messages.has_errors:
            messages.error(gettext("The file has no plans."))
        if messages.has_errors:
            return plan
        stored = {one.number: one for one in self.round.plans.with_terms()}
        table = [
            Wanted(number, settled(terms, stored.get(number or 0)))
            for number, terms in pair_with_stored(self.round, [one.terms for one in checked])
        ]
        for place, text in table_faults(self.round, table):
            messages.error(text, None if place is None else checked[place].row, "majors", "")
        for number, terms in table:
            old = stored.pop(number).terms if number else None
            if old == terms:
                plan.unchanged += 1
            else:
                plan.changes.append(self._change(old, terms))
        for number, gone in stored.items():
            messages.warning(gettext("Not in the file, so this plan will be deleted."), value=gone)
            plan.changes.append(Change(number, str(gone), self._values(gone.terms), {}))
        plan.data = {
            "table": [(number, asdict(terms)) for number, terms in table],
            "total": plans_total([terms for _number, terms in table]),
        }
        self.warn_if_announced(plan)
        return plan

    def apply(self, plan: Plan, reason: str) -> None:
        table = [
            Wanted(number, Terms(**values | {name: tuple(values[name]) for name in ("majors", "cohorts")}))
            for number, values in plan.data["table"]
        ]
        set_plans(self.actor, self.round, table, revision=self.round.revision, reason=reason)

    def _checked(self, reading: Reading[PlanRow]) -> list[CheckedPlan]:
        colleges, rows = StoredColleges(), []
        for row in reading.rows:
            college = colleges.get(row.college)
            if row.college and not college:
                text = gettext("There is no such college. Give its name as the list of majors has it.")
                reading.messages.error(text, row, "college")
            rows.append(replace(row, college=college.name) if college else row)
        return check_plans(
            rows,
            self.majors,
            reading.messages,
            colleges={code: major.college.name for code, major in self.majors.by_code.items()},
            round_cohorts=self.round.cohorts,
            enrolled=self._enrolled,
        )

    def _enrolled(self, codes: Sequence[str], cohorts: Sequence[str]) -> int:
        students = Student.objects.filter(is_enrolled=True, major__code__in=codes)
        return students.filter(cohort__in=cohorts or self.round.cohorts).count()

    def _values(self, terms: Terms) -> dict[str, Any]:
        names = [str(self.majors.by_code[code]) for code in terms.majors]
        return with_empties_worded({**asdict(terms), "majors": names, "cohorts": list(terms.cohorts)})

    def _change(self, old: Terms | None, terms: Terms) -> Change:
        """A field gets a column only where it changes or, in a new plan, is not the usual."""
        before, after = self._values(old or Terms(())), self._values(terms)
        subject = plan_name(terms, after["majors"])
        shown = [*ALWAYS_SHOWN, *(name for name in after if before[name] != after[name])]
        before, after = ({name: side[name] for name in shown} for side in (before, after))
        return Change(subject, subject, before if old else None, after)
