"""The quota grid, and the ways of filling it in before it is saved."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major
from transfer_portal.intake.terms import Leaving
from transfer_portal.rounds.forms import AmendingForm
from transfer_portal.rounds.models import Quota, Round
from transfer_portal.rounds.quotas import MOST_STUDENTS, Limits, roster_counts

Grid = dict[int, Limits]


def count_field(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=0, max_value=MOST_STUDENTS, **options)


class FillForm(forms.Form):
    key: str
    title: Any
    # Its fields for the floor and the ceiling, each with the value to use where a round has no such limit.
    floor_field: ClassVar[dict[str, Any]] = {}
    ceiling_field: ClassVar[dict[str, Any]] = {}

    def __init__(self, round: Round, **options: Any) -> None:
        super().__init__(**options)
        self.round = round
        self.unasked = {
            **({} if round.ranks_leavers else self.floor_field),
            **(self.ceiling_field if round.has_plan_table else {}),
        }
        for name in self.unasked:
            del self.fields[name]

    def filled(self, grid: Grid) -> Grid:
        """The grid after `fill`, with the limits that do not bind left alone."""
        found = {}
        for pk, new in self.fill(grid).items():
            kept = grid[pk].resized(new.enrolled)
            floor = new.floor if "floor" in new.in_force(self.round) else kept.floor
            found[pk] = replace(new, floor=floor, ceiling=None if self.round.has_plan_table else new.ceiling)
        return found

    def fill(self, grid: Grid) -> Grid:
        raise NotImplementedError


class PercentFill(FillForm):
    key, title = "percent", _("By percentage")
    floor_field, ceiling_field = {"low": 100}, {"high": 100}
    low = forms.DecimalField(label=_("Floor (%)"), initial=90, min_value=0, max_value=100, decimal_places=1)
    high = forms.DecimalField(
        label=_("Ceiling (%)"), initial=110, min_value=100, max_value=999, decimal_places=1
    )

    def fill(self, grid: Grid) -> Grid:
        return {
            pk: limits.with_percentages(**self.cleaned_data, **self.unasked) for pk, limits in grid.items()
        }


class CapsFill(FillForm):
    key, title = "caps", _("The same caps for all")
    floor_field, ceiling_field = {"most_out": 0}, {"most_in": 0}
    most_out = count_field(_("Most out"))
    most_in = count_field(_("Most in"))

    def fill(self, grid: Grid) -> Grid:
        return {pk: limits.with_caps(**self.cleaned_data, **self.unasked) for pk, limits in grid.items()}


class EarlierFill(FillForm):
    key, title = "earlier", _("The room each major had in another round")

    def __init__(self, round: Round, **options: Any) -> None:
        super().__init__(round, **options)
        alike = Round.objects.filter(arrivals=round.arrivals).exclude(pk=round.pk)
        self.others = [(other.pk, str(other)) for other in alike]
        self.fields["source"] = forms.ChoiceField(label=_("Round"), choices=self.others)

    def fill(self, grid: Grid) -> Grid:
        quotas = Quota.objects.filter(round=self.cleaned_data["source"])
        earlier = {quota.major_id: Limits.of(quota) for quota in quotas}
        return {pk: earlier.get(pk, limits).resized(limits.enrolled) for pk, limits in grid.items()}


class RosterFill(FillForm):
    key, title = "roster", _("Count the roster again, keeping each major's room")

    def fill(self, grid: Grid) -> Grid:
        counts = roster_counts(self.round.cohorts)
        return {pk: limits.resized(counts.get(pk, 0)) for pk, limits in grid.items()}


FILLS: list[type[FillForm]] = [PercentFill, CapsFill, EarlierFill, RosterFill]


@dataclass(frozen=True)
class GridRow:
    """A cell is None where the major's rule does not need it."""

    major: Major
    cells: list[forms.BoundField | None]
    takes_applications: forms.BoundField | None
    takes_later_choices: forms.BoundField | None
    leaving: forms.BoundField | None
    limits: Limits
    room: str


