"""To the campus CAS, and back."""

import secrets

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from transfer_portal.accounts import campus, sessions
from transfer_portal.core.addresses import absolute_url
from transfer_portal.core.refusals import Refusal

TRIP = "campus_trip"


@never_cache
def campus_sign_in(request: HttpRequest) -> HttpResponse:
    if not settings.PORTAL_CAS_URL:
        return redirect("accounts:sign_in")
    # The state ties a ticket to the browser that set out, so that nobody can be handed another's session.
    state, ticket = request.GET.get("state", ""), request.GET.get("ticket", "")
    if not (state and ticket):
        return _set_out(request)
    trip = request.session.get(TRIP)
    again = _(
        "The ticket from the campus sign-in has expired or was used. Cookies must be allowed. Try again."
    )
    if not trip or not constant_time_compare(state, trip["state"]):
        return _failure(request, again, 400)
    try:
        identity = campus.identify(ticket, _service_url(request, state))
        if identity is None:
            return _failure(request, again, 400)
        return redirect(sessions.begin(request, campus.user_for(identity), trip["wanted"], from_campus=True))
    except campus.Unavailable:
        advice = _("The campus sign-in is not answering. Try again soon, or use a password if you have one.")
        return _failure(request, advice, 503)
    except Refusal as refusal:
        return _failure(request, str(refusal), 403)


def _set_out(request: HttpRequest) -> HttpResponse:
    # A second tab keeps the state of the first.
    state = request.session.get(TRIP, {}).get("state") or secrets.token_hex(16)
    request.session[TRIP] = {"state": state, "wanted": request.GET.get("next", "")}
    return redirect(campus.client(_service_url(request, state)).get_login_url())


def _service_url(request: HttpRequest, state: str) -> str:
    return absolute_url(request, f"{request.path}?state={state}")


def _failure(request: HttpRequest, advice: str, status: int) -> HttpResponse:
    context = {
        "title": _("You could not be signed in"),
        "advice": advice,
        "campus_url": campus.client().get_logout_url(),
    }
    return render(request, "accounts/campus_failure.html", context, status=status)
