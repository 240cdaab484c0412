"""One cell's text to its value. A parser raises `BadCell`, or `Mended` when the user should be told."""

import re
import unicodedata
from decimal import Decimal

from django.utils.translation import gettext as _

from .grid import INVISIBLE, STRIKE
from .rows import Bound

GUARDS = "'`´‘’\"“”"
NUMERALS = dict(zip("零一二三四五六七八九", range(10), strict=True)) | {"两": 2}
PLACEHOLDERS = frozenset(["-", "--", "—", "——", "–", "－", "/", "／", "\\", "n/a", "null", "(null)", "nan"])
NO_LIMIT = frozenset(
    ["不限", "无限制", "不限制", "不设限", "无上限", "无下限", "不设上限", "nolimit", "unlimited"]
)
NOT_GIVEN = ("无", "暂无", "未知", "none", "unknown")
YES = re.compile(r"是|同意.{0,3}|可以?|接[收受]|愿意|服从|[√✓✔☑]|y|yes|true|1")
NO = re.compile(r"否|不|不同意.{0,3}|不可以?|不接[收受]|不愿意|不服从|[×✗✘x]|n|no|false|0")
CLERK = "clerk"
ROLES = {
    "college": "college collegestaff department 学院教务员 学院 院系 学院管理员 学院人员 院系教务员 "
    "院系管理员 院级管理员 院级教务员 二级学院教务员 系教务员 学院教务 学院教务老师 学院教务办 "
    "教学秘书 教务秘书 学院教学秘书 学院教务秘书 院系教学秘书 院系教务秘书 本科教学秘书 本科教务秘书 "
    "教学院长 教学副院长",
    # A college and the office both have these, so only a row's college can say which is meant.
    CLERK: "clerk 教务员 本科教务员 本科生教务员 教务 教务老师 教务干事 教学干事 教务人员 教务管理员 "
    "教学管理员 教务办",
    "assessor": "assessor examiner interviewer panelist panellist 评委 评委老师 评委教师 面试评委 面试教师 "
    "面试老师 面试官 面试专家 考官 面试考官 主考官 评审专家 考核专家",
    "officer": "officer office 教务处教务员 教务处 教务处人员 教务处老师 教务处工作人员 校级教务员",
    "administrator": "administrator admin 管理员 系统管理员",
    "auditor": "auditor 审计员 审计 审计人员 安全审计员 审计管理员",
}
SUBJECTS = dict(
    zip("物化生政史历地技", ["物理", "化学", "生物", "政治", "历史", "历史", "地理", "技术"], strict=True)
)

_VISIBLE = dict.fromkeys(map(ord, INVISIBLE))
_HAN = "\u2e80-\ufaff\U00020000-\U0003ffff"
_AROUND_A_RANK = re.compile(
    r"\(?(并列|tied?)\)?|^no\.?|^[#=t](?=\d)|[=、]$|[第名位]|(?<=\d)(st|nd|rd|th)|\(前?[\d.]+%\)"
)
_CIRCLED_RANK = re.compile(r"(\D*?)([①-⑳㉑-㉟㊱-㊿⒈-⒛])(\D*(?:[/／(（].*)?)")
_TWO_NUMBERS = re.compile(r"\d\s+\d|[\d.,一二三四五六七八九十]\s*[\r\n]\s*[\d.,一二三四五六七八九十]")
_PADDING = re.compile(f"(?<=[{_HAN}·]) (?=[{_HAN}·(（])")


class BadCell(Exception):
    """The argument says what is wrong and how to mend it."""


class Mended(Exception):
    """The arguments are a warning and the value to use."""


def squeezed(text: str) -> str:
    """Half-width, and without spaces, guards or struck characters."""
    if not text.isascii():
        if STRIKE in text:
            text = re.sub(f".{STRIKE}", "", text)
        text = unicodedata.normalize("NFKC", text).translate(_VISIBLE)
    return "".join(text.split()).strip(GUARDS)


