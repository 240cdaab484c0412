"""Which choice a header, a title or a cell speaks of. A position is a place on a student's form, from 1."""

import re

from django.utils.translation import gettext as _

from .cells import NUMERALS, BadCell, squeezed, unmarked
from .spelling import heading_key

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
CHINESE = "一二三四五六七八九十"
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_NUMBER = (
    r"(?<![\d十])([1-9]\d?|十[一二三四五六七八九]?|[一二三四五六七八九]|"
    rf"(?<![a-z])(?:{'|'.join(_ROMAN)})(?![a-z]))(?![\d选])"
)
_ORDINAL = rf"({'|'.join(ORDINALS)}|\d\d?(?=st|nd|rd|th))(?:st|nd|rd|th)?"
_NAMED = re.compile(
    rf"(?:第{_NUMBER}个|{_NUMBER})(?:专业)?(?:志愿|意向)|{_ORDINAL}(?:choice|preference)|"
    rf"(?:志愿|意向|(?:转入|申请|志愿|意向|报考|目标)专业|choice|preference){_NUMBER}|第([一二三四五])选择|"
    r"^专业([2-9二三四五六七八九])$"
)
# The first of the reserves is the second choice.
_RESERVE = re.compile(rf"(?:第{_NUMBER})?(?:[备次]选(?:专业|志愿)|其他志愿)(?:{_NUMBER})?")
_ALONE = re.compile(rf"第?{_NUMBER}|{_ORDINAL}")


def _number(match: re.Match[str]) -> int:
    word = next(filter(None, match.groups()), "1")
    for words in (ORDINALS, _ROMAN):
        if word in words:
            return words.index(word) + 1
    return int(word) if word.isdigit() else sum(NUMERALS.get(character, 10) for character in word)


def position_in(text: str) -> int | None:
    """The choice that a header or a title names, as 志愿2 and 法学（第二志愿） do. Of several, the last."""
    key = heading_key(text)
    if reserve := _RESERVE.search(key):
        return _number(reserve) + 1
    return max(map(_number, _NAMED.finditer(key)), default=None)


def position(text: str) -> int:
    """A cell such as 2, 二, 第二志愿 or Second choice."""
    key = re.sub(r"\.0+$", "", squeezed(unmarked(text)).lower())
    if match := _ALONE.fullmatch(key) or _NAMED.fullmatch(key.removeprefix("第")):
        return _number(match)
    raise BadCell(
        _("This does not say which choice it is. Enter 1 for the first, 2 for the second and so on.")
    )


def is_position(text: str) -> bool:
    try:
        position(text)
    except BadCell:
        return False
    return True
