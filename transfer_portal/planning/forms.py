from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major
from transfer_portal.core.forms import ReasonField
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.tables import SearchForm
from transfer_portal.planning.basis import Method
from transfer_portal.planning.comparison import Group
from transfer_portal.planning.scenarios import has_floor
from transfer_portal.planning.wording import limit_value
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.quota_forms import Grid, count_field
from transfer_portal.rounds.quotas import Limits

LIMITS = ("floor", "ceiling")


class WhatIfForm(forms.Form):
    """A scratch copy of the floors and ceilings. `changes` is how it differs from the round's own."""

    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, round: Round, quotas: dict[str, Quota], grid: Grid, **options: Any) -> None:
        super().__init__(initial={"revision": round.revision}, **options)
        self.round, self.quotas = round, quotas
        self.changes: dict[str, dict[str, int | None]] = {}
        labels = {"floor": gettext("Floor"), "ceiling": gettext("Ceiling")}
        for quota in quotas.values():
            for limit in self._limits(quota):
                label = labels[limit]
                initial = getattr(grid[quota.major_id], limit)
                field = count_field(f"{quota} · {label}", initial=initial, required=limit == "floor")
                field.widget.attrs["aria-label"] = field.label
                field.present = limit_value(getattr(quota, limit))  # type: ignore[attr-defined]
                self.fields[f"{limit}_{quota.major_id}"] = field
            if not self.is_bound:
                self._note(quota, grid[quota.major_id])

    def cells(self, quota: Quota) -> list[forms.BoundField]:
        return [self[f"{limit}_{quota.major_id}"] for limit in self._limits(quota)]

    def _limits(self, quota: Quota) -> tuple[str, ...]:
        return LIMITS if has_floor(self.round, quota) else ("ceiling",)

    def clean(self) -> None:
        try:
            require_revision(self.cleaned_data.get("revision", -1), self.round.revision)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.reasons) from refusal
        for quota in self.quotas.values():
            floor, ceiling = (f"{limit}_{quota.major_id}" for limit in LIMITS)
            if floor in self.errors or ceiling in self.errors:
                continue
            limits = Limits(
                quota.enrolled, self.cleaned_data.get(floor, quota.floor), self.cleaned_data[ceiling]
            )
            if fault := limits.fault():
                self.add_error(floor if limits.floor > limits.enrolled else ceiling, fault)
            else:
                self._note(quota, limits)

    def _note(self, quota: Quota, limits: Limits) -> None:
        change = {
            name: getattr(limits, name)
            for name in self._limits(quota)
            if getattr(limits, name) != getattr(quota, name)
        }
        if change:
            self.changes[quota.major.code] = change


class AdoptForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    promise = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = ReasonField(help_text=_("It is kept in the audit log."))

    def __init__(self, round: Round, promise: str, **options: Any) -> None:
        super().__init__(initial={"revision": round.revision, "promise": promise}, **options)
        if round.stage != Stage.DRAFT:
            self.fields["reason"].help_text = _(
                "The public sees it, on the round's page and in its announcement."
            )

    def renew(self) -> None:
        """After a refusal the page shows the present effect, so the next attempt rests on that."""
        self.data = {"reason": self.data.get("reason", ""), **self.initial}


class BreakdownForm(forms.Form):
    """Which mechanism, and which side, the comparison's table of majors shows."""

    mechanism = forms.ChoiceField(label=_("Mechanism"))
    side = forms.ChoiceField(
        label=_("Count students under"),
        choices=[("arriving", _("Applied major")), ("leaving", _("Current major"))],
    )

    def __init__(self, round: Round, groups: list[Group], subject: Method, asked: Any) -> None:
        # Today's rule is in every row already, so it is offered only where all the others equal it.
        offered = groups[1:] or groups
        group_of = {method.key: group for group in offered for method in group.methods}
        self.key = (group_of.get(asked.get("mechanism")) or group_of.get(subject.key) or offered[0]).key
        self.chosen_side = "leaving" if asked.get("side") == "leaving" else "arriving"
        super().__init__(initial={"mechanism": self.key, "side": self.chosen_side})
        if round.has_plan_table:
            sides = [("arriving", _("Plan")), ("leaving", _("Current major"))]
            self.fields["side"].choices = sides  # type: ignore[attr-defined]
        self.fields["mechanism"].choices = [(one.key, one.name) for one in offered]  # type: ignore[attr-defined]


class SourceForm(forms.Form):
    source = forms.IntegerField()


class MajorFilter(SearchForm):
    """Narrows the rows of the scratch copy. A hidden row keeps what was typed in it."""

    college = forms.TypedChoiceField(label=_("College"), required=False, coerce=int, empty_value=None)
    affected = forms.BooleanField(label=_("Only majors that change"), required=False)

    def __init__(self, quotas: Iterable[Quota], data: Any) -> None:
        super().__init__(data, label_suffix="")
        colleges = {quota.major.college_id: str(quota.major.college) for quota in quotas}
        self.fields["q"].label = _("Major name or code")
        self.fields["college"].choices = [("", _("All")), *sorted(colleges.items())]  # type: ignore[attr-defined]

    def shows(self, major: Major, is_affected: bool) -> bool:
        if not self.is_valid():
            return True
        names = (major.code, major.name, major.name_en)
        return (
            any(self.words().casefold() in name.casefold() for name in names)
            and self.cleaned_data["college"] in (None, major.college_id)
            and (is_affected or not self.cleaned_data["affected"])
        )
