"""What one header means. It is understood only if every word of it is accounted for."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from . import qualifiers
from .cells import squeezed
from .fields import APPLIED_MAJOR, LATER_CHOICES, PART, POSITION, SEATS, TO_MAJOR_CODE, YEAR_SEATS
from .kinds import Kind
from .plan_cells import YEARS_IN_HEADER, years_in_header
from .positions import position_in
from .qualifiers import mentions, unexplained
from .rows import ApplicationRow, PlanRow
from .spelling import BEST, USUAL, WEAK, Field, heading_key
from .weights import WEIGHT, WEIGHT_WORDS, part_name, weight_in

LONGEST_NAME = 40
LONGEST_SPELLING = 28
MOST_NOTES = 3
MOST_SPANS = 8
BRACKETS = re.compile(r"[(\[【〔][^)\]】〕]*[)\]】〕]?")
FOOTNOTE = re.compile("[①-⒇¹²³⁰-⁹]")
# A form's question: 3、请问您的专业是？
NUMBERING = re.compile(r"^(q?\d{1,2}[、._:)]|第\d+题)")
QUESTION = re.compile(
    rf"{NUMBERING.pattern}|请(问|填写|输入|选择)|[您你的]|哪一?个|什么|多少|(?<=..)是(?=[?:]*(\(|\[|$))"
)
EXAMPLE = re.compile(r"(例如|比如|示例|样?例|如(?!有|果)|e\.g\.).+")
# 专业排名/专业人数 heads cells such as 2/69.
OUT_OF = re.compile(r"(?<=排名|名次)[(/]+(排名/|名次/)?(专业|年级)?总?人数\)?$")
# Columns that bear a weight but are no part of the sum, among them those to which it has been applied.
NOT_A_PART = re.compile(
    "参考|reference|折算|折合|折后|加权后|排名|名次|rank|比例|百分比|是否|备注|remark|前\\d"
)
ABOUT_A_CHOICE = re.compile(
    "(学院|院系|单位)(?!.*专业)|成绩|分数|得分|排名|名次|理由|原因|结果|状态|意见|年级|类别|college|score|rank|reason"
)
WHICH_CHOICE = re.compile(
    "(填报|报考|申请|专业)?志愿(顺序|次序|序号|顺位|排序|位次|序|号|类别|类型|批次)|第几(个)?志愿|志愿第几|"
    "(choice|preference)(no|number|order|position|rank)"
)
BARE_CHOICE = ("志愿", "choice", "preference")
SIDES = (("拟转入", re.compile("转入|接收|申请专业|目标")), ("原", re.compile("^[原现]|转出|所在")))


@dataclass(frozen=True)
class Meaning:
    """`rest` is what is not understood; with any, the header only resembles the field.

    `is_exact` says that the header is one of the field's spellings and no more. `is_named` says that such a
    spelling stands apart from the rest, as in 成绩(CET4) but not in 软件工程专业.
    """

    field: Field
    tier: int
    rest: str = ""
    is_exact: bool = True
    is_named: bool = True


class _Line(NamedTuple):
    """The keys of one line of a header: its name, its notes, and those notes that say how it is summed."""

    name: str
    notes: tuple[str, ...]
    formulas: tuple[str, ...]


class _Arrangement(NamedTuple):
    """One line's name, perhaps joined to a note or group, with the other such words and the lines below."""

    before: str
    name: str
    after: str
    others: list[str]
    below: list[str]


def _split(text: str) -> _Line:
    text = OUT_OF.sub("", QUESTION.sub("", squeezed(FOOTNOTE.sub("", text)).lower()))
    text, _equals, formula = text.partition("=")
    notes, formulas = [], [heading_key(formula)]
    for note in (found[1:].rstrip(")]】〕") for found in BRACKETS.findall(text)):
        is_sum = "+" in note and (WEIGHT.search(note) or mentions(note, qualifiers.STEPS))
        if is_sum or (WEIGHT.search(note) and re.search(r"[^\d]占|\D[*×]|试\d", note)):
            formulas.append(heading_key(note))
        elif not EXAMPLE.fullmatch(note) and unexplained(heading_key(note), qualifiers.INSTRUCTIONS):
            notes.append(heading_key(note))
    return _Line(heading_key(BRACKETS.sub("", text)), tuple(notes), tuple(filter(None, formulas)))


