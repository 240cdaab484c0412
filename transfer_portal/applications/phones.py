"""A student's phone number, as people type one."""

import re
import unicodedata
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

MOBILE = re.compile(r"(?:(?:\+|00)?86)?(1[3-9][0-9]{9})")
LANDLINE = re.compile(r"(010|02[0-9]|0[3-9][0-9]{2})([0-9]{7,8})(?:#([0-9]{1,6}))?")
# A mainland number with its country code is a mobile or a landline, so a digit too few is noticed.
INTERNATIONAL = re.compile(r"(?:\+|00)((?!86)[1-9][0-9]{6,14})")
SEPARATORS = re.compile(r"[\s().\-\u2010-\u2015\u2212\u200b-\u200f\u202a-\u202e]")
EXTENSION = re.compile(r"转|分机|ext\.?|x|(?<=[0-9]{7})-(?=[0-9]{1,6}$)", re.IGNORECASE)


def normalise(text: str) -> str:
    """The number in one spelling: 13800138000, 020-84112828 or +85291234567. Empty if it is none."""
    text = unicodedata.normalize("NFKC", text).strip()
    digits = SEPARATORS.sub("", text)
    if match := MOBILE.fullmatch(digits):
        return match[1]
    if match := INTERNATIONAL.fullmatch(digits):
        return f"+{match[1]}"
    national = re.sub(r"^(?:\+|00)860?", "0", SEPARATORS.sub("", EXTENSION.sub("#", text)))
    match = LANDLINE.fullmatch(national)
    return "-".join(filter(None, match.groups())) if match else ""


class PhoneField(forms.CharField):
    default_error_messages = {
        "required": _("Give a number at which the college can reach you."),
        "invalid": _(
            "Give a mobile number of 11 digits, a landline with its area code, "
            "or a number abroad that starts with + and the country code."
        ),
    }

    def __init__(self) -> None:
        widget = forms.TelInput({"autocomplete": "tel"})
        super().__init__(label=_("Phone"), required=False, max_length=40, widget=widget)

    def clean(self, value: Any) -> str:
        typed = super().clean(value)
        number = normalise(typed)
        if typed and not number:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return number
