from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT, YesNoColumn
from transfer_portal.rankings.forms import ticket
from transfer_portal.rankings.lines import FullList, Line
from transfer_portal.rankings.marks import as_number, as_text
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.progress import CollegeProgress
from transfer_portal.rankings.states import ListState, Status
from transfer_portal.rounds.models import Round

WORDS = {"td": {"class": "words"}}
TICK_BOX = (
    '<label class="tick"><input type="checkbox" name="list" value="{}"> {}'
    '<span class="unseen"> {}</span></label>'
)


def _plain(number: Decimal | None) -> Decimal | None:
    return as_number(as_text(number))


class TagColumn(tables.Column):
    """Its value is a label and a tone."""

    def render(self, value: tuple[str, str]) -> SafeString:
        return tag(*value)

    def value(self, value: tuple[str, str]) -> str:
        return value[0]


class LineTable(tables.Table):
    """One list. A column in which nobody has anything is left out."""

    place = tables.Column(_("Final rank"), attrs=NUMBER)
    number = tables.Column(_("Student number"))
    name = tables.Column(_("Name"), linkify=lambda record: record["url"])
    home_major = tables.Column(_("Current major"))
    target_major = tables.Column(_("Applied major"))
    gpa = tables.Column(_("GPA"), attrs=NUMBER)
    lower_year = YesNoColumn(_("Accepts dropping a year"))
    total = tables.Column(_("Score"), attrs=NUMBER)
    rank = tables.Column(_("Rank given"), attrs=NUMBER)
    standing = TagColumn(_("Status"))
    exclusion = tables.Column(_("Reason for exclusion"), attrs=WORDS)
    note = tables.Column(_("Remarks"), attrs=WORDS)

    class Meta:
        orderable = False
        empty_text = _("This list has no applicants, so it needs no ranking and no sign-off.")

    def __init__(self, full: FullList) -> None:
        tied = {tie.value for tie in full.ties}
        rows = [self._row(line, full, is_tied=line.entry.tied_at in tied) for line in full.lines]
        parts = [
            (f"part{index}", tables.Column(name, attrs=NUMBER))
            for index, name in enumerate(full.scoring.headings)
        ]
        unused = [
            name
            for name in ("gpa", "total", "rank", "exclusion", "note")
            if all(row[name] is None for row in rows)
        ]
        unused += ["home_major", "lower_year"] if full.state.direction == Direction.OUT else ["target_major"]
        last = ["total", "rank", "standing", "exclusion", "note"]
        first = [name for name in self.base_columns if name not in last]
        super().__init__(rows, extra_columns=parts, sequence=[*first, "...", *last], exclude=unused)

    def _row(self, line: Line, full: FullList, *, is_tied: bool) -> dict[str, Any]:
        application, marks = line.application, line.marks
        return {
            "url": reverse("applications:detail", args=[application.round_id, application.pk]),
            "place": line.place,
            "number": line.number,
            "name": application.student.name,
            "home_major": str(application.home_major),
            "target_major": str(application.target_major),
            "gpa": _plain(application.student.gpa),
            "lower_year": application.accepts_lower_year,
            **{f"part{index}": marks.parts.get(name) for index, name in enumerate(full.scoring.weights)},
            "total": as_number(line.entry.total),
            "rank": marks.rank,
            "standing": _standing(line, full.state, is_tied),
            "exclusion": line.exclusion or None,
            "note": marks.note or None,
        }


def _standing(line: Line, state: ListState, is_tied: bool) -> tuple[str, str]:
    if line.entry.exclusion:
        return gettext("Excluded"), "bad"
    if line.excluded_elsewhere:
        return state.elsewhere_label, "neutral"
    if line.is_unranked:
        return gettext("Still to rank"), "warn"
    return (gettext("Ranked after a tie"), "info") if is_tied else (gettext("Ranked"), "good")


