"""The pages that lead into a session, and out of it."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from transfer_portal.accounts import activation, campus, forms, idle, passwords, services, sessions
from transfer_portal.accounts.first_run import comes_from_this_machine
from transfer_portal.accounts.models import User
from transfer_portal.core.pages import bind, form_page


@never_cache
def setup(request: HttpRequest) -> HttpResponse:
    if request.method != "POST" and not services.needs_first_administrator():
        return redirect("accounts:sign_in")

    def save(data: dict[str, Any]) -> str:
        passwords.check_new_password(User(username=data["username"], name=data["name"]), data["password"])
        user = services.create_first_administrator(
            data["username"], data["name"], data["password"], is_officer=data["is_officer"]
        )
        return sessions.begin(request, user)

    context = {
        "title": _("Create the first administrator"),
        "intro": _("This site is new. Its first administrator adds everybody else."),
        "button": _("Create the account"),
    }
    form = bind(forms.SetupForm, request, needs_code=not comes_from_this_machine(request))
    return form_page(request, form, save, context, done=_("Your account is ready."))


@never_cache
def sign_in(request: HttpRequest) -> HttpResponse:
    if services.needs_first_administrator():
        return redirect("accounts:setup")
    wanted = request.GET.get("next", "")

    def save(data: dict[str, Any]) -> str:
        user = passwords.user_with(request, data["username"], data["password"])
        return sessions.begin(request, user, wanted)

    context = {"title": _("Sign in"), "button": _("Sign in"), "has_campus": bool(settings.PORTAL_CAS_URL)}
    context["has_timed_out"] = not request.user.is_authenticated and idle.is_timed_out(request.session)
    return form_page(
        request, bind(forms.SignInForm, request), save, context, template="accounts/sign_in.html"
    )


@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    user = sessions.waiting_user(request)
    if user is None:
        if request.user.is_authenticated:
            return redirect(settings.LOGIN_REDIRECT_URL)
        messages.error(request, _("The time for entering the code has run out. Sign in again."))
        return redirect("accounts:sign_in")
    context = {
        "title": _("Two-step sign-in"),
        "intro": _(
            "Enter the code that your authenticator app shows. If you have lost it, ask an administrator."
        ),
        "button": _("Sign in"),
    }
    return form_page(
        request,
        bind(forms.AuthenticatorForm, request),
        lambda data: sessions.finish(request, user, data["code"]),
        context,
        template="accounts/door.html",
    )


@never_cache
def activate(request: HttpRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        user = activation.activate(request, data["username"], data["code"], data["password"])
        return sessions.begin(request, user, by_code=True)

    context = {
        "title": _("Choose a password"),
        "intro": _("Use the activation code that you got from your college, the office or by e-mail."),
        "button": _("Save and sign in"),
    }
    form = bind(forms.ActivationForm, request)
    return form_page(request, form, save, context, done=_("Your password is saved."))


@never_cache
def request_code(request: HttpRequest) -> HttpResponse:
    context = {"title": _("Get an activation code"), "button": _("Send me a code")}
    if not settings.PORTAL_SENDS_MAIL:
        return render(request, "accounts/no_mail.html", context)

    def save(data: dict[str, Any]) -> str:
        activation.request_code(request, data["username"])
        return reverse("accounts:activate")

    context["intro"] = _(
        "A code lets you choose a new password. It goes to the address that the office holds."
    )
    done = _(
        "If the portal has an e-mail address for this login name, a code is on its way. "
        "If none has come in ten minutes, ask the academic affairs office for one."
    )
    return form_page(request, bind(forms.LoginNameForm, request), save, context, done=done)


@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    from_campus = request.session.get(sessions.FROM_CAMPUS) and settings.PORTAL_CAS_URL
    sessions.end(request)
    return redirect("accounts:signed_out" if from_campus else settings.LOGOUT_REDIRECT_URL)


def signed_out(request: HttpRequest) -> HttpResponse:
    if not settings.PORTAL_CAS_URL or request.user.is_authenticated:
        return redirect(settings.LOGOUT_REDIRECT_URL)
    context = {"title": _("You have signed out"), "campus_url": campus.client().get_logout_url()}
    return render(request, "accounts/signed_out.html", context)
