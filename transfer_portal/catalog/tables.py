from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.kept_columns import cells_of
from transfer_portal.catalog.models import College, Major, Student, without_padding
from transfer_portal.core.tables import NUMBER, TEXT, CohortColumn, YesNoColumn
from transfer_portal.intake.labels import cohort_label


class EditableTable(tables.Table):
    """For an officer, names link to the page where they are changed."""

    def __init__(self, data: Any, *, may_edit: bool, **options: Any) -> None:
        super().__init__(data, **options)
        self.may_edit = may_edit

    def link(self, item: College | Major | Student, text: str) -> str:
        if not self.may_edit:
            return text
        url = reverse(f"catalog:{item._meta.model_name}", args=[item.pk])
        return format_html('<a href="{}">{}</a>', url, text)

    def render_name(self, record: College | Major | Student) -> str:
        return self.link(record, record.name)

    def value_name(self, value: str) -> str:
        return value


class MajorTable(EditableTable):
    code = tables.Column()
    name = tables.Column()
    name_en = tables.Column()
    college = tables.Column(order_by="college__name")
    student_count = tables.Column(_("Students on the roster"), attrs=NUMBER)

    class Meta:
        empty_text = _("There are no majors here. An officer uploads them, and then the roster.")

    def render_college(self, value: College) -> str:
        return self.link(value, str(value))

    def value_college(self, value: College) -> str:
        return str(value)


class CollegeTable(EditableTable):
    name = tables.Column()
    name_en = tables.Column()
    major_count = tables.Column(_("Number of majors"), attrs=NUMBER)

    class Meta:
        empty_text = _("There are no colleges here. They are added with their majors.")


class StudentTable(EditableTable):
    number = tables.Column()
    name = tables.Column()
    major = tables.Column()
    cohort = CohortColumn()
    class_name = tables.Column()
    gender = tables.Column()
    phone = tables.Column()
    gpa = tables.Column(attrs=NUMBER)
    email = tables.Column()
    category = tables.Column()
    failed_courses = tables.Column(attrs=NUMBER)
    subjects = tables.Column(orderable=False, empty_values=([],))
    has_transferred = YesNoColumn()
    status = tables.Column()

    class Meta:
        empty_text = _("There are no students here. An officer uploads the roster, after the majors.")

    def render_name(self, record: College | Major | Student) -> str:
        """An administrator cannot edit a student, but may read their facts."""
        route = "catalog:student" if self.may_edit else "catalog:facts"
        return format_html('<a href="{}">{}</a>', reverse(route, args=[record.pk]), record.name)

    def render_gpa(self, value: Decimal) -> Decimal:
        return without_padding(value)

    def render_subjects(self, value: list[str]) -> str:
        return "、".join(value)


class FactColumn(tables.Column):
    """A kept column, as the template has it, so that an export can be uploaded again."""

    def __init__(self, name: str) -> None:
        super().__init__(name, accessor="facts", orderable=False, empty_values=())

    def render(self, value: dict[str, str]) -> str:
        return cells_of(value, [self.verbose_name])[0]


class KeptColumnTable(tables.Table):
    name = tables.Column(_("Column"))
    filled = tables.Column(_("Students with a value"), attrs=NUMBER)
    blank = tables.Column(_("Empty cells"), attrs=NUMBER)
    missing = tables.Column(_("Never given"), attrs=NUMBER)
    blank_means = tables.Column(_("An empty cell means"), default=_("Unknown"))
    usual = tables.Column(_("Commonest values"), attrs=TEXT)

    class Meta:
        orderable = False
        empty_text = _("No column is kept. To keep one, tick it in the preview of a roster upload.")

    def __init__(self, data: Any, *, may_edit: bool) -> None:
        super().__init__(data)
        self.may_edit = may_edit

    def render_name(self, value: str, record: dict[str, Any]) -> str:
        url = reverse("catalog:column", args=[record["pk"]])
        return format_html('<a href="{}">{}</a>', url, value) if self.may_edit else value


class WordsFilter(django_filters.CharFilter):
    def __init__(self, label: Any, *fields: str, **attrs: Any) -> None:
        super().__init__(label=label, widget=forms.SearchInput(attrs))
        self.searched = fields

    def filter(self, rows: QuerySet[Any], words: str) -> QuerySet[Any]:
        found = Q()
        for field in self.searched if words else ():
            found |= Q(**{f"{field}__icontains": words})
        return rows.filter(found)


def _choice(field: str, label: Any, model: type[College | Major]) -> django_filters.ModelChoiceFilter:
    return django_filters.ModelChoiceFilter(
        field, label=label, queryset=model.objects.all(), empty_label=_("All")
    )


def cohort_choices() -> list[tuple[str, str]]:
    cohorts = Student.objects.order_by("-cohort").values_list("cohort", flat=True).distinct()
    return [(cohort, cohort_label(cohort)) for cohort in cohorts]


class CollegeFilter(django_filters.FilterSet):
    q = WordsFilter(_("Search for"), "name", "name_en")


class MajorFilter(django_filters.FilterSet):
    q = WordsFilter(_("Code or name"), "code", "name", "name_en")
    college = _choice("college", _("College"), College)


class StudentFilter(django_filters.FilterSet):
    q = WordsFilter(
        _("Search for"),
        "number",
        "name",
        "login_name",
        "phone",
        placeholder=_("Number, name or phone"),
        size=19,
    )
    college = _choice("major__college", _("College"), College)
    major = _choice("major", _("Major"), Major)
    cohort = django_filters.ChoiceFilter(label=_("Cohort"), choices=cohort_choices, empty_label=_("All"))
    # Typed, since a university has over a thousand.
    class_name = WordsFilter(_("Class"), "class_name", size=8)


class RosterFilter(StudentFilter):
    standing = django_filters.ChoiceFilter(
        label=_("Status"), choices=[("left", _("Taken off the roster"))], empty_label=_("On the roster")
    )

    def filter_queryset(self, students: QuerySet[Student]) -> QuerySet[Student]:
        has_left = bool(self.form.cleaned_data.pop("standing", ""))
        return super().filter_queryset(students.filter(is_enrolled=not has_left))
