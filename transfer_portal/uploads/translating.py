"""Puts a stored sentence into the reader's language, by finding it in the catalogues.

A preview keeps its messages as they were worded for its maker, and so did every earlier release.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

import polib
from django.utils.translation import gettext

from transfer_portal import paths
from transfer_portal.sheets import KINDS
from transfer_portal.sheets.fields import KEPT
from transfer_portal.sheets.spelling import in_chinese

PLACEHOLDER = re.compile(r"%\((\w+)\)[sd]")
SENTENCE_END = re.compile(r"(?<=[.。]) ")
STOPS = (".", "。")
STUDENT = re.compile(r"(?P<name>.+)(?: \(|（)(?P<number>[A-Za-z]*\d[\dA-Za-z.-]{3,})[)）]")
QUOTED = re.compile("“([^”]+)”")
QUOTED_LIST = re.compile(f"(?:{QUOTED.pattern}[,， ]*)+")
# What stands in these is the portal's own wording. Any other value may be somebody's name or a file's header.
WORDED = ("field", "columns", "kind", "other", "choice", "stage", "fault")
# A pattern with less text of its own, such as “%(name)s (%(code)s)”, would fit almost anything.
MIN_LETTERS = 3


class Pattern(NamedTuple):
    """A sentence as its fixed parts with the names of the values between them, and its translation."""

    fixed: list[str]
    names: list[str]
    translation: str

    def values_in(self, text: str) -> dict[str, str] | None:
        if not (text.startswith(self.fixed[0]) and text.endswith(self.fixed[-1])):
            return None
        if not all(part in text for part in self.fixed):
            return None
        match = re.fullmatch("(.*?)".join(map(re.escape, self.fixed)), text, re.DOTALL)
        values = dict(zip(self.names, match.groups(), strict=True)) if match else None
        # A value that runs over a full stop belongs to another sentence.
        own = (value for name, value in (values or {}).items() if name != "fault")
        return None if any(value.endswith(STOPS) or SENTENCE_END.search(value) for value in own) else values


class Phrasebook:
    """Into one language, from the other."""

    def __init__(self, into_chinese: bool) -> None:
        self.phrases: dict[str, str] = {}
        self.patterns: list[Pattern] = []
        for pair in _pairs():
            source, target = pair if into_chinese else reversed(pair)
            parts = PLACEHOLDER.split(source)
            if len(parts) == 1:
                self.phrases.setdefault(source.replace("%%", "%"), target.replace("%%", "%"))
            elif sum(map(str.isalpha, "".join(parts[::2]))) >= MIN_LETTERS:
                fixed = [part.replace("%%", "%") for part in parts[::2]]
                if set(PLACEHOLDER.findall(target)) <= set(parts[1::2]):
                    self.patterns.append(Pattern(fixed, parts[1::2], PLACEHOLDER.sub(r"%(\1)s", target)))
        self.patterns.sort(key=lambda pattern: -sum(map(len, pattern.fixed)))

    def translate(self, text: str) -> str:
        """A refusal's reasons are stored as one text, so its sentences are tried too."""
        if (found := self.phrases.get(text) or self.fill(text)) is not None:
            return found
        sentences = SENTENCE_END.split(text)
        for count in range(len(sentences) - 1, 0, -1):
            head = " ".join(sentences[:count])
            if found := self.phrases.get(head) or self.fill(head):
                return f"{found} {self.translate(' '.join(sentences[count:]))}"
        return text

    def fill(self, text: str) -> str | None:
        for pattern in self.patterns:
            if (values := pattern.values_in(text)) is not None:
                worded = {name: self._worded(values[name]) for name in WORDED if name in values}
                return pattern.translation % (values | worded)
        return None

    def _worded(self, text: str) -> str:
        if (whole := self.translate(text)) != text:
            return whole
        groups = (" / ".join(map(self.translate, group.split(" / "))) for group in QUOTED.findall(text))
        return gettext(", ").join(f"“{group}”" for group in groups) if QUOTED_LIST.fullmatch(text) else text


def _pairs() -> Iterator[tuple[str, str]]:
    """English and Chinese. The names of columns come first, as they stand in no catalogue."""
    for field in (KEPT, *(field for kind in KINDS.values() for field in kind.fields)):
        yield field.english, field.chinese
    for path in sorted(paths.PACKAGE_DIR.glob("*/locale/zh_Hans/LC_MESSAGES/django.mo")):
        for entry in polib.mofile(str(path)):
            for english in filter(None, (entry.msgid_plural, entry.msgid)):
                yield english, entry.msgstr or entry.msgstr_plural[0]


@cache
def _phrasebook(into_chinese: bool) -> Phrasebook:
    return Phrasebook(into_chinese)


def translated(text: str) -> str:
    """The sentence in the active language, or as it is if no catalogue has it."""
    return _translated(text, in_chinese()) if text else text


@lru_cache(maxsize=256)
def _translated(text: str, into_chinese: bool) -> str:
    """A plan can repeat one sentence for thousands of rows."""
    return _phrasebook(into_chinese).translate(text)


def translated_sentences(value: Any) -> Any:
    """JSON values with every sentence among them translated. A single word may be a name, and stays."""
    if isinstance(value, dict):
        return {key: translated_sentences(item) for key, item in value.items()}
    if isinstance(value, list):
        return [*map(translated_sentences, value)]
    return translated(value) if isinstance(value, str) and value.endswith(STOPS) else value


def translated_value(text: str) -> str:
    """A student with their number, or figures in words. A bare word may be a name, and stays."""
    if student := STUDENT.fullmatch(text):
        return gettext("%(name)s (%(number)s)") % student.groupdict()
    return _phrasebook(in_chinese()).fill(text) or text
