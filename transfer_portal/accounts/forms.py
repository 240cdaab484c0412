"""Forms for one's own account."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.first_run import is_setup_code

VERBATIM = {"autocapitalize": "none", "spellcheck": "false"}


def login_name_field(**options: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "username", **VERBATIM})
    return forms.CharField(
        **{"label": _("Student number or login name"), **options}, max_length=150, widget=widget
    )


def password_field(purpose: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": purpose})
    return forms.CharField(strip=False, max_length=200, widget=widget, **options)


def code_field(**options: Any) -> forms.CharField:
    return forms.CharField(
        max_length=40, widget=forms.TextInput({"autocomplete": "off", **VERBATIM}), **options
    )


class LoginNameForm(forms.Form):
    username = login_name_field()


class SignInForm(LoginNameForm):
    password = password_field("current-password", label=_("Password"))


class AuthenticatorForm(forms.Form):
    code = forms.CharField(
        label=_("Six-digit code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


class NewPasswordForm(forms.Form):
    password = password_field(
        "new-password",
        label=_("New password"),
        help_text=_("At least 10 characters. Avoid repeats, runs such as 1234, and your own name or number."),
    )
    again = password_field("new-password", label=_("New password again"))

    def clean_again(self) -> str:
        again = self.cleaned_data["again"]
        if self.cleaned_data.get("password", again) != again:
            raise forms.ValidationError(gettext("The two passwords differ. Type both again."))
        return again


class ActivationForm(LoginNameForm, NewPasswordForm):
    code = code_field(label=_("Activation code"), help_text=_("Twelve letters and digits, in three groups."))
    field_order = ["username", "code"]


class ChangePasswordForm(NewPasswordForm):
    old = password_field("current-password", label=_("Current password"))
    field_order = ["old"]


class SetupForm(NewPasswordForm):
    setup_code = code_field(
        label=_("Setup code"),
        help_text=_("The server prints it on starting, for as long as the site has no administrator."),
    )
    username = login_name_field(label=_("Login name"))
    name = forms.CharField(label=_("Name"), max_length=150)
    is_officer = forms.BooleanField(
        label=_("Also make me an officer"),
        help_text=_(
            "Officers keep the roster and run rounds. Administrators manage accounts and announce lists."
        ),
        required=False,
        initial=True,
    )
    field_order = ["setup_code", "username", "name", "password", "again"]

    def __init__(self, needs_code: bool, **options: Any) -> None:
        super().__init__(**options)
        if not needs_code:
            del self.fields["setup_code"]

    def clean_setup_code(self) -> str:
        if not is_setup_code(self.cleaned_data["setup_code"]):
            raise forms.ValidationError(gettext("This is not the setup code that the server printed."))
        return self.cleaned_data["setup_code"]
