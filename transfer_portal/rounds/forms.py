import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import TextChoices
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.names import spellings, tidy
from transfer_portal.catalog.models import Student
from transfer_portal.core.forms import MomentInput, ReasonField, ReasonForm
from transfer_portal.intake.labels import cohort_label
from transfer_portal.intake.terms import MAX_CHOICES, ChoiceRule, Leaving
from transfer_portal.rounds.copying import MOMENTS, next_opening
from transfer_portal.rounds.disclosure import DISCLOSURE_SETTINGS, has_announced
from transfer_portal.rounds.models import Arrivals, EligibilityRule, Mechanism, Reviewer, Round, Stage
from transfer_portal.rounds.rule_services import RULE_FIELDS
from transfer_portal.rounds.services import CHOICE_SETTINGS, REVIEW_SETTINGS, editable_settings
from transfer_portal.rounds.wording import first_choices_only, honest_order, how_choices_are_taken
from transfer_portal.sheets import cells

SECTIONS = [
    (_("Name and notice"), ["name", "name_en", "cohorts", "notice"]),
    (_("Timetable"), [*MOMENTS, "objection_days"]),
    (_("Students' choices"), ["max_choices", "choice_rule", "earlier_round"]),
    (_("How the lists are decided"), ["mechanism", "keeps_todays_winners", "tie_rule"]),
    (_("What the public sees"), list(DISCLOSURE_SETTINGS)),
]
ROUND_HINTS = {
    "notice": _("Shown on the round's public page: whom to ask, how colleges assess applicants, and so on."),
    "cohorts": _("Cohorts with quotas of their own need separate rounds, which can run side by side."),
    "ranking_deadline": _("By when colleges must sign their rankings off."),
    "max_choices": _("How many majors a student may name, in order. Nobody is admitted to more than one."),
    "earlier_round": _("Beside each major, students see how many applied in that round, and its cut-off."),
    "mechanism": _(
        "EAEM-TiE is recommended: it lets students swap places, and anyone can recompute it. "
        "“Most transfers” can move more students, but its list need not be the only best one. "
        "The Planning tab compares them on this round's data."
    ),
    "keeps_todays_winners": _(
        "Only with “Most transfers”. Nobody is then worse off than under today's rule."
    ),
    "reviewer": _("The reviewer accepts, refuses with a reason, or sends back for missing material."),
    "has_assessments": _(
        "Each college can then set up exams, shortlists and interview panels. "
        "A college that only uploads a ranking need not."
    ),
    "tie_rule": _("The lottery is fixed before applications open, and revealed with the announcement."),
    "unsuccessful_shown_by": _(
        "With names, anyone can tell who applied and was turned away. With receipt codes, only those who "
        "transfer in the newest version are named, and students find their own line by their code."
    ),
    "audit_files_open_to": _(
        "The files give every rank by receipt code. Beside the lists they can give away the ranks of a "
        "student who is alone in their pair of majors."
    ),
    "archive_after_days": _("Counted from the day that the round is made final. It is then archived."),
}
MECHANISM_SETTINGS = ("mechanism", "keeps_todays_winners")
ANSWERS: dict[str, tuple[Any, Any]] = {
    Arrivals.PLANS: (
        _("We publish a table of seats"),
        _("Each major takes at most a stated number, whoever leaves. Seats can be by cohort, or shared."),
    ),
    Arrivals.HEAD_COUNTS: (
        _("Each major's head count stays between a floor and a ceiling"),
        _(
            "A student who leaves frees a seat, and the portal finds who can move. "
            "More students can transfer without any major growing further."
        ),
    ),
    Leaving.FREE: (Leaving.FREE.label, _("The home college has nothing to do.")),
    Leaving.APPROVAL: (Leaving.APPROVAL.label, _("It approves or refuses each one, and ranks nobody.")),
    Leaving.RANKED: (Leaving.RANKED.label, _("You give each major a floor, or the most that may leave.")),
}
REVIEWERS: dict[str, tuple[Any, Any]] = {
    Reviewer.NOBODY: (Reviewer.NOBODY.label, _("Applications go straight to the colleges' rankings.")),
    Reviewer.HOME: (Reviewer.HOME.label, _("It decides once on the whole application.")),
    Reviewer.RECEIVING: (Reviewer.RECEIVING.label, _("Each college decides on the choices made to it.")),
    Reviewer.OFFICE: (Reviewer.OFFICE.label, _("It decides once on the whole application.")),
}
YEARS = range(2000, 2100)
ROUND_BOUNDS = {"objection_days": (1, 60), "archive_after_days": (1, 3650)}


