"""A step's candidates over all the plans of its scheme, and where each of them sits."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Mark, Placement, Scheme, Sitting, Step
from transfer_portal.assessments.results import Assessment, assess_scheme
from transfer_portal.core.language import join_names
from transfer_portal.rounds.models import Stage
from transfer_portal.sittings.lapses import Lapse, lapses

PLACING_STAGES = (Stage.RANKING, Stage.ALLOCATING)
PLANNING_STAGES = (Stage.DRAFT, Stage.APPLYING, *PLACING_STAGES)


class Roll:
    """`candidates` and `placements` go by the application's id. Only a candidate's placement takes room."""

    def __init__(self, step: Step, assessments: Sequence[Assessment] | None = None) -> None:
        self.step, self.round = step, step.scheme.round
        self.assessments = _assessments(step.scheme) if assessments is None else assessments
        self.candidates = {
            one.application.pk: one.application
            for assessment in self.assessments
            for one in assessment.called_to(step)
        }
        self.sittings = {one.pk: one for one in step.sittings.all()}
        placed = step.placements.select_related("application__student", "application__home_major")
        self.placements = {one.application_id: one for one in placed.defer("application__statement")}
        self._by_sitting: dict[int, list[Placement]] = defaultdict(list)
        for one in self.placements.values():
            one.sitting = self.sittings[one.sitting_id]
            self._by_sitting[one.sitting_id].append(one)

    def everyone_in(self, sitting: Sitting) -> list[Placement]:
        """In order, with those who are no longer candidates."""
        return self._by_sitting[sitting.pk]

    def expected_in(self, sitting: Sitting) -> list[Placement]:
        return [one for one in self.everyone_in(sitting) if one.application_id in self.candidates]

    def room_in(self, sitting: Sitting) -> int:
        return max(sitting.size - len(self.expected_in(sitting)), 0)

    @cached_property
    def unplaced(self) -> list[Application]:
        """By student number."""
        waiting = (one for pk, one in self.candidates.items() if pk not in self.placements)
        return sorted(waiting, key=lambda one: one.student.number)

    @cached_property
    def open_sittings(self) -> list[Sitting]:
        """All but those that were announced to their candidates and are over."""
        now = timezone.now()
        return [one for one in self.sittings.values() if not one.released_at or one.ends_at > now]

    @property
    def free_places(self) -> int:
        return sum(map(self.room_in, self.open_sittings))

    @property
    def to_release(self) -> list[Sitting]:
        return [one for one in self.sittings.values() if not one.released_at and self.expected_in(one)]

    @property
    def revision(self) -> int:
        """Differs after a change to any of the sittings."""
        return sum(one.revision for one in self.sittings.values())

    @cached_property
    def _lapses(self) -> dict[int, Lapse]:
        return lapses(self.round, [one for pk, one in self.placements.items() if pk not in self.candidates])

    def lapse_of(self, placement: Placement) -> Lapse | None:
        """Why its holder is no longer a candidate, whether or not they know."""
        if placement.application_id in self.candidates:
            return None
        return self._lapses.get(placement.pk, Lapse.DROPPED_OUT)

    def has_ticket(self, placement: Placement) -> bool:
        return bool(placement.sitting.released_at) and placement.pk not in self._lapses

    def is_out_unawares(self, placement: Placement) -> bool:
        """Whether its holder has a ticket, and is out for a reason that has not been released."""
        return placement.application_id not in self.candidates and self.has_ticket(placement)

    @cached_property
    def scored(self) -> set[int]:
        """The applications for which a seat of a panel has an entry."""
        marks = self.step.marks.filter(is_latest=True, seat__gt=0).exclude(kind=Mark.Kind.CLEARED)
        return set(marks.values_list("application", flat=True))

    @property
    def shortfall(self) -> str:
        """Empty if there is room for everybody."""
        waiting, free = len(self.unplaced), self.free_places
        if waiting <= free:
            return ""
        return _(
            "Too few places. Candidates to place: %(waiting)s. Free places: %(free)s. "
            "Add a sitting, or enlarge one, to make %(short)s more."
        ) % {"waiting": waiting, "free": free, "short": waiting - free}

    @cached_property
    def awaited(self) -> list[str]:
        """Why there are no candidates yet, or why more may come."""
        if self.round.stage in (Stage.DRAFT, Stage.APPLYING):
            return [_("Candidates are placed after applications close. You can plan the sittings now.")]
        if not self.assessments:
            return [_("No plan uses this scheme, so it has no candidates.")]
        found = []
        if waiting := {one.pk for assessment in self.assessments for one in assessment.under_review}:
            found.append(
                _("Applicants who still wait for review: %(count)s. They become candidates once they pass.")
                % {"count": len(waiting)}
            )
        if plans := [str(one.plan) for one in self.assessments if self._awaits_shortlist(one)]:
            found.append(
                _("Candidates can be placed once the shortlist is released for: %(plans)s.")
                % {"plans": join_names(plans)}
            )
        return found or ([] if self.candidates else [_("Nobody takes this step.")])

    def _awaits_shortlist(self, assessment: Assessment) -> bool:
        draws = [draw for draw in assessment.draws.values() if draw.step.position <= self.step.position]
        return any(draw.rivals and not (draw.stored and draw.stored.released_at) for draw in draws)

    @property
    def revealed_steps(self) -> list[Step]:
        """Earlier steps with unreleased marks, where being called to this one shows who came through."""
        found = {
            one.out_at
            for assessment in self.assessments
            for one in assessment.candidates
            if one.out_at
            and not one.out_at.released_at
            and one.out_at.position < self.step.position
            and not any(
                one.out_at.position <= draw.step.position <= self.step.position
                for draw in assessment.draws.values()
            )
        }
        return sorted(found, key=lambda step: step.position)


def rolls_of(scheme: Scheme) -> list[Roll]:
    """One for each step that is sat, or that was when it was given a sitting."""
    assessments = _assessments(scheme)
    return [Roll(step, assessments) for step in scheme.steps.all() if step.is_sat or step.sittings.exists()]


def _assessments(scheme: Scheme) -> list[Assessment]:
    """None while students can still change their choices."""
    return [] if scheme.round.stage in (Stage.DRAFT, Stage.APPLYING) else assess_scheme(scheme)
