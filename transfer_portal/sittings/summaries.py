"""What the staff's pages say of a step and of its sittings."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Panelist, Placement, Sitting
from transfer_portal.sittings.clashes import Clashes, candidate_warnings, described
from transfer_portal.sittings.lapses import Lapse
from transfer_portal.sittings.rolls import PLACING_STAGES, PLANNING_STAGES, Roll


@dataclass(frozen=True)
class SittingLine:
    sitting: Sitting
    expected: int
    panel: list[Panelist]
    warnings: list[str]


@dataclass(frozen=True)
class CandidateLine:
    placement: Placement
    lapse: Lapse | None
    is_out_unawares: bool
    is_scored: bool
    warnings: list[str]


class Summary:
    """One step, as this reader may see it."""

    def __init__(self, roll: Roll, reader: User) -> None:
        self.roll, self.step, self.reader, self._clashes = roll, roll.step, reader, Clashes(roll)
        panelists = list(Panelist.objects.filter(sitting__step=roll.step).select_related("assessor"))
        self.lines = [
            SittingLine(
                sitting,
                len(roll.expected_in(sitting)),
                [one for one in panelists if one.sitting_id == sitting.pk],
                self._warnings(sitting),
            )
            for sitting in roll.sittings.values()
        ]

    def line_of(self, sitting: Sitting) -> SittingLine:
        return next(line for line in self.lines if line.sitting == sitting)

    def candidates_in(self, sitting: Sitting) -> list[CandidateLine]:
        roll = self.roll
        return [
            CandidateLine(
                one,
                roll.lapse_of(one),
                roll.is_out_unawares(one),
                one.application_id in roll.scored,
                candidate_warnings(self._clashes.of_candidate(one.application_id, sitting), self.reader),
            )
            for one in roll.everyone_in(sitting)
        ]

    @property
    def can_place(self) -> bool:
        return (
            self.roll.round.stage in PLACING_STAGES and bool(self.roll.unplaced) and not self.roll.shortfall
        )

    @property
    def next_step(self) -> str:
        """Empty while the step only waits for its candidates, and once nothing can change."""
        roll = self.roll
        if roll.round.stage not in PLANNING_STAGES:
            return ""
        if not roll.sittings:
            return _("If candidates must come in person, add a sitting. Marks can be entered without one.")
        if roll.unplaced:
            return roll.shortfall or _("Next: place the candidates. Those who have a place keep it.")
        if self.step.has_panel and any(
            line.expected and len(line.panel) < self.step.panel_size and not line.sitting.released_at
            for line in self.lines
        ):
            return _(
                "Next: appoint the panels, unless you will upload their scores, and tell the candidates."
            )
        if roll.to_release:
            return _("Next: check the sittings, and tell the candidates.")
        if roll.candidates:
            return _("Every candidate has been told. Open a sitting to print its sign-in and score sheets.")
        return ""

    def _warnings(self, sitting: Sitting) -> list[str]:
        booked = _("The room is also booked for: %(sitting)s")
        found = [booked % {"sitting": described(one, self.reader)} for one in self._clashes.of_room(sitting)]
        if count := self._clashes.count_in(sitting):
            found.append(_("Candidates with another sitting at this time: %(count)s") % {"count": count})
        if len(self.roll.expected_in(sitting)) > sitting.size:
            found.append(_("There are more candidates than places."))
        if sitting.ends_at > self.roll.round.ranking_deadline:
            found.append(_("It ends after the ranking deadline."))
        return found
