"""The lists that colleges rank, and what comes of ranking them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _

from .rows import Direction, Mark


@dataclass(frozen=True, slots=True)
class Applicant:
    """Majors are given by code."""

    number: str
    name: str
    from_major: str
    to_major: str
    gpa: Decimal | None = None

    def major(self, direction: Direction) -> str:
        return self.from_major if direction == Direction.OUT else self.to_major


@dataclass(frozen=True)
class Scoring:
    """`weights` maps a part's name to its percentage, and overrules the header's."""

    weights: Mapping[str, Decimal] = field(default_factory=dict)
    pass_mark: Decimal | None = None


@dataclass(frozen=True, eq=False)
class RankingList:
    """`excluded_elsewhere` holds the numbers of applicants whom their other list has excluded.

    A plan's list has a `name`, and its `major` is then only a key: its applicants may name several majors.
    With `sets_cohort`, the college says which cohort each applicant joins.
    """

    direction: Direction
    major: str
    applicants: Sequence[Applicant]
    scoring: Scoring = field(default_factory=Scoring)
    excluded_elsewhere: frozenset[str] = frozenset()
    name: str = ""
    sets_cohort: bool = False

    def title(self, major_name: str) -> str:
        major_name = self.name or major_name
        if self.direction == Direction.OUT:
            return _("Transfer-out ranking: %(major)s") % {"major": major_name}
        return _("Transfer-in ranking: %(major)s") % {"major": major_name}


@dataclass(slots=True)
class Standing:
    """`score` is the total that counted. `position` runs from 1; exclusion on either side makes it None."""

    applicant: Applicant
    mark: Mark
    score: Decimal | None = None
    excluded: str = ""
    position: int | None = None


class TieBreak(StrEnum):
    GPA = "gpa"
    LOTTERY = "lottery"


@dataclass(frozen=True)
class Tie:
    """`standings` are in the order in which they fell; `decided_by[i]` is what put i ahead of i + 1."""

    value: int | Decimal
    standings: tuple[Standing, ...]
    decided_by: tuple[TieBreak, ...]


@dataclass
class Ranking:
    """A standing for each applicant who has a mark: those with a position first, in order."""

    list: RankingList
    standings: Sequence[Standing]
    ties: Sequence[Tie]

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(each.applicant.number for each in self.standings if each.position is not None)
