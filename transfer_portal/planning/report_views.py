from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from transfer_portal.allocation.checklist import is_current
from transfer_portal.allocation.models import Run
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.labels import seats_value
from transfer_portal.intake.terms import Limit, Terms
from transfer_portal.planning import charts
from transfer_portal.planning.figures import Figures, percent
from transfer_portal.planning.names import Names
from transfer_portal.planning.report import Cycle, MajorReport, by_major, cycles
from transfer_portal.planning.wording import limit_value, moved_of
from transfer_portal.rounds.models import Mechanism

CYCLES_DRAWN = 12


@allow(*OFFICE, reader=Role.AUDITOR)
def report(request: SignedInRequest, round_id: int, number: int) -> HttpResponseBase:
    run = get_object_or_404(Run.objects.select_related("round"), round=round_id, number=number)
    if not run.is_verified:
        return redirect("allocation:run", round_id, number)
    names = Names(run.round, run.plan_numbers)
    majors, found = by_major(run.problem, run.outcome, run.positions), cycles(run.problem, run.outcome)
    context = {"title": _("Report on run %(number)s") % {"number": number}, "round": run.round, "run": run}
    if request.GET.get("table") == "cycles":
        context |= {"title": f"{run} · {_('Exchange cycles')}", "layout": "rounds/office.html"}
        return table_page(request, _cycle_table(names, found), context)
    has_floors = any(row.has_floor for row in majors)
    if request.GET.get("table") == "leavers":
        context |= {"title": f"{run} · {_('Figures by current major')}", "layout": "rounds/office.html"}
        return table_page(request, _leaver_table(names, majors, has_floors), context)
    in_cycles = sum(cycle.students for cycle in found)
    context |= {
        "is_stale": not run.round.is_closed and not is_current(run),
        "by_choice": run.transfers_by_choice(),
        "by_ceiling": [names.arriving(row.major.id) for row in majors if row.is_held_by_ceiling],
        "by_floor": [names.leaving(row.major.id) for row in majors if row.is_held_by_floor],
        "has_floors": has_floors,
        "counts_heads": any(not row.is_apart and row.major.ceiling is not None for row in majors)
        or not run.round.has_plan_table,
        "in_cycles": in_cycles,
        "into_room": len(run.outcome.transferred) - in_cycles,
        "traced": sum(cycle.students for cycle in found if cycle.is_traced),
        "cycle_count": len(found),
        "drawn": [
            (cycle, charts.loop([names.leaving(code) for code in cycle.majors]), _route(names, cycle))
            for cycle in found[:CYCLES_DRAWN]
        ],
    }
    if run.round.has_plan_table:
        table = _plan_table(names, majors, run)
        context["leavers"] = _leaver_table(names, majors, has_floors)
    else:
        table = _major_table(names, majors, run, has_floors)
        context["chart"] = _chart(names, majors)
    return table_page(request, table, context, template="planning/report.html", per_page=len(majors) + 1)


def _sides(row: MajorReport) -> tuple[int, int, int, int]:
    return len(row.major.out_ranking), row.left, len(row.major.in_ranking), row.arrived


def _people(majors: list[MajorReport]) -> tuple[int, int]:
    """All applicants and all who transfer. Each has one home, however many majors they apply to."""
    return sum(len(row.major.out_ranking) for row in majors), sum(row.left for row in majors)


def _with_rates(applying_out: int, left: int, applying_in: int, arrived: int) -> list[object]:
    return [
        applying_out,
        left,
        percent(left, applying_out),
        applying_in,
        arrived,
        percent(arrived, applying_in),
    ]


def _held_by(row: MajorReport) -> str:
    if row.is_held_by_floor:
        return _("Both limits") if row.is_held_by_ceiling else _("Floor")
    return _("Ceiling") if row.is_held_by_ceiling else ""


def _first_choices(run: Run, majors: list[MajorReport]) -> list[int]:
    """Applicants and arrivals who put one of these majors first. Without later choices that says nothing."""
    columns = zip(*(row.first_choices for row in majors), strict=True)
    return [sum(column) for column in columns] if run.positions else []


def _first_choice_headings(run: Run) -> list[str]:
    return [_("First choices"), _("Admitted as first choice")] if run.positions else []


