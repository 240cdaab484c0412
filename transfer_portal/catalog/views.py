from typing import Any, NamedTuple

from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog import services
from transfer_portal.catalog.fact_views import facts_context
from transfer_portal.catalog.forms import CollegeForm, ItemForm, MajorForm, StudentForm
from transfer_portal.catalog.kept_columns import kept_names
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.catalog.tables import (
    CollegeFilter,
    CollegeTable,
    FactColumn,
    MajorFilter,
    MajorTable,
    RosterFilter,
    StudentTable,
)
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.forms import ReasonForm
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page


class Editor(NamedTuple):
    name: str
    model: Any
    form: type[ItemForm]
    list_route: str
    adding_title: Any


COLLEGE = Editor("college", College, CollegeForm, "catalog:colleges", _("Add a college"))
MAJOR = Editor("major", Major, MajorForm, "catalog:majors", _("Add a major"))
STUDENT = Editor("student", Student, StudentForm, "catalog:roster", _("Add a student"))


@allow(*OFFICE)
def majors(request: SignedInRequest) -> HttpResponseBase:
    counted = Major.objects.annotate(student_count=Count("students", filter=Q(students__is_enrolled=True)))
    found = MajorFilter(request.GET, counted.select_related("college").order_by("code"))
    table = MajorTable(found.qs, may_edit=request.user.is_officer)
    context = {"title": gettext("Majors"), "search": found.form}
    return table_page(request, table, context, template="catalog/majors.html")


@allow(*OFFICE)
def colleges(request: SignedInRequest) -> HttpResponseBase:
    counted = College.objects.annotate(major_count=Count("majors")).order_by("pk")
    found = CollegeFilter(request.GET, counted)
    table = CollegeTable(found.qs, may_edit=request.user.is_officer)
    context = {"title": gettext("List of colleges"), "search": found.form}
    return table_page(request, table, context, template="catalog/colleges.html")


@allow(*OFFICE)
def roster(request: SignedInRequest) -> HttpResponseBase:
    found = RosterFilter(request.GET, Student.objects.select_related("major"))
    unused = [] if request.GET.get("standing") else ["status"]
    kept = [(f"fact{index}", FactColumn(name)) for index, name in enumerate(kept_names())]
    table = StudentTable(found.qs, may_edit=request.user.is_officer, exclude=unused, extra_columns=kept)
    context = {"title": gettext("Roster"), "search": found.form}
    return table_page(request, table, context, template="catalog/roster.html")


@allow(Role.OFFICER)
def edit(request: SignedInRequest, editor: Editor, pk: int | None = None) -> HttpResponse:
    item = editor.model() if pk is None else get_object_or_404(editor.model, pk=pk)
    back = reverse(editor.list_route)
    context = {
        "title": editor.adding_title if pk is None else str(item),
        "button": gettext("Save"),
        "back": back,
        "delete_url": pk and reverse(f"catalog:delete_{editor.name}", args=[pk]),
    }
    if pk and isinstance(item, Student):
        context |= facts_context(item)

    def save(values: dict[str, Any]) -> str:
        revision, reason = values.pop("revision"), values.pop("reason", "")
        services.save(request.user, item, values, revision=revision, reason=reason)
        return back

    form = bind(editor.form, request, instance=item)
    return form_page(request, form, save, context, template="catalog/edit.html", done=gettext("Saved."))


@allow(Role.OFFICER)
def delete(request: SignedInRequest, editor: Editor, pk: int) -> HttpResponse:
    item = get_object_or_404(editor.model, pk=pk)
    context = {
        "title": gettext("Delete %(name)s") % {"name": item},
        "intro": gettext("This is for an entry made by mistake. One that is in use cannot be deleted."),
        "button": gettext("Delete"),
        "danger": True,
        "back": reverse(f"catalog:{editor.name}", args=[pk]),
    }

    def save(values: dict[str, Any]) -> str:
        services.delete(request.user, item, reason=values["reason"])
        return reverse(editor.list_route)

    return form_page(request, bind(ReasonForm, request), save, context, done=gettext("Deleted."))