def _is_mark(character: str) -> bool:
    """True for ①, ¹, ½, ᵃ and whatever else would pass for a digit or a letter once squeezed."""
    if character.isascii() or character.isdecimal():
        return False
    return (
        unicodedata.category(character) in ("No", "Nl")
        or unicodedata.decomposition(character).startswith(("<super>", "<sub>", "<circle>"))
        or any(map(str.isdecimal, unicodedata.normalize("NFKC", character)))
    )


def unmarked(text: str) -> str:
    """The text, which is refused if it has a footnote mark: 1① is not 11."""
    if not text.isascii() and any(map(_is_mark, text)):
        raise BadCell(_("A footnote mark could be taken for a digit. Leave only the number in this cell."))
    return text


def words(text: str) -> str:
    """Text as it should be shown: on one line, and 王 芳 as 王芳."""
    if text.isalnum() and "锟" not in text:
        return text
    if re.search("[\ufffd\x00-\x08\x0e-\x1b]|锟斤拷", text):
        raise BadCell(_("This text is garbled. Type it again, and save the file as .xlsx."))
    return _PADDING.sub("", " ".join(unicodedata.normalize("NFC", text).translate(_VISIBLE).split()))


def prose(text: str) -> str:
    return text.replace("\x00", "").replace("\r\n", "\n")


def fact(text: str) -> str:
    """A cell of a kept column, which unlike most text may be a date."""
    return words(text)


def identifier(text: str) -> str:
    """A student number or a code."""
    if text.isascii() and text.isdigit():
        return text
    if re.search(r"\d\s*[\r\n]\s*\d", text):
        raise BadCell(_("This cell holds numbers on several lines. Leave one number, on one line."))
    text = squeezed(unmarked(text)).removeprefix('="').strip(GUARDS)
    as_number = _("This was stored as a number; it is read as its digits. Format the column as text.")
    if match := re.fullmatch(r"(\d)(?:[.,](\d+)[Ee]\+?|[Ee]\+)(\d{1,3})", text, re.ASCII):
        digits = match[1] + (match[2] or "")
        # A final zero may be the format's padding, and not a digit of the number.
        if len(digits) != int(match[3]) + 1 or len(digits) > 15 or digits.endswith("0"):
            raise BadCell(
                _(
                    "The spreadsheet has shortened this number and its last digits are gone. "
                    "Format the column as text and enter the numbers again."
                )
            )
        raise Mended(as_number, digits)
    if match := re.fullmatch(r"(\d+|\d{1,3}(?:,\d{3})+)(?:[.,]00?)?", text, re.ASCII):
        if not text.isdigit():
            raise Mended(as_number, match[1].replace(",", ""))
    elif not re.fullmatch(r"\w[\w.-]*", text, re.ASCII):
        raise BadCell(_("This is not a student number or a code. Use letters and digits only."))
    return text


def login(text: str) -> str:
    name = squeezed(unmarked(text))
    if re.fullmatch(r"[\d.,]+(E\+?\d+)?", name):
        return identifier(text)
    if len(text.split()) > 1 or not re.fullmatch(r"[\w.@+-]+", name):
        raise BadCell(_("This is not a login name. Use letters, digits and . @ + - _ only."))
    return name


def _figures(text: str) -> str:
    """Squeezed, unless that would make one number of two."""
    visible = unmarked(text).translate(_VISIBLE)
    return visible if _TWO_NUMBERS.search(visible) else squeezed(text)


def _numeral(text: str) -> str:
    if match := re.fullmatch("(?:([一二三四五六七八九])?(十))?([零一二两三四五六七八九])?", text):
        tens = NUMERALS.get(match[1], 1) if match[2] else 0
        return str(10 * tens + NUMERALS.get(match[3], 0)) if text else text
    return text


def _whole(text: str) -> int | None:
    if re.fullmatch(r"\d(\.\d{1,9})?[Ee]\+0?\d", text):
        text = f"{Decimal(text):f}"
    match = re.fullmatch(r"([1-9]\d{0,2}(?:,\d{3}){1,2}|\d{1,9})(?:[.,]0*)?", _numeral(text))
    return int(match[1].replace(",", "")) if match else None


