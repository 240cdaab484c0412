"""Handing out activation codes: to one person on the page, or to many as a sheet."""

import json
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST
from django_stubs_ext import StrOrPromise

from transfer_portal.accounts import activation
from transfer_portal.accounts.encryption import decrypt, encrypt
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import Person, can_sign_in, login_name_of
from transfer_portal.accounts.office_forms import (
    CodeForm,
    CodeSheetForm,
    StaffCodeSheetForm,
    StudentCodeSheetForm,
)
from transfer_portal.accounts.office_views import find_person, page_of
from transfer_portal.accounts.unsent import fields_of
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.addresses import absolute_url
from transfer_portal.core.downloads import described, leave_to_worker, rows_in_words
from transfer_portal.core.files import download, fingerprint
from transfer_portal.core.pages import bind
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.intake.labels import cohort_label
from transfer_portal.sheets import Sheet, write_xlsx

ORDER = "order"
# Long enough to fetch the sheet for as long as the worker keeps it.
ORDER_SECONDS = 3 * 3600
MAX_CODES_IN_REQUEST = 2500


class CodeSheet(NamedTuple):
    form: type[CodeSheetForm]
    title: StrOrPromise
    list_route: str


SHEETS = {
    "staff": CodeSheet(StaffCodeSheetForm, gettext_lazy("Activation codes for staff"), "accounts:list"),
    "student": CodeSheet(
        StudentCodeSheetForm, gettext_lazy("Activation codes for students"), "accounts:students"
    ),
}


@require_POST
@allow(Role.ADMINISTRATOR)
def one_code(request: SignedInRequest, kind: str, pk: int) -> HttpResponse:
    person, form = find_person(kind, pk), bind(CodeForm, request)
    if not form.is_valid() or not can_sign_in(person):
        return redirect(page_of(kind, pk))
    by_mail = form.cleaned_data.get("by_mail", False)
    alone = type(person).objects.filter(pk=pk)
    try:
        issued = activation.issue_codes(request.user, alone, form.cleaned_data["token"], by_mail=by_mail)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(page_of(kind, pk))
    context = {
        "title": _("Activation code for %(name)s") % {"name": person.name},
        "login_name": login_name_of(person),
        "code": issued.codes.get(person),
        "expires_at": issued.expires_at,
        "url": _activation_url(request),
        "mailed_to": by_mail and person.email,
        "back": page_of(kind, pk),
    }
    return render(request, "accounts/code.html", context)


@allow(Role.ADMINISTRATOR)
def code_sheet(request: SignedInRequest, kind: str) -> HttpResponseBase:
    """The worker repeats only a GET, so a form for many people comes back sealed in the address."""
    sheet = SHEETS[kind]
    if ORDER in request.GET:
        order = _unsealed(request)
        form = sheet.form(data=order)
        report = leave_to_worker(request, sheet.title, is_large=True)
        if not form.is_valid():
            raise Http404
        return _issue(request.user, form, kind, order["url"], report)
    form = bind(sheet.form, request)
    if form.is_valid():
        if _is_large(form):
            return redirect(f"{request.path}?{urlencode({ORDER: _sealed(request)})}")
        try:
            return _issue(request.user, form, kind, _activation_url(request))
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    intro = _(
        "Everybody who has neither a password nor a valid code gets one, good for %(days)s days. "
        "Save the sheet, since the portal does not keep it. Give each person only their own code."
    )
    context = {
        "title": sheet.title,
        "form": form,
        "intro": intro % {"days": activation.VALID_DAYS},
        "button": _("Issue codes and download"),
        "back": reverse(sheet.list_route),
    }
    return render(request, "components/form_page.html", context)


def _is_large(form: CodeSheetForm) -> bool:
    """Counts those who have a code too, since a form that is sent again brings their codes back."""
    return activation.without_password(form.people(), even_with_code=True).count() > MAX_CODES_IN_REQUEST


def _sealed(request: SignedInRequest) -> str:
    own = {"by": request.user.pk, "at": time.time(), "url": _activation_url(request)}
    return encrypt(json.dumps(dict(fields_of(request.POST)) | own))


def _unsealed(request: SignedInRequest) -> dict[str, Any]:
    answers: dict[str, Any] = json.loads(decrypt(request.GET[ORDER]) or "{}")
    if answers.get("by") != request.user.pk or time.time() - answers["at"] > ORDER_SECONDS:
        raise Http404
    return answers


def _issue(
    actor: User,
    form: CodeSheetForm,
    kind: str,
    url: str,
    report: Callable[[float], None] = lambda percent: None,
) -> HttpResponseBase:
    data, title = form.cleaned_data, str(SHEETS[kind].title)
    # Other choices on the same page are another request, not a repeat.
    choices = fingerprint(repr(sorted(data.items())).encode())[:12]
    token = f"{data['token']}:{choices}"
    people = activation.without_password(form.people(), even_with_code=data["even_with_code"])
    report(10)
    issued = activation.issue_codes(actor, people, token, by_mail=data.get("by_mail", False))
    report(55)
    file = download(_workbook(url, title, issued, kind), f"{title}.xlsx")
    return described(file, title, rows_in_words(len(issued.codes)))


def _workbook(url: str, title: str, issued: activation.Issued, kind: str) -> bytes:
    majors = {major.pk: [str(major.college), str(major)] for major in Major.objects.select_related("college")}

    def row(person: Person, code: str) -> list[object]:
        place = (
            [*majors[person.major_id], cohort_label(person.cohort), person.class_name]
            if isinstance(person, Student)
            else []
        )
        return [login_name_of(person), person.name, code, *place]

    header = [_("Login name"), _("Name"), _("Activation code")]
    if kind == "student":
        header = [_("Student number"), *header[1:], _("College"), _("Major"), _("Cohort"), _("Class")]
    until = formats.date_format(timezone.localtime(issued.expires_at), "DATETIME_FORMAT")
    note = _("Open %(url)s before %(until)s, enter the code and choose a password. Each code works once.")
    note %= {"url": url, "until": until}
    rows = (row(person, code) for person, code in issued.codes.items())
    return write_xlsx([Sheet(_("Activation code"), header, rows, title=title, note=note)])


def _activation_url(request: HttpRequest) -> str:
    return absolute_url(request, reverse("accounts:activate"))
