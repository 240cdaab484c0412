"""Home majors and plans, with their lists, as the engine's problem."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mechanisms import Major, Outcome, Problem
from transfer_portal.intake.terms import ChoiceRule, Leaving, Limit, Terms

PLAN_PREFIX = "plan:"


@dataclass(frozen=True)
class Home:
    """A major as the place that students leave. `leavers` maps each to their cohort, best first."""

    code: str
    enrolled: int
    floor: int
    ceiling: int | None
    leaving: str = Leaving.RANKED.value
    leavers: Mapping[str, str] = field(default_factory=dict)


class Leaver(NamedTuple):
    """An applicant, with their home major's code. `is_excluded` by their home, or from every choice."""

    id: str
    home: str
    cohort: str
    is_excluded: bool


@dataclass(frozen=True)
class Intake:
    """A plan with its college's ranking, best first. `number` tells it from the round's other plans.

    `positions` gives the plan's place on each applicant's form, from 1. Those left out put it first.
    """

    number: int
    terms: Terms
    ranking: Sequence[str] = ()
    positions: Mapping[str, int] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return engine_id(self.number, self.terms)

    def position(self, student: str) -> int:
        return self.positions.get(student, 1)


def engine_id(number: int, terms: Terms) -> str:
    """The engine major whose `in` list is this plan's ranking."""
    if terms.limit != Limit.CEILING:
        return f"{PLAN_PREFIX}{number}"
    return "/".join([terms.majors[0], *sorted(terms.cohorts)])


def with_leavers(
    homes: Iterable[Home], applicants: Iterable[Leaver], orders: Mapping[str, Sequence[str]]
) -> list[Home]:
    """The homes in order of code, each with those of its applicants who are not excluded.

    `orders` gives, by code, whom a home college has ranked or approved. Free exit needs none.
    """
    cohorts: dict[str, dict[str, str]] = defaultdict(dict)
    for one in applicants:
        if not one.is_excluded:
            cohorts[one.home][one.id] = one.cohort

    def filled(home: Home) -> Home:
        own = cohorts[home.code]
        order = own if home.leaving == Leaving.FREE else orders.get(home.code, ())
        return replace(home, leavers={student: own[student] for student in order if student in own})

    # Neither a file's order of rows nor a database's collation may change the problem.
    return sorted(map(filled, homes), key=lambda home: home.code)


def overdrawn(homes: Iterable[Home], *, has_plan_table: bool) -> list[Home]:
    """Those with more leavers than students, where a floor or a ceiling rests on that head count."""
    counted = (home for home in homes if not has_plan_table or home.leaving == Leaving.RANKED)
    return [home for home in counted if len(home.leavers) > home.enrolled]


def build_problem(homes: Sequence[Home], intakes: Sequence[Intake], rule: str) -> Problem:
    """The homes in the order given, then the plans that have no head-count ceiling.

    Such a plan is a major with nobody in it: no leaver frees a seat there, and no mechanism can overfill it.
    """
    intakes = [replace(one, ranking=admission_order(one.ranking, one.positions, rule)) for one in intakes]
    counted: dict[str, list[Intake]] = {home.code: [] for home in homes}
    apart = []
    for intake in intakes:
        if intake.terms.limit == Limit.CEILING:
            counted[intake.terms.majors[0]].append(intake)
        else:
            seats = None if intake.terms.limit == Limit.NONE else intake.terms.seats
            apart.append(Major(intake.id, 0, 0, seats, (), tuple(intake.ranking)))
    majors = (*(part for home in homes for part in _parts(home, counted[home.code])), *apart)
    return Problem(majors, _choices(intakes))


def admission_order(ranking: Sequence[str], positions: Mapping[str, int], rule: str) -> tuple[str, ...]:
    """A college's ranking under a `ChoiceRule`. In turn, all first choices come before any second."""
    if rule == ChoiceRule.IN_TURN:
        return tuple(sorted(ranking, key=lambda student: positions.get(student, 1)))
    return tuple(ranking)


def placements(problem: Problem, outcome: Outcome) -> dict[str, str]:
    """The engine major that each transferring student joins. An outcome of format 1 does not say."""
    if outcome.placed is not None:
        return outcome.placed
    moved = set(outcome.transferred)
    return {student: major.id for major in problem.majors for student in major.in_ranking if student in moved}


def _choices(intakes: Sequence[Intake]) -> dict[str, list[str]]:
    """The engine majors of each student who is ranked by several plans, in the order of their form."""
    forms = defaultdict(list)
    for intake in intakes:
        name = intake.id
        for student in intake.ranking:
            forms[student].append((intake.position(student), name))
    return {
        student: [name for _position, name in sorted(form)] for student, form in forms.items() if form[1:]
    }


def _parts(home: Home, intakes: Sequence[Intake]) -> Iterator[Major]:
    """A head-count plan for some cohorts makes the major in those cohorts an engine major of its own."""
    parts: list[tuple[str, int, list[str], Intake | None]] = []
    rest, enrolled = dict(home.leavers), home.enrolled
    for intake in intakes:
        if cohorts := intake.terms.cohorts:
            own = [student for student, cohort in home.leavers.items() if cohort in cohorts]
            rest = {student: cohort for student, cohort in rest.items() if cohort not in cohorts}
            enrolled -= intake.terms.enrolled or 0
            parts.append((intake.id, max(intake.terms.enrolled or 0, len(own)), own, intake))
    whole = next((intake for intake in intakes if not intake.terms.cohorts), None)
    parts.append((home.code, max(enrolled, len(rest)), list(rest), whole))
    # This is above the major's own head count if the plans were counted at another time.
    total = sum(size for _name, size, _leavers, _intake in parts)
    return (_major(home, total, *part) for part in parts)


def _major(
    home: Home, total: int, name: str, enrolled: int, leavers: list[str], intake: Intake | None
) -> Major:
    is_free = home.leaving != Leaving.RANKED
    # Each part gets its share of those who may leave, rounded down, so that together they never pass it.
    floor = 0 if is_free or not home.floor else enrolled - enrolled * (home.enrolled - home.floor) // total
    if intake and intake.terms.seats is not None:
        ceiling: int | None = enrolled + intake.terms.seats
    else:
        ceiling = None if home.ceiling is None else enrolled + home.ceiling - home.enrolled
    # Where all may leave, the order means nothing, and must not tell who applied first.
    order = sorted(leavers) if is_free else leavers
    return Major(
        name, enrolled, floor, ceiling, tuple(order), tuple(intake.ranking if intake else ()), is_free
    )
