from django import forms
from django.utils.translation import gettext_lazy as _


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
