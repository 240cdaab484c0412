"""Ranking workbooks: for one list, for a college, or for a whole round."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal import sheets
from transfer_portal.assessments.causes import worded
from transfer_portal.audit.log import values_of
from transfer_portal.rankings import scopes
from transfer_portal.rankings.from_sheets import read_lists
from transfer_portal.rankings.lines import FullList, full_lists
from transfer_portal.rankings.marks import Scoring
from transfer_portal.rankings.models import Direction, RankingEntry
from transfer_portal.rankings.ordering import known_majors, sheet_list, sheet_mark
from transfer_portal.rankings.services import store
from transfer_portal.rankings.states import ListState, Status, college_of, key_of, list_states
from transfer_portal.rankings.writing import is_same
from transfer_portal.rounds.access import require_open_to
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Round
from transfer_portal.uploads.importer import Importer, register
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Change, Plan

ENTRY_FIELDS = ["application_id", "marks", "total", "position", "exclusion", "tied_at", "tie_gpa"]
SHEET_KINDS = {"out": sheets.OUT_RANKING, "in": sheets.IN_RANKING, "": sheets.RANKINGS}
LIST = gettext_noop("Ranking list")


@register
class RankingImporter(Importer):
    kind = scopes.UPLOAD_KIND
    in_round = True
    preview_template = "rankings/preview.html"
    template_label = _("Download the filled-in workbook")
    hints = {
        "number": _("Every applicant on the list needs a row."),
        "name": _("Checked against the student number."),
        "rank": _("1 is best, and gaps do no harm. Where there is a score too, the rank decides."),
        "score": _("The highest is best. Give either ranks or scores."),
        "parts": _("Put each weight in its header, such as Written (30%) and Interview (70%)."),
        "excluded": _(
            "Fill it in for an applicant who is absent, fails or is refused. A blank excludes nobody."
        ),
    }

    def authorise(self) -> None:
        self.round = get_object_or_404(Round, pk=self.round_id)
        self.subjects = scopes.subjects_in(self.scope, self.round, self.actor)
        require_open_to(self.actor, self.round)
        self.direction = scopes.direction_in(self.scope)
        directions = {key_of(subject)[1] for subject in self.subjects}
        self.sheet_kind = SHEET_KINDS[directions.pop() if len(directions) == 1 else ""]
        if any(isinstance(subject, AdmissionPlan) and subject.sets_cohort for subject in self.subjects):
            hint = _("Only where the college sets it. A year such as 2025; a blank keeps the student's own.")
            self.hints = {**self.hints, "to_cohort": hint}
        if self.round.has_several_choices and any(isinstance(one, AdmissionPlan) for one in self.subjects):
            hint = _("A student who chose several of these majors needs a row for each, which names it.")
            self.hints = {**self.hints, "to_major": hint}
        self.title = gettext("Upload rankings: %(lists)s") % {"lists": self.subject}
        if self.direction:
            self.intro = _(
                "The file replaces this list's marks. Upload a file of several lists from the college's page."
            )
        else:
            self.intro = _(
                "The file may hold one list or many. A list with nothing filled in is left as it is."
            )

    def readable(self, uploads: QuerySet[Upload]) -> QuerySet[Upload]:
        return scopes.readable(uploads, self.actor)

    @property
    def subject(self) -> str:
        if self.direction:
            return f"{self.subjects[0]} · {Direction(self.direction).label}"
        colleges = set(map(college_of, self.subjects))
        return str(colleges.pop() if len(colleges) == 1 else self.round)

    @property
    def template_name(self) -> str:
        return gettext("Rankings - %(lists)s") % {"lists": self.subject}

    @cached_property
    def states(self) -> list[ListState]:
        states = list_states(self.round, self.subjects)
        return [state for state in states if self.direction or state.status != Status.EMPTY]

    @cached_property
    def lists(self) -> list[FullList]:
        return full_lists(self.states)

    def obstacle(self) -> str:
        obstacles = {state.obstacle(self.actor) for state in self.states}
        if "" in obstacles:
            return ""
        if len(obstacles) == 1:
            return obstacles.pop()
        return gettext("None of these lists is open for ranking.")

    def page_context(self) -> dict[str, Any]:
        return {"round": self.round, "layout": "rounds/office.html"}

    def back_url(self) -> str:
        if self.direction:
            return self.states[0].get_absolute_url()
        if self.actor.is_officer and self.scope.startswith("college"):
            return reverse("rankings:college", args=[self.round.pk, college_of(self.subjects[0]).pk])
        return reverse(
            "rankings:progress" if self.actor.is_officer else "rankings:desk", args=[self.round.pk]
        )

    def template(self) -> bytes:
        marks = [
            replace(
                sheet_mark(full, line, line.marks, full.scoring),
                excluded=worded(line.marks.exclusion),
                to_major=line.target_major.code if line.target_major else "",
            )
            for full in self.lists
            for line in full.lines
        ]
        return sheets.ranking_workbook(
            [sheet_list(full, full.scoring) for full in self.lists], known_majors(), marks
        )

    def option_fields(self, plan: Plan | None) -> dict[str, forms.Field]:
        if plan is None or self.sheet_kind.direction:
            return {}
        choices = [("", _("Tell from the file")), *Direction.choices]
        label = _("Direction of the sheets that do not name one")
        return {"direction": forms.ChoiceField(label=label, choices=choices, required=False)}

    def state(self) -> object:
        def facts(full: FullList) -> object:
            applicants = [
                (
                    line.application.pk,
                    line.application.version,
                    line.application.student.gpa,
                    line.excluded_elsewhere,
                )
                for line in full.lines
            ]
            state = full.state
            return state.slug, state.stored.revision, state.status, state.takes_marks, applicants

        rules = self.round.tie_rule + self.round.choice_rule_in_force
        return rules, [facts(full) for full in self.lists]

    def plan(self, reading: sheets.Reading[Any], options: Mapping[str, Any]) -> Plan:
        rows, plan = reading.rows, Plan(reading.messages)
        if chosen := options.get("direction"):
            rows = [replace(row, direction=row.direction or sheets.Direction(chosen)) for row in rows]
        for old, new in read_lists(self.actor, self.lists, rows, plan.messages) if self.lists else ():
            if is_same(old, new):
                plan.unchanged += len(old.lines)
            elif obstacle := old.state.obstacle(self.actor):
                text = gettext(
                    "The file would change %(list)s. %(obstacle)s Or leave that list out of the file."
                )
                plan.messages.error(text % {"list": old.state, "obstacle": obstacle})
            else:
                changes = list(_changes(old, new, names_list=not self.direction))
                plan.changes += changes
                plan.unchanged += len(old.lines) - sum(isinstance(change.key, int) for change in changes)
                plan.data.setdefault("lists", []).append(_planned(new))
        _drop_empty_columns(plan.changes)
        return plan

    def lock(self) -> None:
        self.round = lock_round(self.round.pk)

    def apply(self, plan: Plan, reason: str) -> None:
        lists = {full.state.slug: full for full in self.lists}
        for planned in plan.data["lists"]:
            old = lists[planned["slug"]]
            entries = {values["application_id"]: RankingEntry(**values) for values in planned["entries"]}
            new = old.with_entries(Scoring.from_json(planned["scoring"]), entries)
            store(self.actor, old, new.with_cohorts(dict(planned.get("cohorts", ()))), reason)


def _planned(full: FullList) -> dict[str, Any]:
    elsewhere = [line for line in full.lines if line.excluded_elsewhere]
    return {
        "slug": full.state.slug,
        "title": str(full.state),
        "scoring": full.scoring.to_json(),
        "entries": [values_of(line.entry, ENTRY_FIELDS) for line in full.lines],
        "weights": full.scoring.headings,
        "ranked": sum(line.place is not None for line in full.lines),
        "excluded": sum(line.place is None for line in full.lines),
        "elsewhere": [str(line.application) for line in elsewhere],
        "elsewhere_label": " / ".join(sorted({line.elsewhere_label for line in elsewhere})),
        "cohorts": list(full.cohorts.items()) if full.state.sets_cohort else [],
        "dropping": full.dropping_count,
        "choices_notice": full.state.choices_notice if full.state.is_in_turn else "",
        "ties": full.ties,
        "to_check": len(full.disagreements),
    }


def _changes(old: FullList, new: FullList, *, names_list: bool) -> Iterator[Change]:
    context = {LIST: str(old.state)} if names_list else {}
    earlier = {line.application.pk: line for line in old.lines}
    for line in new.lines:
        before = earlier[line.application.pk]
        if before.values() != line.values():
            values = context | before.values() if before.entry.marks else None
            yield Change(line.application.pk, str(line.application), values, context | line.values())
    if old.scoring_values() != new.scoring_values():
        before_scoring, after_scoring = context | old.scoring_values(), context | new.scoring_values()
        yield Change(old.state.slug, gettext("The whole list"), before_scoring, after_scoring)


def _drop_empty_columns(changes: list[Change]) -> None:
    sides = [side for change in changes for side in (change.before or {}, change.after)]
    used = {label for side in sides for label, value in side.items() if value}
    for side in sides:
        for label in side.keys() - used:
            del side[label]
