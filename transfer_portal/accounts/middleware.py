"""What a session must satisfy on every request: it is not idle, and has passed the second step."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any, cast
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from transfer_portal.accounts import authenticator, idle, sessions, unsent
from transfer_portal.accounts.models import User
from transfer_portal.audit.access import Event
from transfer_portal.core.refusals import Refusal

TIMED_OUT = Event("sign_out.timeout", _("Session timed out"))
OPEN_BEFORE_ENROLLING = {
    "operations:health",
    "core:logo",
    "core:language",
    "accounts:two_step",
    "accounts:sign_in",
    "accounts:second_step",
    "accounts:campus",
    "accounts:campus_return",
    "accounts:activate",
    "accounts:setup",
    "accounts:sign_out",
    "accounts:time_left",
    "accounts:keep_unsent",
}


class IdleTimeout:
    """Treats the holder of a timed-out session as a visitor, and keeps a form that they send."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        holder = request.user
        # Lazy like Django's own, so that a response that is the same for everybody still reads no session.
        request.user = cast(User, SimpleLazyObject(lambda: _unless_timed_out(request, holder)))
        response = self.get_response(request)
        if not (
            _leads_to_sign_in(response) and holder.is_authenticated and idle.is_timed_out(request.session)
        ):
            return response
        if _is_htmx(request):
            # The page's script first keeps what was typed, and then leaves.
            return HttpResponse(status=HTTPStatus.NO_CONTENT, headers={"HX-Trigger": "sessionended"})
        return redirect_to_login(_set_aside(request, holder))

    def process_view(self, request: HttpRequest, *view: Any) -> None:
        if request.method != "POST" or _is_htmx(request) or not unsent.may_have_any(request.session):
            return
        if request.user.is_authenticated and not _must_enrol(request.user):
            unsent.forget_sent(request.session, request.user, request.get_full_path())


class RequireTwoStep:
    """Leads staff who must have two-step sign-in, and do not, to the page that turns it on."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        assert request.resolver_match
        if not settings.PORTAL_REQUIRE_TWO_STEP or request.resolver_match.view_name in OPEN_BEFORE_ENROLLING:
            return None
        user = request.user
        if not user.is_authenticated or not _must_enrol(user):
            return None
        if _is_htmx(request):
            return HttpResponseClientRefresh()
        wanted = _set_aside(request, user)
        if request.method == "POST":
            wanted = sessions.resume(request, user, wanted)
        return redirect_to_login(wanted, "accounts:two_step")


def _unless_timed_out(request: HttpRequest, holder: User | AnonymousUser) -> User | AnonymousUser:
    if not holder.is_authenticated:
        return holder
    if idle.seconds_left(request.session):
        if not _is_polling(request):
            idle.note_activity(request.session)
        return holder
    if not idle.is_timed_out(request.session):
        idle.time_out(request.session)
        TIMED_OUT.record(request, holder)
    return AnonymousUser()


def _leads_to_sign_in(response: HttpResponse) -> bool:
    return "Location" in response and response["Location"].startswith(f"{reverse(settings.LOGIN_URL)}?next=")


def _must_enrol(user: User) -> bool:
    return authenticator.is_required(user) and not user.has_two_step


def _is_htmx(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def _is_polling(request: HttpRequest) -> bool:
    route = request.resolver_match.view_name if request.resolver_match else ""
    return request.method == "GET" and (_is_htmx(request) or route == "accounts:time_left")


def _set_aside(request: HttpRequest, user: User) -> str:
    """Keep the form of a request that cannot be served yet, and return the page to come back to."""
    url = request.get_full_path()
    if request.method != "POST":
        return url
    page = _referring_page(request)
    file_names = [file.name or "" for _name, files in request.FILES.lists() for file in files]
    was_sent = unsent.UNFINISHED not in request.POST
    form = unsent.Form(url, page or url, unsent.fields_of(request.POST), file_names, was_sent)
    try:
        if not unsent.keep(user, form):
            messages.warning(request, gettext("Nothing was saved. Repeat your last step afterwards."))
        elif was_sent:
            messages.warning(
                request, gettext("Your form is not sent yet. It is kept, for you alone to send afterwards.")
            )
    except Refusal as refusal:
        messages.error(request, str(refusal))
    # A button's own address has no page.
    return page


def _referring_page(request: HttpRequest) -> str:
    try:
        referrer = urlsplit(request.headers.get("Referer", ""))
    except ValueError:
        return ""
    return referrer._replace(scheme="", netloc="").geturl() if referrer.netloc == request.get_host() else ""
