"""To the campus CAS, and back."""

import logging

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from transfer_portal.accounts import campus, sessions
from transfer_portal.accounts import campus_causes as causes
from transfer_portal.accounts.campus_causes import Failure
from transfer_portal.accounts.campus_tickets import validate
from transfer_portal.accounts.campus_trips import Trip, current_trip, end_trip, needs_password
from transfer_portal.accounts.connection_views import campus_report
from transfer_portal.audit.access import Event
from transfer_portal.core.refusals import Refusal

logger = logging.getLogger(__name__)
FAILED = Event("campus.failure", _("Campus sign-in failed"))


@never_cache
def campus_sign_in(request: HttpRequest, state: str = "") -> HttpResponse:
    """Send the browser to the CAS server, or receive it back. `state` is given when it is in the path."""
    if not settings.PORTAL_CAS_URL:
        return redirect("accounts:sign_in")
    trip, ticket = current_trip(request), request.GET.get("ticket", "")
    in_path, state = bool(state), state or request.GET.get("state", "")
    try:
        if state and ticket:
            return _arrive(request, trip, state, ticket, in_path=in_path)
        if state or ticket:
            return _miss(request, trip or Trip())
        if "again" in request.GET:
            if trip is None:
                raise Failure(causes.OTHER_BROWSER)
            return redirect(trip.login_url(request))
    except Failure as failure:
        facts = {"cause": failure.cause.code}
        logger.warning("A campus sign-in failed", exc_info=failure.__cause__, extra={"facts": facts})
        if trip and trip.is_test:
            return campus_report(request, failure)
        return _failure_page(request, failure)
    return _set_out(request, trip)


def _set_out(request: HttpRequest, earlier: Trip | None) -> HttpResponse:
    trip = Trip(wanted=request.GET.get("next", ""))
    # A second tab keeps the state of the first. A test's state never signs anybody in.
    if earlier and not earlier.is_test:
        trip.state = earlier.state
    trip.save(request)
    return redirect(trip.login_url(request))


def _miss(request: HttpRequest, trip: Trip) -> HttpResponse:
    """Make the trip again, a bounded number of times."""
    trip.misses += 1
    if trip.is_hopeless:
        raise Failure(causes.STATE_DROPPED)
    trip.save(request)
    # By way of this site, which stops a browser that keeps no cookie and so no count.
    return redirect(reverse("accounts:campus", query={"again": 1}))


def _arrive(request: HttpRequest, trip: Trip | None, state: str, ticket: str, in_path: bool) -> HttpResponse:
    if trip is None or not constant_time_compare(state, trip.state):
        raise Failure(causes.OTHER_BROWSER)
    trip.misses = 0
    trip.save(request)
    answer = validate(ticket, trip.service_url(request, in_path=in_path), renew=needs_password(request))
    if trip.is_test:
        return campus_report(request, answer, drops_query=in_path)
    user = campus.user_for(campus.identity_in(answer))
    try:
        destination = sessions.begin(request, user, trip.wanted, from_campus=True)
    except Refusal:
        raise Failure(causes.DEACTIVATED, name=answer.name) from None
    end_trip(request, in_path=in_path)
    return redirect(destination)


def _failure_page(request: HttpRequest, failure: Failure) -> HttpResponse:
    with translation.override(settings.LANGUAGE_CODE):
        subject = f"{failure.cause.label} ({failure.name})" if failure.name else str(failure.cause.label)
    FAILED.record(request, None, subject)
    context = {
        "title": _("You could not be signed in"),
        "advice": str(failure),
        "campus_url": campus.client().get_logout_url(),
    }
    return render(request, "accounts/campus_failure.html", context, status=failure.cause.status)
