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
from .transfers import Transfer, TransferQuerySet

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
    "Transfer",
    "TransferQuerySet",
    "Turn",
]
