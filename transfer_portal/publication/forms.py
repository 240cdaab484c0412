from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.evidence import EvidenceForm
from transfer_portal.core.forms import ReasonField
from transfer_portal.core.tables import SearchForm
from transfer_portal.publication.models import MajorResult, Objection
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.rounds.models import Round

LONGEST_TEXT = 4000


class AnnounceForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    closes_at = forms.DateTimeField(
        label=_("End of the objection period"),
        widget=forms.DateTimeInput({"type": "datetime-local", "step": "1"}, format="%Y-%m-%dT%H:%M:%S"),
    )
    reason = ReasonField(required=False)
    confirmed = forms.BooleanField(label=_("It is right that nobody changes major. Announce this result."))

    def __init__(self, *, round: Round, is_correction: bool, is_standstill: bool, **options: Any) -> None:
        super().__init__(**options)
        if not is_standstill:
            del self.fields["confirmed"]
        declared = gettext("The round declared %(days)s days. A shorter period needs a reason.")
        self.fields["closes_at"].help_text = declared % {"days": round.objection_days}
        self.fields["reason"].required = is_correction
        self.fields["reason"].help_text = (
            gettext("Why the lists are corrected. Everyone can read this: name no student and no score.")
            if is_correction
            else gettext("Only for a shorter period. Everyone can read this.")
        )


class FinaliseForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)


class RosterCheckForm(forms.Form):
    action = forms.ChoiceField(choices=[(name, name) for name in ("withdraw", "exempt", "update", "confirm")])
    reason = ReasonField()

    def __init__(self, *, check: RosterCheck | None, ticks_all: bool, **options: Any) -> None:
        super().__init__(**options)
        self.conflicts, self.breaches = (check.conflicts, check.breaches) if check else ([], [])
        settled = gettext("A ticked row has been settled meanwhile. Look at the rest again.")
        ticks: dict[str, Any] = {
            "required": False,
            "widget": forms.CheckboxSelectMultiple,
            "error_messages": {"invalid_choice": settled},
        }
        self.fields["applications"] = forms.TypedMultipleChoiceField(
            label=gettext("Student"),
            choices=[(one.application.pk, str(one.application)) for one in self.conflicts],
            coerce=int,
            **ticks,
        )
        self.fields["bounds"] = forms.MultipleChoiceField(
            label=gettext("Major"),
            choices=[(one.bound.key, str(one.bound)) for one in self.breaches],
            **ticks,
        )
        if ticks_all:
            self.initial["applications"] = [one.application.pk for one in self.conflicts]
            self.initial["bounds"] = [one.bound.key for one in self.breaches]

    def conflict_rows(self) -> list[tuple[Any, Any]]:
        return list(zip(self.conflicts, self["applications"], strict=True))

    def breach_rows(self) -> list[tuple[Any, Any]]:
        return list(zip(self.breaches, self["bounds"], strict=True))


class ObjectionForm(EvidenceForm):
    text = forms.CharField(
        label=_("What is wrong"),
        help_text=_(
            "Say which list, rank or rule is wrong, and what it should be. Only the office reads this."
        ),
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 6}),
    )


class WithdrawalForm(forms.Form):
    text = ReasonField(help_text=_("Only the office reads this."))


class AnswerForm(forms.Form):
    decision = forms.ChoiceField(label=_("Decision"), widget=forms.RadioSelect)
    text = forms.CharField(
        label=_("Answer"),
        help_text=_("It is sent to the person who wrote. It is not public."),
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 5}),
    )

    def __init__(self, *, objection: Objection, **options: Any) -> None:
        super().__init__(**options)
        if objection.withdraws_id:
            labels = gettext("Grant: withdraw the application"), gettext("Do not grant: the transfer stands")
        else:
            labels = gettext("Uphold: the lists will be corrected"), gettext("Dismiss: the lists stand")
        choices = zip((Objection.Status.UPHELD.value, Objection.Status.DISMISSED.value), labels, strict=True)
        self.fields["decision"].choices = list(choices)  # type: ignore[attr-defined]


class QueueSearch(SearchForm):
    status = forms.ChoiceField(
        label=_("Status"), required=False, choices=[("", _("All")), *Objection.Status.choices]
    )


class TransferSearch(SearchForm):
    college = forms.TypedChoiceField(
        label=_("Receiving college"), required=False, coerce=int, empty_value=None
    )

    def __init__(self, data: Any, majors: dict[int, MajorResult]) -> None:
        super().__init__(data)
        colleges = {major.college_id: major.college_label for major in majors.values()}
        self.fields["college"].choices = [("", gettext("All")), *colleges.items()]  # type: ignore[attr-defined]
