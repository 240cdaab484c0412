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
from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.core.tables import NUMBER, TEXT, CohortColumn, YesNoColumn
from transfer_portal.intake.labels import cohort_label
from transfer_portal.intake.wording import join_all
from transfer_portal.rankings.lines import FullList, Line
from transfer_portal.rankings.progress import CollegeProgress
from transfer_portal.rankings.seats import SeatLine
from transfer_portal.rankings.standings import OPEN_STAGES
from transfer_portal.rankings.states import ListState, Status, reopening_label, to_reopen, work_in
from transfer_portal.rankings.tickets import ticket
from transfer_portal.rounds.models import Round, Stage

WORDS = {"td": {"class": "text words"}}
LINK = '<a href="{}">{}<span class="unseen"> {}</span></a>'
TICK_BOX = (
    '<label class="tick"><input type="checkbox" name="list" value="{}"> {}'
    '<span class="unseen"> {}</span></label>'
)

# Over the applicants who wait, and those who go no further.
COUNT_HEADINGS = {
    "ranking": (_("Still to rank"), _("Excluded")),
    "approval": (_("Still to decide"), _("Refused or excluded")),
    "both": (_("Still to rank or decide"), _("Refused or excluded")),
}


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
    name = tables.Column(_("Name"), linkify=lambda record: reverse("applications:detail", args=record["ids"]))
    cohort = CohortColumn(_("Cohort"))
    route = tables.Column(_("Route"))
    home_major = tables.Column(_("Current major"))
    target_major = tables.Column(_("Applied major"))
    turn = tables.Column(_("Choice number"))
    choices = tables.Column(_("All choices (only the office sees these)"), attrs=WORDS)
    gpa = tables.Column(_("GPA"), attrs=NUMBER)
    lower_year = YesNoColumn(_("Accepts dropping a year"))
    to_cohort = tables.Column(_("Cohort joined"))
    total = tables.Column(_("Score"), attrs=NUMBER)
    rank = tables.Column(_("Rank given"), attrs=NUMBER)
    standing = TagColumn(_("Status"))
    seat = TagColumn(_("Provisional result"))
    exclusion = tables.Column(_("Reason for exclusion"), attrs=WORDS)
    refusal = tables.Column(_("Reason for refusing"), attrs=WORDS)
    note = tables.Column(_("Remarks"), attrs=WORDS)

    is_stacked = True

    class Meta:
        orderable = False
        row_attrs = {"class": lambda record: "first-beyond" if record["is_first_beyond"] else None}

    def __init__(
        self,
        full: FullList,
        lines: Sequence[Line],
        seat_line: SeatLine | None = None,
        choices: Mapping[int, str] = {},
    ) -> None:
        """Shows only `lines`. `choices` gives each applicant's whole form in words, by application id."""
        self.choices = choices
        self.seats = seat_line.seats if seat_line else None
        self.to_check = {each.pk for each in full.state.standing.disagreements}
        tied = {name for tie in full.ties for _place, name, _how in tie.members}
        rows = [self._row(line, full, is_tied=str(line.application) in tied) for line in lines]
        parts = [
            (f"part{index}", tables.Column(name, attrs=NUMBER))
            for index, name in enumerate(full.scoring.headings)
        ]
        unused = [
            name
            for name in ("choices", "gpa", "total", "rank", "seat", "exclusion", "refusal", "note")
            if all(row.get(name) is None for row in rows)
        ]
        unused += _needless_columns(full)
        last = ["total", "rank", "standing", "seat", "exclusion", "refusal", "note"]
        first = [name for name in self.base_columns if name not in last]
        super().__init__(
            rows,
            extra_columns=parts,
            sequence=[*first, "...", *last],
            exclude=unused,
            empty_text=full.state.empty_notice,
        )

    def _row(self, line: Line, full: FullList, *, is_tied: bool) -> dict[str, Any]:
        application, marks = line.application, line.marks
        return {
            "ids": (application.round_id, application.pk),
            "place": line.place,
            "number": line.number,
            "name": application.student.name,
            "cohort": application.cohort,
            "route": application.route or gettext("Ordinary"),
            "to_cohort": _cohort_joined(line, full),
            "home_major": str(application.home_major),
            "target_major": str(line.target_major or ""),
            "turn": line.turn_label,
            "choices": self.choices.get(application.pk),
            "gpa": _plain(application.student.gpa),
            "lower_year": application.accepts_lower_year,
            **{f"part{index}": marks.parts.get(name) for index, name in enumerate(full.scoring.weights)},
            "total": as_number(line.entry.total),
            "rank": marks.rank,
            "standing": (gettext("Marks to check"), "warn")
            if application.pk in self.to_check
            else _standing(line, is_tied),
            "seat": _seat(line.place, self.seats),
            "is_first_beyond": self.seats is not None and line.place == self.seats + 1,
            "refusal" if line.by_approval else "exclusion": line.exclusion or None,
            "note": marks.note or None,
        }


