"""A sheet's rows as entries. Whatever is wrong or doubtful is reported at its cell."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.arithmetic import panel_mark, rounded
from transfer_portal.assessments.models import Mark
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names, labelled
from transfer_portal.marking import cells
from transfer_portal.marking.services import Entry, cell_fault, in_words
from transfer_portal.marking.sheet import ASSESSOR, MARK, SEAT, MarkRow
from transfer_portal.marking.takers import Takers
from transfer_portal.sheets import Messages, Students
from transfer_portal.sheets.across_rows import report_repeat

# An entry, with the field whose cell gave it.
Found = tuple[str, Entry]


class RowReader:
    def __init__(self, actor: User, takers: Takers, messages: Messages) -> None:
        self.actor, self.takers, self.step, self.messages = actor, takers, takers.step, messages

    def changes(self, rows: Sequence[MarkRow]) -> dict[int, list[Entry]]:
        """For each candidate in the file, by application id: the entries that differ from what is stored."""
        by_number = {one.student.number: one for one in self.takers.applications.values()}
        students = Students((number, one.student.name) for number, one in by_number.items())
        unknown = _("This student does not take this step. Check the number, or delete the row.")
        first: dict[str, MarkRow] = {}
        found = {}
        for row in rows:
            if (number := students.find(row, self.messages, unknown)) is None:
                continue
            if first.setdefault(number, row) is not row:
                report_repeat(row, first[number], "number", self.messages)
            elif not row.faulty:
                found[by_number[number].pk] = [*self._checked(row, by_number[number].pk)]
        missing = [one for number, one in by_number.items() if number not in first]
        if rows and (names := [str(one) for one in missing if self.takers.marks[one.pk].gap]):
            text = _("These candidates are not in the file, and still lack a mark: %(names)s")
            self.messages.warning(text % {"names": join_names(names)}, harmless=True)
        return found

    def _checked(self, row: MarkRow, pk: int) -> Iterator[Entry]:
        own = self.takers.latest.get((pk, 0))
        for field, entry in self._entries(row, pk):
            if entry.is_held_by(self.takers.latest.get((pk, entry.seat))):
                continue
            if fault := self.takers.obstacle(self.actor, pk) or cell_fault(self.takers, entry):
                self.messages.error(fault, row, field, in_words(entry))
                continue
            if not entry.seat and cells.exclusion_of(own) and not row.excluded:
                text = _("This candidate is excluded at present. The row lifts the exclusion.")
                self.messages.warning(text, row, field, row.label)
            yield entry

    def _entries(self, row: MarkRow, pk: int) -> list[Found]:
        given = row.scores | ({MARK: row.mark} if row.mark else {})
        scored = [field for field, cell in given.items() if cell.value is not None]
        absences = [field for field, cell in given.items() if cell.kind == Mark.Kind.ABSENT]
        if row.excluded:
            if scored:
                text = _("This candidate is excluded for this reason, so the row's marks are not read.")
                self.messages.warning(text, row, "excluded")
            return [("excluded", Entry(pk, kind=Mark.Kind.EXCLUDED, reason=row.excluded))]
        if absences and scored:
            self.messages.error(cells.absent_but_scored(), row, absences[0], row.label)
            return []
        if absences:
            return [(absences[0], Entry(pk, kind=Mark.Kind.ABSENT))]
        if self.step.has_panel:
            return self._of_panel(row, pk)
        if row.mark:
            return [(MARK, Entry(pk, 0, *row.mark))]
        self._blank(row, MARK, pk, 0, is_owed=bool(self.takers.marks[pk].gap))
        return []

    def _of_panel(self, row: MarkRow, pk: int) -> list[Found]:
        found: dict[int, Found] = {}
        for field, cell in row.scores.items():
            if not (seat := self._seat(field, pk)):
                self.messages.error(
                    _("This assessor is not on this candidate's panel."), row, field, row.label
                )
            elif seat in found:
                text = _("Another column of this row gives the same assessor's score. Keep one of them.")
                self.messages.error(text, row, field, row.label)
            else:
                found[seat] = field, Entry(pk, seat, *cell)
        for field in row.origin.columns:
            if (seat := self._seat(field, pk)) and seat not in found:
                is_owed = seat in self.takers.panel(pk) or seat <= self.step.panel_size
                self._blank(row, field, pk, seat, is_owed=is_owed)
        if row.mark:
            self._check_total(row, {seat: entry.value for seat, (_field, entry) in found.items()})
        if scores := [field for field, entry in found.values() if entry.value is not None]:
            # Whoever is scored was there after all.
            own = self.takers.latest.get((pk, 0))
            if own and own.kind in (Mark.Kind.ABSENT, Mark.Kind.EXCLUDED):
                found[0] = scores[0], Entry(pk, kind=Mark.Kind.CLEARED)
        return [*found.values()]

    def _seat(self, field: str, pk: int) -> int:
        """The seat that a column stands for in this candidate's row, or 0."""
        if field.startswith(SEAT):
            return int(field.removeprefix(SEAT))
        panel = self.takers.panel(pk).items()
        return next((seat for seat, one in panel if field == f"{ASSESSOR}{one.assessor_id}"), 0)

    def _blank(self, row: MarkRow, field: str, pk: int, seat: int, *, is_owed: bool) -> None:
        held, own = (self.takers.latest.get((pk, one)) for one in (seat, 0))
        if seat and own and own.kind in (Mark.Kind.ABSENT, Mark.Kind.EXCLUDED):
            held = own
        if held and held.kind != Mark.Kind.CLEARED:
            text = _("This cell is empty, so what is stored stays. To clear a mark, use the page.")
            self.messages.warning(text, row, field, labelled(row.label, in_words(held)))
        elif is_owed:
            text = _("This cell is empty, so the mark is still missing. For an absence, write 缺考 (absent).")
            self.messages.warning(text, row, field, row.label, harmless=True)

    def _check_total(self, row: MarkRow, given: dict[int, Decimal | None]) -> None:
        """A panel's mark is worked out, so the file's is only compared: to as many places as it has."""
        stated = row.mark.value if row.mark else None
        scores = [value for value in given.values() if value is not None]
        if stated is None or not scores:
            text = _("This mark comes from the assessors' scores. Give those, under 评委1, 评委2 and so on.")
            self.messages.error(text, row, MARK, row.label)
            return
        places = min(len(as_text(stated).partition(".")[2]), self.step.scheme.places)
        due = panel_mark(self.step, scores, places)
        if rounded(Fraction(stated), places) != due and stated != sum(scores):
            text = _(
                "This disagrees with the assessors' scores in its row, by the scheme's rule (%(rule)s). "
                "Correct one or the other."
            )
            both = f"{as_text(stated)} ≠ {as_text(panel_mark(self.step, scores, self.step.scheme.places))}"
            self.messages.error(text % {"rule": self.step.get_panel_rule_display()}, row, MARK, both)
