from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import College, Major, Student, without_padding
from transfer_portal.catalog.roster_upload import MOST_FAILED_COURSES, RosterImporter
from transfer_portal.catalog.services import FIXED_KEYS, revision_of
from transfer_portal.core.forms import ReasonField
from transfer_portal.sheets import ROSTER, cells
from transfer_portal.uploads.forms import CellField


class ItemForm(forms.ModelForm[Any]):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(required=False, help_text=_("Needed only if the change affects a round."))

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.initial["revision"] = revision_of(self.instance)
        if self.instance.pk and (key := FIXED_KEYS.get(type(self.instance))):
            del self.fields[key]

    def validate_unique(self) -> None:
        """The service checks this, under its lock."""


class CollegeForm(ItemForm):
    name = CellField(cells.words, label=_("College"), max_length=100)
    reason = None  # type: ignore[assignment]

    class Meta:
        model = College
        fields = ["name", "name_en"]


class MajorChoiceField(forms.ModelChoiceField[Major]):
    def label_from_instance(self, major: Major) -> str:
        return f"{major.code} {major}"


class MajorForm(ItemForm):
    code = CellField(
        cells.identifier, label=_("Major code"), max_length=30, help_text=_("It cannot be changed later.")
    )
    name = CellField(cells.words, label=_("Major name"), max_length=100)

    class Meta:
        model = Major
        fields = ["code", "name", "name_en", "college"]


class StudentForm(ItemForm):
    number = CellField(
        ROSTER.field("number").parse,
        label=_("Student number"),
        max_length=32,
        help_text=_("It cannot be changed later."),
    )
    name = CellField(cells.words, label=_("Name"), max_length=100)
    cohort = CellField(
        lambda text: str(cells.cohort(text)),
        label=_("Cohort"),
        help_text=_("The year of entry, such as 2025."),
    )
    class_name = CellField(cells.label, label=_("Class"), required=False, max_length=100)
    gender = CellField(cells.label, label=_("Gender"), required=False, max_length=10)
    phone = CellField(cells.phone, label=_("Phone"), required=False, max_length=40)
    gpa = forms.DecimalField(label=_("GPA"), required=False, min_value=0, max_value=100, decimal_places=4)
    login_name = CellField(
        cells.login,
        label=_("Login name"),
        required=False,
        max_length=150,
        help_text=RosterImporter.hints["login"],
    )
    failed_courses = forms.IntegerField(
        label=_("Failed courses"), required=False, min_value=0, max_value=MOST_FAILED_COURSES
    )
    subjects = CellField(
        cells.subjects,
        label=_("Entrance-exam subjects"),
        required=False,
        max_length=200,
        help_text=_("With commas between them."),
    )

    class Meta:
        model = Student
        fields = [
            "number",
            "name",
            "major",
            "cohort",
            "class_name",
            "gender",
            "phone",
            "gpa",
            "email",
            "login_name",
            "category",
            "failed_courses",
            "subjects",
            "has_transferred",
            "is_enrolled",
        ]
        field_classes = {"major": MajorChoiceField}

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.initial["subjects"] = "、".join(self.instance.subjects)
        if self.instance.gpa is not None:
            self.initial["gpa"] = without_padding(self.instance.gpa)

    def clean_subjects(self) -> list[str]:
        return list(self.cleaned_data["subjects"])


class BlankForm(forms.Form):
    blank_means = CellField(
        cells.words,
        label=_("An empty cell means"),
        required=False,
        max_length=50,
        help_text=_("Such as 无, 否 or 0. Leave this empty if an empty cell means that the fact is unknown."),
    )
    # What it meant when the form was opened.
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = ReasonField(required=False, help_text=_("Needed only if the change affects a round."))