def words_of(header: str) -> str:
    """A header's key without its instructions and numbering."""
    line = _split(header[:200])
    return "".join((line.name, *line.notes, *line.formulas))


@lru_cache(maxsize=4096)
def interpret(kind: Kind[Any], texts: tuple[str, ...]) -> Meaning | None:
    """The field that a column's header cells, from the top down, name or resemble."""
    header = " ".join(texts)
    if kind.row_class is PlanRow and (seats := _year_seats(kind, texts)):
        return seats
    if kind.row_class is ApplicationRow or kind.has_marks:
        name = words_of(header)
        if WHICH_CHOICE.fullmatch(name) or (kind.has_marks and name in BARE_CHOICE):
            return Meaning(POSITION, WEAK if name in BARE_CHOICE else USUAL)
    known = _look_up(kind, texts)
    if kind.row_class is ApplicationRow:
        return _choice(texts, known)
    weighted = part_header(texts)
    if not kind.has_marks or weight_in(weighted) in (None, 100):
        return known
    if known and not known.rest and known.field.name in ("rank", "score") and _split(header).formulas:
        return known
    if NOT_A_PART.search(header.lower()):
        return known and replace(known, rest=known.rest or weighted)
    # A weight makes a part of any name, but only under a group that is the list's own.
    groups = texts[:-1] if part_name(texts[-1]) else texts[:-2]
    words = f"{PART.context} {qualifiers.STEPS} {qualifiers.STUDIES}"
    return Meaning(PART, USUAL, "".join(unexplained(words_of(group), words) for group in groups))


def _choice(texts: tuple[str, ...], known: Meaning | None) -> Meaning | None:
    """What a header means if it numbers a choice, and otherwise what it is `known` as.

    Any header with a later choice in it is at least taken to resemble that choice, so that none is lost.
    """
    header = NUMBERING.sub("", squeezed(" ".join(texts)).lower())
    position = position_in(BRACKETS.sub("", header)) or position_in(header)
    # 第二志愿（学院） is a college, and 第二志愿（跨学院） a major.
    name = BRACKETS.sub("", re.sub(r"\((学院|院系)\)", r"\1", squeezed(texts[-1]).lower()))
    about = ABOUT_A_CHOICE.search(name)
    is_code = bool(re.search("代码|代号|编码|编号|code", header)) and not re.search("名称|name", header)
    if position is None:
        return known
    if "是否" in name or (position == 1 and about):
        return None
    if position == 1 and known and not known.rest:
        return known
    if position == 1:
        rest = unexplained(words_of(header), f"{qualifiers.TARGET} {qualifiers.FIRST_CHOICE}")
        return known if rest else Meaning(TO_MAJOR_CODE if is_code else APPLIED_MAJOR, WEAK)
    if position not in LATER_CHOICES:
        return Meaning(LATER_CHOICES[max(LATER_CHOICES)][is_code], USUAL)
    return Meaning(LATER_CHOICES[position][is_code and not about], USUAL, about[0] if about else "")


def part_header(texts: tuple[str, ...]) -> str:
    """The text that gives a part its name and weight: without a group such as 考核成绩."""
    group, name = heading_key(" ".join(texts[:-1])), heading_key(part_name(texts[-1]))
    is_apart = mentions(name, qualifiers.STEPS) or (weight_in(texts[-1]) and unexplained(name, PART.context))
    needs_group = mentions(group, qualifiers.STEPS) or WEIGHT_WORDS.search(" ".join(texts[:-1]))
    return texts[-1] if is_apart and not needs_group else " ".join(texts)


def _year_seats(kind: Kind[Any], texts: tuple[str, ...]) -> Meaning | None:
    """Seats may stand under 大一拟接收人数, 接收计划(2025级) or just 大一."""
    if not years_in_header(" ".join(texts)):
        return None
    rest = tuple(YEARS_IN_HEADER.sub("", squeezed(text).lower()) for text in texts)
    if not any(map(words_of, rest)):
        return Meaning(YEAR_SEATS, WEAK)
    known = _look_up(kind, rest)
    return replace(known, field=YEAR_SEATS, tier=USUAL) if known and known.field is SEATS else None


