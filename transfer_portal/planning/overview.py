"""A round at a glance, for templates/planning/overview.html."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Count
from django.db.models.functions import TruncDate
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from transfer_portal.allocation.inputs import read_standings
from transfer_portal.allocation.memory import until_next_change
from transfer_portal.catalog.models import College
from transfer_portal.core.language import in_language
from transfer_portal.intake.labels import seats_value
from transfer_portal.intake.terms import Limit
from transfer_portal.planning import charts
from transfer_portal.planning.figures import Figures
from transfer_portal.planning.scenarios import has_floor
from transfer_portal.planning.wording import limit_value
from transfer_portal.rankings.progress import by_college
from transfer_portal.rounds.models import AdmissionPlan, Quota, Round, Stage

MOST_PERIODS = 45
LARGEST_FLOWS = 8


@dataclass(frozen=True)
class Panel:
    title: str
    chart: charts.Chart
    headings: list[str]
    rows: Sequence[Sequence[object]]

    @property
    def figures(self) -> Figures:
        return Figures(self.headings, self.rows)

    @property
    def rows_html(self) -> SafeString:
        """Drawn directly: a large university has 1,500 cells, and django-tables2 is slow on each."""
        row = (
            '<tr><th scope="row">{}</th>' + '<td class="number">{}</td>' * (len(self.headings) - 1) + "</tr>"
        )
        return format_html_join("", row, self.rows)


@dataclass(frozen=True)
class Demand:
    """Applicants by plan or major: those who put it first and, with several choices, all who list it."""

    first: Counter[int]
    listed: Counter[int] | None

    def headings(self, only_choice: str) -> list[str]:
        return [only_choice] if self.listed is None else [_("First choices"), _("All choices")]

    def counts(self, pk: int) -> list[int]:
        return [self.first[pk]] if self.listed is None else [self.first[pk], self.listed[pk]]


class SignOff(NamedTuple):
    college: College
    signed_off: int
    lists: int


def overview_context(round: Round) -> dict[str, Any]:
    """Everything is under the one key `overview`, so it cannot clash with the including page's names."""
    quotas = list(round.quotas.select_related("major__college"))
    moves = round.applications.standing().values_list(
        "home_major", "choices__major", "choices__plan", "choices__position"
    )
    majors = {quota.major_id: quota.major for quota in quotas}
    college_of = {quota.major_id: quota.major.college for quota in quotas}
    leaving: Counter[int] = Counter()
    # By plan in a round with a table of plans, and otherwise by major.
    first: Counter[int] = Counter()
    listed: Counter[int] = Counter()
    flows: Counter[tuple[College, College]] = Counter()
    between_majors: Counter[tuple[int, int]] = Counter()
    for home, target, plan, position, count in moves.annotate(Count("pk")):
        chosen = plan if round.has_plan_table else target
        listed[chosen] += count
        # Everybody has one first choice, so these count people.
        if position == 1:
            first[chosen] += count
            leaving[home] += count
            flows[college_of[home], college_of[target]] += count
            between_majors[home, target] += count
    demand = Demand(first, listed if round.has_several_choices else None)
    overview: dict[str, Any] = {"applications": leaving.total(), "now": timezone.now()}
    if leaving:
        panels = {"timeline": _timeline(round), "flows": _flows(flows)}
        room_out = {quota.major_id: quota.most_net_out for quota in quotas if has_floor(round, quota)}
        if round.has_plan_table:
            plans = list(round.plans.with_terms())
            panels["demand"] = _demand_for_plans(plans, demand)
            if room_out:
                panels["leavers"] = _demand_to_leave(quotas, leaving, room_out)
            excesses = [_excess(first[plan.pk], plan.seats) for plan in plans]
            overview["reuses_seats"] = any(plan.terms_in_force.limit == Limit.CEILING for plan in plans)
        else:
            panels["demand"] = _demand(quotas, leaving, demand, room_out)
            excesses = [_excess(first[quota.major_id], quota.most_net_in) for quota in quotas]
        overview |= {
            "panels": panels,
            "choices": listed.total(),
            "oversubscribed": sum(excess > 0 for excess in excesses),
            "crossing": sum(count for (home, target), count in flows.items() if home != target),
            "largest_flows": [
                (majors[home], majors[target], count)
                for (home, target), count in between_majors.most_common(LARGEST_FLOWS)
            ],
        }
        if round.stage not in (Stage.DRAFT, Stage.APPLYING):
            overview["sign_off"] = until_next_change(round, "sign-off", lambda: _sign_off(round))
    return {"overview": overview}


