from .plans import AdmissionPlan, PlanQuerySet, Quota
from .rounds import (
    Amendment,
    Arrivals,
    Audience,
    Masking,
    Mechanism,
    Reviewer,
    Round,
    Stage,
    TieRule,
    Unsuccessful,
    describe_mechanism,
    new_lottery_seed,
)
from .rules import EligibilityRule, Exemption

__all__ = [
    "AdmissionPlan",
    "Amendment",
    "Arrivals",
    "Audience",
    "EligibilityRule",
    "Exemption",
    "Masking",
    "Mechanism",
    "PlanQuerySet",
    "Quota",
    "Reviewer",
    "Round",
    "Stage",
    "TieRule",
    "Unsuccessful",
    "describe_mechanism",
    "new_lottery_seed",
]
