"""The one form of a scheme, with a form inside it for each step."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.assessments.arithmetic import MAX_PLACES
from transfer_portal.assessments.designs import (
    MAX_STEPS,
    SCHEME_FIELDS,
    STEP_FIELDS,
    Design,
    faults,
    unused_fields,
    usable_facts,
)
from transfer_portal.assessments.effects import steps_in_use
from transfer_portal.assessments.models import STEP_KEY, Scheme, Step
from transfer_portal.audit.log import values_of
from transfer_portal.catalog.facts import fact_label
from transfer_portal.core.decimals import as_text
from transfer_portal.core.forms import ReasonField
from transfer_portal.rounds.models import Stage
from transfer_portal.sheets import cells
from transfer_portal.uploads.forms import CellField

TIE_KEYS = 4
TOKEN = re.compile(r"(new)?[0-9]{1,18}")
Choices = list[tuple[str, Any]]


class FigureField(CellField):
    """Text, because a browser sends nothing for a number that it cannot read."""

    def __init__(self, label: Any, *, whole: bool = False, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal"})
        parse = cells.count if whole else cells.score
        super().__init__(parse, label=label, max_length=20, widget=widget, empty_value=None, **options)

    def prepare_value(self, value: Any) -> Any:
        return value if isinstance(value, str) else as_text(value)


class StepForm(forms.Form):
    """Its prefix is "step-" and the step's id, or a word such as "new1"."""

    name = forms.CharField(label=_("Name of the step"), max_length=50)
    source = forms.ChoiceField(label=_("Mark comes from"), choices=Step.Source.choices)
    weight = FigureField(_("Weight (%), or points for a bonus"))
    full_mark = FigureField(_("Full mark"))
    pass_mark = FigureField(_("Pass mark"), required=False)
    is_bonus = forms.BooleanField(
        label=_("A bonus: its full mark adds these points to the total"), required=False
    )
    panel_size = FigureField(_("Fewest assessors"), whole=True)
    panel_rule = forms.ChoiceField(label=_("The panel's mark"), choices=Step.PanelRule.choices)
    shortlist_multiple = FigureField(
        _("Shortlist, as a multiple of the seats"),
        required=False,
        help_text=_("Such as 1.2. Left empty, everybody who is still in the running takes this step."),
    )
    line_ties = forms.ChoiceField(label=_("Ties at the line"), choices=Step.LineTies.choices)

    def __init__(self, token: str, facts: Choices, is_in_use: bool, **options: Any) -> None:
        super().__init__(prefix=f"step-{token}", **options)
        self.token, self.key, self.is_in_use = token, STEP_KEY + token, is_in_use
        self.fields["fact"] = forms.ChoiceField(
            label=_("Fact"),
            choices=[("", "—"), *facts],
            help_text=_(
                "For a yes-or-no column, set the full mark to 1. "
                "If a column or a course is missing here, ask the office to upload it."
            ),
        )

    def clean(self) -> dict[str, Any]:
        """A field that the page hides is neither checked nor kept."""
        for name in unused_fields(self.cleaned_data):
            self.errors.pop(name, None)
            self.cleaned_data.pop(name, None)
        return self.cleaned_data


class ChangeForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(
        label=_("Reason for the change"),
        help_text=_("The round has opened, so everybody will see this change and its reason."),
        error_messages={"required": _("Give a reason for this change.")},
    )

    def __init__(self, scheme: Scheme, **options: Any) -> None:
        super().__init__(**options)
        self.initial.setdefault("revision", scheme.revision)
        if scheme.round.stage == Stage.DRAFT:
            del self.fields["reason"]


