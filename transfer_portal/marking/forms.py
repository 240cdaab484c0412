from typing import Any

from django import forms
from django.utils.timezone import localtime
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Step
from transfer_portal.core.tables import SearchForm
from transfer_portal.marking.takers import Takers


def ids_in(text: str) -> list[int]:
    """Ids travel in one hidden field, as a request may have only so many."""
    return [*dict.fromkeys(int(part) for part in text.split(",") if part.isdecimal() and len(part) < 19)]


class TakerSearch(SearchForm):
    sitting = forms.TypedChoiceField(label=_("Sitting"), coerce=int, required=False)

    def __init__(self, data: Any, step: Step) -> None:
        super().__init__(data)
        sittings = [
            (one.pk, f"{one.room} · {localtime(one.starts_at):%m-%d %H:%M}") for one in step.sittings.all()
        ]
        if len(sittings) > 1:
            self.fields["sitting"].choices = [("", gettext("All")), *sittings]  # type: ignore[attr-defined]
        else:
            del self.fields["sitting"]

    def found(self, takers: Takers) -> list[Application]:
        words = self.words().casefold()
        found = [one for one in takers.in_order() if words in str(one).casefold()]
        if not (sitting := self.cleaned_data.get("sitting")):
            return found
        placed = {pk for pk, one in takers.placements.items() if one.sitting_id == sitting}
        return [one for one in found if one.pk in placed]
