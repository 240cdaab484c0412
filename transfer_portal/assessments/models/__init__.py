from .marks import Mark, Shortlist
from .schemes import STEP_KEY, Scheme, SchemePlan, Step
from .sittings import Panelist, Placement, Sitting

__all__ = [
    "STEP_KEY",
    "Mark",
    "Panelist",
    "Placement",
    "Scheme",
    "SchemePlan",
    "Shortlist",
    "Sitting",
    "Step",
]
