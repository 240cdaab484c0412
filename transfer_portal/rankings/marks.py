"""What a college says of each applicant, and how it adds their scores up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext

from transfer_portal.core.decimals import as_number, as_text


@dataclass(frozen=True)
class Checks:
    """What the portal has noted of an applicant's marks, and what the college chose where they disagreed."""

    # A part changed, and neither the total nor the rank could follow it.
    part_changed: bool = False
    keeps_total: bool = False
    keeps_rank: bool = False
    score_is_gpa: bool = False
    # The GPA with which the applicant entered a tie, and a later one that the college chose not to use.
    # Each is empty where the roster had none.
    tie_gpa: str | None = None
    declined_gpa: str | None = None


@dataclass(frozen=True)
class Marks:
    """One applicant's marks as they were given. `exclusion` is the reason, for one not to be ranked.

    Where leaving is by approval, a leaver has either `approved` or an exclusion, and nothing else.
    """

    rank: int | None = None
    score: Decimal | None = None
    parts: Mapping[str, Decimal] = field(default_factory=dict)
    exclusion: str = ""
    note: str = ""
    approved: bool = False
    checks: Checks = field(default=Checks(), compare=False)

    def to_json(self) -> dict[str, Any]:
        values = {
            "rank": self.rank,
            "score": as_text(self.score),
            "parts": {name: as_text(value) for name, value in self.parts.items()},
            "exclusion": self.exclusion.strip(),
            "note": self.note.strip(),
            "approved": self.approved,
            "checks": {
                name: value for name, value in vars(self.checks).items() if value not in (False, None)
            },
        }
        return {name: value for name, value in values.items() if value}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], tie_gpa: str = "") -> "Marks":
        """`tie_gpa` is the entry's own, for marks that were stored without checks."""
        checks = Checks(**{"tie_gpa": tie_gpa or None, **stored.get("checks", {})})
        parts = {name: Decimal(value) for name, value in stored.get("parts", {}).items()}
        return cls(**{**stored, "score": as_number(stored.get("score")), "parts": parts, "checks": checks})


@dataclass(frozen=True)
class Scoring:
    """`weights` gives each part's percentage: None where a file had parts and a total, but no weights."""

    weights: Mapping[str, Decimal | None] = field(default_factory=dict)
    pass_mark: Decimal | None = None

    @property
    def headings(self) -> list[str]:
        bracketed = gettext("%(name)s (%(number)s)")
        return [
            name if weight is None else bracketed % {"name": name, "number": f"{as_text(weight)}%"}
            for name, weight in self.weights.items()
        ]

    def to_json(self) -> dict[str, Any]:
        # Pairs, because PostgreSQL does not keep the order of an object's keys.
        weights = [[name, as_text(weight)] for name, weight in self.weights.items()]
        return {"weights": weights, "pass_mark": as_text(self.pass_mark)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Scoring":
        weights = {name: as_number(weight) for name, weight in stored.get("weights", [])}
        return cls(weights, as_number(stored.get("pass_mark")))
