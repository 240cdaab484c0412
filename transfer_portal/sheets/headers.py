"""What each column of a header means."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from .cells import squeezed
from .fields import LATER_CHOICES, PART, SEATS, YEAR_SEATS
from .grid import Cells, Echo, letter
from .kinds import Kind
from .plan_cells import YEARS_IN_HEADER, years_in_header
from .rows import ApplicationRow, Mark, PlanRow
from .spelling import Field, heading_key

CHOSEN, WEAK = -1, 2
BRACKETS = re.compile(r"[(\[【][^)\]】]*[)\]】]?")
WEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d{1,4})?)%|(?:[*×x(]|权重:?|weight:?)(0?\.\d{1,4})")
WEIGHT_WORDS = re.compile(r"(?i)(占比?|权重|weight)?[:：*×]?\s*([\d.]+\s*[%％]|0?\.\d+)")
# Columns that bear a weight but are no part of the sum, among them those to which it has been applied.
NOT_A_PART = re.compile("参考|reference|折算|折合|折后|加权后|排名|名次|rank|比例|百分比|是否|前\\d")
# What makes a rank or a score something other than the list's own.
ASIDE = re.compile("参考|reference|高考|笔试|面试|班级|written|interview")
# What may make it the applicant's standing at home or in one subject, and what says that it is this list's.
ELSEWHERE = re.compile("[原现]专业|[原现]学院|绩点|gpa|英语|外语|数学|测评|志愿")
THIS_LIST = re.compile("考核|总评|转专业|选拔|录取|推荐|最终|综合|转入|转出")
# 是否通过 says who stays in only among these words: 是否通过CET4 and 是否有不合格课程 do not.
APPROVAL = re.compile(
    "(是否|同意|通过|合格|转出|转入|转专业|接收|学院|院系|专业|所在|[原拟本]|该生|申请|"
    "考核|考试|[笔面机复]试|体检|资格|审[核查批]|初审|结果|情况|与否)+"
)
NOT_THE_COLLEGES_WORD = re.compile("降|调剂|家长|本人|承诺")
LATER_CHOICE = re.compile(
    "[二三四五六七八九2-9]个?(志愿|意向)|(志愿|意向|(转入|申请|志愿)专业)[二三四五六七八九2-9](?!\\d)|备选(专业|志愿)|"
    "(second|third|fourth|fifth|2nd|3rd|[4-9]th)(choice|preference)|(choice|preference)[2-9]"
)
ABOUT_A_CHOICE = re.compile("是否|学院|院系|成绩|排名|理由|college|score|rank")
# What makes 学院 or 年级 on an application something other than the student's own.
NOT_AT_HOME = re.compile("转入|接收|编入|目标|志愿|申请专业|target|receiving|applied")
SIDES = (("拟转入", re.compile("转入|接收|申请专业|目标")), ("原", re.compile("^[原现]|转出|所在")))


@dataclass
class Column:
    """How a column was understood. `key` names it in the overrides; `field` is empty if it is not read."""

    key: str
    index: int
    header: str
    field: str = ""
    label: str = ""
    samples: tuple[str, ...] = ()
    tier: int = 0

    @property
    def letter(self) -> str:
        return letter(self.index)

    @property
    def is_doubtful(self) -> bool:
        """Whether a rank or score may be something other than the list's own."""
        header = self.header.lower()
        is_own = THIS_LIST.search(header) and not ELSEWHERE.search(header) and not ASIDE.search(header)
        return self.tier == WEAK and not is_own


def weight_in(header: str) -> Decimal | None:
    """The percentage in 笔试(30%) or 面试×0.7."""
    found = WEIGHT.findall(squeezed(header[:200]).lower())
    if len(found) != 1:
        return None
    percent, fraction = found[0]
    return Decimal(percent) if percent else Decimal(f"{(Decimal(fraction) * 100).normalize():f}")


def part_name(header: str) -> str:
    return re.sub(r"\s*[(（]\s*[)）]", "", WEIGHT_WORDS.sub("", header)).strip()


def _keys(text: str) -> Iterator[str]:
    """The header as it stands, then without notes or numbering, then the Chinese of a bilingual one."""
    yield heading_key(text)
    text = re.sub(r"^\d{1,2}[、.．]\s*|[您你]的", "", text)
    text = squeezed(text[:200]).lower().partition("=")[0]
    bare, notes = BRACKETS.sub("", text), "".join(BRACKETS.findall(text))
    yield heading_key(notes + bare)
    if not ASIDE.fullmatch(heading_key(notes)) and not re.search("参考|reference", notes):
        key = heading_key(bare)
        yield key
        if match := re.fullmatch("([^a-z]+)([a-z]{2,})|([a-z]{2,})([^a-z]+)", key):
            yield match[1] or match[4]


def recognise(kind: Kind[Any], text: str) -> tuple[Field, int] | None:
    """The field that a header names, and the tier of its spelling."""
    return _recognise(kind, text[:200])


