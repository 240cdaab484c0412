from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.names import all_staff
from transfer_portal.assessments.models import Step
from transfer_portal.core.decimals import as_text
from transfer_portal.core.tables import SearchForm
from transfer_portal.sheets import cells


class AssessorSearchForm(SearchForm):
    q = forms.CharField(
        label=_("Names or login names"), required=False, max_length=300, widget=forms.SearchInput
    )


class SeatForm(forms.Form):
    """What a button on the panel's page sends. With no assessor, the seat is emptied."""

    seat = forms.IntegerField(min_value=1, max_value=999)
    assessor = forms.ModelChoiceField(all_staff(), required=False)
    revision = forms.IntegerField()


class ScoreForm(forms.Form):
    """It has no score when the button pressed was the one to stand aside."""

    score = forms.CharField(
        max_length=30,
        widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "score"}),
    )
    seen = forms.IntegerField(min_value=0, widget=forms.HiddenInput)

    def __init__(self, step: Step, **options: Any) -> None:
        super().__init__(**options)
        field = self.fields["score"]
        field.label = gettext("Your score, out of %(full)s") % {"full": as_text(step.full_mark)}
        field.error_messages["required"] = gettext("Enter a score, or stand aside.")
        if "aside" in self.data:
            del self.fields["score"]

    def clean_score(self) -> Decimal:
        if cells.squeezed(self.cleaned_data["score"]).endswith("%"):
            raise forms.ValidationError(gettext("This is a percentage. Enter the mark itself."))
        try:
            # Adding zero turns "-0" into 0.
            return cells.score(self.cleaned_data["score"]) + 0
        except cells.BadCell as fault:
            raise forms.ValidationError(str(fault)) from None
