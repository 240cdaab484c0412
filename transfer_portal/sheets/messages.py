"""What a reader has to say about a file: each fault once, with every place where it occurs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from .rows import Row

MOST_MESSAGES = 500
PLACES_SHOWN = 20
LONGEST_VALUE = 80


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"

    @property
    def label(self) -> str:
        return pgettext("severity", "Error") if self is Severity.ERROR else pgettext("severity", "Warning")


@dataclass
class Message:
    """One fault in one column of one sheet. `places` holds the row and value of each occurrence.

    A warning is `harmless` if it cannot change who wins, as when a lost zero is put back.
    """

    severity: Severity
    text: str
    source: str = ""
    sheet: str = ""
    column: str = ""
    header: str = ""
    places: list[tuple[int | None, str]] = field(default_factory=list)
    harmless: bool = False

    @property
    def row(self) -> int | None:
        return self.places[0][0]

    @property
    def value(self) -> str:
        return self.places[0][1]

    @property
    def where(self) -> str:
        """The file, sheet, column, rows and values in words."""
        parts = [self.source]
        if self.sheet:
            parts.append(_("sheet “%(sheet)s”") % {"sheet": self.sheet})
        if self.column:
            text = _("column %(letter)s (%(header)s)") if self.header else _("column %(letter)s")
            parts.append(text % {"letter": self.column, "header": self.header})
        parts += [_place(row, value) for row, value in self.places[:PLACES_SHOWN]]
        if len(self.places) > PLACES_SHOWN:
            parts.append(_("and %(count)d more") % {"count": len(self.places) - PLACES_SHOWN})
        return _(", ").join(filter(None, parts))

    def __str__(self) -> str:
        return about(self.where, self.text)


def about(subject: object, text: object) -> str:
    """Whom or what a value is about, and the value, joined by the language's own colon."""
    return _("%(where)s: %(text)s") % {"where": subject, "text": text} if subject else str(text)


def _place(row: int | None, value: str) -> str:
    quoted = f"“{value}”" if value else ""
    return quoted if row is None else f"{_('row %(row)d') % {'row': row}} {quoted}".strip()


def _shown(value: object) -> str:
    text = str(value)
    if len(text) > LONGEST_VALUE:
        text = text[:LONGEST_VALUE] + "…"
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


class Messages:
    """Errors, then warnings, in the language that was active when they were added."""

    def __init__(self) -> None:
        self._folded: dict[Severity, dict[tuple[str, ...], Message]] = {kind: {} for kind in Severity}

    def error(self, text: str, at: Row | None = None, field: str = "", value: object = None) -> None:
        """Refuse the file because of a row. `field` names the column, and the value unless one is given."""
        self._add_at(Severity.ERROR, text, at, field, value)

    def warning(
        self,
        text: str,
        at: Row | None = None,
        field: str = "",
        value: object = None,
        *,
        harmless: bool = False,
    ) -> None:
        self._add_at(Severity.WARNING, text, at, field, value, harmless)

    def add_deferred(self, row: Row, *fields: str) -> bool:
        """Reports what could not be read in fields that turn out to be needed, and says if there was any."""
        faults = [fault for fault in row.deferred if fault[0] in fields]
        for name, text, cell in faults:
            self.error(text, row, name, cell)
        return bool(faults)

    def _add_at(
        self, severity: Severity, text: str, at: Row | None, field: str, value: object, harmless: bool = False
    ) -> None:
        if value is None:
            value = getattr(at, field, None)
        if at is None:
            self.add(severity, text, value=value, harmless=harmless)
            return
        origin = at.origin
        column, header = origin.columns.get(field, ("", ""))
        self.add(severity, text, origin.source, origin.sheet, at.row or None, column, header, value, harmless)

    def add(
        self,
        severity: Severity,
        text: str,
        source: str = "",
        sheet: str = "",
        row: int | None = None,
        column: str = "",
        header: str = "",
        value: object = None,
        harmless: bool = False,
    ) -> None:
        folded = self._folded[severity]
        key = (str(text), source, sheet, column, header)
        if key not in folded and len(folded) >= MOST_MESSAGES:
            key = (_("There are more. Mend those above and try again."), "", "", "", "")
        if key not in folded:
            folded[key] = Message(severity, *key, places=[], harmless=True)
        folded[key].harmless &= harmless
        folded[key].places.append((row, "" if value is None else _shown(value)))

    @property
    def errors(self) -> list[Message]:
        return list(self._folded[Severity.ERROR].values())

    @property
    def warnings(self) -> list[Message]:
        return list(self._folded[Severity.WARNING].values())

    @property
    def to_acknowledge(self) -> list[Message]:
        """The warnings that could change who wins."""
        return [message for message in self.warnings if not message.harmless]

    @property
    def has_errors(self) -> bool:
        return bool(self._folded[Severity.ERROR])

    def __iter__(self) -> Iterator[Message]:
        return iter(self.errors + self.warnings)

    def __len__(self) -> int:
        return sum(map(len, self._folded.values()))

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {**vars(message), "severity": message.severity.value, "places": [*map(list, message.places)]}
            for message in self
        ]

    @classmethod
    def from_json(cls, stored: list[dict[str, Any]]) -> "Messages":
        messages = cls()
        for item in stored:
            key = (item["text"], item["source"], item["sheet"], item["column"], item["header"])
            severity, places = Severity(item["severity"]), [(row, value) for row, value in item["places"]]
            messages._folded[severity][key] = Message(
                severity, *key, places=places, harmless=item.get("harmless", False)
            )
        return messages
