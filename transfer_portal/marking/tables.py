from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.assessments.arithmetic import MAX_PLACES
from transfer_portal.assessments.candidates import Candidate
from transfer_portal.assessments.causes import worded
from transfer_portal.assessments.models import Mark, Scheme, Step
from transfer_portal.assessments.problems import seat_label
from transfer_portal.assessments.results import Assessment
from transfer_portal.core.components import tag
from transfer_portal.core.decimals import as_text
from transfer_portal.core.tables import NUMBER, TEXT
from transfer_portal.intake.labels import choice_label
from transfer_portal.marking.services import in_words
from transfer_portal.marking.shortlists import Shortlisting

Record = dict[str, Any]


class MarkColumn(tables.Column):
    """A number without trailing zeros on the page, and still a number in an export."""

    def __init__(self, verbose_name: Any) -> None:
        super().__init__(verbose_name, attrs=NUMBER)

    def render(self, value: Decimal) -> str:
        return as_text(round(value, MAX_PLACES))

    def value(self, value: Decimal) -> Decimal:
        return Decimal(self.render(value))


class PeopleTable(tables.Table):
    """Candidates, with a column for each of some steps before those that are named in `last`."""

    rank = tables.Column(_("Rank"), attrs=NUMBER)
    number = tables.Column(_("Student number"))
    name = tables.Column(_("Name"), linkify=lambda record: record["url"])
    turn = tables.Column(_("Choice"))
    last: tuple[str, ...] = ()
    is_stacked = True

    def __init__(
        self, assessment: Assessment, steps: Iterable[Step], rows: list[Record], **options: Any
    ) -> None:
        columns = [(f"step{step.pk}", MarkColumn(step.name)) for step in steps]
        hidden = options.pop("exclude", ())
        hidden += () if assessment.records.round.takes_choices_in_turn else ("turn",)
        sequence = ("rank", "number", "name", "turn", "...", *self.last)
        super().__init__(rows, extra_columns=columns, sequence=sequence, exclude=hidden, **options)

    def render_turn(self, value: int) -> str:
        return choice_label(value)


def _record(scheme: Scheme, one: Candidate) -> Record:
    return {
        "number": one.application.student.number,
        "name": one.application.student.name,
        "url": reverse("marking:history", args=[scheme.round_id, scheme.pk, one.application.pk]),
        "turn": one.turn,
        **{f"step{pk}": mark.value for pk, mark in one.marks.items()},
    }


class CandidateTable(PeopleTable):
    total = MarkColumn(_("Total mark"))
    note = tables.Column(_("Remarks"), default="", attrs={"td": {"class": "short-text"}})
    last = ("total", "note")

    class Meta:
        empty_text = _("No candidates.")

    def __init__(
        self, assessment: Assessment, words: str = "", most: int | None = None, **options: Any
    ) -> None:
        def order(one: Candidate) -> tuple[object, ...]:
            marked = [step for step in assessment.steps if step.pk in one.marks]
            so_far = one.total_of(assessment.scheme, [s for s in marked if one.marks[s.pk].value is not None])
            return not one.rank, one.rank, bool(one.cause), one.turn, -len(marked), -(so_far or 0)

        found = [one for one in assessment.candidates if words.casefold() in str(one.application).casefold()]
        rows = [
            _record(assessment.scheme, one) | {"rank": one.rank, "total": one.total, "note": _note(one)}
            for one in sorted(found, key=order)[:most]
        ]
        super().__init__(assessment, assessment.steps, rows, **options)


def _note(one: Candidate) -> str:
    return worded(one.cause) or (gettext("Marks incomplete") if one.has_gaps else "")


class ShortlistTable(PeopleTable):
    """The order, with a line under the last who goes through, and then those who fell out before."""

    points = MarkColumn(_("Points so far"))
    gpa = MarkColumn(_("GPA"))
    result = tables.Column(_("Result"))
    last = ("points", "gpa", "result")

    class Meta:
        orderable = False
        row_attrs = {"class": lambda record: "below-line" if record["is_first_below"] else ""}

    def __init__(self, now: Shortlisting, words: str = "") -> None:
        assert now.assessment
        assert now.draw
        draw, rows = now.draw, []
        listed = now.listed
        first_below = next((one for one in draw.scores if one.application.pk not in listed), None)
        ranks: dict[object, int] = {}
        for place, one in enumerate([*draw.scores, *(c for c in now.candidates if c not in draw.scores)], 1):
            pk, points = one.application.pk, draw.scores.get(one)
            if pk in listed:
                result = gettext("Shortlisted") if pk in now.members else gettext("To be shortlisted")
            elif pk in now.members:
                result = gettext("To be taken off")
            else:
                result = worded(one.cause) if points is None else gettext("Not shortlisted")
            rows.append(
                _record(draw.scheme, one)
                | {
                    "rank": None if points is None else ranks.setdefault((one.turn, draw.exact[one]), place),
                    "points": points,
                    "gpa": one.application.student.gpa,
                    "result": result,
                    "tone": "good" if pk in listed else "bad" if pk in now.members else "",
                    "is_first_below": one is first_below,
                }
            )
        rows = [row for row in rows if words.casefold() in f"{row['number']} {row['name']}".casefold()]
        by_gpa = now.step.line_ties == now.step.LineTies.GPA
        super().__init__(now.assessment, draw.earlier, rows, exclude=() if by_gpa else ("gpa",))

    def render_result(self, record: Record) -> str:
        return tag(record["result"], record["tone"]) if record["tone"] else record["result"]


class HistoryTable(tables.Table):
    at = tables.DateTimeColumn(format="Y-m-d H:i:s", attrs={"td": {"class": "nowrap"}})
    step = tables.Column(_("Step"))
    kind = tables.Column(_("Mark"))
    author = tables.Column(_("By"))
    reason = tables.Column(attrs=TEXT)
    is_latest = tables.Column(_("Status"))
    is_stacked = True

    class Meta:
        orderable = False
        empty_text = _("No mark has been entered for this candidate.")

    def render_step(self, record: Mark) -> str:
        return f"{record.step} · {seat_label(record.seat)}" if record.seat else str(record.step)

    def render_kind(self, record: Mark) -> str:
        return in_words(record)

    def render_is_latest(self, record: Mark) -> str:
        return tag(gettext("In force"), "good") if record.is_latest else tag(gettext("Replaced"))
