"""What later steps need to know of review: which choices it refused, and which still wait for it."""

from collections.abc import Collection
from dataclasses import dataclass

from transfer_portal.applications.models import Choice
from transfer_portal.reviews.cases import build_cases, makes_cases
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.eligibility import Eligibility
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class Refusals:
    """The reasons, by application id and plan id. A refusal of the whole application has no plan."""

    reasons: dict[tuple[int, int | None], str]

    def of(self, application_id: int, plan_id: int | None) -> str:
        """Why this choice or, with no plan, the whole application was refused. Empty if it was not."""
        return self.reasons.get((application_id, None)) or self.reasons.get((application_id, plan_id), "")


def refusals(round: Round) -> Refusals:
    refused = Review.objects.refusals_in(round)
    return Refusals(
        {(pk, plan): why for pk, plan, why in refused.values_list("application", "plan", "reason")}
    )


def undecided(round: Round, choices: Collection[Choice]) -> set[tuple[int, int]]:
    """The application and plan ids of those choices that wait for a decision.

    The choices come with their applications and students. A round with no reviewer and no conditions
    costs one query, for its rules.
    """
    if not choices:
        return set()
    eligibility = Eligibility(round, {choice.application.student for choice in choices})
    if not makes_cases(eligibility):
        return set()
    cases = build_cases(eligibility, choices)
    return {
        (choice.application_id, choice.plan_id)
        for case in cases
        if not case.is_decided
        for choice in case.choices
    }
