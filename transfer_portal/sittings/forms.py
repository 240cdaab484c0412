from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.assessments.models import Sitting
from transfer_portal.core.forms import MomentInput, ReasonField
from transfer_portal.sittings.clashes import Clashes
from transfer_portal.sittings.rolls import Roll
from transfer_portal.sittings.wording import span

MAX_SIZE = 5000
NOWHERE = 0


class RevisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput, initial=0)


class SittingForm(RevisionForm):
    starts_at = forms.DateTimeField(label=_("Starts"), widget=MomentInput)
    ends_at = forms.DateTimeField(label=_("Ends"), widget=MomentInput)
    room = forms.CharField(
        label=_("Room"), max_length=100, help_text=_("Name the campus and the building too.")
    )
    size = forms.IntegerField(label=_("Places in the room"), min_value=1, max_value=MAX_SIZE)
    note = forms.CharField(
        label=_("Instructions for candidates"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 4}),
        help_text=_("Printed on the admission ticket: when to arrive, and what to bring."),
    )

    def clean_note(self) -> str:
        """A browser's line ends must not count as a change, of which every candidate would be told."""
        return "\n".join(self.cleaned_data["note"].splitlines())


class CancelForm(RevisionForm):
    reason = ReasonField(help_text=_("The candidates are told this."))


class ReleaseForm(RevisionForm):
    sittings = forms.TypedMultipleChoiceField(
        label=_("Sittings to announce"),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one sitting.")},
    )

    def __init__(self, roll: Roll, **options: Any) -> None:
        initial = {"revision": roll.revision, "sittings": [one.pk for one in roll.to_release]}
        super().__init__(initial=initial, **options)
        # A form sent twice names sittings that are released by now.
        sent = self["sittings"].data if self.is_bound else []
        offered = [one for one in roll.sittings.values() if one in roll.to_release or str(one.pk) in sent]
        _offer(self.fields["sittings"], [(one.pk, _label(roll, one)) for one in offered])


class PlaceForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    sitting = forms.TypedChoiceField(label=_("Sitting"), coerce=int, widget=forms.RadioSelect)
    reason = ReasonField(required=False, help_text=_("It goes into the candidate's notice, if one is sent."))

    def __init__(self, roll: Roll, application_id: int, **options: Any) -> None:
        held = roll.placements.get(application_id)
        here = held.sitting_id if held else NOWHERE
        super().__init__(initial={"seen": here, "sitting": here}, **options)
        clashes, choices = Clashes(roll), []
        for one in roll.sittings.values():
            warning = (
                [gettext("Clashes with another sitting")] if clashes.of_candidate(application_id, one) else []
            )
            choices.append((one.pk, " · ".join([_label(roll, one), *warning])))
        _offer(self.fields["sitting"], [*choices, (NOWHERE, gettext("In no sitting"))])


def _label(roll: Roll, sitting: Sitting) -> str:
    taken = gettext("%(count)s of %(size)s places taken")
    counts = {"count": len(roll.expected_in(sitting)), "size": sitting.size}
    return f"{span(sitting)} · {sitting.room} · {taken % counts}"


def _offer(field: forms.Field, choices: list[tuple[int, str]]) -> None:
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices
