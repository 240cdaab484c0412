from .announcements import (
    Announcement,
    ChoiceResult,
    ChoiceResultQuerySet,
    MajorResult,
    OutList,
    PlanResult,
    Result,
    ResultQuerySet,
    Turn,
)
from .applicants import ApplicantList, ListedApplicant
from .objections import Objection

__all__ = [
    "Announcement",
    "ApplicantList",
    "ChoiceResult",
    "ChoiceResultQuerySet",
    "ListedApplicant",
    "MajorResult",
    "Objection",
    "OutList",
    "PlanResult",
    "Result",
    "ResultQuerySet",
    "Turn",
]