def count(text: str) -> int:
    value = _whole(re.sub("[人名个门]$", "", _figures(text)))
    if value is None:
        raise BadCell(_("This is not a whole number. Enter one such as 60."))
    return value


def rank_and_size(text: str) -> tuple[int, int | None]:
    """3/120 is third of 120, and ③ with no figure beside it is third."""
    if circled := _CIRCLED_RANK.fullmatch(text):
        text = f"{circled[1]}{unicodedata.numeric(circled[2]):.0f}{circled[3]}"
    # What is taken away must not leave two numbers side by side, as in 第1名2.
    bare = _figures(_AROUND_A_RANK.sub("\n", _figures(text).lower()))
    place, *size = re.split(r"/|of|\(共", bare.removesuffix("人)").removesuffix("人"), maxsplit=1)
    value, total = _whole(place), _whole(size[0]) if size else None
    if not value or (size and (total is None or value > total)):
        raise BadCell(
            _("This is not a rank. Enter a whole number from 1, or 缺考 (absent) or 放弃 (withdrawn).")
        )
    return value, total


def rank(text: str) -> int:
    return rank_and_size(text)[0]


def decimal(text: str) -> Decimal:
    bare = re.sub("[分%]$", "", _figures(text)).replace("。", ".").replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d{1,9}(\.\d{0,30})?|\.\d{1,30})([Ee](-\d\d?|\+0?\d))?", bare):
        raise BadCell(_("This is not a number. Enter one such as 85.5."))
    # A spreadsheet's sums differ in the fifteenth digit; such scores are equal.
    value = Decimal(bare)
    return Decimal(f"{round(value, 9).normalize():f}") if len(bare) > 10 or "e" in bare.lower() else value


def score(text: str) -> Decimal:
    if re.fullmatch(r"[1-9],\d{3}", squeezed(text)):
        raise BadCell(_("The comma could mark decimals or thousands. Use a decimal point, or no comma."))
    return decimal(text)


def course_mark(text: str) -> str:
    """A number in its plainest form, or a grade such as 优秀 or A- as it is written."""
    if re.fullmatch(r"[\d\s.,。+-]+(E[+-]?\d+)?分?", squeezed(text)):
        return f"{score(text).normalize():f}"
    return words(text)


def term(text: str) -> str:
    """1, 1.0 and 第一学期 are one term, so that a later file replaces its marks."""
    word = re.sub("第|学[期年]$", "", squeezed(text).replace("学年第", "-"))
    return re.sub("[一二三]$", lambda found: _numeral(found[0]), str(_whole(word) or word))


def is_void(text: str) -> bool:
    word = squeezed(text).lower()
    if word in ("作废", "已作废", "void"):
        return True
    return word not in ("正常", "有效", "未作废", "无") and yes_or_no(text)


def gpa(text: str) -> Decimal | None:
    if squeezed(text) in ("无", "暂无"):
        return None
    value = decimal(re.sub(r"/(4|5|4\.[03]0?|5\.00?|100)$", "", _figures(text)))
    if not 0 <= value <= 100:
        raise BadCell(_("This is not a GPA. Enter one such as 3.65."))
    return value


def cohort(text: str) -> int:
    match = re.fullmatch(
        r"((?:19|20)\d\d)(?:\.0+|级|年级?|级本科生?)?|(\d\d)级?", _figures(text).replace(",", "")
    )
    if not match:
        raise BadCell(_("This is not a cohort. Enter the year of entry, such as 2025."))
    return int(match[1] or f"20{match[2]}")


def email(text: str) -> str:
    address = squeezed(unmarked(text)).removeprefix("mailto:").replace("。", ".")
    if address not in ("无", "none") and not re.fullmatch(
        r"[\w.+'%-]{1,64}@[\w-]+(\.[\w-]+)+", address, re.ASCII
    ):
        raise BadCell(_("This is not an e-mail address. Correct it, or leave the cell empty."))
    return address if "@" in address else ""


