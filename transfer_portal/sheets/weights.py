"""The weight that a header gives to a part of a score."""

import re
from decimal import Decimal

from .cells import squeezed

WEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d{1,4})?)%|(?:[*×x(]|权重:?|weight:?)(0?\.\d{1,4})")
WEIGHT_WORDS = re.compile(r"(?i)(占比?|权重|weight)?[:：*×]?\s*([\d.]+\s*[%％]|0?\.\d+)")


def weight_in(header: str) -> Decimal | None:
    """The percentage in 笔试(30%) or 面试×0.7."""
    found = WEIGHT.findall(squeezed(header[:200]).lower())
    if len(found) != 1:
        return None
    percent, fraction = found[0]
    return Decimal(percent) if percent else Decimal(f"{(Decimal(fraction) * 100).normalize():f}")


def part_name(header: str) -> str:
    return re.sub(r"\s*[(（]\s*[)）]", "", WEIGHT_WORDS.sub("", header)).strip()
