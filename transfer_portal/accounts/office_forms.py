"""The administrator's forms."""

from typing import Any

from django import forms
from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.activation import new_token
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import staff_in_role
from transfer_portal.accounts.services import ROLE_FIELDS
from transfer_portal.catalog.models import College, Student
from transfer_portal.catalog.tables import cohort_choices
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import SearchForm


class RoleFilter(forms.ChoiceField):
    def __init__(self) -> None:
        roles = [(role.value, role.label) for role in Role if role != Role.STUDENT]
        super().__init__(label=_("Role"), required=False, choices=[("", _("All roles")), *roles])


class StaffSearchForm(SearchForm):
    role = RoleFilter()

    def people(self) -> QuerySet[User]:
        staff = staff_in_role(self.cleaned_data["role"] if self.is_valid() else "")
        if words := self.words():
            of_college = staff.filter(colleges__name__icontains=words)
            return staff.filter(
                Q(username__icontains=words) | Q(name__icontains=words) | Q(pk__in=of_college)
            )
        return staff


class StaffForm(forms.Form):
    username = forms.CharField(
        label=_("Login name"), max_length=150, help_text=_("Usually the staff number.")
    )
    name = forms.CharField(label=_("Name"), max_length=150)
    email = forms.EmailField(label=_("E-mail"), required=False, max_length=254)
    is_officer = forms.BooleanField(
        label=_("Officer"),
        required=False,
        help_text=_("Keeps majors and the roster, sets up and runs rounds, and answers objections."),
    )
    is_administrator = forms.BooleanField(
        label=_("Administrator"),
        required=False,
        help_text=_("Manages accounts, and announces and finalises lists."),
    )
    colleges = forms.ModelMultipleChoiceField(
        College.objects.all(),
        label=_("College staff of"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Ranks the applicants of these colleges. Colleges appear here once majors are uploaded."),
    )
    is_assessor = forms.BooleanField(
        label=_("Assessor"),
        required=False,
        help_text=_("Scores the candidates of the sittings that they are appointed to. Needs no college."),
    )
    is_auditor = forms.BooleanField(
        label=_("Auditor"),
        required=False,
        help_text=_("Reads the audit log and the access log. This role changes nothing."),
    )
    uses_cas = forms.BooleanField(
        label=_("May use the campus sign-in"),
        required=False,
        initial=True,
        help_text=_("Whoever has this login name at the campus sign-in gets this account."),
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if not settings.PORTAL_CAS_URL:
            del self.fields["uses_cas"]

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("is_active", True) and not any(data.get(name) for name in [*ROLE_FIELDS, "colleges"]):
            raise forms.ValidationError(gettext("Tick at least one role or college."))


class EditStaffForm(StaffForm):
    is_active = forms.BooleanField(
        label=_("Can sign in"),
        required=False,
        help_text=_("Untick when the person leaves. They are signed out at once, and their history stays."),
    )
    revision = forms.IntegerField(widget=forms.HiddenInput)


class CodeForm(forms.Form):
    token = forms.RegexField(r"^[\w-]{32}$", widget=forms.HiddenInput)
    by_mail = forms.BooleanField(label=_("Also send by e-mail, where there is an address"), required=False)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.initial["token"] = new_token()
        if not settings.PORTAL_SENDS_MAIL:
            del self.fields["by_mail"]


class CodeSheetForm(CodeForm):
    college = forms.ModelChoiceField(
        College.objects.all(), label=_("College"), required=False, empty_label=_("All colleges")
    )
    even_with_code = forms.BooleanField(
        label=_("Also replace unused codes"),
        required=False,
        help_text=_("For when a sheet is lost. The earlier codes stop working."),
    )
    field_order = ["role", "college", "cohort", "even_with_code"]

    def people(self) -> QuerySet[Any]:
        """In the order of the sheet."""
        raise NotImplementedError


class StaffCodeSheetForm(CodeSheetForm):
    role = RoleFilter()

    def clean(self) -> None:
        if self.cleaned_data.get("role") == Role.ASSESSOR and self.cleaned_data.get("college"):
            self.add_error("college", gettext("Assessors belong to no college. Choose all colleges."))

    def people(self) -> QuerySet[User]:
        college = self.cleaned_data["college"]
        return staff_in_role(self.cleaned_data["role"]).filter(Q(colleges=college) if college else Q())


class StudentCodeSheetForm(CodeSheetForm):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.students = Student.objects.filter(is_enrolled=True)
        choices = [("", _("All cohorts")), *cohort_choices()]
        self.fields["cohort"] = forms.ChoiceField(label=_("Cohort"), required=False, choices=choices)
        self.order_fields(self.field_order)

    def people(self) -> QuerySet[Student]:
        wanted = {"major__college": self.cleaned_data["college"], "cohort": self.cleaned_data["cohort"]}
        students = self.students.filter(**{field: value for field, value in wanted.items() if value})
        return students.only("number", "name", "major", "cohort", "class_name", "email").order_by(
            "major__college", "cohort", "class_name", "major", "number"
        )