def _timeline(round: Round) -> Panel:
    by_day: dict[date, int] = dict(
        round.applications.standing().values_list(TruncDate("submitted_at")).annotate(Count("pk"))
    )
    first = min(timezone.localdate(round.opens_at), *by_day)
    last = max(timezone.localdate(round.apply_deadline - timedelta(seconds=1)), *by_day)
    days = (last - first).days + 1
    length = math.ceil(days / MOST_PERIODS)
    starts = [first + timedelta(days=offset) for offset in range(0, days, length)]
    counts = [0] * len(starts)
    for day, count in by_day.items():
        counts[(day - first).days // length] += count
    chart = charts.columns([date_format(start, in_language("n月j日", "j M")) for start in starts], counts)
    so_far = max(timezone.localdate(), *by_day)
    rows = [
        (start.isoformat(), counts[index], sum(counts[: index + 1]))
        for index, start in enumerate(starts)
        if start <= so_far
    ]
    headings = [_("Date"), _("New applications"), _("Running total")]
    return Panel(_("Applications over time"), {**chart, "days": length}, headings, rows)


def _excess(applicants: int, room: int | None) -> int:
    return 0 if room is None else max(applicants - room, 0)


def _bar(text: str, applicants: int, room: int | None) -> charts.Bar:
    values = {"count": applicants, "room": "∞" if room is None else room}
    return charts.Bar(applicants, applicants - _excess(applicants, room), text % values, room)


def _demand(quotas: list[Quota], leaving: Counter[int], demand: Demand, room_out: dict[int, int]) -> Panel:
    """`room_out` holds only the majors that rank their leavers."""
    rows = [
        (q, leaving[q.major_id], room_out.get(q.major_id), demand.first[q.major_id], q.most_net_in)
        for q in quotas
    ]
    rows.sort(key=lambda row: (-_excess(*row[1:3]) - _excess(*row[3:]), -row[1] - row[3]))
    out_text = _("Out %(count)s, room %(room)s") if room_out else _("Out %(count)s")
    in_text = _("In %(count)s, room %(room)s")
    pairs = [(str(row[0]), _bar(out_text, *row[1:3]), _bar(in_text, *row[3:])) for row in rows]
    chart = charts.paired_bars(pairs)
    headings = [_("Major"), _("Applying out"), _("Room to shrink")]
    headings += [*demand.headings(_("Applying in")), _("Room to grow")]
    figures = [
        [str(quota), out, limit_value(shrink), *demand.counts(quota.major_id), limit_value(grow)]
        for quota, out, shrink, _first, grow in rows
    ]
    if not room_out:
        del headings[2]
        for line in figures:
            del line[2]
    return Panel(_("Demand against room"), chart, headings, figures)


def _demand_for_plans(plans: list[AdmissionPlan], demand: Demand) -> Panel:
    first = demand.first
    plans = sorted(plans, key=lambda plan: (-_excess(first[plan.pk], plan.seats), -first[plan.pk]))
    rows = [(str(plan), *demand.counts(plan.pk), seats_value(plan.terms_in_force)) for plan in plans]
    text = _("Applicants %(count)s, seats %(room)s")
    if demand.listed is not None:
        text = _("First choices %(count)s, seats %(room)s")
    bars = [(str(plan), _bar(text, first[plan.pk], plan.seats)) for plan in plans]
    headings = [_("Plan"), *demand.headings(_("Applicants")), _("Seats")]
    return Panel(_("Applicants against seats"), charts.folded(charts.bars(bars)), headings, rows)


def _demand_to_leave(quotas: list[Quota], leaving: Counter[int], room_out: dict[int, int]) -> Panel:
    rows = [(str(q), leaving[q.major_id], room_out[q.major_id]) for q in quotas if q.major_id in room_out]
    rows.sort(key=lambda row: (-_excess(*row[1:]), -row[1]))
    bars = [(row[0], _bar(_("Out %(count)s, room %(room)s"), *row[1:])) for row in rows]
    headings = [_("Major"), _("Applying out"), _("Room to shrink")]
    return Panel(_("Leavers against their limit"), charts.folded(charts.bars(bars)), headings, rows)


def _flows(flows: Counter[tuple[College, College]]) -> Panel:
    colleges = sorted({college for pair in flows for college in pair}, key=lambda college: college.pk)
    names = [str(college) for college in colleges]
    values = [[flows[home, target] for target in colleges] for home in colleges]
    rows = [(name, *row) for name, row in zip(names, values, strict=True)]
    headings = [_("From (row) to (column)"), *names]
    return Panel(_("Flows between colleges"), charts.matrix(names, values), headings, rows)


def _sign_off(round: Round) -> dict[str, Any]:
    progress = by_college(round, read=read_standings(round))
    colleges = sorted((one for one in progress if one.lists), key=lambda one: one.is_done)
    return {
        "colleges": [SignOff(one.college, one.signed_off, one.lists) for one in colleges],
        "done": sum(one.is_done for one in colleges),
    }
