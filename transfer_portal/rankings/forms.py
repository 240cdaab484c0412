from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal import sheets
from transfer_portal.assessments.causes import worded
from transfer_portal.core.decimals import as_text
from transfer_portal.core.forms import ReasonField
from transfer_portal.intake.labels import cohort_label
from transfer_portal.intake.wording import about
from transfer_portal.rankings.cohorts import lower_cohorts
from transfer_portal.rankings.lines import FullList, Line
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.questions import Question
from transfer_portal.rankings.states import ListState
from transfer_portal.rounds.forms import MomentField
from transfer_portal.sheets import cells, fields, verdicts
from transfer_portal.uploads.forms import CellField

PART_SLOTS = 4


class NumberField(CellField):
    def __init__(self, parse: Callable[[str], object] = cells.score, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal"})
        super().__init__(parse, required=False, max_length=50, widget=widget, empty_value=None, **options)


def _rank(text: str) -> int:
    try:
        return cells.rank(text)
    except cells.BadCell:
        raise cells.BadCell(gettext("Enter a whole number from 1, or clear it and give a reason.")) from None


class RevisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


def _text_field(like: fields.Field, initial: str, **attrs: str) -> CellField:
    widget = forms.TextInput(attrs)
    return CellField(like.parse, required=False, max_length=like.longest, widget=widget, initial=initial)


class LinesForm(RevisionForm):
    """A row of fields for each of some of a list's applicants."""

    # A column that a browser posts for every row, filled in or not.
    marker: str

    def __init__(self, full: FullList, lines: Sequence[Line], **options: Any) -> None:
        super().__init__(initial={"revision": full.state.stored.revision}, **options)
        self.full, self.lines = full, lines
        self.columns = self._columns()
        for line in lines:
            for column, heading in self.columns.items():
                field = self._field(column, line)
                field.label = about(line.application, heading)
                self.fields[f"{column}-{line.application.pk}"] = field

    def _columns(self) -> dict[str, str]:
        raise NotImplementedError

    def _field(self, column: str, line: Line) -> forms.Field:
        raise NotImplementedError

    def rows(self) -> Iterator[tuple[Line, list[forms.BoundField]]]:
        for line in self.lines:
            yield line, [self[f"{column}-{line.application.pk}"] for column in self.columns]


class DecisionsForm(LinesForm):
    marker = "reason"

    def _columns(self) -> dict[str, str]:
        return {"decision": gettext("Decision on leaving"), "reason": gettext("Reason for refusing")}

    def _field(self, column: str, line: Line) -> forms.Field:
        if column == "reason":
            return _text_field(fields.REASON, line.exclusion)
        choices = [("approve", _("Leaving approved")), ("refuse", _("Leaving refused"))]
        initial = "refuse" if line.exclusion else "approve" if line.decision else None
        return forms.ChoiceField(choices=choices, required=False, widget=forms.RadioSelect, initial=initial)

    def clean(self) -> None:
        self.decisions: dict[int, str] = {}
        for line in self.lines:
            pk = line.application.pk
            decision, reason = (self.cleaned_data.get(f"{column}-{pk}") for column in self.columns)
            if reason is None:
                continue
            if decision == "refuse" and not reason:
                self.add_error(f"reason-{pk}", _("Give the reason for refusing. The student will see it."))
            elif decision != "refuse" and reason not in ("", line.exclusion):
                self.add_error(f"reason-{pk}", _("Only a refusal has a reason. Refuse, or clear the reason."))
            elif decision:
                self.decisions[pk] = reason if decision == "refuse" else ""


class CohortsForm(LinesForm):
    marker = "to_cohort"

    def _columns(self) -> dict[str, str]:
        return {"to_cohort": gettext("Cohort joined")} if self.full.state.sets_cohort else {}

    def _field(self, column: str, line: Line) -> forms.Field:
        """It takes any text, so that the service words the refusal."""
        application = line.application
        lower = lower_cohorts(self.full.state.round, application.cohort)
        choices = {"": gettext("%(cohort)s (their own)") % {"cohort": cohort_label(application.cohort)}}
        for cohort in filter(None, [*(lower if application.accepts_lower_year else []), line.to_cohort]):
            choices[cohort] = gettext("%(cohort)s (drops a year)") % {"cohort": cohort_label(cohort)}
        return forms.CharField(
            required=False,
            max_length=20,
            widget=forms.Select(choices=list(choices.items())),
            initial=line.to_cohort,
            help_text="" if application.accepts_lower_year else _("Declined to drop a year"),
        )

    def cohorts(self) -> dict[int, str]:
        ids = [line.application.pk for line in self.lines if "to_cohort" in self.columns]
        return {pk: self.cleaned_data[f"to_cohort-{pk}"] for pk in ids}


class MarksForm(CohortsForm):
    marker = "rank"

    @cached_property
    def parts(self) -> dict[str, str]:
        return {f"part{index}": name for index, name in enumerate(self.full.scoring.weights)}

    def _columns(self) -> dict[str, str]:
        full = self.full
        columns = dict(zip(self.parts, full.scoring.headings, strict=True))
        is_weighted = any(weight is not None for weight in full.scoring.weights.values())
        if not is_weighted or any(line.marks.score is not None for line in full.lines):
            columns["score"] = gettext("Score given")
        columns["rank"] = gettext("Rank given")
        columns |= super()._columns()
        return columns | {"exclusion": gettext("Reason for exclusion"), "note": gettext("Remarks")}

    def _field(self, column: str, line: Line) -> forms.Field:
        marks = line.marks
        if column == "to_cohort":
            return super()._field(column, line)
        if column == "rank":
            return NumberField(_rank, initial=marks.rank)
        if column == "score":
            return NumberField(initial=as_text(marks.score))
        if column in self.parts:
            return NumberField(initial=as_text(marks.parts.get(self.parts[column])))
        if column == "exclusion":
            return _text_field(fields.REASON, worded(marks.exclusion), list="exclusions")
        return _text_field(fields.REMARK, marks.note)

    def clean(self) -> None:
        """In a workbook such a remark excludes, so the list would change on its way through one."""
        text = gettext("To exclude this applicant, put this under the reason. Otherwise reword or clear it.")
        for pk in (line.application.pk for line in self.lines):
            note, reason = (self.cleaned_data.get(f"{column}-{pk}", "") for column in ("note", "exclusion"))
            if verdicts.excludes(note) and not reason:
                self.add_error(f"note-{pk}", text)

    def marks(self) -> dict[int, Marks]:
        found = {}
        for line in self.lines:
            typed = {column: self.cleaned_data[f"{column}-{line.application.pk}"] for column in self.columns}
            typed.pop("to_cohort", None)
            parts = {name: typed.pop(column) for column, name in self.parts.items()}
            given = {name: value for name, value in parts.items() if value is not None}
            found[line.application.pk] = Marks(parts=given, **typed)
        return found


class ChoicesForm(RevisionForm):
    """Each option's value holds the question, so an answer is refused if the roster has changed it since."""

    def __init__(self, full: FullList, questions: Mapping[int, Question], **options: Any) -> None:
        super().__init__(initial={"revision": full.state.stored.revision}, **options)
        self.questions = questions
        found = {each.pk: each for each in full.disagreements}
        for pk, question in questions.items():
            asked = f"{found[pk].cause}:{as_text(found[pk].given)}:{as_text(found[pk].against)}"
            labels = {"follow": question.follow, "keep": question.keep}
            self.fields[f"choice-{pk}"] = forms.ChoiceField(
                label=str(question.line.application),
                choices=[(f"{name}:{asked}", label) for name, label in labels.items() if label],
                required=False,
                widget=forms.RadioSelect,
                error_messages={
                    "invalid_choice": _("This has changed since you opened the page. Choose again.")
                },
            )

    def rows(self) -> Iterator[tuple[Question, forms.BoundField]]:
        return ((question, self[f"choice-{pk}"]) for pk, question in self.questions.items())

    def clean(self) -> None:
        answers = {pk: self.cleaned_data.get(f"choice-{pk}") for pk in self.questions}
        self.follows = {pk: answer.startswith("follow") for pk, answer in answers.items() if answer}
        if not self.follows and not self.errors:
            self.add_error(None, _("Choose what should count for at least one applicant."))


class ScoringForm(RevisionForm):
    pass_mark = NumberField(
        label=_("Pass mark"),
        help_text=_("An applicant whose score or weighted total is below it is excluded."),
    )

    def __init__(self, full: FullList, **options: Any) -> None:
        initial = {"revision": full.state.stored.revision, "pass_mark": as_text(full.scoring.pass_mark)}
        super().__init__(initial=initial, **options)
        self.full, weights = full, full.scoring.weights
        self.old_names = [*weights, *[""] * max(PART_SLOTS - len(weights), 1)]
        for index, name in enumerate(self.old_names):
            number = {"number": index + 1}
            self.fields[f"name{index}"] = forms.CharField(
                label=gettext("Name of part %(number)s") % number, required=False, max_length=40, initial=name
            )
            self.fields[f"weight{index}"] = NumberField(
                label=gettext("Weight of part %(number)s (%%)") % number, initial=as_text(weights.get(name))
            )

    def rows(self) -> Iterator[tuple[forms.BoundField, forms.BoundField]]:
        return ((self[f"name{index}"], self[f"weight{index}"]) for index in range(len(self.old_names)))

    def clean(self) -> None:
        self.weights: dict[str, Decimal | None] = {}
        self.renamed: dict[str, str] = {}
        if self.errors:
            return
        for index, old_name in enumerate(self.old_names):
            name, weight = self.cleaned_data[f"name{index}"], self.cleaned_data[f"weight{index}"]
            if not name and weight is None:
                continue
            if not name or name in self.weights:
                self.add_error(f"name{index}", _("Give each part a name of its own."))
            elif weight is None or not 0 <= weight <= 100:
                self.add_error(f"weight{index}", _("Enter a weight from 0 to 100."))
            elif not _reads_back(name):
                self.add_error(f"name{index}", _("In a workbook this name would be misread. Choose another."))
            else:
                self.weights[name], self.renamed[old_name] = weight, name

    def scoring(self) -> Scoring:
        return Scoring(self.weights, self.cleaned_data["pass_mark"])

    def marks(self) -> dict[int, Marks]:
        """A score stays with the part of its name or, if that part was renamed, with its row."""
        moves = {old: new for old, new in self.renamed.items() if new not in self.old_names}
        moves |= {name: name for name in self.weights}
        return {
            pk: replace(
                marks, parts={moves[name]: value for name, value in marks.parts.items() if name in moves}
            )
            for pk, marks in self.full.marks.items()
        }


class ReopenForm(forms.Form):
    """Of several lists the officer ticks some, those never submitted apart from those that were."""

    until = MomentField(
        label=_("New deadline"),
        required=False,
        help_text=_("For these lists only. With none, they stay open until they are signed off."),
    )
    reason = ReasonField(help_text=_("The college is told it."))

    def __init__(self, states: Sequence[ListState], **options: Any) -> None:
        super().__init__(**options)
        self.states = states
        groups = [
            ("late", gettext("Not submitted: allow a late submission"), False),
            ("signed", gettext("Submitted: reopen"), True),
        ]
        for name, label, was_submitted in groups if len(states) > 1 else ():
            if group := [state for state in states if state.was_submitted == was_submitted]:
                self.fields[name] = forms.MultipleChoiceField(
                    label=label,
                    choices=[(state.slug, str(state)) for state in group],
                    initial=[state.slug for state in group if not state.is_done],
                    required=False,
                    widget=forms.CheckboxSelectMultiple,
                )
        self.order_fields(["late", "signed", "reason", "until"])

    def clean(self) -> None:
        ticked = {*self.cleaned_data.get("late", ()), *self.cleaned_data.get("signed", ())}
        self.chosen = [state for state in self.states if state.slug in ticked or len(self.states) == 1]
        if not self.chosen:
            self.add_error(None, _("Tick at least one list."))


def _reads_back(name: str) -> bool:
    """Whether a workbook's column for a part of this name is read as that part."""
    header = ["学号", *Scoring({name: Decimal(50)}).headings]
    rows = sheets.read(sheets.write_csv(header, [["2025001", 80]]), sheets.RANKINGS).rows
    return [part.name for row in rows for part in row.parts] == [name]
