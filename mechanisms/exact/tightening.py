"""Rows that every outcome obeys but fractional solutions break, which close most of the gap to a proof.

With fractions, a major can admit a tenth of each of a hundred applicants, as if its cut-off lay at the
end of its list one time in ten. Its ceiling then holds on average, though never with that cut-off. So the
ceiling is stated again for just the case that the cut-off reaches a given place, and the floor likewise.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from mechanisms.exact.program import Program, Row, Transfer, row
from mechanisms.market import IN, OUT

_LEAST_BREACH = 0.05
_TOLERANCE = 1e-5


def broken_rows(program: Program, solution: Sequence[float]) -> Iterator[Row]:
    """For each ranking, the row that the solution breaks by most, if any."""
    values = [*solution, 1.0]  # the last is `ONE`
    for side in (OUT, IN):
        rankings = zip(program.transfers[side], program.transfers[1 - side], strict=True)
        for (own, other), slack in zip(rankings, program.market[side].slack, strict=True):
            worst, breach, above = None, _LEAST_BREACH, 1.0
            for place in own:
                # Of places that are reached equally often, the first gives the row that is broken most.
                if _TOLERANCE < values[place.eligible] < above - _TOLERANCE:
                    above = values[place.eligible]
                    terms = _limit_if_reached(place, own, other, slack, values)
                    if (excess := sum(values[column] * n for column, n in terms.items())) > breach:
                        worst, breach = terms, excess
            if worst:
                yield row(worst, -math.inf, 0)


def _limit_if_reached(
    place: Transfer, own: list[Transfer], other: list[Transfer], slack: int, values: list[float]
) -> Counter[int]:
    """The limit `own - other - slack <= 0`, times the eligibility at `place`.

    Each product of two columns gives way to a linear bound on it: the one that is tightest at `values`.
    """
    reached = place.eligible
    terms = Counter({reached: -slack})
    for position, eligible, gets in own:
        if position >= place.position:
            # This transfer happens only if the place is reached.
            terms[gets] += 1
        elif values[gets] + values[reached] - values[eligible] > _TOLERANCE:
            # It counts unless the cut-off lies between the two.
            terms[gets] += 1
            terms[eligible] -= 1
            terms[reached] += 1
    for _, _, gets in other:
        terms[gets if values[gets] < values[reached] else reached] -= 1
    return terms