def _major_table(names: Names, majors: list[MajorReport], run: Run, has_floors: bool) -> Figures:
    headings = [
        *(_("Major code"), _("Major")),
        *(_("Applying out"), _("Transferring out"), _("Success out (%)")),
        *(_("Applying in"), _("Transferring in"), _("Success in (%)")),
        *_first_choice_headings(run),
        *(_("Enrolled"), _("Head count after"), _("Floor"), _("Ceiling"), _("Held by")),
    ]
    rows = [
        [
            *(row.major.id, names.leaving(row.major.id), *_with_rates(*_sides(row))),
            *_first_choices(run, [row]),
            *(
                row.major.enrolled,
                row.head_count,
                row.major.floor if row.has_floor else None,
                limit_value(row.major.ceiling),
            ),
            _held_by(row),
        ]
        for row in majors
    ]
    sums = _with_rates(*_people(majors), *_people(majors))
    enrolled = sum(row.major.enrolled for row in majors)
    total = [None, _("Total"), *sums, *_first_choices(run, majors), enrolled, enrolled, None, None, None]
    if not has_floors:
        del headings[-3], total[-3]
        for line in rows:
            del line[-3]
    return Figures(headings, rows, labels=2, total=total, orderable=True)


def _plan_table(names: Names, majors: list[MajorReport], run: Run) -> Figures:
    """Seats are those that the run was given, whatever the plan says now."""
    reuses_seats = run.outcome.mechanism != Mechanism.CMT_EC

    def seats(row: MajorReport) -> int | str:
        room = None if row.major.ceiling is None else row.major.ceiling - row.major.enrolled
        limit = Limit.CEILING if reuses_seats and not row.is_apart else Limit.SEATS
        return seats_value(Terms((), seats=room, limit=Limit.NONE if room is None else limit))

    def counts(applicants: int, admitted: int) -> list[object]:
        return [applicants, admitted, percent(admitted, applicants)]

    plans = [row for row in majors if row.is_apart or row.major.ceiling is not None]
    rows = [
        [names.arriving(row.major.id), seats(row), *counts(*_sides(row)[2:]), *_first_choices(run, [row])]
        for row in plans
    ]
    headings = [_("Plan"), _("Seats"), _("Applying in"), _("Transferring in"), _("Success in (%)")]
    total = [_("Total"), None, *counts(*_people(majors)), *_first_choices(run, majors)]
    return Figures([*headings, *_first_choice_headings(run)], rows, total=total, orderable=True)


def _leaver_table(names: Names, majors: list[MajorReport], has_floors: bool) -> Figures:
    rows = []
    for row in majors:
        if applying := len(row.major.out_ranking):
            room = limit_value(row.major.enrolled - row.major.floor if row.has_floor else None)
            counts = [applying, row.left, percent(row.left, applying)]
            rows.append([names.leaving(row.major.id), *counts, *[room] * has_floors])
    headings = [_("Current major"), _("Applying out"), _("Transferring out"), _("Success out (%)")]
    return Figures([*headings, *[_("Room to shrink")] * has_floors], rows)


def _chart(names: Names, majors: list[MajorReport]) -> charts.Chart:
    def bar(side: str, applicants: int, moved: int) -> charts.Bar:
        return charts.Bar(applicants, moved, moved_of(side, moved, applicants))

    busiest = sorted(majors, key=lambda row: -len(row.major.out_ranking) - len(row.major.in_ranking))
    return charts.paired_bars(
        [
            (names.leaving(row.major.id), bar("leaving", *_sides(row)[:2]), bar("arriving", *_sides(row)[2:]))
            for row in busiest
        ]
    )


def _route(names: Names, cycle: Cycle) -> str:
    return " → ".join(names.leaving(code) for code in (*cycle.majors, cycle.majors[0]))


def _cycle_table(names: Names, found: list[Cycle]) -> Figures:
    rows = [
        (_route(names, cycle), _("Yes") if cycle.is_traced else _("No"), cycle.turns, cycle.students)
        for cycle in found
    ]
    headings = [
        _("Cycle"),
        _("Made by a swap"),
        _("Students along each arrow"),
        _("Transfers"),
    ]
    return Figures(headings, rows, labels=2, orderable=True)
