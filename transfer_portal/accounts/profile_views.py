"""One's own account."""

from typing import Any

import pyotp
from django.contrib.auth import update_session_auth_hash
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts import authenticator, forms, passwords, sessions
from transfer_portal.accounts.encryption import decrypt, encrypt
from transfer_portal.accounts.names import login_name_of
from transfer_portal.accounts.tables import roles_of
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.notices.services import address_of

NEW_SECRET = "encrypted_totp_secret"


@allow()
def profile(request: SignedInRequest) -> HttpResponse:
    user = request.user
    context = {
        "title": _("My account"),
        "login_name": login_name_of(user.student or user),
        "roles": roles_of(user),
        "email": address_of(user),
        "needs_two_step": authenticator.is_required(user),
    }
    return render(request, "accounts/profile.html", context)


@allow()
def change_password(request: SignedInRequest) -> HttpResponse:
    user, back = request.user, reverse("accounts:profile")
    if not user.has_password:
        return redirect(back)

    def save(data: dict[str, Any]) -> str:
        passwords.change_password(request, user, data["old"], data["password"])
        update_session_auth_hash(request, user)
        return back

    form = bind(forms.ChangePasswordForm, request)
    context = {"title": _("Change password"), "button": _("Change password"), "back": back}
    return form_page(
        request, form, save, context, done=_("Password changed. Your other devices are signed out.")
    )


@allow()
def two_step(request: SignedInRequest) -> HttpResponse:
    user, back = request.user, reverse("accounts:profile")
    if user.is_student:
        raise PermissionDenied
    if "next" in request.GET:
        back = sessions.destination(request.GET["next"])
    if user.has_two_step:
        return redirect(back)
    secret = decrypt(request.session.get(NEW_SECRET, ""))
    if secret is None:
        secret = pyotp.random_base32()
        request.session[NEW_SECRET] = encrypt(secret)

    def save(data: dict[str, Any]) -> str:
        authenticator.turn_on(user, secret, data["code"])
        del request.session[NEW_SECRET]
        update_session_auth_hash(request, user)
        return back

    context = {
        "title": _("Turn on two-step sign-in"),
        "button": _("Turn on two-step sign-in"),
        "back": back,
        "qr_code": authenticator.qr_code(user, secret),
        "secret": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
    }
    if authenticator.is_required(user):
        intro = _("This site requires two-step sign-in of all staff. Set it up to go on.")
        context |= {"intro": intro, "back": ""}
    form = bind(forms.AuthenticatorForm, request)
    done = _("Two-step sign-in is on. From now on you will be asked for a code when you sign in.")
    return form_page(request, form, save, context, template="accounts/two_step.html", done=done)


@allow()
def two_step_off(request: SignedInRequest) -> HttpResponse:
    user, back = request.user, reverse("accounts:profile")
    if not user.has_two_step:
        return redirect(back)

    def save(data: dict[str, Any]) -> str:
        authenticator.turn_off(request, user, data["code"])
        return back

    context = {
        "title": _("Turn off two-step sign-in"),
        "button": _("Turn off two-step sign-in"),
        "back": back,
    }
    form = bind(forms.AuthenticatorForm, request)
    return form_page(request, form, save, {**context, "danger": True}, done=_("Two-step sign-in is off."))
