"""A stored value as text, as far as its format changes what it means."""

import operator
import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache, partial

from ..grid import BLANKS, Date, Disguised

Render = Callable[[str], str]

# Built-in formats that a file does not spell out; 27-36 and 50-58 are the East Asian dates.
BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys(
    [*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)], "ymd"
)
TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|g/通用格式|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
FIGURE = re.compile(r"(?:\d[\d,. \xa0\u202f']*|\.\d+)(?:[Ee][+-]?\d+)?")
# After a number these change its size; 人 and ¥ do not.
MULTIPLIERS = re.compile("[‰‱十百千万亿成]")


def plain(stored: str) -> str:
    """A spreadsheet keeps fifteen digits: a longer number comes out as 1.2E+17, and is refused."""
    if len(stored) <= 15 and stored.isdigit():
        return stored
    return f"{float(stored):.15G}"


def _as_date(stored: str) -> str:
    days = float(stored)
    return Date(date(1899, 12, 30) + timedelta(days) if 1 <= days < 2_900_000 else plain(stored))


def _as_percent(stored: str) -> str:
    return f"{float(stored) * 100:.14G}%"


def _disguised(stored: str) -> str:
    return Disguised(plain(stored))


def as_shown(stored: str, shown: str) -> str:
    """A number of which the file gives both the value and the text that its format makes of it."""
    value, shown = plain(stored), shown.strip(BLANKS)
    if shown == value or shown.startswith("##"):
        return value
    figure = FIGURE.search(shown)
    if not figure:
        # A zero is often shown as nothing or as a dash; any other word stands in the number's place.
        if any(map(str.isalnum, shown)) or shown in ("∞", "√", "×"):
            return shown
        return value if float(stored) == 0 else Disguised(value)
    if re.fullmatch(r"[A-Z]{0,3}\d+[A-Z]{0,2}", shown) and value.isdigit() and value in shown:
        return shown if shown.isdigit() or len(figure[0]) > 3 else value
    around = shown[: figure.start()] + shown[figure.end() :]
    if value.isdigit() and re.fullmatch(r"\d+(-\d+)+", shown) and int(shown.replace("-", "")) == int(value):
        return shown.replace("-", "")
    if not MULTIPLIERS.match(shown, figure.end()) and not any(map(str.isdigit, around)):
        percent = "%" * bool(re.search("[%％]", around))
        as_stored = _rounds_to(float(stored), figure[0])
        # Both fit a small share that is shown as 0%.
        if percent and _rounds_to(float(stored) * 100, figure[0]) and not (as_stored and float(stored) >= 1):
            return _as_percent(stored)
        if as_stored:
            return value + percent
    return Disguised(value)


def _rounds_to(value: float, figure: str) -> bool:
    """Whichever of the point and the comma marks the decimals."""
    mantissa, _e, exponent = re.sub(r"[\s']", "", figure).upper().partition("E")
    for point, comma in (".,", ",."):
        whole, _point, decimals = mantissa.replace(comma, "").partition(point)
        if point not in decimals and not re.search(f"[{comma}](?!\\d{{3}}(?!\\d))", mantissa):
            unit = float(f"1E{int(exponent or 0) - len(decimals)}")
            if abs(abs(value) - float(whole + decimals) * unit) <= unit * 0.5001 + abs(value) * 1e-14:
                return True
    return False


def _literal(token: str) -> str:
    """What a token of a format prints of its own."""
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return token if len(token) == 1 and token not in "0#?.,%@/" else ""


def _is_place(token: str) -> bool:
    return token.lower() in ("0", "#", "?", "@", "general", "g/通用格式")


def _dressed(before: str, width: int, after: str, stored: str) -> str:
    value = plain(stored)
    if re.search("[%％]", before + after) and not re.search(r"\d", before + after):
        return f"{value}%"
    return as_shown(stored, f"{before}{value.zfill(width) if value.isdigit() else value}{after}")


def _section(tokens: list[str]) -> Render:
    code = "".join(token for token in tokens if len(token) == 1).lower()
    if re.search("[ymdhs]", code) or any(re.fullmatch(r"(?i)\[(h+|m+|s+)\]", token) for token in tokens):
        return _as_date
    places = [index for index, token in enumerate(tokens) if _is_place(token)]
    if not places:
        return partial(as_shown, shown="".join(map(_literal, tokens)))
    before, within, after = (
        "".join(map(_literal, part))
        for part in (tokens[: places[0]], tokens[places[0] : places[-1]], tokens[places[-1] + 1 :])
    )
    # A comma after the digits divides by a thousand, and a point printed among them by less.
    if re.search(r"[0#?],+(?![0#?,])", code) or re.search(r"[\d.]", within) or code.count("%") > 1:
        return _disguised
    if "%" in code:
        return _disguised if any(map(str.isdigit, before + after)) else _as_percent
    width = code.count("0") if re.fullmatch(r"[^.,/]*", code) else 1
    if width < 2 and not (before + after).strip():
        return plain
    return partial(_dressed, before, width, after)


def _sections(number_format: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in TOKEN.findall(number_format[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


@lru_cache(maxsize=256)
def renderer(number_format: str) -> Render:
    """Sections are for numbers above, below and at zero, unless they have conditions of their own."""
    sections = _sections(number_format)[:3]
    if len(sections) > 1 and "@" in sections[-1]:
        sections.pop()
    if len(sections) < 3 and any(map(CONDITION.fullmatch, sections[-1])):
        sections.append(["General"])
    if len(sections) == 1:
        tokens = sections[0]
        return _section(tokens) if any(token[0] != "[" for token in tokens) else plain
    usual = [(">", "0"), ("<", "0")] if len(sections) == 3 else [(">=", "0")]
    choices = []
    for tokens, default in zip(sections, usual, strict=False):
        sign, limit = next((match.groups() for match in map(CONDITION.fullmatch, tokens) if match), default)
        choices.append((COMPARISONS[sign], float(limit), _section(tokens)))
    otherwise = _section(sections[-1])

    def render(stored: str) -> str:
        value = float(stored)
        return next((each for holds, limit, each in choices if holds(value, limit)), otherwise)(stored)

    return render


@lru_cache(maxsize=256)
def text_renderer(number_format: str) -> Render | None:
    """None unless the format hides text, or prints a figure or a percent sign beside it."""
    sections = _sections(number_format)
    tokens = sections[-1]
    if "@" not in tokens:
        return Disguised if len(sections) == 4 and not any(map(_is_place, tokens)) else None
    if not re.search("[\\d%％]", "".join(map(_literal, tokens))):
        return None
    at = tokens.index("@")
    before, after = ("".join(map(_literal, part)) for part in (tokens[:at], tokens[at + 1 :]))
    return lambda text: f"{before}{text}{after}".strip(BLANKS)
