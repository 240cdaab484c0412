"""A field of a sheet, and how a header is compared with its spellings."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import get_language

from . import cells

# How definite a spelling is. A user's own answer comes before all.
CHOSEN, BEST, USUAL, WEAK, LAST = range(-1, 4)
SIMPLIFIED = str.maketrans(
    "學號專業碼稱級績點轉擬現數額綜總備註郵類別請錄帳試筆編願選",
    "学号专业码称级绩点转拟现数额综总备注邮类别请录账试笔编愿选",
)


def heading_key(text: str) -> str:
    """A header without case, width, spaces or punctuation."""
    return re.sub(r"[\W_]", "", cells.squeezed(text[:200]).lower().translate(SIMPLIFIED))


def in_chinese() -> bool:
    return (get_language() or "").startswith("zh")


@dataclass(frozen=True)
class Field:
    """Labels are part of the file format, so they stand here and not in a catalogue.

    Spellings are separated by spaces; a|b+c|d stands for ac, ad, bc and bd. Where two columns compete for a
    field, a `best` spelling beats a `usual` one, then a `weak` one, then a `last` one.

    Words of the `context` may stand before a spelling, in brackets or in a group above it, and words of the
    `tail` after it; `qualifiers.py` holds them. Only some rounds need a `deferred` field, so its faults wait
    in the row until `Messages.add_deferred` asks for them.
    """

    name: str
    english: str
    chinese: str
    parse: Callable[[str], object] = cells.words
    usual: str = ""
    best: str = ""
    weak: str = ""
    last: str = ""
    context: str = ""
    tail: str = ""
    longest: int = 200
    repeats: bool = False
    deferred: bool = False
    # An earlier name, which stored answers and `--column` may still use.
    alias: str = ""

    @property
    def label(self) -> str:
        return self.chinese if in_chinese() else self.english

    def spellings(self) -> dict[str, int]:
        """Each spelling's key with its tier."""
        usual = f"{self.usual} {heading_key(self.english)} {heading_key(self.chinese)}"
        tiers = {}
        for tier, patterns in ((LAST, self.last), (WEAK, self.weak), (USUAL, usual), (BEST, self.best)):
            for pattern in patterns.split():
                keys = [""]
                for choices in pattern.split("+"):
                    keys = [key + choice for key in keys for choice in choices.split("|")]
                tiers.update(dict.fromkeys(keys, tier))
        return tiers
