"""The form in which one condition is built, a line for each test."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from transfer_portal.catalog.facts import BUILT_IN, COLUMN, COURSE, fact_label
from transfer_portal.catalog.models import Major
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.labels import cohort_label
from transfer_portal.rounds.condition_values import LineReader
from transfer_portal.rounds.conditions import COHORT, COLLEGE, MAJOR, ROUTE, Comparison, Condition, Mode, Test
from transfer_portal.rounds.forms import AmendingForm
from transfer_portal.rounds.models import Round

PARTS = ("fact", "course", "comparison", "value")
FEWEST_LINES, MOST_LINES = 4, 20


class ConditionForm(AmendingForm):
    """A preview is checked like the rest, but needs no reason yet."""

    def __init__(self, round: Round, major: Major | None, old: Condition | None, **options: Any) -> None:
        super().__init__(**options)
        self.reader, self.is_preview = LineReader(round), "preview" in self.data
        tests = old.tests if old else ()
        for number, test in enumerate(tests, 1):
            self.initial.update({f"{part}{number}": text for part, text in self.reader.typed(test).items()})
        given = self.data if self.is_bound else self.initial
        used = [n for n in range(1, MOST_LINES + 1) if any(given.get(f"{part}{n}") for part in PARTS)]
        self.numbers = range(1, min(max(FEWEST_LINES, max(used, default=0) + 2), MOST_LINES) + 1)
        facts = self._facts(round, tests)
        for number in self.numbers:
            self.fields |= {f"{part}{number}": field for part, field in _line(facts).items()}
        self.fields["mode"] = forms.ChoiceField(
            label=_("With several lines"),
            choices=Mode,
            widget=forms.RadioSelect,
            required=False,
            initial=old.mode if old and len(tests) > 1 else None,
        )
        if len(cohorts := sorted({*round.cohorts, *(old.cohorts if old else ())})) > 1:
            self.fields["cohorts"] = forms.MultipleChoiceField(
                label=_("Only for these cohorts"),
                help_text=_("With none ticked, it is for every cohort."),
                choices=[(cohort, cohort_label(cohort)) for cohort in cohorts],
                widget=forms.CheckboxSelectMultiple,
                required=False,
                initial=list(old.cohorts) if old else [],
            )
        if major and not old:
            others = Major.objects.filter(college=major.college_id, plans__round=round).exclude(pk=major.pk)
            if others := others.distinct():
                self.fields["also"] = forms.ModelMultipleChoiceField(
                    others,
                    label=_("Add it to these majors of the college too"),
                    widget=forms.CheckboxSelectMultiple,
                    required=False,
                )
        self.ask_revision_and_reason(round)
        if self.is_preview and "reason" in self.fields:
            self.fields["reason"].required = False

    def _facts(self, round: Round, tests: tuple[Test, ...]) -> list[tuple[str, str]]:
        # A column that is no longer kept stays on offer to the condition that names it.
        keys = dict.fromkeys([*self.reader.keys, *(test.fact for test in tests)])
        return [
            ("", "—"),
            *((key, fact_label(key)) for key in keys if key.startswith(COLUMN)),
            (COURSE, _("A course's mark")),
            *((key, fact_label(key)) for key in BUILT_IN),
            (MAJOR, _("Current major")),
            (COLLEGE, _("Current college")),
            (COHORT, _("Cohort")),
            *([(ROUTE, _("Route"))] if round.has_plan_table else []),
        ]

    def lines(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}{number}"] for part in PARTS] for number in self.numbers]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        tests = tuple(dict.fromkeys(filter(None, map(self._test, self.numbers))))
        if not tests and not self.errors:
            self.add_error("fact1", _("Choose the fact that the condition is about."))
        if len(tests) > 1 and not data.get("mode") and "mode" not in self.errors:
            self.add_error("mode", _("Say whether one line is enough, or all must hold."))
        if not self.errors:
            mode = data["mode"] if len(tests) > 1 else Mode.ALL
            data["condition"] = Condition(tests, mode, tuple(sorted(data.get("cohorts", ()))))
        return data

    def _test(self, number: int) -> Test | None:
        names = [f"{part}{number}" for part in PARTS]
        if self.errors.keys() & names:
            return None
        fact, course, comparison, value = (self.cleaned_data[name] for name in names)
        if not fact:
            if value:
                self.add_error(names[0], _("Choose a fact, or clear this line's value."))
            return None
        try:
            return self.reader.read(fact, course, comparison, value)
        except Refusal as refusal:
            self.add_error(f"{refusal.field}{number}", str(refusal))
            return None


def _line(facts: list[tuple[str, str]]) -> dict[str, forms.Field]:
    comparisons = [("", "—"), *Comparison.choices]
    course = forms.TextInput({"list": "courses", "autocomplete": "off"})
    return {
        "fact": forms.ChoiceField(label=_("Fact"), choices=facts, required=False),
        "course": forms.CharField(label=_("Course"), max_length=100, required=False, widget=course),
        "comparison": forms.ChoiceField(label=_("Comparison"), choices=comparisons, required=False),
        "value": forms.CharField(label=_("Compared with"), max_length=2000, required=False),
    }
