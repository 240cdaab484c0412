import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, cast

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.core.evidence import EvidenceForm
from transfer_portal.core.forms import MomentInput, ReasonField
from transfer_portal.core.tables import SearchForm
from transfer_portal.reviews.cases import Case, State
from transfer_portal.reviews.models import Decision
from transfer_portal.reviews.services import Ruling

TICKET = re.compile(r"[0-9]{1,9}-[0-9]{1,9}-[0-9a-f]{12}")
UNDECIDED = "undecided"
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


class CaseSearch(SearchForm):
    state = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[("", _("All")), (UNDECIDED, _("Not decided yet")), *State.choices],
    )
    reviewer = forms.ChoiceField(label=_("Reviewed by"), required=False)
    home = forms.ChoiceField(label=_("Current major"), required=False)
    major = forms.ChoiceField(label=_("Applied major"), required=False)
    unknowns = forms.ChoiceField(label=_("Unknown facts"), required=False)

    def __init__(self, data: Any, cases: Sequence[Case], reader: User) -> None:
        """Offers the values that the reader's cases have, and drops a filter that would narrow nothing."""
        super().__init__(data)
        self.values = {case: self._values(case, reader) for case in cases}
        for name in ("reviewer", "home", "major", "unknowns"):
            found = {key: label for values in self.values.values() for key, label in values[name].items()}
            if len(found) > 1 or data.get(name) in found:
                choices = [("", gettext("All")), *sorted(found.items())]
                cast(forms.ChoiceField, self.fields[name]).choices = choices
            else:
                del self.fields[name]

    @staticmethod
    def _values(case: Case, reader: User) -> dict[str, dict[str, object]]:
        home, college = case.application.home_major, case.college
        return {
            "state": dict.fromkeys([case.state.value, *([] if case.is_decided else [UNDECIDED])]),
            "reviewer": {str(college.pk if college else 0): college or case.reviewer_name},
            "home": {home.code: home},
            "major": {major.code: major for major in case.majors_for(reader)},
            "unknowns": {"some": _("With unknown facts")}
            if case.unknown_keys
            else {"none": _("Without unknown facts")},
        }

    def matching(self) -> list[Case]:
        words = self.words().casefold()
        wanted = {name: value for name, value in self.cleaned_data.items() if value and name != "q"}
        return [
            case
            for case, values in self.values.items()
            if all(value in values[name] for name, value in wanted.items())
            and words in str(case.application.student).casefold()
        ]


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