def _needless_columns(full: FullList) -> list[str]:
    """Those that say the same of everybody, or have no bearing on this list."""
    state, applications = full.state, [line.application for line in full.lines]
    plan, has_table = state.plan, state.round.has_plan_table
    may_drop = state.sets_cohort or any(map(full.drops_a_year, full.lines))
    # Where the plan states the cohort, only a student who has declined is news.
    is_declined = any(
        full.drops_a_year(line) and not line.application.accepts_lower_year for line in full.lines
    )
    needed = {
        "place": not state.by_approval,
        "total": not state.by_approval,
        "rank": state.takes_marks,
        "cohort": has_table and (may_drop or len({each.cohort for each in applications}) > 1),
        "route": len({each.route for each in applications}) > 1,
        "home_major": plan is not None,
        "target_major": state.shows_majors and (plan is None or len(plan.terms.majors) > 1),
        "turn": state.is_in_turn,
        "lower_year": plan is not None and (not has_table or state.sets_cohort or is_declined),
        "to_cohort": may_drop,
    }
    return [name for name, is_needed in needed.items() if not is_needed]


def _cohort_joined(line: Line, full: FullList) -> str:
    cohort = cohort_label(full.cohort_joined(line))
    return gettext("%(cohort)s (drops a year)") % {"cohort": cohort} if full.drops_a_year(line) else cohort


def _seat(place: int | None, seats: int | None) -> tuple[str, str] | None:
    if place is None or seats is None:
        return None
    return (
        (gettext("Within the seats"), "good") if place <= seats else (gettext("Beyond the seats"), "neutral")
    )


def _standing(line: Line, is_tied: bool) -> tuple[str, str]:
    if line.by_approval and (line.entry.exclusion or not line.excluded_elsewhere):
        tone = "bad" if line.entry.exclusion else "good"
        return (line.decision, tone) if line.decision else (gettext("Still to decide"), "warn")
    if line.entry.exclusion:
        return gettext("Excluded"), "bad"
    if line.excluded_elsewhere:
        return line.elsewhere_label, "neutral"
    if line.is_unranked:
        return gettext("Still to rank"), "warn"
    return (gettext("Ranked after a tie"), "info") if is_tied else (gettext("Ranked"), "good")


class ListTable(tables.Table):
    """A college's lists. It stands inside the form that signs several off."""

    major = tables.Column(
        _("Ranking list"), accessor="subject", linkify=lambda record: record.get_absolute_url()
    )
    status = tables.Column(_("Status"))
    next_step = tables.Column(_("Next step"), empty_values=(), exclude_from_export=True)
    seats = tables.Column(
        _("Seats"), accessor="seats_label", attrs={**NUMBER, "td": {"class": "number words"}}
    )
    applicants = tables.Column(_("Applicants"), accessor="standing__applicant_count", attrs=NUMBER)
    signer = tables.Column(_("Signed off by"), accessor="stored__signed_off_by")

    is_stacked = True

    class Meta:
        orderable = False

    def __init__(self, states: Sequence[ListState], user: User, empty_text: str) -> None:
        has_seats = any(state.seats_label for state in states)
        headings = zip(("unranked", "excluded"), COUNT_HEADINGS[work_in(states)], strict=True)
        super().__init__(
            states,
            extra_columns=[
                (name, tables.Column(text, accessor="standing", attrs=NUMBER)) for name, text in headings
            ],
            sequence=["...", "signer"],
            exclude=[] if has_seats else ["seats"],
            empty_text=empty_text,
        )
        self.user = user

    def render_major(self, record: ListState) -> str:
        return str(record)

    def render_status(self, record: ListState) -> SafeString:
        status = tag(record.status_label, record.tone)
        if record.is_late and not record.is_done and record.round.stage in OPEN_STAGES:
            return format_html("{} {}", status, tag(gettext("Past the deadline"), "bad"))
        return status

    def value_status(self, record: ListState) -> str:
        return record.status_label

    def render_unranked(self, record: ListState) -> int:
        return len(record.standing.unranked)

    def render_excluded(self, record: ListState) -> int:
        return len(record.standing.excluded)

    def render_next_step(self, record: ListState) -> str:
        steps, is_open = [], not record.obstacle(self.user)
        if is_open and record.status == Status.READY:
            steps.append(format_html(TICK_BOX, ticket(record), gettext("Sign off"), record))
        elif is_open and record.standing.disagreements:
            steps.append(_link("check", record, gettext("Check the marks")))
        elif is_open and record.scheme:
            steps.append(_link("list", record, gettext("Assess the applicants")))
        elif is_open:
            label = gettext("Approve or refuse") if record.by_approval else gettext("Rank the applicants")
            steps.append(_link("list", record, label))
        if self.user.is_officer and record.can_reopen:
            steps.append(_link("reopen", record, record.reopening_label))
        return format_html(" ".join(["{}"] * len(steps)), *steps) if steps else "—"


