"""One paper application, as the office keys it in."""

from itertools import groupby
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.checks import Admission, timing_obstacle
from transfer_portal.applications.forms import MAX_STATEMENT_LENGTH, ConsentField, StatementField
from transfer_portal.applications.models import choice_keys
from transfer_portal.applications.paper import replacement_warning
from transfer_portal.applications.phones import PhoneField, normalise
from transfer_portal.applications.services import Answers
from transfer_portal.applications.summaries import labels
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.forms import ReasonField


class PaperForm(forms.Form):
    """Only the form's shape is checked here. The service says whether the student may apply."""

    accepts_lower_year = ConsentField(_("Accepts dropping a year"))
    phone = PhoneField()
    statement = StatementField(
        label=_("Statement"),
        required=False,
        max_length=MAX_STATEMENT_LENGTH,
        widget=forms.Textarea({"rows": 3}),
    )
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, admission: Admission, student: Student, **options: Any) -> None:
        super().__init__(**options)
        round, existing = admission.round, admission.existing.get(student.pk)
        self.existing, self.keys = existing, choice_keys(round, round.max_choices)
        self._ask_for_choices(admission, student)
        self.order_fields([*self.keys, "route"])
        self.fields["phone"].widget.attrs["autocomplete"] = "off"
        self.initial["phone"] = (existing and existing.phone) or normalise(student.phone)
        self.initial["version"] = existing.version if existing else 0
        if existing and existing.is_standing:
            self.fields["replaces"] = forms.BooleanField(
                label=replacement_warning(round, existing), required=False
            )
        if late := timing_obstacle(round):
            why = gettext("It is kept in the audit log.")
            self.fields["reason"] = ReasonField(
                label=gettext("Why it is entered now"), help_text=f"{late} {why}"
            )

    def _ask_for_choices(self, admission: Admission, student: Student) -> None:
        offered = [pk for pk in admission.plans if admission.open_majors.get(pk) and pk != student.major_id]
        majors = Major.objects.filter(pk__in=offered).select_related("college").order_by("college", "code")
        self.majors = {str(major.pk): major for major in majors}
        by_college = [
            (str(college), [(major.pk, str(major)) for major in group])
            for college, group in groupby(majors, lambda major: major.college)
        ]
        for key, label in zip(self.keys, labels(admission.round, len(self.keys)), strict=True):
            self.fields[key] = forms.ChoiceField(
                label=label, choices=[("", "—"), *by_college], required=key == self.keys[0]
            )
        plans = [plan for major in majors for plan in admission.open_plans(student, major)]
        if routes := sorted({plan.route for plan in plans} - {""}):
            self.fields["route"] = forms.ChoiceField(
                label=gettext("Route"),
                help_text=gettext("For any but the ordinary route, check the evidence on paper."),
                choices=[("", gettext("Ordinary")), *zip(routes, routes, strict=True)],
                required=False,
                initial="",
                widget=forms.RadioSelect,
            )
        if not any(plan.may_drop_a_year(student.cohort) for plan in plans):
            del self.fields["accepts_lower_year"]

    def clean(self) -> None:
        """Neither a gap among the choices nor the loss of an application may pass unnoticed."""
        for key, later in zip(self.keys, self.keys[1:], strict=False):
            if self.cleaned_data.get(key) == "" and self.cleaned_data.get(later):
                self.add_error(key, gettext("Fill this in, or move the later choices up."))
        if self.existing and not self.errors and self.cleaned_data.get("replaces") is False:
            answers = self.answers()
            if not self.existing.stands_for(answers.majors, answers.route):
                self.add_error("replaces", gettext("Tick this to replace it."))

    def answers(self) -> Answers:
        data = self.cleaned_data
        return Answers(
            [self.majors[data[key]] for key in self.keys if data[key]],
            data["statement"],
            data.get("accepts_lower_year", False),
            route=data.get("route", ""),
            phone=data["phone"],
        )
