from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.tables import SearchForm


class TransferSearch(SearchForm):
    target = forms.CharField(label=_("Applied major"), required=False, widget=forms.Select)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["q"].label = _("Student number or name")

    def offer(self, targets: list[tuple[str, str]]) -> None:
        self.fields["target"].widget.choices = [("", _("All")), *targets]

    def chosen(self) -> str:
        return self.cleaned_data["target"] if self.is_valid() else ""
