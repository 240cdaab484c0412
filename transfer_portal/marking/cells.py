"""A mark as people write it, in a box on the page or in a cell of a sheet."""

from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from transfer_portal.assessments.models import Mark
from transfer_portal.marking.services import in_words
from transfer_portal.sheets import cells

WORDS = {
    **dict.fromkeys(["缺考", "缺", "弃考", "旷考", "absent", "noshow", "no-show"], Mark.Kind.ABSENT),
    **dict.fromkeys(["回避", "已回避", "stoodaside", "standaside", "excused"], Mark.Kind.EXCUSED),
}


class Written(NamedTuple):
    kind: str
    value: Decimal | None = None


BLANK = Written(Mark.Kind.CLEARED)


def parse(text: str) -> Written:
    """Raises `BadCell`."""
    word = cells.squeezed(text).lower()
    if word in WORDS:
        return Written(WORDS[word])
    if not any(map(str.isdigit, word)):
        raise cells.BadCell(
            _("This is not a mark. Enter a number, 缺考 (absent) or, for an assessor, 回避 (stood aside).")
        )
    if word.endswith("%"):
        raise cells.BadCell(_("This is a percentage. Enter the mark itself."))
    return Written(Mark.Kind.SCORE, cells.score(text))


def text_of(row: Mark | None) -> str:
    """What `parse` reads back. An exclusion has a column of its own."""
    return "" if row is None or row.kind in (Mark.Kind.CLEARED, Mark.Kind.EXCLUDED) else in_words(row)


def exclusion_of(row: Mark | None) -> str:
    return row.reason if row and row.kind == Mark.Kind.EXCLUDED else ""


def absent_but_scored() -> str:
    return _(
        "A candidate cannot be both absent and scored. For an assessor who gave no score, write 回避 (stood "
        "aside)."
    )
