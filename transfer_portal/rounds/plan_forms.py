"""The grid in which plans are typed, and the forms that copy another round's."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.lookups import StoredColleges, StoredMajors
from transfer_portal.intake.labels import cohort_label, receiving_label
from transfer_portal.intake.terms import BY_COLLEGE, MAX_SEATS, Limit, OpenTo, Terms
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.forms import AmendingForm
from transfer_portal.rounds.models import AdmissionPlan, Arrivals, Round
from transfer_portal.rounds.plans import Wanted, table_faults
from transfer_portal.rounds.quota_forms import count_field
from transfer_portal.sheets import no_limit, plan_cells, plan_rows
from transfer_portal.sheets.cells import NO_LIMIT, BadCell
from transfer_portal.sheets.major_lists import split_majors

MAX_ROWS = 500
RARE_FIELDS = ("receiving_cohort", "open_to", "route", "has_ceiling", "enrolled", "first_choices_only")


class PlanForm(forms.Form):
    """One row. Majors and the college are typed by name, since a menu in every row would be megabytes."""

    number = forms.IntegerField(required=False, widget=forms.HiddenInput)
    majors = forms.CharField(label=_("Receiving majors"), required=False, max_length=2000)
    college = forms.CharField(label=_("Receiving college"), required=False, max_length=200)
    seats = forms.CharField(label=_("Seats"), required=False, max_length=20)
    cohorts = forms.MultipleChoiceField(
        label=_("Cohorts that may apply"), required=False, widget=forms.CheckboxSelectMultiple
    )
    receiving_cohort = forms.ChoiceField(label=_("Cohort joined"), required=False)
    open_to = forms.ChoiceField(label=_("Open to"), required=False, choices=OpenTo.choices)
    route = forms.CharField(label=_("Route"), required=False, max_length=50)
    has_ceiling = forms.BooleanField(label=_("Each student who leaves frees a seat"), required=False)
    enrolled = count_field(_("Enrolled"), required=False)
    first_choices_only = forms.BooleanField(label=_("Takes first choices only"), required=False)
    delete = forms.BooleanField(label=_("Delete"), required=False)

    def __init__(self, grid: "BasePlanGrid", row: int, **options: Any) -> None:
        super().__init__(**options)
        self.grid, self.row = grid, row
        self.terms: Terms | None = None
        self.name = gettext("row %(row)d") % {"row": row}
        self.fields["cohorts"].choices = [(one, cohort_label(one)) for one in sorted(grid.round.cohorts)]  # type: ignore[attr-defined]
        self.fields["receiving_cohort"].choices = grid.cohorts_to_join  # type: ignore[attr-defined]
        self.fields["route"].widget.attrs["placeholder"] = gettext("Ordinary")
        if not grid.round.reuses_seats:
            self.fields["has_ceiling"].label = gettext("Head-count ceiling (no effect under fixed caps)")
        if not grid.round.has_several_choices:
            # Kept, since an uploaded table may say it before the round is given its choices.
            self.fields["first_choices_only"].widget = forms.HiddenInput()
        for name in ("majors", "college"):
            self.fields[name].widget.attrs["list"] = f"known-{name}"
        for name in ("majors", "college", "seats", "delete"):
            self.fields[name].widget.attrs["aria-label"] = f"{self.name} · {self.fields[name].label}"

    def rare_fields(self) -> list[forms.BoundField]:
        """Only a head-count ceiling for some cohorts has a head count."""
        return [
            self[name] for name in RARE_FIELDS if name != "enrolled" or self[name].value() not in (None, "")
        ]

    def summary(self) -> str:
        """What the row's closed part holds."""
        joined = self["receiving_cohort"].value()
        words = [
            joined
            and f"{self['receiving_cohort'].label} {receiving_label(Terms((), receiving_cohort=joined))}",
            self["open_to"].value() != OpenTo.ANYONE and dict(OpenTo.choices).get(self["open_to"].value()),
            self["route"].value(),
            *(box.value() and box.label for box in self.rare_fields() if box.widget_type == "checkbox"),
        ]
        return " · ".join(map(str, filter(None, words)))

    def clean(self) -> None:
        data = self.cleaned_data
        if data["delete"] and "number" in data:
            self.errors.clear()
        if data["delete"] or self.errors:
            return
        if data["number"] is None and not (data["majors"] or data["college"] or data["seats"]):
            return
        codes = self._codes(data["majors"])
        college = self._college(data["college"], codes)
        seats, limit = self._seats(data["seats"], data["has_ceiling"])
        if not self.errors:
            self.terms = Terms(
                majors=codes,
                college=college,
                seats=seats,
                limit=limit,
                cohorts=tuple(data["cohorts"]),
                receiving_cohort=data["receiving_cohort"],
                open_to=data["open_to"] or OpenTo.ANYONE.value,
                route=plan_cells.route(data["route"]),
                takes_later_choices=not data["first_choices_only"],
                enrolled=data["enrolled"],
            )

    def _codes(self, text: str) -> tuple[str, ...]:
        try:
            names = split_majors(text, self.grid.majors)
        except BadCell as error:
            self.add_error("majors", error.args[0])
            return ()
        if not names:
            self.add_error("majors", gettext("Name at least one major."))
        codes = []
        for name in names:
            found = sorted(self.grid.majors.candidates(name))
            if len(found) == 1:
                codes += found
            elif found:
                fault = gettext("Several majors fit: %(codes)s. Give the code.") % {"codes": join_all(found)}
                self.add_error("majors", fault)
            else:
                fault = gettext("There is no major “%(name)s”. Give its full name or its code.")
                self.add_error("majors", fault % {"name": name})
        return tuple(codes)

    def _college(self, text: str, codes: Sequence[str]) -> str:
        if college := self.grid.colleges.get(text):
            return college.name
        own = {self.grid.majors.by_code[code].college.name for code in codes}
        if text:
            self.add_error("college", gettext("There is no college “%(name)s”.") % {"name": text})
        elif len(own) > 1:
            self.add_error("college", gettext("Name the college that ranks this plan's applicants."))
        return min(own, default="")

    def _seats(self, text: str, has_ceiling: bool) -> tuple[int | None, str]:
        if text.casefold() in {*NO_LIMIT, *plan_cells.LIMITS[Limit.NONE]}:
            return None, Limit.NONE.value
        if not text.isdecimal() or int(text) > MAX_SEATS:
            self.add_error("seats", gettext("Enter a whole number of seats, or “no limit”."))
            return None, ""
        return int(text), (Limit.CEILING if has_ceiling else Limit.SEATS).value


