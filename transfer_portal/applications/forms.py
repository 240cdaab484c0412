from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.checks import missing_evidence, must_drop_a_year
from transfer_portal.applications.models import Application, cohort_label
from transfer_portal.applications.services import Answers
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.evidence import EvidenceForm
from transfer_portal.core.tables import SearchForm
from transfer_portal.rounds.models import AdmissionPlan

MOST_CHARACTERS = 3000


class StatementField(forms.CharField):
    def to_python(self, value: Any) -> str:
        # Browsers send a line break as two characters but count it as one.
        return (super().to_python(value) or "").replace("\r\n", "\n")


class ApplicationForm(EvidenceForm):
    statement = StatementField(
        label=_("Statement"),
        help_text=_("Why you want this major, and how you have prepared for it. At most 3,000 characters."),
        max_length=MOST_CHARACTERS,
        error_messages={"required": _("Write why you are applying.")},
        widget=forms.Textarea({"rows": 8}),
    )
    accepts_lower_year = forms.TypedChoiceField(
        label=_("If the college asks you to join the year below, do you accept?"),
        choices=[("yes", _("Yes, I accept dropping a year")), ("no", _("No, I do not accept it"))],
        coerce="yes".__eq__,
        error_messages={"required": _("Choose one of the two answers.")},
        widget=forms.RadioSelect,
    )
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(
        self,
        student_id: int,
        current: Application | None = None,
        plans: Sequence[AdmissionPlan] = (),
        cohort: str = "",
        **options: Any,
    ) -> None:
        """`plans` are those that fit this student of `cohort`. The form asks only what they need."""
        super().__init__(f"student {student_id}", **options)
        self.cohort, self.plans = cohort, {plan.route: plan for plan in plans}
        if any(self.plans):
            self.fields["route"] = forms.ChoiceField(
                label=gettext("Route"),
                help_text=gettext("For any but the ordinary route, attach evidence below."),
                choices=[(route, route or gettext("Ordinary")) for route in self.plans],
                required=False,
                initial=plans[0].route,
                widget=forms.RadioSelect,
            )
        if plans and not any(plan.may_drop_a_year(cohort) for plan in plans):
            del self.fields["accepts_lower_year"]
        elif plans and all(plan.terms.drops_a_year(cohort) for plan in plans):
            self.fields["accepts_lower_year"].label = gettext("Do you accept dropping a year?")
        if current:
            answers = Answers.of(current)
            self.attach(answers.evidence)
            self.initial["statement"] = answers.statement
            if answers.route in self.plans:
                self.initial["route"] = answers.route
            if current.may_drop_a_year:
                self.initial["accepts_lower_year"] = "yes" if answers.accepts_lower_year else "no"
        self.initial["version"] = current.version if current else 0

    @property
    def plan(self) -> AdmissionPlan | None:
        return self.plans.get(self.cleaned_data.get("route", ""))

    @property
    def cohort_joined(self) -> str:
        return cohort_label(self.plan, self.cohort) if self.plan else ""

    def clean(self) -> None:
        """Say now what the service would refuse only after the check page."""
        data, plan = self.cleaned_data, self.plan
        if plan and plan.terms.drops_a_year(self.cohort) and data.get("accepts_lower_year") is False:
            self.add_error("accepts_lower_year", must_drop_a_year(plan))
        if "evidence" in data and (missing := missing_evidence(data.get("route", ""), data["evidence"])):
            self.add_error("evidence", missing)

    def answers(self, major: Major) -> Answers:
        data = self.cleaned_data
        accepts = data.get("accepts_lower_year", False)
        return Answers([major], data["statement"], accepts, data["evidence"], data.get("route", ""))


class MajorSearch(SearchForm):
    college = forms.ModelChoiceField(
        College.objects.all(), label=_("College"), required=False, empty_label=_("All")
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["q"].label = gettext("Major's name or code")


class ApplicationSearch(SearchForm):
    major = forms.ModelChoiceField(
        Major.objects.all(), label=_("Major"), required=False, empty_label=_("All")
    )
    status = forms.ChoiceField(
        label=_("Status"), choices=[("", _("All")), *Application.Status.choices], required=False
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["q"].label = gettext("Name, student number or receipt code")
