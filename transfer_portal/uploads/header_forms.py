"""Shows how a file's columns were understood, and lets the user say otherwise."""

from collections import defaultdict
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext as _

from transfer_portal.core.language import join_names
from transfer_portal.sheets import Use
from transfer_portal.sheets.fields import CHOICE_FIELDS, KEPT
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.plans import Plan

Layout = dict[str, Any]
UNANSWERED = "?"


class Group(NamedTuple):
    use: str
    label: str
    columns: list[dict[str, Any]]


class HeaderForm(forms.Form):
    """Says which column is which, for sheets that have the same header."""

    def __init__(
        self, *, importer: Importer, layouts: list[Layout], chosen: dict[str, str], **options: Any
    ) -> None:
        super().__init__(prefix=prefix_of(layouts), **options)
        self.layouts, self.chosen, self.has_marks = layouts, chosen, importer.sheet_kind.has_marks
        self.sheet_names = join_names([layout["sheet"] for layout in layouts if layout["sheet"]])
        self.is_used = any(layout["used"] for layout in layouts)
        self.columns = [self._together(at) for at in range(len(layouts[0]["columns"]))]
        # Most rounds have one choice, so a later one is offered only after the one before it.
        last = max((CHOICE_FIELDS.get(column["field"], 1) for column in self.columns), default=1)
        meanings = [("", _("Do not read"))]
        meanings += [one for one in importer.sheet_kind.choices if CHOICE_FIELDS.get(one[0], 1) <= last + 1]
        for column in self.columns:
            is_open = column["is_open"]
            own = [(KEPT.name, KEPT.label), *meanings[1:]] if column["field"] == KEPT.name else meanings
            self.fields[column["letter"]] = forms.ChoiceField(
                choices=[(UNANSWERED, _("Please choose"))] * is_open + own,
                initial=UNANSWERED if is_open else column["field"],
                required=False,
            )
        self.fields["skipped"] = forms.MultipleChoiceField(
            label=_("Leave out these sheets"),
            choices=[(layout["key"], layout["sheet"] or layout["key"]) for layout in layouts],
            initial=[layout["key"] for layout in layouts if chosen.get(layout["key"]) == "skip"],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def _together(self, at: int) -> dict[str, Any]:
        """One column as all the sheets have it. A preview from an older release says less about it."""
        each = [layout["columns"][at] for layout in self.layouts]
        column = {**next((one for one in each if one["samples"]), each[0])}
        for flag in ("is_asked", "is_answered", "is_remembered"):
            column[flag] = any(one.get(flag) for one in each)
        column["is_open"] = column["is_asked"] and not column["is_answered"]
        column.setdefault("use", Use.READ if column["field"] else Use.IGNORED)
        ordering = [layout for layout in self.layouts if layout["columns"][at].get("use") == Use.ORDERS]
        if ordering:
            column["use"] = Use.ORDERS
        if ordering and len(ordering) < sum(map(_is_ordered, self.layouts)):
            column["only_in"] = join_names([layout["sheet"] for layout in ordering])
        return column

    def groups(self) -> list[Group]:
        """The columns by what they do. A ranking shows its order and exclusions even if there are none."""
        labels = {
            Use.ORDERS: _("Ordered by"),
            Use.LIMITS: _("Limits taken from"),
            Use.EXCLUDES: _("Can exclude a student"),
            Use.READ: _("Also read"),
            Use.IGNORED: _("Not read"),
        }
        always = (Use.ORDERS, Use.EXCLUDES) if self.has_marks else ()
        settled = [column for column in self.columns if not column["is_open"]]
        groups = [
            Group(use.value, label, [column for column in settled if column["use"] == use])
            for use, label in labels.items()
        ]
        groups = [group for group in groups if group.columns or group.use in always]
        return (
            [groups[0]._replace(label=_("Columns read")), *groups[1:]]
            if groups and groups[0].use == Use.READ
            else groups
        )

    def questions(self) -> list[tuple[dict[str, Any], forms.BoundField]]:
        return [(column, self[column["letter"]]) for column in self.columns if column["is_open"]]

    def others(self) -> list[tuple[dict[str, Any], forms.BoundField]]:
        return [(column, self[column["letter"]]) for column in self.columns if not column["is_open"]]

    def header_choices(self) -> dict[str, str]:
        """The earlier corrections and these. A column that was left alone stays with the reader."""
        chosen = dict(self.chosen)
        for layout in self.layouts:
            chosen.pop(layout["key"], None)
            if layout["key"] in self.cleaned_data["skipped"]:
                chosen[layout["key"]] = "skip"
            for column in layout["columns"]:
                if column["letter"] in self.changed_data and self.add_prefix(column["letter"]) in self.data:
                    chosen[column["key"]] = self.cleaned_data[column["letter"]]
        return chosen


def _is_ordered(layout: Layout) -> bool:
    return any(column.get("use") == Use.ORDERS for column in layout["columns"])


def prefix_of(layouts: list[Layout]) -> str:
    return f"sheet{layouts[0].get('table', layouts[0]['key'])}"


def alike_sheets(plan: Plan) -> list[list[Layout]]:
    """So that a workbook with a sheet for each major is corrected once."""
    alike = defaultdict(list)
    for layout in plan.layouts:
        header = tuple((column["letter"], column["header"], column["field"]) for column in layout["columns"])
        alike[header, layout["used"]].append(layout)
    return list(alike.values())
