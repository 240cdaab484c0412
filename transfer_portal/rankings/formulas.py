"""How a list's totals come from their parts, where its weights or the totals themselves show it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal

from transfer_portal.core.decimals import as_text
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.sheets.scores import ROUNDING

MAX_PLACES = 6


@dataclass(frozen=True)
class Formula:
    """A percentage for each part that counts. `places` is the most decimals that a given total has."""

    weights: Mapping[str, Decimal]
    places: int = MAX_PLACES
    is_rounded: bool = False

    def exact(self, marks: Marks) -> Decimal | None:
        """None while a part is empty."""
        if not self.weights.keys() <= marks.parts.keys():
            return None
        return round(
            sum((weight * marks.parts[name] for name, weight in self.weights.items()), Decimal(0)) / 100, 12
        )

    def total(self, marks: Marks) -> Decimal | None:
        """Rounded as the college rounds, so that it compares fairly with the other totals."""
        if (exact := self.exact(marks)) is None:
            return None
        step = Decimal(10) ** -(self.places if self.is_rounded else MAX_PLACES)
        return Decimal(as_text(exact.quantize(step, ROUND_HALF_UP)))

    def fits(self, marks: Marks) -> bool:
        exact, slack = self.exact(marks), ROUNDING if self.places else Decimal("0.5")
        return exact is not None and marks.score is not None and abs(marks.score - exact) <= slack


def formula_of(scoring: Scoring, marks: Iterable[Marks]) -> Formula | None:
    """The stated weights, or else the plain sum or the mean if most totals are that."""
    totalled = [each for each in marks if each.parts and each.score is not None]
    places = max((len(as_text(each.score).partition(".")[2]) for each in totalled), default=MAX_PLACES)
    stated = {name: weight for name, weight in scoring.weights.items() if weight}
    # A lone part stands at 100% whether or not the total holds more than it.
    best = Formula(stated, places) if len(stated) > 1 else None
    most = max(len(totalled) // 2, sum(map(best.fits, totalled)) if best else 0)
    for weights in _other_weights(stated or dict.fromkeys(scoring.weights), totalled):
        if (count := sum(map(Formula(weights, places).fits, totalled))) > most:
            best, most = Formula(weights, places), count
    if best is None:
        return None
    return replace(
        best, is_rounded=any(best.fits(each) and each.score != best.exact(each) for each in totalled)
    )


def _other_weights(parts: Mapping[str, Decimal | None], totalled: list[Marks]) -> list[dict[str, Decimal]]:
    found = []
    # Beside weights, a plain sum is right only for parts that are already weighted: 24 out of 30.
    if all(
        each.parts.get(name, 0) <= weight for name, weight in parts.items() if weight for each in totalled
    ):
        found.append(Decimal(100))
    if len(set(parts.values())) == 1:
        found.append(Decimal(100) / len(parts))
    return [dict.fromkeys(parts, weight) for weight in found if parts]
