from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.evidence import EvidenceForm
from transfer_portal.core.forms import ReasonField
from transfer_portal.core.tables import SearchForm
from transfer_portal.publication.effects import Kind
from transfer_portal.publication.free_text import folded
from transfer_portal.publication.models import ChoiceResultQuerySet, MajorResult, Objection
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.rounds.models import Round

LONGEST_TEXT = 4000


class AnnounceForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(
        label=_("Reason for the new version"),
        help_text=_("Why the lists are corrected. Everyone can read this: name no student and no score."),
    )
    closes_at = forms.DateTimeField(
        label=_("End of the objection period"),
        widget=forms.DateTimeInput({"type": "datetime-local", "step": "1"}, format="%Y-%m-%dT%H:%M:%S"),
    )
    shortening_reason = ReasonField(
        label=_("Why the period is shorter"),
        help_text=_("Only for a shorter period. Everyone can read this."),
        required=False,
        widget=forms.TextInput,
    )
    contact = forms.CharField(
        label=_("Whom to contact"),
        help_text=_("A person, telephone number and room. It is printed in the notices, and is public."),
        required=False,
        max_length=200,
    )
    confirmed = forms.BooleanField(label=_("It is right that nobody changes major. Announce this result."))

    def __init__(self, *, round: Round, is_correction: bool, is_standstill: bool, **options: Any) -> None:
        super().__init__(**options)
        if not is_standstill:
            del self.fields["confirmed"]
        declared = gettext("The round declared %(days)s days. A shorter period needs a reason.")
        self.fields["closes_at"].help_text = declared % {"days": round.objection_days}
        if not is_correction:
            del self.fields["reason"]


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
            choices=[(one.application.pk, str(one.application.student)) for one in self.conflicts],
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


class PaperObjectionForm(EvidenceForm):
    number = forms.CharField(label=_("Student number"), max_length=40)
    name = forms.CharField(label=_("Name"), max_length=100)
    received_on = forms.DateField(
        label=_("Date received"),
        help_text=_("The day on which the office got it, which must be within the objection period."),
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )
    text = forms.CharField(
        label=_("What is wrong"),
        help_text=_("As the student wrote it. They can read this in the portal."),
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 4}),
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["evidence"].label = gettext("Scan of the objection and its evidence")

    def clean(self) -> None:
        """The name guards against a mistyped number, which would show the text to another student."""
        data = self.cleaned_data
        if "number" not in data or "name" not in data:
            return
        data["student"] = student = Student.objects.filter(number=folded(data["number"])).first()
        if student is None:
            self.add_error("number", gettext("Nobody on the roster has this student number."))
        elif folded(student.name) != folded(data["name"]):
            text = gettext("On the roster this number belongs to %(name)s. Check the number and the name.")
            self.add_error("name", text % {"name": student.name})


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


class AffectedSearch(SearchForm):
    kind = forms.ChoiceField(label=_("What changes"), required=False, choices=[("", _("All")), *Kind.choices])


class TransferSearch(SearchForm):
    college = forms.TypedChoiceField(
        label=_("Receiving college"), required=False, coerce=int, empty_value=None
    )

    def __init__(self, data: Any, majors: dict[int, MajorResult]) -> None:
        super().__init__(data)
        self.majors = majors
        colleges = {major.college_id: major.college_label for major in majors.values()}
        self.fields["college"].choices = [("", gettext("All")), *colleges.items()]  # type: ignore[attr-defined]

    def narrow(self, choices: ChoiceResultQuerySet) -> ChoiceResultQuerySet:
        if words := self.words():
            choices = choices.filter(Q(result__number__icontains=words) | Q(result__name__icontains=words))
        if college := self.cleaned_data.get("college"):
            own = [pk for pk, major in self.majors.items() if major.college_id == college]
            choices = choices.filter(major__in=own)
        return choices
