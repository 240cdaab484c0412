from .announcements import (
    Announcement,
    ChoiceResult,
    ChoiceResultQuerySet,
    MajorResult,
    Objection,
    OutList,
    PlanResult,
    Result,
    ResultQuerySet,
    Turn,
)
from .applicants import ApplicantList, ListedApplicant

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
