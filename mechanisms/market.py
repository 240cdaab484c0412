"""A problem as flat integer arrays, which is what the mechanisms work on.

Transfer-out and transfer-in are mirror images, so both are a `Side`, and each rule is written once
for "this side" and "the other side".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import TYPE_CHECKING, NamedTuple

from mechanisms.errors import InputError, quote

if TYPE_CHECKING:
    from mechanisms.problem import Major

OUT, IN = 0, 1
SIDE_NAMES = ("out", "in")
ONE_CHOICE = "a student can apply to only one major"

# For each side and major, the first position that is not eligible.
Cuts = tuple[list[int], list[int]]


@dataclass(frozen=True, slots=True)
class Side:
    """All the majors' rankings of one direction, end to end. A position is an index into them."""

    students: list[str]
    start: list[int]  # by major: its first position
    end: list[int]  # by major: one past its last position
    least: list[int]  # by major: its least cut-off, which is `start`, or `end` where exit is free
    slack: list[int]  # by major: the most by which transfers on this side may exceed those on the other
    other_position: Sequence[int]  # by position: where the same student stands on the other side
    other_major: Sequence[int]  # by position: whose ranking that is


class Market(NamedTuple):
    leaving: Side
    arriving: Side


def transferring(market: Market, cuts: Cuts, side: int, major: int) -> Iterator[int]:
    """The positions in one ranking of the students who transfer, worst first."""
    own, other_cut = market[side], cuts[1 - side]
    for position in range(cuts[side][major] - 1, own.start[major] - 1, -1):
        if own.other_position[position] < other_cut[own.other_major[position]]:
            yield position


def tally(market: Market, cuts: Cuts) -> tuple[list[int], list[int]]:
    """The students who transfer, and each major's change in head count."""
    students, net = [], [0] * len(cuts[OUT])
    for home in range(len(net)):
        for student in transferring(market, cuts, OUT, home):
            students.append(student)
            net[home] -= 1
            net[market.leaving.other_major[student]] += 1
    return students, net


def tight_cut(market: Market, cuts: Cuts, side: int, major: int) -> int:
    """The least cut-off that keeps every transfer and is allowed."""
    return max(market[side].least[major], next(transferring(market, cuts, side, major), -1) + 1)


def build_market(majors: Sequence["Major"]) -> Market:
    # Imported here so that importing the package does not load NumPy.
    from mechanisms.pairing import pair

    out_sizes = [len(major.out_ranking) for major in majors]
    in_sizes = [len(major.in_ranking) for major in majors]
    leavers = list(chain.from_iterable(major.out_ranking for major in majors))
    arrivals = list(chain.from_iterable(major.in_ranking for major in majors))
    links = pair((leavers, arrivals), (out_sizes, in_sizes))
    if links is None:
        raise _inconsistency(majors)

    count = len(leavers)
    out_slack = [min(m.enrolled - m.floor, count) for m in majors]
    in_slack = [count if m.ceiling is None else min(m.ceiling - m.enrolled, count) for m in majors]
    out_start, out_end = _spans(out_sizes)
    in_start, in_end = _spans(in_sizes)
    out_least = [out_end[index] if m.free_exit else out_start[index] for index, m in enumerate(majors)]
    return Market(
        Side(leavers, out_start, out_end, out_least, out_slack, *links[OUT]),
        Side(arrivals, in_start, in_end, in_start, in_slack, *links[IN]),
    )


def _spans(sizes: list[int]) -> tuple[list[int], list[int]]:
    edges = list(accumulate(sizes, initial=0))
    return edges[:-1], edges[1:]


def _inconsistency(majors: Sequence["Major"]) -> InputError:
    """Go over rankings known to be wrong, slowly, to name the student and majors at fault."""
    listed: tuple[dict[str, str], dict[str, str]] = ({}, {})
    for major in majors:
        for side, ranking in enumerate((major.out_ranking, major.in_ranking)):
            for student in ranking:
                if student in listed[side]:
                    first = listed[side][student]
                    where = " and ".join(map(quote, dict.fromkeys((first, major.id))))
                    rule = f": {ONE_CHOICE}" if side == IN and first != major.id else ""
                    return InputError(
                        f'student {quote(student)} is listed twice in "{SIDE_NAMES[side]}", '
                        f"at major {where}{rule}"
                    )
                listed[side][student] = major.id
    for side in (OUT, IN):
        for student, major_id in listed[side].items():
            if student not in listed[1 - side]:
                return InputError(
                    f'student {quote(student)} is in the "{SIDE_NAMES[side]}" list of major '
                    f'{quote(major_id)} but in no "{SIDE_NAMES[1 - side]}" list'
                )
    student, major_id = next(item for item in listed[OUT].items() if listed[IN][item[0]] == item[1])
    return InputError(f"student {quote(student)} applies to their own major {quote(major_id)}")
