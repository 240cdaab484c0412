"""Results with nothing hidden, for the office's record, the final export and the slips."""

from dataclasses import dataclass

from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import (
    Announcement,
    ChoiceResult,
    ChoiceResultQuerySet,
    MajorResult,
    PlanResult,
    Result,
)


@dataclass(frozen=True)
class Entry:
    """A choice, with its majors and its plan as they were called in its announcement."""

    choice: ChoiceResult
    home: MajorResult
    target: MajorResult
    plan: PlanResult

    @property
    def result(self) -> Result:
        return self.choice.result

    @property
    def out_eligible(self) -> bool | None:
        """None where the home major does not rank its leavers."""
        return self.result.out_eligible if self.home.ranks_leavers else None

    @property
    def to_cohort(self) -> str:
        return self.result.to_cohort if self.choice.is_obtained else ""


def entries(edition: Edition, announcement: Announcement, choices: ChoiceResultQuerySet) -> list[Entry]:
    """Those of the choices that belong to the announcement."""
    majors, plans = edition.majors(announcement), edition.plans(announcement)
    own = choices.filter(result__announcement=announcement).select_related("result").defer("explanation")
    return [
        Entry(one, majors[one.result.home_major_id], majors[one.major_id], plans[one.plan_id])
        for one in own.order_by("result__number", "position")
    ]


def final_transfers(edition: Edition, **conditions: object) -> list[Entry]:
    """Empty until the round is final."""
    if edition.latest is None or not edition.round.is_closed:
        return []
    return entries(edition, edition.latest, ChoiceResult.objects.obtained().filter(**conditions))
