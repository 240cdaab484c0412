"""Each applicant's total on one list, and who falls below its pass mark."""

import re
from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from .cells import squeezed
from .lists import Scoring, Standing
from .meanings import BRACKETS
from .messages import Messages, about
from .rows import TYPED, Mark
from .spelling import heading_key

# A college's own total is usually rounded to one decimal place.
ROUNDING = Decimal("0.051")
# Headers that do not say whether they are the total.
BARE_HEADERS = ("成绩", "分数", "得分", "mark", "marks", "points")


def _part_key(name: str) -> str:
    return re.sub("(成绩|分数|得分|分|score)$", "", heading_key(name))


def part_weights(mark: Mark, scoring: Scoring) -> list[Decimal] | None:
    """A weight for each of the mark's parts, if they add up to 100."""
    given = {_part_key(name): Decimal(weight) for name, weight in scoring.weights.items()}
    weights = [given.get(_part_key(part.name)) if given else part.weight for part in mark.parts]
    if weights == [None] and not given:
        return [Decimal(100)]
    known = [weight or Decimal(0) for weight in weights]
    return known if abs(sum(known, Decimal(-100))) < Decimal("0.11") else None


def _total(mark: Mark, scoring: Scoring, messages: Messages) -> Decimal | None:
    if all(part.value is None for part in mark.parts):
        return mark.score
    weights = part_weights(mark, scoring)
    needed = mark.score is None and mark.rank is None
    counted = [(part, weight) for part, weight in zip(mark.parts, weights or (), strict=False) if weight]
    missing = [part.name for part, _weight in counted if part.value is None]
    if not weights or missing:
        if needed and missing:
            text = _("“%(part)s” is empty. Enter the score, or 缺考 (absent).") % {"part": missing[0]}
            messages.error(text, mark, "number")
        elif needed:
            text = _(
                "The parts of the score need weights that add up to 100%%, such as 笔试(30%%) and "
                "面试(70%%). Add them, or a column for the total."
            )
            messages.error(text % {}, mark, "parts", "")
        mark.faulty |= needed
        return mark.score
    total = Decimal(
        f"{(sum(weight * (part.value or 0) for part, weight in counted) / Decimal(100)).normalize():f}"
    )
    if len(counted) == 1 and mark.score is not None:
        return mark.score
    if len(counted) == 1 and needed and mark.gpa is not None and not scoring.weights:
        text = _("The list is ordered by this column alone, not by GPA. If both count, give them weights.")
        messages.warning(text, mark, "parts", "")
    if needed and not scoring.weights:
        for part, weight in zip(mark.parts, weights, strict=True):
            if not weight and part.value is not None:
                text = _("“%(part)s” has no weight and does not count. If it should, give it one.")
                messages.warning(text % {"part": part.name}, mark, "number")
    # A column such as 平均分 is not the total of parts that carry weights.
    if "score" in mark.origin.doubtful and mark.score is not None and abs(mark.score - total) > ROUNDING:
        messages.warning(_("This is not the weighted sum of the parts. The sum is used."), mark, "score")
        return total
    if mark.score is not None and abs(mark.score - total) > ROUNDING:
        messages.warning(total_is_used(), mark, "score", f"{mark.score} ≠ {total}")
    return total if mark.score is None else mark.score


def total_is_used() -> str:
    return _("This total is not the weighted sum of its parts. The total is used.")


def below_pass_mark(pass_mark: str) -> str:
    return _("Below the pass mark of %(mark)s") % {"mark": pass_mark}


def add_scores(standings: Sequence[Standing], scoring: Scoring, messages: Messages) -> None:
    for each in standings:
        each.excluded, each.score = each.mark.excluded, each.mark.score
        if not each.excluded and not each.mark.faulty:
            each.score = _total(each.mark, scoring, messages)
    live = [each for each in standings if not each.excluded]
    _warn_of_low_parts([each.mark for each in live], scoring, messages)
    if not any(each.mark.rank is not None or each.score is not None or each.mark.faulty for each in live):
        _fall_back_on_gpa(live, messages)
    _warn_of_odd_scores([each for each in live if each.mark.rank is None], messages)
    if scoring.pass_mark is None:
        return
    for each in live:
        if each.score is not None and each.score < scoring.pass_mark:
            each.excluded = below_pass_mark(f"{Decimal(scoring.pass_mark).normalize():f}")
        elif each.score is None and each.mark.rank is not None:
            messages.warning(_("There is no score, so the pass mark was not applied."), each.mark, "number")


def _warn_of_low_parts(marks: Sequence[Mark], scoring: Scoring, messages: Messages) -> None:
    """A file's parts may already carry the list's own weights. The reader asks about those in a header."""
    summed = [
        mark for mark in marks if mark.origin is not TYPED and mark.score is None and len(mark.parts) > 1
    ]
    if len(summed) < 2 or not scoring.weights:
        return
    for mark in summed:
        weights = part_weights(mark, scoring)
        if not weights or any(
            part.value is None or part.value > weight
            for part, weight in zip(mark.parts, weights, strict=True)
        ):
            return
    text = _(
        "No part is above its weight, so the weights may have been applied already. They are applied again. "
        "If that is wrong, add a column 综合成绩 (Score) for the total."
    )
    messages.warning(text, summed[0], "parts", "")


def _warn_of_odd_scores(standings: Sequence[Standing], messages: Messages) -> None:
    scored = [(each.score, each.mark) for each in standings if each.score is not None]
    if len(scored) < 2:
        return
    runner_up = sorted(score for score, _mark in scored)[-2]
    for score, mark in scored:
        # 855 for 85.5, or -1 for absent.
        if score < 0 or score > max(Decimal(100), 3 * runner_up):
            text = _("This score is far from the others. Check that it is not a slip.")
            messages.warning(text, mark, "score", about(mark.number, score))
    doubted = (mark for score, mark in scored if score == mark.score and _may_not_be_the_total(mark))
    if first := next(doubted, None):
        text = _(
            "The list is ordered by this column alone. If the GPA or other scores count, add a column "
            "综合成绩 (Score) for the total."
        )
        messages.warning(text, first, "score", "")


def _may_not_be_the_total(mark: Mark) -> bool:
    filled = [part for part in mark.parts if part.value is not None]
    if len(mark.parts) == 1 and filled and filled[0].weight != 100:
        # 成绩 beside 笔试 and 面试 is their total. Beside 面试 alone, it is as likely the written exam.
        _letter, header = mark.origin.columns.get("score", ("", ""))
        if "score" in mark.origin.doubtful or heading_key(BRACKETS.sub("", squeezed(header))) in BARE_HEADERS:
            return True
    has_others = mark.gpa is not None or any(not part.weight for part in filled)
    return "score" in mark.origin.doubtful and has_others


def _fall_back_on_gpa(standings: Sequence[Standing], messages: Messages) -> None:
    for each in standings:
        each.score = each.mark.gpa
    first = next((each.mark for each in standings if each.score is not None), None)
    if first and not first.origin.columns.keys().isdisjoint(("rank", "score", "parts")):
        messages.warning(_("No rank or score is filled in, so the list is ordered by GPA."), first, "gpa", "")
