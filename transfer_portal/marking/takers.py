"""Who takes a step, over all the plans of its scheme, and whose marks can change just now."""

from collections import defaultdict
from functools import cached_property

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.assessments.candidates import StepMark
from transfer_portal.assessments.models import Mark, Panelist, Placement, Scheme, Step
from transfer_portal.assessments.records import Records
from transfer_portal.catalog.facts import Absent
from transfer_portal.core.decimals import as_text
from transfer_portal.rankings.states import ListState, list_states, serves

# An application's id and a seat.
Cell = tuple[int, int]


def states_of(scheme: Scheme) -> list[ListState]:
    """The list of each of its plans. One with applicants has `standing.assessment`."""
    round = scheme.round
    return list_states(round, round.plans.with_terms().filter(assessed_by__scheme=scheme))


class Takers:
    """`applications` and their `marks` at the step go by id. A shortlist counts once it is released."""

    def __init__(self, step: Step, states: list[ListState] | None = None) -> None:
        self.step = step
        self.states = states_of(step.scheme) if states is None else states
        self.applications: dict[int, Application] = {}
        self.marks: dict[int, StepMark] = {}
        self._lists: dict[int, list[ListState]] = defaultdict(list)
        self._records: Records
        for state in self.states:
            if assessment := state.standing.assessment:
                self._records = assessment.records
                for one in assessment.called_to(step):
                    self.applications[one.application.pk] = one.application
                    self.marks[one.application.pk] = one.marks[step.pk]
                    self._lists[one.application.pk].append(state)

    def obstacle(self, actor: User, application_id: int) -> str:
        """Why this candidate's marks cannot change, if so. It does not ask whose candidate this is."""
        if application_id not in self.applications:
            return _("One of these students does not take this step, or no longer does. Open the page again.")
        states = self._lists[application_id]
        shut = [(state, why) for state in states if (why := state.time_obstacle(actor))]
        if not shut:
            return ""
        state, why = shut[0]
        # Say which list is in the way, but not to an assessor, who sees no choices.
        is_named = len(shut) < len(states) and serves(actor, state.college)
        return f"{state.plan} · {why}" if is_named else why

    def obstacle_to_all(self, actor: User) -> str:
        """Why nobody's marks can change, if so."""
        obstacles = [self.obstacle(actor, pk) for pk in self.applications]
        if not obstacles:
            return _(
                "Nobody takes this step yet. Candidates appear here once they have passed review and any "
                "shortlist before it is released."
            )
        return obstacles[0] if all(obstacles) else ""

    @cached_property
    def latest(self) -> dict[Cell, Mark]:
        """What each cell holds, be it only that it was cleared."""
        rows = self.step.marks.filter(is_latest=True).select_related("author")
        return {(row.application_id, row.seat): row for row in rows}

    @cached_property
    def placements(self) -> dict[int, Placement]:
        return {one.application_id: one for one in self.step.placements.select_related("sitting")}

    def in_order(self) -> list[Application]:
        """As on the sittings' printed sheets, and then by student number."""

        def place(application: Application) -> tuple[object, ...]:
            if one := self.placements.get(application.pk):
                return 0, one.sitting.starts_at, one.sitting_id, one.number
            return 1, application.student.number

        return sorted(self.applications.values(), key=place)

    def panel(self, application_id: int) -> dict[int, Panelist]:
        """By seat. Empty where the candidate has no panel appointed."""
        return self._records.panels[self.step.pk, application_id]

    def has_seat(self, application_id: int, seat: int) -> bool:
        """With no panel appointed, any seat can hold a score."""
        return seat in (panel := self.panel(application_id)) or not panel

    @property
    def seat_count(self) -> int:
        """How many columns the assessors' scores need."""
        if not self.step.has_panel:
            return 0
        seats = [seat for pk in self.applications for seat in self._records.seats_of_panel(self.step, pk)] + [
            seat for pk in self.applications for seat in self._records.rows[self.step.pk, pk]
        ]
        return max(seats, default=self.step.panel_size)

    def assessor_in(self, seat: int, application_ids: list[int]) -> str:
        """The name of whoever has this seat for all of these candidates, if one person does."""
        names = {str(self.panel(pk).get(seat) or "") for pk in application_ids}
        return names.pop() if len(names) == 1 else ""

    def fact(self, application_id: int) -> str:
        """What the roster says, in words, at a step that goes by a fact."""
        value = self._records.facts.of(self.applications[application_id].student, self.step.fact)
        if value is None:
            return _("Not known")
        if value is Absent.NOT_TAKEN:
            return _("Course not taken")
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        if isinstance(value, list | str):
            return value if isinstance(value, str) else " ".join(value)
        return as_text(round(value, 4))
