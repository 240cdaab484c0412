from django import forms
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.forms import ReasonField
from transfer_portal.privacy.policy import MAX_RETENTION_DAYS


class WordingForm(forms.Form):
    contact = forms.CharField(
        label=_("Whom students ask about their data"),
        help_text=_("An office, with its phone or e-mail. It is public."),
        required=False,
        max_length=500,
        widget=forms.Textarea({"rows": 2}),
    )
    notice = forms.CharField(
        label=_("The university's addition to the privacy notice"),
        required=False,
        max_length=10_000,
        widget=forms.Textarea({"rows": 6}),
    )
    revision = forms.IntegerField(widget=forms.HiddenInput)


class PeriodForm(forms.Form):
    days = forms.IntegerField(
        label=_("Retention period (days)"),
        help_text=_(
            "Counted from the day on which a round becomes final. Four years are 1461 days. "
            "Leave it empty to erase nothing."
        ),
        required=False,
        min_value=1,
        max_value=MAX_RETENTION_DAYS,
    )


class ConfirmPeriodForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    confirmed = forms.BooleanField(
        label=_("I have checked these dates, and know that erased data cannot be brought back"),
        error_messages={"required": _("Tick the box to confirm. Erasing cannot be undone.")},
    )


class EraseForm(forms.Form):
    reason = ReasonField(
        help_text=_("Such as the date of the student's request. It is kept in the audit log.")
    )
