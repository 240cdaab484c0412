"""A disagreement in the words that the college reads, with what it can choose."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.core.decimals import as_text
from transfer_portal.intake.wording import join_all
from transfer_portal.rankings.disagreements import Cause, Disagreement
from transfer_portal.rankings.lines import FullList, Line


@dataclass(frozen=True)
class Question:
    """`follow` is empty where the portal has no other value to offer."""

    line: Line
    text: str
    follow: str
    keep: str


def questions(full: FullList) -> dict[int, Question]:
    """By application id, in the order of the list."""
    lines = {line.application.pk: line for line in full.lines}
    found = {each.pk: each for each in full.disagreements}
    return {pk: _question(full, found[pk], lines) for pk in lines if pk in found}


def _question(full: FullList, each: Disagreement, lines: dict[int, Line]) -> Question:
    line, rival = lines[each.pk], lines[each.rival or each.pk]
    parts = line.marks.parts
    values = {
        "given": as_text(each.given) or "—",
        "against": as_text(each.against) or "—",
        "parts": join_all(f"{name} {as_text(parts.get(name)) or '—'}" for name in full.scoring.weights),
        "place": line.place or line.marks.rank,
        "rival": rival.application.student.name,
        "rival_place": rival.place,
    }
    if each.cause == Cause.TOTAL:
        text = _("The total is %(given)s, but the parts (%(parts)s) make %(against)s.")
        follow, keep = _("Change the total to %(against)s"), _("Keep the total of %(given)s")
    elif each.cause == Cause.PART and each.given is not None:
        text = _("A part has changed (now %(parts)s), but the total is still %(given)s.")
        follow, keep = "", _("Keep the total of %(given)s")
    elif each.cause == Cause.PART:
        text = _("A part has changed (now %(parts)s), but the rank is still %(place)s.")
        follow, keep = "", _("Keep rank %(place)s")
    elif each.cause == Cause.RANK:
        text = _(
            "Ranked %(place)s with %(given)s, while %(rival)s is ranked %(rival_place)s with %(against)s."
        )
        follow, keep = _("Rank by the total"), _("Keep rank %(place)s")
    else:
        text = _("The list was ordered with a GPA of %(given)s. The roster now says %(against)s.")
        follow, keep = _("Use the new GPA (%(against)s)"), _("Keep the earlier GPA (%(given)s)")
    return Question(line, text % values, follow % values, keep % values)
