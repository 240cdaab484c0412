"""A panel's mark and a total, in exact fractions until they are rounded."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor

from transfer_portal.assessments.models import Scheme, Step

MAX_PLACES = 4
THIRDS = {Decimal("0.33"): Fraction(1, 3), Decimal("0.67"): Fraction(2, 3)}


def rounded(value: Fraction, places: int) -> Decimal:
    """Half up."""
    return Decimal(floor(value * 10**places + Fraction(1, 2))).scaleb(-places)


def panel_mark(step: Step, scores: Sequence[Decimal], places: int) -> Decimal:
    counted = sorted(scores)
    if step.panel_rule == Step.PanelRule.TRIMMED and len(counted) > 2:
        counted = counted[1:-1]
    return rounded(Fraction(sum(counted)) / len(counted), places)


def percentage(weight: Decimal) -> Fraction:
    """A weight that ends in .33 or .67 stands for exact thirds, so that three steps can count alike."""
    whole, rest = divmod(weight, 1)
    return int(whole) + THIRDS.get(rest, Fraction(rest))


def most_points(scheme: Scheme, step: Step) -> Fraction:
    """What the step's full mark adds to the total."""
    if step.is_bonus:
        return Fraction(step.weight)
    return percentage(step.weight) * Fraction(scheme.full_mark) / 100


def points(scheme: Scheme, marks: Iterable[tuple[Step, Decimal]]) -> Fraction:
    """What these marks add to the total, before rounding."""
    found = Fraction(0)
    for step, mark in marks:
        # A ratio of GPAs arrives cut to 28 digits, which could round a total that ends in 5 down.
        exact = Fraction(mark).limit_denominator(10**12)
        found += exact / Fraction(step.full_mark) * most_points(scheme, step)
    return found


def total(scheme: Scheme, marks: Iterable[tuple[Step, Decimal]]) -> Decimal:
    return rounded(points(scheme, marks), scheme.places)
