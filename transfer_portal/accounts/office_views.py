"""The administrator's pages: staff and student accounts."""

from typing import Any

from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.accounts import authenticator, lockout, services
from transfer_portal.accounts.names import Person, account_of, all_staff, can_sign_in, login_name_of
from transfer_portal.accounts.office_forms import CodeForm, EditStaffForm, StaffForm, StaffSearchForm
from transfer_portal.accounts.tables import (
    StaffTable,
    StudentTable,
    UnlinkedStaffTable,
    roles_of,
    status_of,
    with_code_expiry,
)
from transfer_portal.audit.log import values_of
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.tables import StudentFilter
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import table_page


def find_person(kind: str, pk: int) -> Person:
    """`kind` is "staff" or "student", as in the names of the routes."""
    return get_object_or_404(
        with_code_expiry(all_staff() if kind == "staff" else Student.objects.all()), pk=pk
    )


def page_of(kind: str, pk: int) -> str:
    return reverse(f"accounts:{kind}", args=[pk])


@allow(Role.ADMINISTRATOR, reader=Role.AUDITOR)
def staff_list(request: SignedInRequest) -> HttpResponseBase:
    search = StaffSearchForm(request.GET)
    staff = search.people().prefetch_related("colleges")
    context = {"title": _("Staff accounts"), "search": search}
    table = (StaffTable if request.user.is_administrator else UnlinkedStaffTable)(with_code_expiry(staff))
    return table_page(request, table, context, template="accounts/staff_list.html")


@allow(Role.ADMINISTRATOR)
def student_list(request: SignedInRequest) -> HttpResponseBase:
    found = StudentFilter(request.GET, Student.objects.select_related("major", "account"))
    context = {"title": _("Student accounts"), "search": found.form}
    table = StudentTable(with_code_expiry(found.qs))
    return table_page(request, table, context, template="accounts/student_list.html")


@allow(Role.ADMINISTRATOR)
def add_staff(request: SignedInRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        return page_of("staff", services.create_staff(request.user, **data).pk)

    context = {
        "title": _("Add a staff account"),
        "button": _("Add the account"),
        "back": reverse("accounts:list"),
    }
    return form_page(request, bind(StaffForm, request), save, context, done=_("The account is added."))


@allow(Role.ADMINISTRATOR)
def edit_staff(request: SignedInRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(all_staff(), pk=pk)

    def save(data: dict[str, Any]) -> str:
        services.update_staff(request.user, user, **data)
        steps_down = user == request.user and not (data["is_administrator"] and data["is_active"])
        return reverse("desks:home") if steps_down else page_of("staff", pk)

    initial = values_of(user, services.STAFF_FIELDS)
    initial |= {"colleges": list(user.college_ids), "revision": services.revision_of(user)}
    context = {
        "title": _("Edit the account of %(name)s") % {"name": user.name},
        "button": _("Save"),
        "back": page_of("staff", pk),
    }
    form = bind(EditStaffForm, request, initial=initial)
    return form_page(request, form, save, context, done=_("The account is saved."))


@allow(Role.ADMINISTRATOR)
def person(request: SignedInRequest, kind: str, pk: int) -> HttpResponse:
    person = find_person(kind, pk)
    account = account_of(person)
    context = {
        "title": person.name,
        "kind": kind,
        "person": person,
        "account": account,
        "login_name": login_name_of(person),
        "roles": Role.STUDENT.label if isinstance(person, Student) else roles_of(person),
        "status": status_of(person),
        "can_sign_in": can_sign_in(person),
        "is_unreadable": account and authenticator.is_unreadable(account),
        "is_locked": lockout.is_locked(person),
        "form": CodeForm(),
        "code_url": reverse(f"accounts:{kind}_code", args=[pk]),
        "unlock_url": reverse(f"accounts:{kind}_unlock", args=[pk]),
    }
    return render(request, "accounts/person.html", context)


@require_POST
@allow(Role.ADMINISTRATOR)
def unlock(request: SignedInRequest, kind: str, pk: int) -> HttpResponse:
    person = find_person(kind, pk)
    done = _("The account is unlocked.")
    return act(request, lambda: lockout.unlock(request.user, person), then=page_of(kind, pk), done=done)


@require_POST
@allow(Role.ADMINISTRATOR)
def clear_two_step(request: SignedInRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(all_staff(), pk=pk)

    def clear() -> None:
        authenticator.clear(request.user, user)
        if user == request.user:
            update_session_auth_hash(request, user)

    done = _("Two-step sign-in is off.")
    if authenticator.is_required(user):
        done = _("Two-step sign-in is off. The person must set it up again before they can do anything else.")
    return act(request, clear, then=page_of("staff", pk), done=done)


@require_POST
@allow(Role.ADMINISTRATOR)
def student_access(request: SignedInRequest, pk: int, is_active: bool) -> HttpResponse:
    student = get_object_or_404(Student, pk=pk)
    return act(
        request,
        lambda: services.set_student_access(request.user, student, is_active=is_active),
        then=page_of("student", pk),
        done=_("The account is saved."),
    )