class ListTable(tables.Table):
    """A college's lists. It stands inside the form that signs several off."""

    major = tables.Column(_("Ranking list"), linkify=lambda record: record.get_absolute_url())
    status = tables.Column(_("Status"))
    next_step = tables.Column(_("Next step"), empty_values=(), exclude_from_export=True)
    applicants = tables.Column(_("Applicants"), accessor="standing__applicant_count", attrs=NUMBER)
    unranked = tables.Column(_("Still to rank"), accessor="standing", attrs=NUMBER)
    excluded = tables.Column(_("Excluded"), accessor="standing", attrs=NUMBER)
    signer = tables.Column(_("Signed off by"), accessor="stored__signed_off_by")

    class Meta:
        orderable = False
        empty_text = _("Nobody has applied to enter or leave these majors, so there is nothing to rank.")

    def __init__(self, states: Sequence[ListState], user: User) -> None:
        super().__init__(states)
        self.user = user

    def render_major(self, record: ListState) -> str:
        return str(record)

    def render_status(self, record: ListState) -> SafeString:
        return tag(record.status.label, record.tone)

    def value_status(self, record: ListState) -> str:
        return str(record.status.label)

    def render_unranked(self, record: ListState) -> int:
        return len(record.standing.unranked)

    def render_excluded(self, record: ListState) -> int:
        return len(record.standing.excluded)

    def render_next_step(self, record: ListState) -> str:
        steps, is_open = [], not record.obstacle(self.user)
        if is_open and record.status == Status.READY:
            steps.append(format_html(TICK_BOX, ticket(record), gettext("Sign off"), record))
        elif is_open:
            steps.append(_link("list", record, gettext("Rank the applicants")))
        if self.user.is_officer and record.can_reopen:
            steps.append(_link("reopen", record, gettext("Reopen")))
        return format_html(" ".join(["{}"] * len(steps)), *steps) if steps else "—"


def _link(page: str, state: ListState, label: str) -> SafeString:
    return format_html('<a href="{}">{}<span class="unseen"> {}</span></a>', state.url(page), label, state)


class CollegeTable(tables.Table):
    college = tables.Column(_("College"), linkify=lambda record: record["url"])
    status = TagColumn(_("Status"))
    signed_off = tables.Column(_("Lists signed off"), attrs=NUMBER)
    lists = tables.Column(_("Lists in all"), attrs=NUMBER)
    unranked = tables.Column(_("Still to rank"), attrs=NUMBER)
    staff = tables.Column(_("College staff"), empty_values=(), attrs=TEXT)
    reminded_at = tables.DateTimeColumn(verbose_name=_("Last reminded"))

    class Meta:
        orderable = False
        empty_text = _("This round has no majors yet.")

    def __init__(
        self,
        round: Round,
        colleges: Sequence[CollegeProgress],
        staff: Mapping[int, list[str]],
        reminded: Mapping[int, datetime],
    ) -> None:
        super().__init__(
            [
                {
                    **{name: getattr(each, name) for name in ("signed_off", "lists", "unranked")},
                    "college": str(each.college),
                    "url": reverse("rankings:college", args=[round.pk, each.college.pk]),
                    "status": _college_status(each),
                    "staff": "; ".join(staff.get(each.college.pk, [])),
                    "reminded_at": reminded.get(each.college.pk),
                }
                for each in sorted(colleges, key=lambda each: each.is_done)
            ]
        )

    def render_staff(self, value: str) -> str:
        return value or tag(gettext("No account: cannot be reminded"), "warn")

    def value_staff(self, value: str) -> str:
        return value


def _college_status(progress: CollegeProgress) -> tuple[str, str]:
    if progress.is_done:
        return (gettext("Signed off"), "good") if progress.lists else (gettext("No applicants"), "neutral")
    if any(state.is_late for state in progress.waiting):
        return gettext("Past the deadline"), "bad"
    if all(state.status == Status.NOT_STARTED for state in progress.states):
        return gettext("Not started"), "neutral"
    return gettext("Ranking under way"), "warn"
