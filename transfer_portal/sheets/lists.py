"""The lists that colleges rank, and what comes of ranking them."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import ChoiceRule

from .rows import Direction, Mark


@dataclass(frozen=True, slots=True)
class Applicant:
    """A student on one list. Majors are given by code.

    With several choices, `to_major` is the one that this list is for, and `position` its place on the form.
    Whatever the list's college may not know is left out, and is then neither checked nor written.
    """

    number: str
    name: str
    from_major: str
    to_major: str
    gpa: Decimal | None = None
    position: int | None = None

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

    `choice_rule` is empty in a round of one choice. On a transfer-out list, `open_choices` gives by number
    the keys of the transfer-in lists that could still take a student, where some are not ranked with it.
    """

    direction: Direction
    major: str
    applicants: Sequence[Applicant]
    scoring: Scoring = field(default_factory=Scoring)
    excluded_elsewhere: frozenset[str] = frozenset()
    name: str = ""
    sets_cohort: bool = False
    choice_rule: str = ""
    open_choices: Mapping[str, Set[str]] = field(default_factory=dict)

    @property
    def is_in_turn(self) -> bool:
        """Whether applicants compete only with those who gave the list the same place on their form."""
        return self.direction == Direction.IN and self.choice_rule == ChoiceRule.IN_TURN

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
    """A standing for each applicant who has a mark: those with a position first, in order.

    `excluded_elsewhere` is the list's own, with those whom the lists that were ranked with it take off it.
    """

    list: RankingList
    standings: Sequence[Standing]
    ties: Sequence[Tie]
    excluded_elsewhere: frozenset[str] = frozenset()

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(each.applicant.number for each in self.standings if each.position is not None)
