"""The one door into a session. A password, an activation code and the campus sign-in all lead here."""

import time

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts import authenticator, unsent
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import login_name_of
from transfer_portal.audit.access import Event
from transfer_portal.core.addresses import is_local_url
from transfer_portal.core.refusals import Refusal

SIGNED_IN = {
    "password": Event("sign_in.password", _("Signed in with a password")),
    "code": Event("sign_in.code", _("Signed in with an activation code")),
    "campus": Event("sign_in.campus", _("Signed in through the campus")),
}
DEACTIVATED = Event("sign_in.deactivated", _("Sign-in refused: the account is deactivated"))
SIGNED_OUT = Event("sign_out", _("Signed out"))

WAITING = "waiting_for_second_step"
FROM_CAMPUS = "from_campus"
SECONDS_FOR_CODE = 300


def destination(wanted: str) -> str:
    return wanted if is_local_url(wanted) else reverse(settings.LOGIN_REDIRECT_URL)


def begin(
    request: HttpRequest, user: User, wanted: str = "", *, from_campus: bool = False, by_code: bool = False
) -> str:
    """Sign the person in, or hold them at the second step. Returns where to go."""
    if not user.is_active:
        # The campus sign-in records its own failures.
        if not from_campus:
            DEACTIVATED.record(request, None, login_name_of(user.student or user))
        raise Refusal(gettext("This account has been deactivated. Ask an administrator."))
    means = "campus" if from_campus else "code" if by_code else "password"
    if _is_session_of(request, user):
        request.session.cycle_key()
    else:
        request.session.flush()
    request.session[FROM_CAMPUS] = from_campus
    if not user.has_two_step:
        return _enter(request, user, means, wanted)
    request.session[WAITING] = {
        "user": user.pk,
        "hash": user.get_session_auth_hash(),
        "until": time.time() + SECONDS_FOR_CODE,
        "wanted": wanted,
        "means": means,
    }
    return reverse("accounts:second_step")


def waiting_user(request: HttpRequest) -> User | None:
    waiting = request.session.get(WAITING)
    if not waiting or waiting["until"] < time.time():
        return None
    user = User.objects.filter(pk=waiting["user"], is_active=True).exclude(totp_secret="").first()
    return user if user and user.get_session_auth_hash() == waiting["hash"] else None


def finish(request: HttpRequest, user: User, code: str) -> str:
    authenticator.check_code(request, user, code)
    waiting = request.session.pop(WAITING)
    return _enter(request, user, waiting["means"], waiting["wanted"])


def resume(request: HttpRequest, user: User, wanted: str) -> str:
    """Where the person goes on. If they pressed a button that did nothing, they must learn of it first."""
    was_sent = any(one.form.was_sent for one in unsent.forms_of(request.session, user))
    return reverse("accounts:unsent") if was_sent else destination(wanted)


def end(request: HttpRequest) -> None:
    if request.user.is_authenticated:
        SIGNED_OUT.record(request, request.user)
        request.user.unsent_forms.all().delete()
    auth.logout(request)


def _is_session_of(request: HttpRequest, user: User) -> bool:
    """Whether this browser holds the person's own session, timed out or not."""
    signed_in_as = request.session.get(auth.SESSION_KEY), request.session.get(auth.HASH_SESSION_KEY)
    return signed_in_as == (str(user.pk), user.get_session_auth_hash())


def _enter(request: HttpRequest, user: User, means: str, wanted: str) -> str:
    if _is_session_of(request, user):
        # `login` would change the CSRF token, and so refuse the forms in the person's other tabs.
        request.session.cycle_key()
        request.user = user
        auth.user_logged_in.send(sender=User, request=request, user=user)
    else:
        auth.login(request, user)
    SIGNED_IN[means].record(request, user)
    return resume(request, user, wanted)