class GridForm(AmendingForm):
    """With `as_caps` the two limits are typed as most out and most in; otherwise as floor and ceiling.

    A major has only the fields that its rule needs: the rule as it was sent, if the form is bound.
    """

    def __init__(
        self, round: Round, majors: list[Major], grid: Grid, as_caps: bool, asks_rules: bool, **options: Any
    ) -> None:
        super().__init__(**options)
        self.round, self.majors, self.grid, self.as_caps = round, majors, dict(grid), as_caps
        self.asks_rules = asks_rules or round.has_plan_table or any(one.leaving for one in grid.values())
        self.first_choice_majors = round.first_choice_majors()
        low, high = (_("Most out"), _("Most in")) if as_caps else (_("Floor"), _("Ceiling"))
        self.labels = {"enrolled": _("Enrolled"), "low": low, "high": high}
        self.data = self.data.copy()  # type: ignore[attr-defined]
        for major in majors:
            for part, field in self._fields(major).items():
                field.label = f"{major} · {field.label}"
                field.widget.attrs |= {"aria-label": field.label, "title": field.label}
                self.fields[f"{part}_{major.pk}"] = field
        self.parts = [part for part in self.labels if any(f"{part}_{pk}" in self.fields for pk in grid)]
        self.headings = [self.labels[part] for part in self.parts]
        self.ask_revision_and_reason(round)

    def _fields(self, major: Major) -> dict[str, forms.Field]:
        limits = sent = self.grid[major.pk]
        fields: dict[str, forms.Field] = {}
        if self.asks_rules:
            usual = [("", gettext("The round's rule"))]
            fields["leaving"] = forms.ChoiceField(
                label=_("Rule on leaving"),
                choices=[*usual, *Leaving.choices],
                initial=limits.leaving,
                required=False,
            )
            sent = replace(limits, leaving=self.data.get(f"leaving_{major.pk}", limits.leaving))
        needed = sent.in_force(self.round)
        low, high = (limits.most_out, limits.most_in) if self.as_caps else (limits.floor, limits.ceiling)
        if "enrolled" in needed:
            fields["enrolled"] = count_field(self.labels["enrolled"], initial=limits.enrolled)
            if "enrolled" not in limits.in_force(self.round):
                self.data.setdefault(f"enrolled_{major.pk}", limits.enrolled)  # type: ignore[attr-defined]
        if "floor" in needed:
            fields["low"] = count_field(self.labels["low"], initial=low)
            if "floor" not in limits.in_force(self.round):
                text = gettext("Its leavers will be ranked, so fill this in too.")
                fields["low"].error_messages = {**fields["low"].error_messages, "required": text}
        if "ceiling" in needed:
            fields["high"] = count_field(self.labels["high"], initial=high, required=False)
            fields["open"] = forms.BooleanField(
                label=_("Takes applications"), initial=limits.takes_applications, required=False
            )
        if self.round.quotas_limit_choices:
            fields["later"] = forms.BooleanField(
                label=_("Takes later choices"),
                initial=major.pk not in self.first_choice_majors,
                required=False,
            )
        return fields

    def later_choices(self) -> dict[int, bool]:
        names = {major.pk: f"later_{major.pk}" for major in self.majors}
        return {pk: self.cleaned_data[name] for pk, name in names.items() if name in self.fields}

    def _cell(self, part: str, major: Major) -> forms.BoundField | None:
        name = f"{part}_{major.pk}"
        return self[name] if name in self.fields else None

    def _room(self, major: Major) -> str:
        """The limits in the form in which they are not typed."""
        limits = self.grid[major.pk]
        most = "∞" if limits.ceiling is None else limits.ceiling if self.as_caps else limits.most_in
        sides = (
            {"low": limits.floor, "high": most}
            if self.as_caps
            else {"low": f"−{limits.most_out}", "high": f"+{most}"}
        )
        shown = [str(side) for part, side in sides.items() if f"{part}_{major.pk}" in self.fields]
        return (" – " if self.as_caps else " / ").join(shown) or "—"

    def rows(self) -> list[GridRow]:
        return [
            GridRow(
                major,
                [self._cell(part, major) for part in self.parts],
                self._cell("open", major),
                self._cell("later", major),
                self._cell("leaving", major),
                self.grid[major.pk],
                self._room(major),
            )
            for major in self.majors
        ]

    def clean(self) -> None:
        for major in self.majors:
            names = {part: f"{part}_{major.pk}" for part in (*self.labels, "open", "leaving")}
            if any(name in self.errors for name in names.values()):
                continue
            typed = {part: self.cleaned_data[name] for part, name in names.items() if name in self.fields}
            limits = self._typed(self.grid[major.pk], typed)
            if fault := limits.fault():
                is_low = limits.floor > limits.enrolled
                self.add_error(names["low" if is_low else "high" if "high" in typed else "enrolled"], fault)
            else:
                self.grid[major.pk] = limits

    def _typed(self, old: Limits, typed: dict[str, Any]) -> Limits:
        limits = replace(
            old.resized(typed.get("enrolled", old.enrolled)),
            takes_applications=typed.get("open", old.takes_applications),
            leaving=typed.get("leaving", old.leaving),
        )
        if self.as_caps:
            return limits.with_caps(typed.get("low", limits.most_out), typed.get("high"))
        return replace(limits, floor=typed.get("low", limits.floor), ceiling=typed.get("high"))