class MomentField(forms.DateTimeField):
    """A browser takes 0026 for a year as readily as 2026."""

    widget = MomentInput

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(gettext("Check the year: it is %(year)s.") % {"year": value.year})


class AmendingForm(forms.Form):
    """Carries the round's revision and, once the round is public, asks why it changes."""

    def ask_revision_and_reason(self, round: Round, *, required: bool = True) -> None:
        self.fields["revision"] = forms.IntegerField(widget=forms.HiddenInput, initial=round.revision)
        if round.stage != Stage.DRAFT:
            hint = gettext("The round is open, so the public sees this change and its reason.")
            if not required:
                hint = gettext("Needed for a change to the timetable or to the rule. The public sees it.")
            self.fields["reason"] = ReasonField(required=required, help_text=hint)


def question(
    answers: Iterable[TextChoices], words: Mapping[str, tuple[Any, Any]] = ANSWERS, **options: Any
) -> forms.ChoiceField:
    """Radio buttons, each with a line that explains it."""
    label = '<span>{}<br><span class="hint">{}</span></span>'
    choices = [(answer.value, format_html(label, *words[answer])) for answer in answers]
    return forms.ChoiceField(choices=choices, widget=forms.RadioSelect, **options)


def setting_fields(names: list[str]) -> dict[str, forms.Field]:
    """The plain field of each setting, within its bounds."""
    fields = forms.fields_for_model(Round, names, field_classes=dict.fromkeys(MOMENTS, MomentField))
    for name in fields.keys() & ROUND_BOUNDS:
        least, most = ROUND_BOUNDS[name]
        fields[name] = forms.IntegerField(label=fields[name].label, min_value=least, max_value=most)
    return fields


def cohorts_field(also: Iterable[str]) -> forms.MultipleChoiceField:
    """Offers the roster's cohorts, and these."""
    cohorts = Student.objects.filter(is_enrolled=True).order_by().values_list("cohort", flat=True).distinct()
    return forms.MultipleChoiceField(
        label=gettext("Cohorts"),
        choices=[(cohort, cohort_label(cohort)) for cohort in sorted({*cohorts, *also}, reverse=True)],
        widget=forms.CheckboxSelectMultiple,
    )


class CopyRoundForm(forms.Form):
    """What differs in a copy of a round."""

    def __init__(self, source: Round, **options: Any) -> None:
        super().__init__(initial=next_opening(source), **options)
        self.fields.update(setting_fields(["name", "name_en", "cohorts", *MOMENTS]))
        self.fields["cohorts"] = cohorts_field([*source.cohorts, *self.initial["cohorts"]])
        self.fields["cohorts"].help_text = gettext(
            "Cohorts in plans, rules and conditions move on with these."
        )


class DisclosureForm(forms.Form):
    """What the public sees. Unlike the other settings, these can change in a final round."""

    def __init__(self, round: Round, **options: Any) -> None:
        super().__init__(**options)
        self.names = [name for name in DISCLOSURE_SETTINGS if name in editable_settings(round)]
        self.fields.update(setting_fields(self.names))
        for name in self.names:
            self.initial[name] = getattr(round, name)
            self.fields[name].help_text = ROUND_HINTS.get(name, "")
        self.fields["revision"] = forms.IntegerField(widget=forms.HiddenInput, initial=round.revision)
        if has_announced(round):
            hint = gettext(
                "Needed only to show the public more. It is kept in the audit log, and not public."
            )
            self.fields["reason"] = ReasonField(required=False, help_text=hint)

    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.names}


