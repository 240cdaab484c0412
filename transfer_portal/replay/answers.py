"""Answers about columns, given on the command line as [FILE:]HEADER=MEANING."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.sheets import Column, Kind, Messages, Severity
from transfer_portal.sheets.answers import by_header, by_letter, keys_of
from transfer_portal.sheets.spelling import heading_key

FORM = re.compile(r"(?:(plans|quotas|applications|out-ranking|in-ranking):)?(.+)=([^=]+)", re.DOTALL)
IGNORE = ("ignore", "不读取", "忽略")


@dataclass(frozen=True)
class Answer:
    """`file` is the name of a file's option, or empty for every file."""

    text: str
    file: str
    column: str
    meaning: str

    @property
    def key(self) -> str:
        """With a file, a capital letter or two also names a column by its place."""
        is_letter = self.file and re.fullmatch("[A-Z]{1,2}", self.column)
        return by_letter(self.column) if is_letter else by_header(self.column)

    def field_in(self, kind: Kind[Any]) -> str | None:
        """The field's name, empty to ignore the column, or None if the kind has no such field."""
        wanted = heading_key(self.meaning)
        for field in kind.fields:
            if wanted in map(
                heading_key, (field.alias or field.name, field.name, field.english, field.chinese)
            ):
                return field.name
        return "" if wanted in IGNORE else None


class Answers:
    """Hands each file its answers, and reports those that fit nothing."""

    def __init__(self, answers: Iterable[Answer] = ()) -> None:
        # One that names its file is the more exact, and so comes last.
        self.answers = sorted(answers, key=lambda answer: bool(answer.file))
        self.unused = list(self.answers)

    def _for(self, kind: Kind[Any]) -> list[Answer]:
        return [answer for answer in self.answers if answer.file in ("", kind.name)]

    def overrides(self, kind: Kind[Any]) -> dict[str, str]:
        found = ((answer.key, answer.field_in(kind)) for answer in self._for(kind))
        return {key: field for key, field in found if field is not None}

    def check(self, kind: Kind[Any], columns: Sequence[Column], source: str, messages: Messages) -> None:
        """Report answers that name no field of this file, and say how to answer what is still asked."""
        keys = {key for column in columns for key in keys_of(column)}
        for answer in self._for(kind):
            if answer.key in keys:
                self.unused = [each for each in self.unused if each != answer]
                if answer.field_in(kind) is None:
                    text = _("This file has no such kind of column. Give one of: %(names)s.")
                    names = ", ".join([IGNORE[0], *(name for name, _label in kind.choices)])
                    messages.add(Severity.ERROR, text % {"names": names}, source, value=answer.text)
        _say_how_to_answer(kind, columns, source, messages)

    def report_unused(self, messages: Messages) -> None:
        for answer in self.unused:
            messages.error(_("No file has this column. Correct the --column option."), value=answer.text)


def _say_how_to_answer(kind: Kind[Any], columns: Sequence[Column], source: str, messages: Messages) -> None:
    headers = Counter(header for header, _index in {(column.header, column.index) for column in columns})
    stopping = {(message.column, message.header) for message in messages.errors if message.source == source}
    text = _("To answer, add %(option)s, or in place of “ignore” write what the column is, such as %(name)s.")
    for column in {(each.index, each.header): each for each in columns if each.is_asked}.values():
        name = column.header if column.header and headers[column.header] == 1 else column.letter
        option = "--column " + shlex.quote(f"{kind.name}:{name}={IGNORE[0]}")
        names = {"option": option, "name": column.field or column.resembles or _likeliest(kind, column)}
        is_stopping = (column.letter, column.header) in stopping
        messages.add(Severity.ERROR if is_stopping else Severity.WARNING, text % names, source)


def _likeliest(kind: Kind[Any], column: Column) -> str:
    if kind.has_marks:
        return "score" if column.has_figures else "consent"
    return (kind.needs + kind.needs_columns)[-1][0]
