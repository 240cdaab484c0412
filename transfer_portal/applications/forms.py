from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.checks import missing_evidence, must_drop_a_year
from transfer_portal.applications.drafts import Draft
from transfer_portal.applications.models import Application, cohort_label
from transfer_portal.applications.services import Answers
from transfer_portal.applications.shortlist import encode
from transfer_portal.applications.wording import about_choice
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
        majors: Sequence[Major] = (),
        plans: Mapping[str, Sequence[AdmissionPlan]] | None = None,
        cohort: str = "",
        **options: Any,
    ) -> None:
        """`plans` has each major's plan by route, for a student of `cohort`. They decide what is asked."""
        super().__init__(f"student {student_id}", **options)
        self.majors, self.plans, self.cohort = list(majors), plans or {}, cohort
        if any(self.plans):
            self.fields["route"] = forms.ChoiceField(
                label=gettext("Route"),
                help_text=gettext("For any but the ordinary route, attach evidence below."),
                choices=[(route, route or gettext("Ordinary")) for route in self.plans],
                required=False,
                initial=next(iter(self.plans)),
                widget=forms.RadioSelect,
            )
        if len(majors) > 1:
            self.fields["statement"].help_text = gettext(
                "Why you want these majors, and how you have prepared for them. At most 3,000 characters."
            )
            self.fields["accepts_lower_year"].help_text = gettext("Your answer holds for all your choices.")
        every = [plan for plans in self.plans.values() for plan in plans]
        if every and not any(plan.may_drop_a_year(cohort) for plan in every):
            del self.fields["accepts_lower_year"]
        elif every and all(plan.terms.drops_a_year(cohort) for plan in every):
            self.fields["accepts_lower_year"].label = gettext("Do you accept dropping a year?")

    def start_from(self, current: Application | None, draft: Draft | None) -> None:
        """Fill the form with the submitted answers, and then with what was typed since."""
        self.initial["version"] = current.version if current else 0
        if current:
            answers = Answers.of(current)
            self.attach(answers.evidence)
            self.initial.update(statement=answers.statement, route=answers.route)
            choices = current.choices.select_related("plan")
            if any(choice.plan.may_drop_a_year(current.cohort) for choice in choices):
                self.initial["accepts_lower_year"] = "yes" if answers.accepts_lower_year else "no"
        if draft:
            self.attach(draft["evidence"])
            self.initial.update(draft["typed"])
        if self.initial.get("route") not in self.plans:
            self.initial.pop("route", None)

    def draft(self) -> Draft | None:
        """What was sent, however incomplete. None if that could not be kept whole."""
        if self.has_error("version") or self.has_error("statement", "max_length"):
            return None
        names = ("statement", "route", "accepts_lower_year")
        return Draft(
            version=self.cleaned_data["version"],
            choices=encode(self.majors),
            typed={name: self.data[name] for name in names if name in self.data},
            evidence=self.attached,
        )

    @property
    def chosen_plans(self) -> Sequence[AdmissionPlan]:
        return self.plans.get(self.cleaned_data.get("route", ""), [])

    @property
    def cohorts_joined(self) -> list[str]:
        return [cohort_label(plan, self.cohort) for plan in self.chosen_plans]

    def clean(self) -> None:
        """Say now what the service would refuse only after the check page."""
        data = self.cleaned_data
        for position, plan in enumerate(
            self.chosen_plans if data.get("accepts_lower_year") is False else (), 1
        ):
            if plan.terms.drops_a_year(self.cohort):
                self.add_error(
                    "accepts_lower_year", about_choice(self.majors, position, must_drop_a_year(plan))
                )
        if "evidence" in data and (missing := missing_evidence(data.get("route", ""), data["evidence"])):
            self.add_error("evidence", missing)

    def answers(self) -> Answers:
        data = self.cleaned_data
        accepts = data.get("accepts_lower_year", False)
        return Answers(self.majors, data["statement"], accepts, data["evidence"], data.get("route", ""))


class MajorSearch(SearchForm):
    college = forms.ModelChoiceField(
        College.objects.all(), label=_("College"), required=False, empty_label=_("All")
    )

    def __init__(self, query: QueryDict, choices: str | None = None) -> None:
        """`choices` is the list that the student is making, which each search sends along."""
        super().__init__({**query.dict(), "choices": choices})
        self.fields["q"].label = gettext("Major's name or code")
        if choices is not None:
            self.fields["choices"] = forms.CharField(label="", required=False, widget=forms.HiddenInput)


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