class SchemeForm(ChangeForm):
    """Opens with the `design`: the stored one or, for an unsaved scheme, a suggestion.

    The buttons named "arrange" add, move or remove a step. The form then comes back as typed, and unchecked.
    """

    name = forms.CharField(label=_("Name of the scheme"), max_length=100)
    plans = forms.TypedMultipleChoiceField(
        coerce=int,
        label=_("Plans that use it"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("A student who chose several of them takes each step once. Each plan is ranked apart."),
        error_messages={"invalid_choice": _("One of these plans is no longer free. Tick the plans again.")},
    )
    full_mark = FigureField(_("Full mark of the total"))
    pass_mark = FigureField(_("Pass mark of the total"), required=False)
    places = forms.TypedChoiceField(
        label=_("Decimal places"), coerce=int, choices=[(n, n) for n in range(MAX_PLACES + 1)]
    )
    note = forms.CharField(
        label=_("Further information for applicants"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
    )
    confirmed = forms.BooleanField(label=_("I have read this, and want to save the change"), required=False)

    def __init__(self, design: Design, data: QueryDict | None = None) -> None:
        scheme, typed = design.scheme, data if data and "arrange" in data else None
        super().__init__(scheme, data=None if typed else data)
        self.scheme, self.stored = scheme, design if scheme.pk else None
        self.initial.update(values_of(scheme, SCHEME_FIELDS), plans=[plan.pk for plan in design.plans])
        self._offer_plans(design)
        facts = [(key, fact_label(key)) for key in usable_facts(self.stored)]
        tokens = [key.removeprefix(STEP_KEY) for key in design.steps]
        if data is not None:
            tokens = list(dict.fromkeys(filter(TOKEN.fullmatch, data.getlist("steps"))))[:MAX_STEPS]
        in_use = {*map(str, steps_in_use(scheme))} if self.stored else set()
        self.steps = []
        for token in _arranged(tokens, typed.get("arrange", "")) if typed else tokens:
            # A step that was just added is blank, even if it has the word of a suggested one.
            step = Step() if typed else design.steps.get(STEP_KEY + token, Step())
            initial = values_of(step, STEP_FIELDS)
            form = StepForm(token, facts, token in in_use, data=None if typed else data, initial=initial)
            if typed and token in tokens:
                _show(form, typed)
            self.steps.append(form)
        self._offer_tie_keys(facts)
        if typed:
            _show(self, typed)

    def _offer_plans(self, design: Design) -> None:
        plans = self.scheme.round.plans.with_terms()
        free = plans.of_colleges([self.scheme.college_id]).filter(assessed_by=None)
        self.offered = {plan.pk: plan for plan in [*design.plans, *free]}
        field = cast(forms.ChoiceField, self.fields["plans"])
        field.choices = [(pk, str(plan)) for pk, plan in self.offered.items()]

    def _offer_tie_keys(self, facts: Choices) -> None:
        steps = [(form.key, form["name"].value() or _title(n)) for n, form in enumerate(self.steps, 1)]
        choices = [("", "—"), (gettext("Steps of the scheme"), steps), (gettext("From the roster"), facts)]
        keys = self.scheme.tie_keys
        for place, key in enumerate([*keys, *[""] * (TIE_KEYS - len(keys))], 1):
            self.fields[f"tie{place}"] = forms.ChoiceField(
                label=gettext("Tie-breaker %(number)s") % {"number": place},
                choices=choices,
                initial=key,
                required=False,
            )

    @property
    def tie_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith("tie")]

    @property
    def next_token(self) -> str:
        """That of a step added now. Empty when the scheme is full."""
        return _new_token([form.token for form in self.steps]) if len(self.steps) < MAX_STEPS else ""

    def clean(self) -> dict[str, Any]:
        """Puts each of the design's faults beside its field, and every step's errors at the top as well."""
        values, steps = self.cleaned_data, {form.key: form for form in self.steps}
        # Without a reason, the rest can still be checked.
        if all(form.is_valid() for form in self.steps) and not self.errors.keys() - {"reason"}:
            values["design"] = self._design()
            for step, field, text in faults(values["design"], self.stored):
                steps.get(step, self).add_error("tie1" if field == "tie_keys" else field or None, text)
        for number, form in enumerate(self.steps, 1):
            for name, errors in form.errors.items():
                where = f"{form['name'].value() or _title(number)} · {form[name].label}"
                self.add_error(None, f"{where} — {' '.join(map(str, errors))}")
        values["confirmed"] = cast(QueryDict, self.data).getlist("losses") if values.get("confirmed") else []
        return values

    def _design(self) -> Design:
        values = self.cleaned_data | {
            "tie_keys": [key for field in self.tie_fields if (key := self.cleaned_data[field.name])]
        }
        scheme = Scheme(
            round=self.scheme.round,
            college_id=self.scheme.college_id,
            **{name: values[name] for name in SCHEME_FIELDS},
        )
        steps = {form.key: Step(**form.cleaned_data) for form in self.steps}
        return Design(scheme, steps, [self.offered[pk] for pk in {*values["plans"]}])


def _title(number: int) -> str:
    return gettext("Step %(number)s of the scheme") % {"number": number}


def _new_token(tokens: Sequence[str]) -> str:
    return next(new for number in count(1) if (new := f"new{number}") not in tokens)


def _arranged(tokens: Sequence[str], wish: str) -> list[str]:
    found, (verb, _colon, token) = list(tokens), wish.partition(":")
    if verb == "add" and len(found) < MAX_STEPS:
        found.append(_new_token(found))
    elif verb == "remove" and token in found:
        found.remove(token)
    elif verb == "up" and token in found[1:]:
        place = found.index(token)
        found.insert(place - 1, found.pop(place))
    return found


def _show(form: forms.Form, typed: QueryDict) -> None:
    """Fill an unbound form with what was typed."""
    for field in form:
        form.initial[field.name] = field.field.widget.value_from_datadict(
            typed, MultiValueDict(), field.html_name
        )
