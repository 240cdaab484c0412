"""The pages about kept columns, and about one student's facts."""

from collections import Counter
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.catalog import column_services
from transfer_portal.catalog.forms import BlankForm
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.catalog.tables import KeptColumnTable
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.forms import ReasonForm
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page

VALUES_SHOWN = 4


@allow(*OFFICE)
def columns(request: SignedInRequest) -> HttpResponseBase:
    facts = Student.objects.filter(is_enrolled=True).order_by().values_list("facts", flat=True)
    rows = []
    for row in RosterColumn.objects.further().values("pk", "name", "blank_means"):
        counts = Counter(each.get(row["name"]) for each in facts)
        blank, missing = counts.pop("", 0), counts.pop(None, 0)
        usual = " · ".join(value[:20] for value, _count in counts.most_common(VALUES_SHOWN))
        rows.append({**row, "filled": counts.total(), "blank": blank, "missing": missing, "usual": usual})
    context = {
        "title": _("Kept columns"),
        "intro": _(
            "Conditions and assessments can use these columns of the roster. An unknown fact neither passes "
            "nor fails a condition: it goes to review. Open a column to say what an empty cell means."
        ),
    }
    table = KeptColumnTable(rows, may_edit=request.user.is_officer)
    return table_page(request, table, context, template="catalog/columns.html")


@allow(Role.OFFICER)
def column(request: SignedInRequest, pk: int) -> HttpResponse:
    kept, back = get_object_or_404(RosterColumn, pk=pk), reverse("catalog:columns")

    def save(values: dict[str, Any]) -> str:
        column_services.set_blank_meaning(request.user, kept, values.pop("blank_means"), **values)
        return back

    form = bind(BlankForm, request, initial=dict.fromkeys(("blank_means", "seen"), kept.blank_means))
    context = {"title": kept.name, "button": _("Save"), "back": back, "column": kept}
    return form_page(request, form, save, context, template="catalog/column.html", done=_("Saved."))


@allow(Role.OFFICER)
def drop_column(request: SignedInRequest, pk: int) -> HttpResponse:
    kept = get_object_or_404(RosterColumn, pk=pk)
    context = {
        "title": _("Stop keeping %(name)s") % {"name": kept},
        "intro": _(
            "Every student's value in this column is erased, and later files do not fill it unless it is "
            "ticked again. Earlier uploads keep their files and previews."
        ),
        "button": _("Drop the column and erase its values"),
        "danger": True,
        "back": reverse("catalog:column", args=[pk]),
    }

    def save(values: dict[str, Any]) -> str:
        column_services.drop_column(request.user, kept, reason=values["reason"])
        return reverse("catalog:columns")

    return form_page(request, bind(ReasonForm, request), save, context, done=_("Deleted."))


@allow(*OFFICE)
def student_facts(request: SignedInRequest, pk: int) -> HttpResponse:
    student = get_object_or_404(Student, pk=pk)
    return render(request, "catalog/facts.html", {"title": str(student), **facts_context(student)})


def facts_context(student: Student) -> dict[str, Any]:
    """For catalog/student_facts.html."""
    return {
        "student": student,
        "facts": [(column, student.facts.get(column.name)) for column in RosterColumn.objects.further()],
        "marks": student.course_marks.order_by("term", "course", "pk"),
    }
