"""The cells of a plan table. A year is a cohort (2025) or a year of study (1 for 大一)."""

import re

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import BY_COLLEGE, Limit, OpenTo

from .cells import NO_LIMIT, NUMERALS, BadCell, cohort, identifier, squeezed, unmarked, words
from .positions import ORDINALS
from .spelling import heading_key

LAST_YEAR_OF_STUDY = 6
_OF_STUDY = (
    f"大[一二三四五六1-6]|(?<!\\d)[一二三四五六1-6]年级|year[1-6](?!\\d)|"
    f"(?:{'|'.join(ORDINALS[:LAST_YEAR_OF_STUDY])})-?year"
)
_YEAR = re.compile(rf"({_OF_STUDY})|(?:cohort)?(20\d\d|\d\d)(?:\.0+(?!\d))?(?:年?级|年|cohort)?")
_AND, _TO = "[、,;/|+&和及或与]|and", "[-~—–至到]|to"
# In a header, 2026年 is the year of the round, and only 2026级 is a cohort.
YEARS_IN_HEADER = re.compile(
    rf"(?:(?:\d{{2,4}}级?|{_OF_STUDY})(?:{_AND}|{_TO})|\d{{2,4}}级|{_OF_STUDY}){{0,5}}"
    rf"(?:\d{{2,4}}年?级|{_OF_STUDY}|cohort20\d\d|20\d\dcohort)"
)
EVERY = NO_LIMIT | {"全部", "所有", "均可", "all", "any"}
OWN_COHORT = re.compile(
    "(编入|保持|随)?(学生)?(原|本|同|现|所在)年级|同级|平级|平转|不变|不降级|(the)?(students)?own|same"
)
SET_BY_COLLEGE = re.compile(
    "由?(接收|转入)?(学院|院系)(根据.{1,12}|视.{1,8})?(确定|决定|指定|安排|自?定)|(set)?by(the)?college"
)
# The first two of each are what the portal writes, in Chinese and in English.
ORIGINS = {
    OpenTo.ANYONE: (
        "不限",
        "any college",
        "不限学院",
        "全校",
        "全校学生",
        "院内外",
        "院内、跨院",
        "anyone",
        *EVERY,
    ),
    OpenTo.OWN_COLLEGE: (
        *("院内", "within the college", "本院", "本学院", "学院内", "本院学生", "本学院学生", "院内学生"),
        *("院内转专业", "own college", "internal"),
    ),
    OpenTo.OTHER_COLLEGES: (
        *("跨院", "from other colleges", "院外", "外院", "跨学院", "其他学院", "外院学生", "院外学生"),
        *("其他学院学生", "跨院转专业", "other colleges", "external"),
    ),
}
LIMITS = {
    Limit.SEATS: ("固定接收名额", "fixed seats", "固定名额", "固定", "fixed", "seats"),
    Limit.NONE: ("不限", "no limit", *NO_LIMIT),
    Limit.CEILING: ("按人数上限", "head-count ceiling", "人数上限", "ceiling"),
}
ORDINARY = (
    "普通",
    "ordinary",
    "普通类",
    "普通转专业",
    "普通申请",
    "普通学生",
    "普通生",
    "一般",
    "常规",
    "无",
    "regular",
)
NO_CHOICE = (
    *("无", "暂无", "没有", "不填", "未填", "未填写", "不填报", "未填报", "不选", "未选", "未选择", "请选择"),
    *("空", "跳过", "0", "none"),
)


def unwrapped(text: str) -> str:
    """On one line. A line break stands for a space only between two words of Latin letters."""
    return words(re.sub(r"(?<=[^\x00-\x7f])[\r\n]+|[\r\n]+(?=[^\x00-\x7f])", "", text))


def lines(text: str) -> str:
    """With its line breaks, which may part two names or fall within one."""
    return "\n".join(filter(None, map(words, text.splitlines())))


def _plain(text: str) -> str:
    """Without the comma that a number format puts in 2,026."""
    return re.sub(r"^2,(?=0\d\d$)", "2", squeezed(unmarked(text)).lower())


def _year(match: re.Match[str]) -> int:
    if match[2]:
        return cohort(match[2])
    if digit := re.search("[一二三四五六1-6]", match[1]):
        return NUMERALS.get(digit[0]) or int(digit[0])
    return ORDINALS.index(match[1].removesuffix("year").rstrip("-")) + 1


def years(text: str) -> tuple[int, ...]:
    """2025、2026级, 2023-2026 or 大一; empty for every cohort."""
    text = re.sub("本科生?|学生", "", _plain(text))
    if re.sub("年级|cohorts?", "", text) in EVERY | {"各"}:
        return ()
    found = [*map(_year, _YEAR.finditer(text))]
    before, *between = _YEAR.sub("\n", text).split("\n")
    fault = _(
        "These are not cohorts. Enter years of entry, such as 2025、2026, or leave the cell empty for all."
    )
    if before or not found or not re.fullmatch("[、,;。]?", between.pop()):
        raise BadCell(fault)
    result = set(found)
    for one, joint, other in zip(found, between, found[1:], strict=False):
        if re.fullmatch(_TO, joint) and abs(one - other) < LAST_YEAR_OF_STUDY:
            result.update(range(min(one, other), max(one, other)))
        elif joint and not re.fullmatch(_AND, joint):
            raise BadCell(fault)
    return tuple(sorted(result))


def years_in_header(header: str) -> tuple[int, ...]:
    found = YEARS_IN_HEADER.findall(squeezed(header).lower())
    try:
        return years("、".join(found)) if found else ()
    except BadCell:
        return ()


def receiving_cohort(text: str) -> int | str:
    """A year, BY_COLLEGE, or empty for the student's own."""
    if OWN_COHORT.fullmatch(heading_key(text)):
        return ""
    if SET_BY_COLLEGE.fullmatch(heading_key(text)):
        return BY_COLLEGE
    if match := _YEAR.fullmatch(re.sub("^(降级?)?(编入|转入|至|到)", "", _plain(text))):
        return _year(match)
    raise BadCell(
        _(
            "This is not one cohort. Enter a year of entry, or 由接收学院确定 (set by the college), or leave "
            "the cell empty for the student's own."
        )
    )


def cohort_joined(text: str) -> int | None:
    return None if OWN_COHORT.fullmatch(heading_key(text)) else cohort(text)


def _is_among(text: str, spellings: tuple[str, ...]) -> bool:
    return heading_key(text) in map(heading_key, spellings)


def open_to(text: str) -> str:
    for origin, spellings in ORIGINS.items():
        if _is_among(re.sub("^(仅限?|限|面向)", "", text), spellings):
            return origin.value
    raise BadCell(_("Enter 院内 (within the college), 跨院 (from other colleges) or 不限 (any college)."))


def limit(text: str) -> str:
    for kind, spellings in LIMITS.items():
        if _is_among(text, spellings):
            return kind.value
    raise BadCell(_("Enter 固定接收名额 (fixed seats), 不限 (no limit) or 按人数上限 (head-count ceiling)."))


def route(text: str) -> str:
    return "" if _is_among(text, ORDINARY) else unwrapped(text)


def choice(text: str) -> str:
    """Empty for the words with which people and forms fill a choice that was not made."""
    return "" if _is_among(text, NO_CHOICE) else words(text)


def choice_code(text: str) -> str:
    return choice(text) and identifier(text)
