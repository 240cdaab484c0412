"""Outcomes reduced to counts. No student's name or code gets past this module."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypedDict

from mechanisms import Outcome, Problem
from transfer_portal.intake.preferences import Positions, count_by_choice, worse_off
from transfer_portal.intake.problems import placements

# An estimate's range leaves out this share of the draws at each end.
TAIL = 0.05


class Spread(NamedTuple):
    """A count over one or many rankings. It is stored as a list of three."""

    low: int
    middle: int
    high: int

    @classmethod
    def of(cls, samples: Iterable[int]) -> "Spread":
        ordered = sorted(samples)
        tail = int(len(ordered) * TAIL)
        return cls(ordered[tail], ordered[len(ordered) // 2], ordered[-1 - tail])


Counts = dict[str, Sequence[int]]


class Tally(TypedDict):
    """`transfers`, and `gained`, `lost` and `extra` against a reference: in all, and by side and major.

    A student gains or loses by their own list. On the arriving side a gain counts where the student ends,
    and a loss where they would have been.
    """

    total: Counts
    leaving: dict[str, Counts]
    arriving: dict[str, Counts]
    # The transfers to a first choice, to a second, and so on. Empty where nobody has a later choice.
    by_choice: list[Sequence[int]]
    # Only for a search: whether it ended with a proof, and the most that any outcome can transfer.
    is_proven: bool
    bound: int | None


class Sample(NamedTuple):
    """One outcome's counts, each under (side, major code, name). The totals have no side or major."""

    counts: Counter[tuple[str, str, str]]
    by_choice: list[int]
    is_proven: bool
    bound: int | None


def sample(
    problem: Problem, positions: Positions, outcome: Outcome, reference: Outcome, *, by_major: bool = True
) -> Sample:
    now, then = placements(problem, outcome), placements(problem, reference)
    groups = {
        "transfers": now,
        "before": then,
        "gained": {student: now[student] for student in worse_off(problem, now, then)},
        "lost": {student: then[student] for student in worse_off(problem, then, now)},
    }
    counts = Counter({("", "", name): len(seats) for name, seats in groups.items()})
    for name, seats in groups.items() if by_major else ():
        arriving = Counter(seats.values())
        for major in problem.majors:
            counts["leaving", major.id, name] = len(seats.keys() & major.out_ranking)
            counts["arriving", major.id, name] = arriving[major.id]
    for side, code, _name in [key for key in counts if key[2] == "before"]:
        counts[side, code, "extra"] = counts[side, code, "transfers"] - counts.pop((side, code, "before"))
    is_proven = outcome.optimal is not False and reference.optimal is not False
    return Sample(counts, count_by_choice(positions, now), is_proven, outcome.bound)


def has_changed(counts: Counts) -> bool:
    """With several choices, arrivals can change where nobody gains or loses: some move on to a better one."""
    return any(any(counts[name]) for name in ("gained", "lost", "extra"))


def tally(samples: Sequence[Sample]) -> Tally:
    first = samples[0]
    sides: dict[str, dict[str, Counts]] = {"": {}, "leaving": {}, "arriving": {}}
    for key in first.counts:
        side, code, name = key
        sides[side].setdefault(code, {})[name] = Spread.of(one.counts[key] for one in samples)
    return {
        "total": sides[""][""],
        "leaving": sides["leaving"],
        "arriving": sides["arriving"],
        "by_choice": [Spread.of(counts) for counts in zip(*(one.by_choice for one in samples), strict=True)],
        "is_proven": first.is_proven,
        "bound": first.bound,
    }
