from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit import wording
from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Change, Plan


class UploadTable(tables.Table):
    uploaded_at = tables.DateTimeColumn(format="Y-m-d H:i", attrs={"td": {"class": "nowrap"}})
    file_name = tables.Column(linkify=True, attrs=TEXT)
    uploaded_by = tables.Column()
    status = tables.Column()
    change_count = tables.Column(attrs=NUMBER)
    digest = tables.Column()

    class Meta:
        orderable = False
        empty_text = _("Nothing has been uploaded here yet.")

    def render_status(self, record: Upload) -> str:
        return tag(*record.standing)

    def value_status(self, record: Upload) -> str:
        return record.standing[0]

    def render_digest(self, record: Upload) -> str:
        url = reverse("uploads:file", args=[record.pk])
        return format_html('<a href="{}"><code>{}</code></a>', url, record.digest[:12])

    def value_digest(self, record: Upload) -> str:
        return record.digest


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


def _parts_changed(name: str, plan: Plan) -> dict[str, None]:
    sides = (((change.before or {}).get(name, {}), change.after.get(name, {})) for change in plan.changes)
    return {part: None for old, new in sides for part in {**new, **old} if old.get(part) != new.get(part)}


class ChangeTable(tables.Table):
    before = tables.Column(_("Kind of change"), empty_values=())

    class Meta:
        orderable = False

    def __init__(self, importer: Importer, plan: Plan, words: str = "") -> None:
        names = {
            name: None
            for change in plan.changes
            for name in change.after
            if change.before or name not in importer.in_subject
        }
        columns = [("subject", tables.Column(importer.subject_label))]
        values = [ValueColumn(name, importer, plan) for name in names if name not in importer.in_parts]
        for name in importer.in_parts:
            values += [PartColumn(name, part, importer, plan) for part in _parts_changed(name, plan)]
        columns += [(f"value{index}", column) for index, column in enumerate(values)]
        found = [change for change in plan.changes if words.casefold() in change.subject.casefold()]
        super().__init__(found, extra_columns=columns)

    def render_before(self, record: Change) -> str:
        tone = "bad" if record.is_deletion else "good" if record.before is None else "warn"
        return tag(self.value_before(record), tone)

    def value_before(self, record: Change) -> str:
        if record.is_deletion:
            return gettext("Deleted")
        return gettext("Added") if record.before is None else gettext("Altered")