def label(text: str) -> str:
    """A class or a gender as it is written, and 2501.0 as 2501."""
    text = words(text)
    if "*" * 6 in text:
        raise BadCell(_("An identity-card number cannot be kept."))
    return "" if text.lower() in NOT_GIVEN else re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def phone(text: str) -> str:
    """Each number without its spaces, whatever a spreadsheet has made of it."""
    text = label(unicodedata.normalize("NFKC", unmarked(text)).replace("\n", "/")).removeprefix('="')
    if re.fullmatch(r"\d{1,3}([.,]\d{3}){3,}([.,]0+)?", text):
        return re.sub(r"[.,]0{1,2}$|[.,]", "", text)
    if re.fullmatch(r"[\d.,]+[Ee]\+?\d+", text):
        try:
            return identifier(text)
        except Mended as mended:
            return str(mended.args[1])
    numbers = [squeezed(number) for number in re.split(r"[/,;、]|(?<=\d{7}) (?=\d{7})", text) if number]
    if not all(re.fullmatch(r"(?=(\D*\d){5})[+(]{0,2}\d[\d*()转-]*(\(\D+\))?", one) for one in numbers):
        raise BadCell(_("This is not a phone number. Enter one such as 13800138000."))
    return "/".join(numbers)


def yes_or_no(text: str) -> bool:
    word = squeezed(text).lower().rstrip("。.")
    if not (YES.fullmatch(word) or NO.fullmatch(word)) or (word.isdigit() and any(map(_is_mark, text))):
        raise BadCell(_("This is neither yes nor no. Enter 是 (yes) or 否 (no)."))
    return bool(YES.fullmatch(word))


def failed_courses(text: str) -> int:
    word = squeezed(text).lower()
    if word in ("无", "否", "没有", "no", "none", "false"):
        return 0
    return 1 if word in ("有", "是", "yes", "true") else count(text)


def listed(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (words(item) for item in re.split("[、,，;；/|\n]", text)))))


def subjects(text: str) -> tuple[str, ...]:
    text = re.sub(
        "(物理|化学|生物学?|政治|历史|地理)-?(?=物理|化学|生物|思想|政治|历史|地理|技术)", r"\1、", text
    )
    items = listed(re.sub(f"[+＋]|(?<=[{_HAN}]{{2}})\\s+(?=[{_HAN}])", "、", text))
    if items and all(letter in SUBJECTS for letter in "".join(items)):
        return tuple(dict.fromkeys(SUBJECTS[letter] for letter in "".join(items)))
    return () if items == ("无",) else items


def roles(text: str) -> tuple[str, ...]:
    known = {spelling: role for role, spellings in ROLES.items() for spelling in spellings.split()}
    named = [squeezed(item).lower() for item in listed(text)]
    if not named or not known.keys() >= set(named):
        raise BadCell(
            _(
                "This is not a role. Enter 学院教务员 (college staff), 评委 (assessor), 教务处 (officer), "
                "管理员 (administrator) or 审计员 (auditor)."
            )
        )
    return tuple(dict.fromkeys(known[item] for item in named))


def bound(text: str) -> Bound:
    word = _figures(text).lower()
    if word in NO_LIMIT or word == "∞":
        return Bound(None)
    if re.fullmatch(r"\d{1,4}([.,]\d{1,6})?%", word):
        return Bound(decimal(word), percent=True)
    try:
        return Bound(Decimal(count(text)))
    except BadCell:
        raise BadCell(
            _("This is not a quota. Enter a whole number, a percentage, or 不限 (no limit).")
        ) from None


def upper_bound(text: str) -> Bound:
    word = re.sub("^(≤|<=|不超过|不多于|最多|至多)|(以内|及以下)$", "", _figures(text))
    return bound("0" if re.fullmatch("暂?不(接[收受]|招收?|允许)(转[入出])?", word) else word)


def lower_bound(text: str) -> Bound:
    return bound(re.sub("^(≥|>=|不少于|不低于|至少)|及以上$", "", _figures(text)))
