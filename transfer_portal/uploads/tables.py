from typing import Any

import django_tables2 as tables
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit import wording
from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT
from transfer_portal.intake.labels import cohort_label
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Change, Plan
from transfer_portal.uploads.showing import ShownPlan
from transfer_portal.uploads.translating import translated_value


class UploadTable(tables.Table):
    uploaded_at = tables.DateTimeColumn(format="Y-m-d H:i", attrs={"td": {"class": "nowrap"}})
    file_name = tables.Column(linkify=True, attrs=TEXT)
    uploaded_by = tables.Column()
    status = tables.Column()
    change_count = tables.Column(attrs=NUMBER)
    digest = tables.Column(visible=False)

    class Meta:
        orderable = False
        empty_text = _("Nothing has been uploaded here yet.")

    def render_status(self, record: Upload) -> str:
        return tag(*record.standing)

    def value_status(self, record: Upload) -> str:
        return record.standing[0]

    def render_uploaded_by(self, record: Upload) -> str:
        return record.sender


class ValueColumn(tables.Column):
    """One field of a change: its new value, after the old one where they differ."""

    def __init__(self, name: str, importer: Importer, plan: Plan) -> None:
        self.name, self.models = name, importer.labelled_by
        self.keys = plan.wording.get(name, {})
        # Most values recur, and an export may have 50,000 rows.
        self.worded: dict[str, str] = {}
        super().__init__(self._described(None).label, accessor="after", empty_values=())

    def _described(self, value: Any) -> wording.Change:
        return wording.changes(
            self.models, {}, {self.name.removesuffix("_id"): self.keys.get(str(value), value)}
        )[0]

    def _words(self, value: Any) -> str:
        if repr(value) not in self.worded:
            self.worded[repr(value)] = self._described(value).after
        return self.worded[repr(value)]

    def _sides(self, change: Change) -> list[str]:
        if self.name not in change.after:
            return []
        new = change.after[self.name]
        old = new if change.before is None else change.before.get(self.name, new)
        return [*map(self._words, [new] if old == new else [old, new])]

    def render(self, record: Change) -> str:
        sides = self._sides(record)
        if self.name in ("cohort", "receiving_cohort"):
            sides = [*map(cohort_label, sides)]
        return format_html("<del>{}</del> → <ins>{}</ins>", *sides) if len(sides) == 2 else "".join(sides)

    def value(self, record: Change) -> str:
        return " → ".join(self._sides(record))


class PartColumn(ValueColumn):
    """One key of a field that holds a mapping, such as a student's facts."""

    def __init__(self, name: str, part: str, importer: Importer, plan: Plan) -> None:
        super().__init__(name, importer, plan)
        self.verbose_name = self.part = part

    def _sides(self, change: Change) -> list[str]:
        if self.name not in change.after:
            return []
        old, new = (side.get(self.name, {}).get(self.part) for side in (change.before or {}, change.after))
        sides = [] if old == new else [new] if change.before is None else [old, new]
        return [gettext("(empty)") if side == "" else self._words(side) for side in sides]


class ChangeTable(tables.Table):
    before = tables.Column(_("Kind of change"), empty_values=())

    class Meta:
        orderable = False

    def __init__(self, importer: Importer, shown: ShownPlan, words: str = "") -> None:
        plan = shown.plan
        names = [
            name for name, is_altered in shown.fields.items() if is_altered or name not in importer.in_subject
        ]
        columns = [("subject", tables.Column(importer.subject_label))]
        values = [ValueColumn(name, importer, plan) for name in names if name not in importer.in_parts]
        for name in importer.in_parts:
            values += [PartColumn(name, part, importer, plan) for part in shown.parts_changed(name)]
        columns += [(f"value{index}", column) for index, column in enumerate(values)]
        super().__init__(shown.search(words), extra_columns=columns)

    def render_subject(self, value: str) -> str:
        return translated_value(value)

    def value_subject(self, value: str) -> str:
        return value

    def render_before(self, record: Change) -> str:
        tone = "bad" if record.is_deletion else "good" if record.before is None else "warn"
        return tag(self.value_before(record), tone)

    def value_before(self, record: Change) -> str:
        if record.is_deletion:
            return gettext("Deleted")
        return gettext("Added") if record.before is None else gettext("Altered")
