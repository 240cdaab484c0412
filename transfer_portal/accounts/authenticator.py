"""Two-step sign-in for staff, with an authenticator app (TOTP, RFC 6238)."""

import logging

import pyotp
import segno
from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.encryption import decrypt, encrypt
from transfer_portal.accounts.lockout import AUTHENTICATOR
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import tidy
from transfer_portal.accounts.services import end_sessions
from transfer_portal.audit.log import Action
from transfer_portal.core import university
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require

logger = logging.getLogger(__name__)
TURNED_ON = Action("account.totp_on", _("Turned on two-step sign-in"))
TURNED_OFF = Action("account.totp_off", _("Turned off two-step sign-in"))
UNREADABLE = _(
    "Two-step codes for this account cannot be checked, because the site's secret key has changed. "
    "Ask an administrator to turn off two-step sign-in for it, then set it up again. "
    "Whoever runs the server can also put the earlier key back, or run recover_administrator."
)


def qr_code(user: User, secret: str) -> SafeString:
    issuer = f"{university.names()[0]} {gettext('Transfer Portal')}".strip()
    picture = segno.make(pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name=issuer))
    return mark_safe(picture.svg_inline(scale=4, light="#fff"))


def is_required(user: User) -> bool:
    return settings.PORTAL_REQUIRE_TWO_STEP and not user.is_student


def is_unreadable(user: User) -> bool:
    """Whether the person's secret was encrypted under another secret key than the site has now."""
    return user.has_two_step and decrypt(user.totp_secret) is None


@transaction.atomic
def turn_on(user: User, secret: str, code: str) -> None:
    """Also ends the person's sessions, since none of them has passed the second step."""
    step = _step_of(secret, code)
    if not User.objects.filter(pk=user.pk, totp_secret="").update(
        totp_secret=encrypt(secret), totp_step=step
    ):
        raise Refusal(gettext("Two-step sign-in was turned on from another page just now."))
    end_sessions(user)
    TURNED_ON.record(user, user)


def check_code(request: HttpRequest, user: User, code: str) -> None:
    with AUTHENTICATOR.attempt(request, user.username):
        secret = decrypt(user.totp_secret)
        if secret is None:
            logger.error(
                "A two-step secret cannot be decrypted: the secret key is not the one it was stored with"
            )
            raise Refusal(str(UNREADABLE))
        step = _step_of(secret, code)
        if not User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step):
            message = gettext("This code was used already. Wait for the app to show the next.")
            raise Refusal(message, field="code")
    AUTHENTICATOR.forget(user.username)


def turn_off(request: HttpRequest, user: User, code: str) -> None:
    if is_required(user):
        raise Refusal(
            gettext("This site requires two-step sign-in of all staff, so it cannot be turned off.")
        )
    check_code(request, user, code)
    remove(user, user)


@transaction.atomic
def clear(actor: User, user: User) -> None:
    """Turn it off for a lost phone, and end the sessions that may be open on that phone."""
    require(actor, Role.ADMINISTRATOR)
    if user.has_two_step:
        end_sessions(user)
        AUTHENTICATOR.forget(user.username)
        remove(actor, user)


@transaction.atomic
def remove(actor: User | None, user: User) -> None:
    if User.objects.filter(pk=user.pk).exclude(totp_secret="").update(totp_secret=""):
        TURNED_OFF.record(actor, user)


def _step_of(secret: str, code: str) -> int:
    """The 30-second step that the code belongs to, allowing one step either way for the phone's clock."""
    totp, typed = pyotp.TOTP(secret), tidy(code).replace(" ", "")
    now = totp.timecode(timezone.now())
    for step in (now + 1, now, now - 1):
        if constant_time_compare(totp.generate_otp(step), typed):
            return step
    raise Refusal(gettext("This code is wrong. Check that the time on your phone is right."), field="code")
