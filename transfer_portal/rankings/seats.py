"""What a plan from a table offers, and who would get it as its list stands."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.intake.labels import cohorts_label, receiving_label, seats_label
from transfer_portal.intake.terms import Limit, OpenTo, Terms
from transfer_portal.rankings.lines import FullList
from transfer_portal.rounds.models import Stage


@dataclass(frozen=True)
class SeatLine:
    """How many of the ranked are within the seats, and how many beyond. `seats` is None for no limit."""

    seats: int | None
    within: int
    beyond: int


def plan_facts(terms: Terms) -> list[tuple[str, str]]:
    seats = seats_label(terms)
    if len(terms.majors) > 1 and terms.limit == Limit.SEATS:
        seats = _("%(seats)s, shared by these majors") % {"seats": seats}
    facts = [
        (_("Seats"), seats),
        (_("Cohorts that may apply"), cohorts_label(terms.cohorts) or _("Every cohort of the round")),
        (_("Open to"), str(OpenTo(terms.open_to).label)),
        (_("Route"), terms.route),
        (_("Cohort joined"), receiving_label(terms)),
    ]
    return [(label, value) for label, value in facts if value]


def seat_line(full: FullList) -> SeatLine | None:
    """None where a mechanism decides, since a rank alone then admits nobody, and once results are out."""
    plan = full.state.plan
    round = full.state.round
    if plan is None or round.stage == Stage.ANNOUNCED or round.is_closed or round.needs_mechanism:
        return None
    seats = plan.seats if plan.limit == Limit.SEATS else None
    ranked = sum(line.place is not None for line in full.lines)
    within = ranked if seats is None else min(ranked, seats)
    return SeatLine(seats, within, ranked - within)
