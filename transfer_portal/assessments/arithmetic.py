"""A panel's mark and a total, in exact fractions until they are rounded."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor

from transfer_portal.assessments.models import Scheme, Step


def rounded(value: Fraction, places: int) -> Decimal:
    """Half up."""
    return Decimal(floor(value * 10**places + Fraction(1, 2))).scaleb(-places)


def panel_mark(step: Step, scores: Sequence[Decimal], places: int) -> Decimal:
    counted = sorted(scores)
    if step.panel_rule == Step.PanelRule.TRIMMED and len(counted) > 2:
        counted = counted[1:-1]
    return rounded(Fraction(sum(counted)) / len(counted), places)


def total(scheme: Scheme, marks: Iterable[tuple[Step, Decimal]]) -> Decimal:
    points = Fraction(0)
    for step, mark in marks:
        most = Fraction(step.weight) * (1 if step.is_bonus else Fraction(scheme.full_mark) / 100)
        points += Fraction(mark) / Fraction(step.full_mark) * most
    return rounded(points, scheme.places)
