"""The form in which a clerk types one step's marks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.forms import BoundField
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.assessments.candidates import StepMark
from transfer_portal.assessments.models import Mark, Placement
from transfer_portal.assessments.problems import seat_label
from transfer_portal.core.decimals import as_text
from transfer_portal.core.forms import ReasonField
from transfer_portal.marking import cells
from transfer_portal.marking.services import Entry, cell_fault, in_words
from transfer_portal.marking.takers import Cell, Takers
from transfer_portal.uploads.forms import CellField

ABSENT, EXCLUSION = "absent", "exclusion"


@dataclass
class Line:
    """One candidate's row. Each box comes with its assessor's name, unless the column's heading has it."""

    application: Application
    placement: Placement | None
    mark: StepMark
    fact: str
    obstacle: str
    boxes: list[tuple[BoundField | None, str]]
    absent: BoundField | None
    exclusion: BoundField

    @property
    def result(self) -> str:
        return as_text(self.mark.value)


class GridForm(forms.Form):
    """`seen` holds the rows that the page showed. Only a box that differs from its row makes an entry.

    A box that the request does not name is left alone, as is every box of a candidate who is locked.
    """

    reason = ReasonField(
        required=False,
        widget=forms.TextInput,
        help_text=_("Needed to replace an assessor's score or the roster's value, and after release."),
    )

    def __init__(
        self,
        *,
        actor: User,
        takers: Takers,
        applications: Sequence[Application],
        seats: int,
        seen: Mapping[Cell, Mark],
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.actor, self.takers, self.step, self.applications = actor, takers, takers.step, applications
        self.seats = range(1, seats + 1) if self.step.has_panel else range(1)
        ids = [one.pk for one in applications]
        self.seen = {cell: row for cell, row in seen.items() if cell[0] in ids}
        self.assessors = {seat: takers.assessor_in(seat, ids) for seat in self.seats}
        self.entries: list[Entry] = []
        for application in applications:
            self._add_fields(application)

    def _add_fields(self, application: Application) -> None:
        pk, own = application.pk, self.seen.get((application.pk, 0))
        fields: dict[int | str, tuple[forms.Field, str, object]] = {}
        for seat in self.seats:
            text = cells.text_of(self.seen.get((pk, seat)))
            if text or not seat or self.takers.has_seat(pk, seat) or f"{pk}-{seat}" in self.data:
                box = forms.TextInput({"class": "mark", "autocomplete": "off"})
                label = seat_label(seat) if seat else gettext("Mark")
                fields[seat] = CellField(cells.parse, max_length=30, widget=box), label, text
        if self.step.has_panel:
            is_absent = bool(own and own.kind == Mark.Kind.ABSENT)
            fields[ABSENT] = forms.BooleanField(), gettext("Absent"), is_absent
        label = gettext("Reason for exclusion")
        fields[EXCLUSION] = forms.CharField(max_length=500), label, cells.exclusion_of(own)
        # A row that was locked after the page was opened is still read, so that its clerk is told.
        was_open = f"{pk}-{EXCLUSION}" in self.data
        is_locked = not was_open if self.is_bound else bool(self.takers.obstacle(self.actor, pk))
        for name, (field, label, initial) in fields.items():
            field.label, field.initial, field.required = f"{application} · {label}", initial, False
            field.widget.attrs["title"] = label
            is_missing = self.is_bound and name != ABSENT and f"{pk}-{name}" not in self.data
            field.disabled = is_locked or is_missing
            self.fields[f"{pk}-{name}"] = field

    @property
    def headings(self) -> list[tuple[str, str]]:
        return [(seat_label(seat), self.assessors[seat]) for seat in self.seats if seat]

    @property
    def seen_ids(self) -> str:
        return ",".join(str(row.pk) for row in self.seen.values())

    def lines(self) -> Iterator[Line]:
        takers = self.takers
        for application in self.applications:
            pk, panel = application.pk, takers.panel(application.pk)
            yield Line(
                application,
                takers.placements.get(pk),
                takers.marks[pk],
                "" if self.step.is_sat else takers.fact(pk),
                takers.obstacle(self.actor, pk),
                [
                    (self._field(pk, seat), "" if self.assessors[seat] else str(panel.get(seat, "")))
                    for seat in self.seats
                ],
                self._field(pk, ABSENT),
                self[f"{pk}-{EXCLUSION}"],
            )

    def _field(self, pk: int, name: int | str) -> BoundField | None:
        return self[f"{pk}-{name}"] if f"{pk}-{name}" in self.fields else None

    def clean(self) -> None:
        faulty = {name.partition("-")[0] for name in self.errors}
        for application in self.applications:
            if str(application.pk) not in faulty:
                for name, entry in list(self._typed(application.pk)):
                    self._take(f"{application.pk}-{name}", entry)

    def _typed(self, pk: int) -> Iterator[tuple[int | str, Entry]]:
        """What the clerk changed in one row, each with the box that says it."""
        boxes = {
            seat: self.cleaned_data[f"{pk}-{seat}"] or cells.BLANK
            for seat in self.seats
            if f"{pk}-{seat}" in self.fields
        }
        changed = {seat: box for seat, box in boxes.items() if f"{pk}-{seat}" in self.changed_data}
        exclusion = self.cleaned_data[f"{pk}-{EXCLUSION}"]
        absences = [seat for seat, box in changed.items() if seat and box.kind == Mark.Kind.ABSENT]
        is_absent = bool(absences or self.cleaned_data.get(f"{pk}-{ABSENT}"))
        scored = [seat for seat, box in (boxes if absences else changed).items() if box.value is not None]
        if scored and is_absent:
            self.add_error(f"{pk}-{(absences or scored)[0]}", cells.absent_but_scored())
            return
        if scored and exclusion:
            text = gettext("An excluded candidate's mark does not count. Remove the mark or the exclusion.")
            self.add_error(f"{pk}-{scored[0]}", text)
            return
        for seat, box in changed.items():
            if seat and seat not in absences:
                yield seat, Entry(pk, seat, *box)
        if exclusion:
            yield EXCLUSION, Entry(pk, kind=Mark.Kind.EXCLUDED, reason=exclusion)
        elif not self.step.has_panel:
            yield 0 if 0 in changed else EXCLUSION, Entry(pk, 0, *boxes[0])
        elif is_absent or {f"{pk}-{ABSENT}", f"{pk}-{EXCLUSION}"} & {*self.changed_data}:
            yield ABSENT, Entry(pk, kind=Mark.Kind.ABSENT if is_absent else Mark.Kind.CLEARED)

    def _take(self, name: str, entry: Entry) -> None:
        cell = entry.application_id, entry.seat
        shown, held = self.seen.get(cell), self.takers.latest.get(cell)
        if entry.is_held_by(shown) or entry.is_held_by(held):
            return
        if fault := self.takers.obstacle(self.actor, entry.application_id) or cell_fault(self.takers, entry):
            self.add_error(name, fault)
        elif held and held != shown:
            text = gettext(
                "%(author)s changed this to “%(mark)s” after you opened the page. Save again to replace it."
            )
            self.add_error(name, text % {"author": held.author.name, "mark": in_words(held)})
            # The clerk has now seen it.
            self.seen[cell] = held
        else:
            self.entries.append(replace(entry, seen=shown.pk if shown else 0))