def _look_up(kind: Kind[Any], texts: tuple[str, ...]) -> Meaning | None:
    """Of all the ways to find a spelling in the header, the one that leaves least, then the longest."""
    if (whole := heading_key(" ".join(texts))) in kind.vocabulary:
        return Meaning(*kind.vocabulary[whole])
    lines = [_split(text) for text in texts]
    formulas = [formula for line in lines for formula in line.formulas]
    found = [
        (meaning, start - end)
        for each in _arrangements(lines)
        for start, end in _likeliest(_spans(each.before + each.name + each.after, kind))
        if (meaning := _meaning(kind, each, start, end, formulas))
    ]
    found.sort(key=lambda pair: (bool(pair[0].rest), pair[1], not pair[0].is_named, len(pair[0].rest)))
    return found[0][0] if found else None


def _meaning(
    kind: Kind[Any], each: _Arrangement, start: int, end: int, formulas: list[str]
) -> Meaning | None:
    """What the header means if its spelling is this span. None if what follows makes it another thing."""
    text = each.before + each.name + each.after
    field, tier = kind.vocabulary[text[start:end]]
    if any(_rest(kind, field, tail, field.tail) for tail in (text[end:], *each.below)):
        return None
    rests = [_rest(kind, field, text[:start], field.context)]
    rests += [
        _rest(kind, field, other, f"{field.context} {qualifiers.INSTRUCTIONS}") for other in each.others
    ]
    if start >= len(each.before + each.name):
        # 学院(拟转入) is a college.
        rests.append(each.name)
    if field.name != "rank" and (field.name, tier) != ("score", BEST):
        rests += [formula for formula in formulas if unexplained(formula, field.context)]
    rest = "".join(rests)
    around = [*map(kind.vocabulary.get, filter(None, (text[:start], text[end:], *each.others, *each.below)))]
    # 总成绩 under 学业成绩 is no more definite than its group.
    if not rest and (field, WEAK) in around:
        tier = max(tier, WEAK)
    is_exact = all(known and known[0] is field for known in around)
    return Meaning(field, tier, rest, is_exact, is_named=not rest or not start)


def _arrangements(lines: list[_Line]) -> Iterator[_Arrangement]:
    names = [line.name for line in lines if line.name]
    notes = [note for line in lines for note in line.notes]
    if len(notes) > MOST_NOTES:
        notes = ["".join(notes)]
    if not names:
        names, notes = notes[:1], notes[1:]
    for level in reversed(range(len(names))):
        name, others = names[level], [*names[:level], *notes]
        below = [text for text in names[level + 1 :] if unexplained(text, qualifiers.INSTRUCTIONS)]
        yield _Arrangement("", name, "", others, below)
        for at, other in enumerate(others):
            remaining = others[:at] + others[at + 1 :]
            yield _Arrangement(other, name, "", remaining, below)
            yield _Arrangement("", name, other, remaining, below)
            for side, words in SIDES if name.startswith("专业") else ():
                if words.search(other):
                    yield _Arrangement(side, name, "", others, below)


def _likeliest(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """No more than a real header has, and the last first, since a Chinese name ends in its noun."""
    return sorted(spans, key=lambda span: (-span[1], span[0]))[:MOST_SPANS]


def _spans(name: str, kind: Kind[Any]) -> Iterator[tuple[int, int]]:
    """Where a spelling stands in a name. A short Latin one, such as “to”, must be a word of its own."""
    for start in range(max(0, len(name) - LONGEST_NAME), len(name)):
        for end in range(start + 1, min(len(name), start + LONGEST_SPELLING) + 1):
            if name[start:end] in kind.vocabulary:
                is_short = end - start < 4 and name[start:end].isascii()
                if not is_short or not re.search("[a-z]", name[start - 1 : start] + name[end : end + 1]):
                    yield start, end


def _rest(kind: Kind[Any], field: Field, text: str, words: str) -> str:
    """What the words leave of a text, unless it is the field's name again, perhaps in another language."""
    if not text or kind.vocabulary.get(text, (None,))[0] is field:
        return ""
    return unexplained(text, words)
