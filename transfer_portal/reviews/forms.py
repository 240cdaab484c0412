import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, cast

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.evidence import EvidenceForm
from transfer_portal.core.forms import MomentInput, ReasonField
from transfer_portal.reviews.cases import Case
from transfer_portal.reviews.models import Decision
from transfer_portal.reviews.services import Ruling

TICKET = re.compile(r"[0-9]{1,9}-[0-9]{1,9}-[0-9a-f]{12}")
USUAL_DAYS_FOR_MATERIAL = 3


class TicketsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def clean(self, value: Any) -> list[str]:
        if not value or not all(TICKET.fullmatch(one) for one in value):
            raise forms.ValidationError(gettext("Tick the cases to decide."))
        return list(value)


class DecisionForm(forms.Form):
    """For one case or many. The page draws `tickets` itself, so that they are always the present ones."""

    tickets = TicketsField(label=_("Applications"))
    decision = forms.ChoiceField(
        label=_("Decision"),
        widget=forms.RadioSelect,
        choices=[
            (Decision.ACCEPTED.value, _("Accept the application")),
            (Decision.REFUSED.value, _("Refuse, with a reason")),
            (Decision.RETURNED.value, _("Send back for missing material")),
        ],
    )
    reason = ReasonField(
        label=_("Reason, or what is missing"),
        help_text=_("The student reads this. It is needed to refuse or to send back."),
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )
    due_at = forms.DateTimeField(
        label=_("Material due by"), help_text=_("Only when sending back."), required=False, widget=MomentInput
    )
    has_checked = forms.BooleanField(
        label=_("I have checked the unknown facts myself, and the conditions are met."), required=False
    )

    def __init__(self, *, cases: Sequence[Case], **options: Any) -> None:
        super().__init__(**options)
        usual = timezone.localtime() + timedelta(days=USUAL_DAYS_FOR_MATERIAL)
        self.initial["due_at"] = usual.replace(hour=17, minute=0)
        if not any(case.unknown_keys for case in cases):
            del self.fields["has_checked"]
        elif self.is_bound and not {*self["tickets"].value()} <= {case.ticket for case in cases}:
            # The tick was given to facts that may since have changed.
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["has_checked"] = ""  # type: ignore[index]

    def ruling(self) -> Ruling:
        return Ruling(**{name: value for name, value in self.cleaned_data.items() if name != "tickets"})


class SupplyForm(EvidenceForm):
    requests = forms.TypedMultipleChoiceField(
        label=_("The material is for"),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "invalid_choice": _(
                "This request takes no more material: its date has passed, or it has been settled."
            )
        },
    )

    def __init__(self, *, cases: Sequence[Case], **options: Any) -> None:
        super().__init__(**options)
        choices = [
            (case.review.pk, str(case.major or gettext("The whole application")))
            for case in cases
            if case.review and case.takes_material
        ]
        cast(forms.ChoiceField, self.fields["requests"]).choices = choices
        self.is_open = bool(choices)
        if len(choices) == 1:
            self.initial["requests"] = [choices[0][0]]
        for name in dict.fromkeys(name for case in cases if case.takes_material for name in case.materials):
            self.ask_for(name)
        self.fields["evidence"].required = not self.material_fields
