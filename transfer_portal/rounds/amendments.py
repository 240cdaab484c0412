"""Changes since the opening, in words. templates/rounds/amendments.html shows them."""

from dataclasses import dataclass
from datetime import datetime

from transfer_portal.audit.wording import Change, changes
from transfer_portal.rounds.models import AdmissionPlan, EligibilityRule, Quota, Round


@dataclass(frozen=True)
class Described:
    at: datetime
    major: str
    changes: list[Change]
    reason: str


def describe(round: Round, until: datetime | None = None) -> list[Described]:
    amendments = round.amendments.select_related("major")
    if until:
        amendments = amendments.filter(at__lte=until)
    return [
        Described(
            amendment.at,
            str(amendment.major or amendment.plan_name),
            changes(
                [AdmissionPlan] if amendment.plan_name else [Round, Quota, EligibilityRule],
                amendment.before,
                amendment.after,
            ),
            amendment.reason,
        )
        for amendment in amendments
    ]