def _link(page: str, state: ListState, label: str) -> SafeString:
    return format_html(LINK, state.url(page), label, state)


class CollegeTable(tables.Table):
    college = tables.Column(_("College"), linkify=lambda record: record["url"])
    status = TagColumn(_("Status"))
    signed_off = tables.Column(_("Lists signed off"), attrs=NUMBER)
    lists = tables.Column(_("Lists in all"), attrs=NUMBER)
    unranked = tables.Column(_("Still to rank"), attrs=NUMBER)
    undecided = tables.Column(_("Still to decide"), attrs=NUMBER)
    staff = tables.Column(_("College staff"), empty_values=(), attrs=TEXT)
    reminded_at = tables.DateTimeColumn(verbose_name=_("Last reminded"))
    action = tables.Column(_("Action"), exclude_from_export=True)

    is_stacked = True

    class Meta:
        orderable = False
        empty_text = _("This round has no majors yet.")

    def __init__(
        self,
        round: Round,
        colleges: Sequence[CollegeProgress],
        staff: Mapping[int, list[str]],
        reminded: Mapping[int, datetime],
        user: User,
    ) -> None:
        can_reopen = user.is_officer and any(state.can_reopen for each in colleges for state in each.states)
        is_over = round.stage == Stage.ANNOUNCED or round.is_closed
        needed = {
            "undecided": not is_over
            and work_in(one for each in colleges for one in each.states) != "ranking",
            "unranked": not is_over,
            "staff": not is_over,
            "reminded_at": round.stage in OPEN_STAGES,
            "action": can_reopen,
        }
        super().__init__(
            [
                {
                    **{name: getattr(each, name) for name in ("signed_off", "lists", "undecided")},
                    "unranked": each.unranked - each.undecided,
                    "college": str(each.college),
                    "url": reverse("rankings:college", args=[round.pk, each.college.pk]),
                    "status": _college_status(each),
                    "staff": join_all(staff.get(each.college.pk, [])),
                    "reminded_at": reminded.get(each.college.pk),
                    "action": _reopening_link(round, each) if can_reopen else None,
                }
                for each in sorted(colleges, key=lambda each: each.is_done)
            ],
            exclude=[name for name, is_needed in needed.items() if not is_needed],
            empty_text=gettext("This round has no admission plans yet.") if round.has_plan_table else None,
        )

    def render_staff(self, value: str) -> str:
        return value or tag(gettext("No account: cannot be reminded"), "warn")

    def value_staff(self, value: str) -> str:
        return value


def _reopening_link(round: Round, progress: CollegeProgress) -> SafeString | None:
    url = reverse("rankings:reopen_college", args=[round.pk, progress.college.pk])
    shut = to_reopen(progress.states)
    return format_html(LINK, url, reopening_label(shut), progress.college) if shut else None


def _college_status(progress: CollegeProgress) -> tuple[str, str]:
    if progress.is_done:
        return (gettext("Signed off"), "good") if progress.lists else (gettext("No applicants"), "neutral")
    if any(state.is_late for state in progress.waiting):
        return gettext("Past the deadline"), "bad"
    if reopened := [state.stored for state in progress.waiting if state.stored.reopening_reason]:
        is_late = all(stored.is_late_submission for stored in reopened)
        return gettext("Submitting late") if is_late else gettext("Sent back to the college"), "warn"
    if all(state.status == Status.NOT_STARTED for state in progress.states):
        return gettext("Not started"), "neutral"
    if work_in(progress.waiting) == "approval":
        return gettext("Approval under way"), "warn"
    return gettext("Ranking under way"), "warn"