@lru_cache(maxsize=4096)
def _recognise(kind: Kind[Any], text: str) -> tuple[Field, int] | None:
    if kind.row_class is PlanRow:
        return _recognise_in_plans(kind, text)
    if kind.row_class is ApplicationRow and LATER_CHOICE.search(heading_key(text)):
        return None if ABOUT_A_CHOICE.search(BRACKETS.sub("", squeezed(text).lower())) else (LATER_CHOICES, 1)
    known = _look_up(kind, text)
    if kind.row_class is not Mark:
        return known
    if weight_in(text) not in (None, 100) and not (known and known[0].name in ("rank", "remark", "consent")):
        return None if NOT_A_PART.search(text.lower()) else (PART, 1)
    return known


def _look_up(kind: Kind[Any], text: str) -> tuple[Field, int] | None:
    return next((kind.vocabulary[key] for key in _keys(text) if key in kind.vocabulary), None)


def _recognise_in_plans(kind: Kind[Any], text: str) -> tuple[Field, int] | None:
    """Seats may stand under 大一拟接收人数, 接收计划(2025级) or just 大一."""
    text = re.sub(r"^20\d\d(-20\d\d)?学?年(?!级)度?", "", squeezed(text).lower())
    if years_in_header(text):
        rest = YEARS_IN_HEADER.sub("", text)
        known = _look_up(kind, rest)
        if not heading_key(rest) or (known and known[0] is SEATS):
            return YEAR_SEATS, 1 if known else WEAK
    return _look_up(kind, text)


def _recognise_loosely(kind: Kind[Any], text: str) -> tuple[Field, int] | None:
    """Colleges put words of their own around 排名, 总成绩 and 同意."""
    key = heading_key(BRACKETS.sub("", squeezed(text)))
    if kind.row_class is not Mark or len(key) > 16 or ASIDE.search(text.lower()):
        return None
    is_opinion = key.endswith("意见") and "学生" not in key
    if is_opinion or (APPROVAL.fullmatch(key) and re.search("同意|是否.*(通过|合格)", key)):
        return kind.field("consent"), WEAK
    if key.endswith(("排名", "名次", "排序")):
        return kind.field("rank"), WEAK
    if re.search("(考核|综合|最终|总评).*(成绩|得分|总分)$", key):
        return kind.field("score"), WEAK
    return None


def _readings(texts: list[str]) -> Iterator[str]:
    """What a column's cells in a header of several lines may mean together, likeliest first."""
    upper, lower = texts[0], texts[-1]
    if (
        len(texts) > 1
        and weight_in(lower)
        and part_name(lower)
        and len(texts) == 2
        and not ASIDE.search(upper)
    ):
        yield lower
    yield " ".join(texts)
    if len(texts) > 1:
        yield f"{lower} {upper}"
        if lower.startswith("专业"):
            yield from (side + lower for side, pattern in SIDES if pattern.search(upper))
        yield lower
        if lower.isascii() or BRACKETS.fullmatch(squeezed(lower)):
            yield upper


def _column(kind: Kind[Any], texts: list[str], index: int, sheet_key: str) -> Column:
    column = Column(f"{sheet_key}:{letter(index)}", index, " ".join(texts)[:200])
    readings = ((reading, known) for reading in _readings(texts) if (known := recognise(kind, reading)))
    reading, known = next(readings, ("", _recognise_loosely(kind, column.header)))
    if known is None:
        return column
    (field, tier), is_grouped = known, reading == texts[-1] != texts[0]
    is_aside = is_grouped and ASIDE.search(texts[0].lower())
    if field.name == "rank" and is_aside:
        return column
    if field.name in ("consent", "withdrawn") and NOT_THE_COLLEGES_WORD.search(column.header):
        return column
    if (
        field.name in ("cohort", "from_college")
        and field.deferred
        and NOT_AT_HOME.search(column.header.lower())
    ):
        return column
    if field is YEAR_SEATS and is_grouped and tier == WEAK:
        return column
    if field is SEATS and years_in_header(column.header):
        field = YEAR_SEATS
    if field.name in ("rank", "score") and (is_aside or (tier and ELSEWHERE.search(column.header.lower()))):
        tier = WEAK
    if field is PART and is_grouped:
        column.header = reading[:200]
    column.field, column.label, column.tier = field.name, field.label, tier
    return column


def understand(kind: Kind[Any], lines: list[Cells], sheet_key: str) -> list[Column]:
    """The columns of a header that stands on one or more lines."""
    lines = [*map(_with_groups_spread, lines[:-1], lines[1:]), *lines[-1:]]
    return [
        _column(
            kind,
            [*dict.fromkeys(" ".join(line[index][:400].split()) for line in lines if index in line)],
            index,
            sheet_key,
        )
        for index in sorted({index for line in lines for index in line})
    ]


def _with_groups_spread(upper: Cells, lower: Cells) -> Cells:
    """CSV loses merges: a group's name then stands over its first column only."""
    spread = dict(upper)
    for index in sorted(lower):
        if (
            index not in spread
            and index - 1 in spread
            and lower.get(index - 1, spread[index - 1]) != spread[index - 1]
        ):
            spread[index] = Echo(spread[index - 1])
    return spread


def lacking(kind: Kind[Any], columns: list[Column]) -> list[tuple[str, ...]]:
    present = {column.field for column in columns}
    return [group for group in kind.needs + kind.needs_columns if present.isdisjoint(group)]
