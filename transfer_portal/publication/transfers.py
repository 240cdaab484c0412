"""Results with nothing hidden, for the office's record, the final export and the slips."""

from dataclasses import dataclass

from django.db.models import QuerySet

from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import Announcement, MajorResult, PlanResult, Result


@dataclass(frozen=True)
class Entry:
    """A result, with its majors and its plan as they were called in its announcement."""

    result: Result
    home: MajorResult
    target: MajorResult
    plan: PlanResult

    @property
    def out_eligible(self) -> bool | None:
        """None where the home major does not rank its leavers."""
        return self.result.out_eligible if self.home.ranks_leavers else None


def entries(edition: Edition, announcement: Announcement, results: QuerySet[Result]) -> list[Entry]:
    majors, plans = edition.majors(announcement), edition.plans(announcement)
    return [
        Entry(result, majors[result.home_major_id], majors[result.target_major_id], plans[result.plan_id])
        for result in results.defer("explanation").order_by("number")
    ]


def final_transfers(edition: Edition, **conditions: object) -> list[Entry]:
    """Empty until the round is final."""
    if edition.latest is None or not edition.round.is_closed:
        return []
    return entries(edition, edition.latest, edition.latest.results.winners().filter(**conditions))