class BasePlanGrid(forms.BaseFormSet):
    """Some of a round's plans and a few empty rows. Plans that are not in the grid stay as they are."""

    def __init__(
        self,
        round: Round,
        stored: Sequence[AdmissionPlan],
        shown: Sequence[AdmissionPlan],
        kept: Sequence[dict[str, Any]] = (),
        **options: Any,
    ) -> None:
        """`kept` are the `changed_rows` of an earlier grid. They come first."""
        self.round, self.stored, self.kept = round, stored, kept
        self.majors, self.colleges = StoredMajors(), StoredColleges()
        self.table: list[Wanted] = []
        taken = {row["number"] for row in kept}
        rows = [*kept, *(self._typed(plan) for plan in shown if str(plan.number) not in taken)]
        super().__init__(initial=rows, prefix="plan", **options)

    def changed_rows(self) -> list[dict[str, Any]]:
        """What was typed in each row that differs from its stored plan or, in a new row, from nothing."""
        stored, rows = {str(plan.number): plan for plan in self.stored}, []
        for form in self.forms:
            typed = {field.name: field.value() for field in form}
            typed["open_to"] = typed["open_to"] or OpenTo.ANYONE.value
            plan = stored.get(typed["number"])
            was = self._typed(plan) if plan else {"open_to": OpenTo.ANYONE.value}
            if any(field.has_changed(was.get(name), typed[name]) for name, field in form.fields.items()):
                rows.append(typed)
        return rows

    def get_form_kwargs(self, index: int | None) -> dict[str, Any]:
        return {"grid": self, "row": (index or 0) + 1, "empty_permitted": False}

    @cached_property
    def cohorts_to_join(self) -> list[tuple[str, str]]:
        after = [str(int(cohort) + 1) for cohort in self.round.cohorts if cohort.isdecimal()]
        known = {*self.round.cohorts, *after, *(plan.receiving_cohort for plan in self.stored)}
        values = ["", *sorted(known - {"", BY_COLLEGE}), BY_COLLEGE]
        return [(value, receiving_label(Terms((), receiving_cohort=value))) for value in values]

    def _typed(self, plan: AdmissionPlan) -> dict[str, Any]:
        return {
            "number": plan.number,
            "majors": plan_rows([plan.terms], self.majors)[0]["majors"],
            "college": plan.terms.college,
            "seats": no_limit() if plan.seats is None else str(plan.seats),
            "has_ceiling": plan.limit == Limit.CEILING,
            "first_choices_only": not plan.takes_later_choices,
            **{name: getattr(plan, name) for name in ("cohorts", "receiving_cohort", "open_to", "route")},
            "enrolled": plan.enrolled,
        }

    def clean(self) -> None:
        if any(self.errors):
            return
        typed = {form.cleaned_data["number"] for form in self.forms}
        # The others come first, so that a clash is reported at a row that can be seen.
        self.table = [Wanted(plan.number, plan.terms) for plan in self.stored if plan.number not in typed]
        rows = dict(enumerate((form for form in self.forms if form.terms), len(self.table)))
        self.table += [Wanted(form.cleaned_data["number"], form.terms) for form in rows.values()]
        elsewhere = []
        for place, text in table_faults(self.round, self.table, {at: row.name for at, row in rows.items()}):
            if place in rows:
                rows[place].add_error(None, text)
            else:
                elsewhere.append(text)
        if elsewhere:
            raise forms.ValidationError(elsewhere)


def plan_grid(empty_rows: int) -> type[BasePlanGrid]:
    return forms.formset_factory(  # type: ignore[return-value]
        PlanForm, BasePlanGrid, extra=empty_rows, max_num=MAX_ROWS, absolute_max=MAX_ROWS, validate_max=True
    )


class SaveForm(AmendingForm):
    def __init__(self, round: Round, **options: Any) -> None:
        super().__init__(**options)
        self.ask_revision_and_reason(round)


class SourceForm(forms.Form):
    def __init__(self, round: Round, **options: Any) -> None:
        super().__init__(**options)
        self.others = Round.objects.filter(arrivals=Arrivals.PLANS).exclude(plans=None).exclude(pk=round.pk)
        self.fields["source"] = forms.ModelChoiceField(self.others, label=_("Round"), empty_label=None)


class CopyForm(SaveForm):
    source_revision = forms.IntegerField(widget=forms.HiddenInput)
