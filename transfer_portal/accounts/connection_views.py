"""The administrator's tests of the campus sign-in and the mail server."""

import re
from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts import campus
from transfer_portal.accounts.campus_answers import Answer
from transfer_portal.accounts.campus_causes import Failure
from transfer_portal.accounts.campus_tickets import base_url
from transfer_portal.accounts.campus_trips import Trip
from transfer_portal.accounts.names import login_name_of
from transfer_portal.audit.access import Event
from transfer_portal.catalog.models import Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.addresses import absolute_url
from transfer_portal.core.pages import bind
from transfer_portal.core.roles import Role
from transfer_portal.notices.pacing import current_breaker
from transfer_portal.notices.services import send_test_mail
from transfer_portal.notices.smtp import NotSent

CAMPUS_TESTED = Event("campus.test", _("Tested the campus sign-in"))
MAIL_TESTED = Event("mail.test", _("Tested the mail server"))
# Some servers release the ticket of the whole campus session as an attribute.
SECRET_ATTRIBUTE = re.compile(r"ticket|token$|passw|pwd|secret|credential$", re.IGNORECASE)


class RecipientForm(forms.Form):
    address = forms.EmailField(label=_("Send a test e-mail to"), max_length=254)


@allow(Role.ADMINISTRATOR)
def connections(request: SignedInRequest) -> HttpResponse:
    form = bind(RecipientForm, request, initial={"address": request.user.email})
    context = {"title": _("Test sign-in and e-mail"), "form": form, "cas": _cas(request), "mail": _mail()}
    if settings.PORTAL_SENDS_MAIL and form.is_valid():
        MAIL_TESTED.record(request, request.user)
        try:
            send_test_mail(request.user, form.cleaned_data["address"])
        except NotSent as failure:
            context["not_sent"] = failure
        else:
            context["sent_to"] = form.cleaned_data["address"]
    return render(request, "accounts/connections.html", context)


@allow(Role.ADMINISTRATOR)
def start_campus_test(request: SignedInRequest) -> HttpResponse:
    """Reached by a link, since the content security policy lets no form lead to another site."""
    if not settings.PORTAL_CAS_URL:
        return redirect("accounts:connections")
    trip = Trip(is_test=True)
    trip.save(request)
    return redirect(trip.login_url(request))


@allow(Role.ADMINISTRATOR)
def campus_report(request: Any, outcome: Answer | Failure, *, drops_query: bool = False) -> HttpResponse:
    """What a test trip found. It is shown at the address of every campus sign-in, and is not stored."""
    context = {
        "title": _("Result of the sign-in test"),
        "cas": _cas(request),
        "drops_query": drops_query,
        "campus_url": campus.client().get_logout_url(),
        **({"failure": outcome} if isinstance(outcome, Failure) else _findings(outcome)),
    }
    CAMPUS_TESTED.record(request, request.user, outcome.name)
    return render(request, "accounts/campus_report.html", context)


def _findings(answer: Answer) -> dict[str, Any]:
    identity = campus.identity_in(answer)
    attributes = [
        (key, ["***"] if SECRET_ATTRIBUTE.search(key) else values)
        for key, values in answer.attributes.items()
    ]
    found = {"identity": identity, "attributes": attributes}
    try:
        person = campus.person_for(identity)
    except Failure as failure:
        return {**found, "failure": failure}
    return {**found, "person": person, "login": login_name_of(person), "student": isinstance(person, Student)}


def _cas(request: HttpRequest) -> dict[str, str]:
    return {
        "url": base_url() if settings.PORTAL_CAS_URL else "",
        "version": f"{settings.PORTAL_CAS_VERSION}.0",
        "attribute": settings.PORTAL_CAS_NUMBER_ATTRIBUTE,
        "service": absolute_url(request, reverse("accounts:campus")),
    }


def _mail() -> dict[str, Any]:
    if not settings.PORTAL_SENDS_MAIL:
        return {}
    return {
        "server": f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}",
        "encryption": "SSL/TLS" if settings.EMAIL_USE_SSL else "STARTTLS" if settings.EMAIL_USE_TLS else "",
        "user": settings.EMAIL_HOST_USER,
        "sender": settings.DEFAULT_FROM_EMAIL,
        "is_paused": current_breaker().is_paused,
    }
