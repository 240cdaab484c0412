"""Handing out activation codes: to one person on the page, or to many as a sheet."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.accounts import activation
from transfer_portal.accounts.names import Person, can_sign_in, login_name_of
from transfer_portal.accounts.office_forms import CodeForm, StaffCodeSheetForm, StudentCodeSheetForm
from transfer_portal.accounts.office_views import find_person, page_of
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.addresses import absolute_url
from transfer_portal.core.downloads import described, rows_in_words
from transfer_portal.core.files import download, fingerprint
from transfer_portal.core.pages import bind
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.sheets import Sheet, write_xlsx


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
    form: StaffCodeSheetForm | StudentCodeSheetForm
    if kind == "staff":
        form, title, back = bind(StaffCodeSheetForm, request), _("Activation codes for staff"), "list"
    else:
        form, title, back = (
            bind(StudentCodeSheetForm, request),
            _("Activation codes for students"),
            "students",
        )
    if form.is_valid():
        data = form.cleaned_data
        # Other choices on the same page are another request, not a repeat.
        choices = fingerprint(repr(sorted(data.items())).encode())[:12]
        token = f"{data['token']}:{choices}"
        people = activation.without_password(form.people(), even_with_code=data["even_with_code"])
        try:
            issued = activation.issue_codes(request.user, people, token, by_mail=data.get("by_mail", False))
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            file = download(_workbook(request, title, issued, kind), f"{title}.xlsx")
            return described(file, title, rows_in_words(len(issued.codes)))
    intro = _(
        "Everybody who has neither a password nor a valid code gets one, good for %(days)s days. "
        "The portal keeps no copy of the sheet. Give each person only their own code."
    )
    context = {
        "title": title,
        "form": form,
        "intro": intro % {"days": activation.VALID_DAYS},
        "button": _("Issue codes and download"),
        "back": reverse(f"accounts:{back}"),
    }
    return render(request, "components/form_page.html", context)


def _workbook(request: HttpRequest, title: str, issued: activation.Issued, kind: str) -> bytes:
    majors = {major.pk: [str(major.college), str(major)] for major in Major.objects.select_related("college")}

    def row(person: Person, code: str) -> list[object]:
        place = [*majors[person.major_id], person.cohort] if isinstance(person, Student) else []
        return [login_name_of(person), person.name, code, *place]

    header = [_("Login name"), _("Name"), _("Activation code")]
    if kind == "student":
        header = [_("Student number"), *header[1:], _("College"), _("Major"), _("Cohort")]
    until = formats.date_format(timezone.localtime(issued.expires_at), "DATETIME_FORMAT")
    note = _("Open %(url)s before %(until)s, enter the code and choose a password. Each code works once.")
    note %= {"url": _activation_url(request), "until": until}
    rows = (row(person, code) for person, code in issued.codes.items())
    return write_xlsx([Sheet(_("Activation code"), header, rows, title=title, note=note)])


def _activation_url(request: HttpRequest) -> str:
    return absolute_url(request, reverse("accounts:activate"))