class QuestionsForm(forms.Form):
    """How a new round's rule works."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        errors = {"required": gettext("Choose one of the answers.")}
        self.fields["arrivals"] = question(
            Arrivals,
            label=gettext("How do you limit the students that a major takes in?"),
            help_text=gettext("This cannot be changed once the round is created."),
            error_messages=errors,
        )
        self.fields["leaving"] = question(
            Leaving,
            label=gettext("Who may leave their major?"),
            help_text=gettext("Single majors can be given another rule later."),
            error_messages=errors,
        )


class RoundForm(AmendingForm):
    """Not a ModelForm: only the service changes a round. A new round takes the `answers` on its rule."""

    def __init__(self, round: Round | None = None, answers: Mapping[str, str] = {}, **options: Any) -> None:
        super().__init__(**options)
        self.round = round
        self.shown = shown = round or self._suggestion(answers)
        unneeded = self._unneeded(shown)
        listed = [*(name for _title, section in SECTIONS for name in section), *sorted(REVIEW_SETTINGS)]
        self.names = names = [name for name in listed if name not in unneeded]
        self.fields.update(setting_fields(names))
        self.fields["cohorts"] = cohorts_field(shown.cohorts)
        self.fields.update({name: field for name, field in self._choice_fields().items() if name in names})
        if "reviewer" in names:
            label = self.fields["reviewer"].label
            self.fields["reviewer"] = question(Reviewer, REVIEWERS, label=label, required=False)
        self.fields["notice"].widget.attrs["rows"] = 5
        for name in names:
            self.initial[name] = getattr(shown, name)
            self.fields[name].help_text = ROUND_HINTS.get(name, "")
            self.fields[name].disabled = name not in editable_settings(shown)
        if shown.has_plan_table:
            self.fields["cohorts"].help_text = gettext("Tick every cohort that any plan takes.")
        if round:
            self.fields["leaving"] = question(
                Leaving,
                label=gettext("Who may leave their major?"),
                initial=round.leaving,
                required=False,
                disabled="leaving" not in editable_settings(round),
            )
            self.ask_revision_and_reason(round, required=False)
        if shown.stage == Stage.RANKING:
            hint = gettext("To take more applications, go back one stage from the overview.")
            self.fields["apply_deadline"].help_text = hint
        if "max_choices" in names and self.fields["max_choices"].disabled and not shown.is_closed:
            hint = gettext(
                "Students wrote their lists by these, so they change only while applications are open."
            )
            self.fields["max_choices"].help_text = hint

    @staticmethod
    def _unneeded(round: Round) -> set[str]:
        names = set() if round.needs_mechanism else set(MECHANISM_SETTINGS)
        if round.pk:
            # They then have a page of their own.
            names.update(DISCLOSURE_SETTINGS)
        fixed = CHOICE_SETTINGS - editable_settings(round)
        if not round.has_several_choices:
            names |= fixed - {"earlier_round"}
        if not round.earlier_round_id and ("earlier_round" in fixed or not round.possible_earlier_rounds()):
            names.add("earlier_round")
        if not round.reviewer and not round.has_assessments:
            names |= REVIEW_SETTINGS - editable_settings(round)
        return names

    def _choice_fields(self) -> dict[str, forms.Field]:
        """A request that leaves the number of choices or their rule out leaves it as it is."""
        shown, usual = self.shown, forms.fields_for_model(Round, sorted(CHOICE_SETTINGS))
        words = {rule.value: (rule.label, how_choices_are_taken(rule)) for rule in ChoiceRule}
        for rule in (ChoiceRule.IN_TURN,) if shown.needs_mechanism else ChoiceRule:
            words[rule] = rule.label, f"{words[rule][1]} {honest_order(rule, None)}"
        if self.is_bound:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            for name in ("max_choices", "choice_rule"):
                self.data.setdefault(name, getattr(shown, name))  # type: ignore[attr-defined]
        return {
            "max_choices": forms.TypedChoiceField(
                label=usual["max_choices"].label,
                choices=[(count, count) for count in range(1, MAX_CHOICES + 1)],
                coerce=int,
            ),
            "choice_rule": question(ChoiceRule, words, label=usual["choice_rule"].label),
            "earlier_round": forms.ModelChoiceField(
                shown.possible_earlier_rounds(),
                label=usual["earlier_round"].label,
                required=False,
                empty_label=Round.none_means["earlier_round"],
            ),
        }

    def honesty_by_mechanism(self) -> list[tuple[str, str]]:
        """What students are told under parallel choices, after the mechanisms of which it holds."""
        labels = defaultdict(list)
        for mechanism in Mechanism:
            labels[honest_order(ChoiceRule.PARALLEL, mechanism)].append(str(mechanism.label))
        return [(" · ".join(names), sentence) for sentence, names in labels.items()]

    first_choices_only = staticmethod(first_choices_only)

    @staticmethod
    def _suggestion(answers: Mapping[str, str]) -> Round:
        today = timezone.localdate()

        def at(days: int, hour: int) -> datetime:
            return timezone.make_aware(datetime.combine(today + timedelta(days=days), time(hour)))

        return Round(opens_at=at(0, 0), apply_deadline=at(7, 17), ranking_deadline=at(21, 17), **answers)

    def sections(self) -> list[tuple[object, list[forms.BoundField]]]:
        found = [(title, [self[name] for name in names if name in self.fields]) for title, names in SECTIONS]
        return [(title, fields) for title, fields in found if fields]

    def shows_mechanism(self) -> bool:
        """Whether its section starts open."""
        is_usual = self["mechanism"].value() == Mechanism.EAEM_TIE
        return not is_usual or any(self[name].errors for name in MECHANISM_SETTINGS)

    def shows_review(self) -> bool:
        """Whether the optional section starts open."""
        return any(self[name].value() or self[name].errors for name in REVIEW_SETTINGS)

    def values(self) -> dict[str, Any]:
        values = {name: self.cleaned_data[name] for name in self.names if not self.fields[name].disabled}
        values["leaving"] = self.cleaned_data.get("leaving") or self.shown.leaving
        if values.get("max_choices") == 1:
            del values["choice_rule"]
        if not self.round:
            values["arrivals"] = self.shown.arrivals
        for name in MOMENTS:
            # The input shows whole minutes: leaving it alone must not count as a change.
            if self.round and values.get(name) == getattr(self.round, name).replace(second=0, microsecond=0):
                del values[name]
        return values


class OpeningForm(forms.Form):
    confirmed = forms.BooleanField(label=_("These limits are meant. Open the round with them."))


class StepBackForm(ReasonForm):
    from_stage = forms.ChoiceField(choices=Stage, widget=forms.HiddenInput)

    def __init__(self, round: Round, **options: Any) -> None:
        super().__init__(initial={"from_stage": round.stage}, **options)
        if round.stage == Stage.RANKING:
            label = gettext("New application deadline")
            self.fields["deadline"] = MomentField(label=label)
            self.fields["reason"].help_text = gettext("The public sees the new deadline and this reason.")


class WordListField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "、".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        words = (word.strip() for word in re.split(r"[,，、;；/]|(?<=[^\x00-\x7f])\s", super().clean(value)))
        return list(dict.fromkeys(filter(None, words)))


class RuleForm(AmendingForm):
    min_gpa = forms.DecimalField(
        label=_("Minimum GPA"), required=False, min_value=0, max_value=100, decimal_places=2
    )
    top_percent = forms.IntegerField(
        label=_("GPA in the top (%)"),
        help_text=_("Among the students of the applicant's own major and cohort whose GPA is on the roster."),
        required=False,
        min_value=1,
        max_value=100,
    )
    no_failed_courses = forms.BooleanField(label=_("No failed courses"), required=False)
    no_earlier_transfer = forms.BooleanField(label=_("No earlier change of major"), required=False)
    barred_categories = WordListField(
        label=_("Barred admission categories"),
        help_text=_("As the roster writes them, with commas between: 艺术, 体育, 定向, 专升本."),
        required=False,
        max_length=500,
    )
    required_subjects = WordListField(
        label=_("Required entrance-exam subjects"),
        help_text=_("All of them are required. As the roster writes them, with commas between: 物理, 化学."),
        required=False,
        max_length=500,
    )
    note = forms.CharField(
        label=_("Further information for applicants"),
        help_text=_("Shown to applicants but not checked by the portal, such as the time of an interview."),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
    )

    def __init__(self, round: Round, rule: EligibilityRule | None, **options: Any) -> None:
        super().__init__(initial={name: getattr(rule, name) for name in RULE_FIELDS if rule}, **options)
        self.ask_revision_and_reason(round)

    def clean_required_subjects(self) -> list[str]:
        """Read as the roster's are, or 物化 and 物理+化学 would match nobody."""
        return list(cells.subjects("、".join(self.cleaned_data["required_subjects"])))


class ExemptionForm(forms.Form):
    student = forms.CharField(label=_("Student number"), max_length=40)
    reason = ReasonField(
        help_text=_("For example: returning from military service. It is never made public.")
    )

    def clean_student(self) -> Student:
        student = Student.objects.filter(number__in=spellings(tidy(self.cleaned_data["student"]))).first()
        if student is None:
            raise forms.ValidationError(gettext("No student on the roster has this number."))
        return student
