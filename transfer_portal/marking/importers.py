"""The upload of one step's marks."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.assessments.access import page_context, require_manager, schemes_of
from transfer_portal.assessments.models import Mark, Step
from transfer_portal.assessments.problems import seat_label
from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.core.language import labelled
from transfer_portal.core.roles import Role, require
from transfer_portal.marking import cells, doubts
from transfer_portal.marking.from_sheets import RowReader
from transfer_portal.marking.services import Entry, in_words, lock_step, reasons_wanted, save_marks
from transfer_portal.marking.sheet import MARK, SEAT, MarkRow, holds_marks, kind_of
from transfer_portal.marking.takers import Takers
from transfer_portal.sheets import Kind, Reading, Sheet, write_xlsx
from transfer_portal.uploads.importer import ColumnHelp, Importer, register
from transfer_portal.uploads.plans import Change, Plan


def upload_url(step: Step) -> str:
    return reverse(
        "uploads:start_in_scope", args=[step.scheme.round_id, MarkImporter.kind, f"step-{step.pk}"]
    )


@register
class MarkImporter(Importer):
    kind = "marks"
    in_round = True
    template_label = _("Download the filled-in workbook")
    subject_label = _("Candidate")
    intro = _("The file may hold some of the candidates or all. An empty cell changes nothing.")
    reason_help = _(
        "The file replaces an assessor's score, the roster's value or a released mark. The reason is kept "
        "in the history of each mark."
    )

    def authorise(self) -> None:
        require(self.actor, Role.COLLEGE, Role.OFFICER)
        if not (scope := re.fullmatch(r"step-([1-9][0-9]{0,17})", self.scope)):
            raise Http404
        schemes = schemes_of(self.actor).filter(round=self.round_id)
        steps = Step.objects.filter(scheme__in=schemes).select_related("scheme__round")
        self.step = get_object_or_404(steps, pk=scope[1])
        require_manager(self.actor, self.step.scheme)
        self.title = gettext("Upload marks: %(step)s") % {"step": self.step}

    @cached_property
    def takers(self) -> Takers:
        return Takers(self.step)

    @cached_property
    def sheet_kind(self) -> Kind[MarkRow]:  # type: ignore[override]
        return kind_of(self.takers)

    @property
    def columns(self) -> list[ColumnHelp]:
        label = {field.name: field.label for field in self.sheet_kind.fields}
        values = {"full": as_text(self.step.full_mark), "step": self.step}
        if self.step.has_panel:
            hint = gettext(
                "A number from 0 to %(full)s, 回避 (stood aside) or 缺考 (absent). The name of an appointed "
                "assessor can head a column too."
            )
            marks = [
                ColumnHelp(f"{label[f'{SEAT}1']}, {label[f'{SEAT}2']} …", hint % values, required=True),
                ColumnHelp(label[MARK], gettext("Only checked against the assessors' scores.")),
            ]
        else:
            hint = gettext("A number from 0 to %(full)s, or 缺考 (absent). The header can also be %(step)s.")
            marks = [ColumnHelp(label[MARK], hint % values, required=True)]
        return [
            ColumnHelp(label["number"], required=True),
            ColumnHelp(label["name"], gettext("Checked against the student number.")),
            *marks,
            ColumnHelp(label["excluded"], gettext("Excludes the candidate, who will see this reason.")),
        ]

    @property
    def template_name(self) -> str:
        return f"{self.step.scheme} - {self.step}"

    def obstacle(self) -> str:
        return self.takers.obstacle_to_all(self.actor)

    def page_context(self) -> dict[str, Any]:
        return page_context(self.actor, self.step.scheme, str(self.title))

    def back_url(self) -> str:
        return reverse("marking:overview", args=[self.round_id, self.step.scheme_id])

    def template(self) -> bytes:
        takers, field = self.takers, self.sheet_kind.field
        seats = range(1, takers.seat_count + 1) or range(1)

        def heading(seat: int) -> str:
            label, name = field(f"{SEAT}{seat}" if seat else MARK).label, ""
            if seat:
                name = takers.assessor_in(seat, [*takers.applications])
            return gettext("%(name)s (%(number)s)") % {"name": label, "number": name} if name else label

        def cell(pk: int, seat: int) -> object:
            own = takers.latest.get((pk, 0))
            is_out = own and own.kind in (Mark.Kind.ABSENT, Mark.Kind.EXCLUDED)
            row = own if is_out else takers.latest.get((pk, seat))
            return as_number(as_text(row.value)) if row and row.value is not None else cells.text_of(row)

        header = [field("number").label, field("name").label, *map(heading, seats), field("excluded").label]
        rows = (
            [
                one.student.number,
                one.student.name,
                *(cell(one.pk, seat) for seat in seats),
                cells.exclusion_of(takers.latest.get((one.pk, 0))),
            ]
            for one in takers.in_order()
        )
        inputs = range(2, len(header))
        return write_xlsx([Sheet(self.step.name, header, rows, text_columns=[0], input_columns=inputs)])

    def state(self) -> object:
        takers, step = self.takers, self.step
        panels = [
            (pk, [(seat, one.assessor_id) for seat, one in takers.panel(pk).items()])
            for pk in sorted(takers.applications)
        ]
        marks = sorted(row.pk for row in takers.latest.values())
        return step.scheme.revision, step.source, step.full_mark, step.released_at, panels, marks

    def plan(self, reading: Reading[MarkRow], options: Mapping[str, Any]) -> Plan:
        plan = Plan(reading.messages)
        doubts.point_out(self.step, reading)
        rows = [row for row in reading.rows if holds_marks(row.origin.columns)]
        found = RowReader(self.actor, self.takers, plan.messages).changes(rows)
        plan.changes = [self._change(pk, entries) for pk, entries in found.items() if entries]
        plan.unchanged = len(found) - len(plan.changes)
        entries = [one for each in found.values() for one in each]
        plan.needs_reason = bool(reasons_wanted(self.actor, self.takers, entries))
        plan.data["entries"] = [
            (one.application_id, one.seat, one.kind, as_text(one.value), one.reason) for one in entries
        ]
        return plan

    def _change(self, pk: int, entries: list[Entry]) -> Change:
        def words(row: Mark | Entry | None) -> str:
            if row is None or row.kind == Mark.Kind.CLEARED:
                return ""
            return labelled(in_words(row), row.reason) if row.kind == Mark.Kind.EXCLUDED else in_words(row)

        before, after = {}, {}
        for one in sorted(entries, key=lambda one: one.seat):
            label = seat_label(one.seat) if one.seat else gettext("Mark")
            before[label], after[label] = words(self.takers.latest.get((pk, one.seat))), words(one)
            if not (one.seat or before[label]):
                # The panel's mark, or the roster's value, that this sets aside.
                before[label] = as_text(self.takers.marks[pk].value)
        return Change(pk, str(self.takers.applications[pk]), before if any(before.values()) else None, after)

    def lock(self) -> None:
        self.step = lock_step(self.step)

    def apply(self, plan: Plan, reason: str) -> None:
        entries = [
            Entry(pk, seat, kind, as_number(value), why)
            for pk, seat, kind, value, why in plan.data["entries"]
        ]
        save_marks(self.actor, self.step, entries, reason=reason)
