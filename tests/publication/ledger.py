"""What a test has told the portal, and what must then hold. It uses none of the portal's code."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

MIN_GPA = Decimal("2.5")


@dataclass
class Person:
    major: str
    gpa: Decimal
    status: str = "在读"
    is_listed: bool = True

    @property
    def is_enrolled(self):
        return self.is_listed and self.status == "在读"


@dataclass
class Wish:
    """`kept` is a total that the college chose to keep against the parts."""

    home: str
    target: str
    written: int
    interview: int
    kept: Decimal | None = None
    is_excluded: bool = False

    @property
    def weighted(self):
        return Decimal(3 * self.written + 7 * self.interview) / 10

    @property
    def total(self):
        return self.weighted if self.kept is None else self.kept


class Line(NamedTuple):
    """One applicant in an announcement."""

    number: str
    out_rank: int | None
    in_rank: int | None
    to_major: str | None


@dataclass(eq=False)
class Book:
    """One round. Limits go by major, wishes by student number, and `winners` are the newest version's."""

    ranks_leavers: bool
    floors: dict = field(default_factory=dict)
    ceilings: dict = field(default_factory=dict)
    seats: dict = field(default_factory=dict)
    wishes: dict = field(default_factory=dict)
    winners: set = field(default_factory=set)
    is_final: bool = False


class Ledger:
    def __init__(self):
        self.roster, self.books = {}, []

    def head_count(self, major):
        return sum(one.is_enrolled and one.major == major for one in self.roster.values())

    def may_transfer(self, book, number):
        person = self.roster[number]
        return person.is_enrolled and person.major == book.wishes[number].home and person.gpa >= MIN_GPA

    def growth(self, book):
        """What a round's announced transfers would still do to each major."""
        change = Counter()
        for number in book.winners & book.wishes.keys():
            if self.roster[number].is_enrolled:
                change[self.roster[number].major] -= 1
                change[book.wishes[number].target] += 1
        return change

    def announce(self, book, lines):
        assert {line.number for line in lines} == book.wishes.keys(), "not the standing applicants"
        book.winners = {line.number for line in lines if line.to_major}
        assert all(line.to_major in (None, book.wishes[line.number].target) for line in lines)
        self._check_winners(book)
        self._check_ranks(book, lines)
        self._check_limits(book, [other for other in self.books if other is not book and not other.is_final])

    def finalise(self, book):
        self._check_winners(book)
        self._check_limits(book, [])
        for number in book.winners:
            self.roster[number].major = book.wishes[number].target
        book.is_final = True

    def _check_winners(self, book):
        for number in book.winners:
            assert number in book.wishes, f"{number} wins, and has withdrawn"
            assert not book.wishes[number].is_excluded, f"{number} wins, and is excluded"
            assert self.may_transfer(book, number), f"{number} wins, and is {self.roster[number]}"

    def _check_ranks(self, book, lines):
        assert all((line.in_rank is None) == book.wishes[line.number].is_excluded for line in lines)
        ranked = [line for line in lines if line.in_rank]
        for major in {wish.target for wish in book.wishes.values()}:
            own = [line for line in ranked if book.wishes[line.number].target == major]
            own.sort(key=lambda line: line.in_rank)
            merits = [(book.wishes[line.number].total, self.roster[line.number].gpa) for line in own]
            assert all(a >= b for a, b in pairwise(merits)), (
                f"arrivals are ranked against their marks: {merits}"
            )
            if not book.ranks_leavers:
                wins = [bool(line.to_major) for line in own]
                assert wins == sorted(wins, reverse=True), "somebody who is free to leave is passed over"
        for major in {wish.home for wish in book.wishes.values()} if book.ranks_leavers else ():
            own = [line for line in ranked if book.wishes[line.number].home == major]
            gpas = [self.roster[line.number].gpa for line in sorted(own, key=lambda line: line.out_rank)]
            assert gpas == sorted(gpas, reverse=True), f"leavers are ranked against their GPAs: {gpas}"

    def _check_limits(self, book, others):
        arrivals = Counter(book.wishes[number].target for number in book.winners)
        assert all(arrivals[major] <= seats for major, seats in book.seats.items()), "more arrive than seats"
        for major, change in self.growth(book).items():
            after = self.head_count(major) + change + sum(self.growth(other)[major] for other in others)
            # The roster alone may have passed a limit. A round must only not make that worse.
            assert change <= 0 or after <= book.ceilings.get(major, after), f"{major} rises to {after}"
            assert change >= 0 or after >= book.floors.get(major, after), f"{major} falls to {after}"
