from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.forms import ReasonField
from transfer_portal.core.tables import SearchForm
from transfer_portal.intake.labels import cohort_label
from transfer_portal.publication.models import MajorResult, Transfer
from transfer_portal.transfers import layouts
from transfer_portal.transfers.arrivals import MAX_CLASS_LENGTH
from transfer_portal.transfers.models import ExportColumn
from transfer_portal.transfers.queries import NEW_CLASS, STATES, classes_of

STATE_LABELS = {
    "all": _("All"),
    "in-force": pgettext_lazy("transfer", "In force"),
    "no-class": _("No class yet"),
    "not-reported": _("Not reported"),
    "reported": _("Reported"),
    "revoked": pgettext_lazy("transfer", "Revoked"),
}


class TransferFilter(SearchForm):
    """`majors` are those to offer on the `side`, and `state` applies unless another is chosen."""

    college = forms.TypedChoiceField(required=False, coerce=int, empty_value=None)
    major = forms.TypedChoiceField(required=False, coerce=int, empty_value=None)
    state = forms.ChoiceField(label=_("Status"), required=False)

    def __init__(
        self, data: QueryDict, majors: Iterable[MajorResult], *, side: str = "to_major", state: str = "all"
    ) -> None:
        super().__init__(data)
        self.majors, self.side, self.usual_state = list(majors), side, state
        self.fields["q"].widget.attrs["placeholder"] = gettext("Number, name or class")
        colleges = {one.college_id: one.college_label for one in self.majors}
        labels = (
            (_("New college"), _("New major"))
            if side == "to_major"
            else (_("Former college"), _("Former major"))
        )
        self._offer("college", labels[0], [("", _("All")), *colleges.items()])
        self._offer("major", labels[1], [("", _("All")), *((one.major_id, str(one)) for one in self.majors)])
        others = [choice for choice in STATE_LABELS.items() if choice[0] != state]
        self._offer("state", _("Status"), [("", STATE_LABELS[state]), *others])
        if len(colleges) < 2:
            del self.fields["college"]

    def _offer(self, name: str, label: Any, choices: list[Any]) -> None:
        self.fields[name].label = label
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    @property
    def chosen_state(self) -> str:
        return (self.is_valid() and self.cleaned_data.get("state")) or self.usual_state

    def narrow(self, transfers: QuerySet[Transfer]) -> QuerySet[Transfer]:
        """A filter that is not understood finds nobody, so that an export never holds more than was meant."""
        if not self.is_valid():
            return transfers.none()
        transfers = transfers.filter(STATES.get(self.chosen_state, Q()))
        if college := self.cleaned_data.get("college"):
            own = [one.major_id for one in self.majors if one.college_id == college]
            transfers = transfers.filter(**{f"{self.side}__in": own})
        if major := self.cleaned_data["major"]:
            transfers = transfers.filter(**{self.side: major})
        if words := self.words():
            searched = ("result__number", "result__name", "from_class", "class_now")
            transfers = transfers.alias(class_now=NEW_CLASS).filter(
                Q(*((f"{name}__icontains", words) for name in searched), _connector=Q.OR)
            )
        return transfers


class ClassesForm(forms.Form):
    """One class for the ticked students of each major and cohort."""

    def __init__(
        self, *, transfers: Iterable[Transfer], majors: Mapping[int, MajorResult], **options: Any
    ) -> None:
        super().__init__(**options)
        self.members: dict[str, list[Transfer]] = defaultdict(list)
        for one in transfers:
            self.members[f"class-{one.to_major_id}-{one.to_cohort}"].append(one)
        for name, (first, *others) in self.members.items():
            place = {"major": majors[first.to_major_id], "cohort": cohort_label(first.to_cohort)}
            self.fields[name] = forms.CharField(
                label=gettext("Class in %(major)s, %(cohort)s") % place,
                max_length=MAX_CLASS_LENGTH,
                initial=first.new_class if all(one.new_class == first.new_class for one in others) else "",
                widget=forms.TextInput({"list": f"id_{name}_classes", "autocomplete": "off"}),
            )

    def groups(self) -> Iterator[tuple[forms.BoundField, list[Transfer], list[tuple[str, int]]]]:
        """Each field, with its students and the classes that it offers."""
        for name, members in self.members.items():
            yield self[name], members, classes_of(members[0].to_major_id, members[0].to_cohort)

    def classes(self) -> dict[int, str]:
        return {one.pk: self.cleaned_data[name] for name, members in self.members.items() for one in members}


class RevocationForm(forms.Form):
    cause = forms.ChoiceField(label=_("Why it was revoked"), choices=Transfer.Cause, widget=forms.RadioSelect)
    reason = ReasonField(
        help_text=_("The student and the office read this. The colleges are told only the cause.")
    )


class ColumnsForm(forms.Form):
    """A row for every column that there is, with those in use first."""

    def __init__(self, *, columns: Sequence[ExportColumn], **options: Any) -> None:
        super().__init__(**options)
        used = [one.key for one in columns]
        offered = [*columns, *(layouts.column(key) for key in layouts.LABELS if key not in used)]
        self.keys = [one.key for one in offered]
        for place, one in enumerate(offered, 1):
            fields: dict[str, forms.Field] = {
                "use": forms.BooleanField(label=_("Export it"), initial=one.key in used),
                "place": forms.IntegerField(label=_("Order"), initial=place, min_value=1, max_value=999),
                "header": forms.CharField(label=_("Heading in the file"), initial=one.header, max_length=100),
            }
            if one.key in layouts.FIXED_TEXTS:
                fields["text"] = forms.CharField(label=_("Fixed text"), initial=one.text, max_length=100)
            for part, field in fields.items():
                field.required = False
                field.label = field.widget.attrs["aria-label"] = f"{layouts.LABELS[one.key]} · {field.label}"
                self.fields[f"{one.key}-{part}"] = field

    def rows(self) -> Iterator[dict[str, object]]:
        for key in self.keys:
            names = {part: f"{key}-{part}" for part in ("use", "place", "header", "text")}
            fields = {part: self[name] for part, name in names.items() if name in self.fields}
            yield {"label": layouts.LABELS[key], **fields}

    def clean(self) -> None:
        if not any(self.cleaned_data.get(f"{key}-use") for key in self.keys):
            raise forms.ValidationError(gettext("Tick at least one column."))

    def columns(self) -> list[ExportColumn]:
        data = self.cleaned_data

        def order(key: str) -> tuple[int, int]:
            """A column that was given another's number takes that place, and the others close up."""
            was = self.keys.index(key) + 1
            place = data[f"{key}-place"] or was
            return place, (place > was) - (place < was)

        return [
            ExportColumn(
                key=key,
                header=data[f"{key}-header"] or str(layouts.LABELS[key]),
                text=data.get(f"{key}-text", ""),
            )
            for key in sorted(self.keys, key=order)
            if data[f"{key}-use"]
        ]
