"""Reads a round's files, and mends in one what another has right."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from django.utils.translation import gettext as _

from transfer_portal import sheets
from transfer_portal.sheets import ApplicationRow, Mark, Messages
from transfer_portal.sheets.matching import number_key

from .answers import Answers

R = TypeVar("R", bound=sheets.Row)


@dataclass(frozen=True)
class Files:
    """`quotas` and `out_ranking` go together, and only a round with `plans` can do without them."""

    quotas: Path | None
    applications: Path
    out_ranking: Path | None
    in_ranking: Path
    plans: Path | None = None


def read_rows(
    path: Path | None, kind: sheets.Kind[R], messages: Messages, answers: Answers
) -> list[R] | None:
    """None if the file holds no table that can be read; no rows if there is no file."""
    if path is None:
        return []
    try:
        with path.open("rb") as file:
            data = file.read(sheets.MAX_BYTES + 1)
    except OSError as error:
        text = _("The file cannot be opened (%(reason)s). Check its name.") % {"reason": error.strerror}
        messages.add(sheets.Severity.ERROR, text, str(path))
        return None
    reading = sheets.read(data, kind, answers.overrides(kind), source=str(path), messages=messages)
    answers.check(
        kind, [column for layout in reading.layouts for column in layout.columns], str(path), messages
    )
    return reading.rows if reading.understood else None


def _fuller_spellings(own: Iterable[str], elsewhere: Iterable[str]) -> dict[str, str]:
    """For each of `own` that has lost leading zeros, the one way in which another sheet writes it."""
    own = set(own)
    alike = Counter(map(number_key, own))
    spellings = defaultdict(set)
    for text in elsewhere:
        spellings[number_key(text)].add(text)
    fuller = {
        text: [other for other in spellings[number_key(text)] if len(other) > len(text)]
        for text in own
        if text
    }
    return {
        text: found[0] for text, found in fuller.items() if len(found) == 1 and alike[number_key(text)] == 1
    }


def restore_numbers(
    applications: Sequence[ApplicationRow], marks: Iterable[Mark], messages: Messages
) -> None:
    fuller = _fuller_spellings((row.number for row in applications), (mark.number for mark in marks))
    for row in applications:
        if row.number in fuller:
            _warn_of_restoring(row, "number", messages)
            row.number = fuller[row.number]


def restore_codes(
    quotas: Sequence[sheets.QuotaRow], applications: Iterable[ApplicationRow], messages: Messages
) -> None:
    given = (major.partition(" ")[0] for row in applications for major in row.named_majors)
    fuller = _fuller_spellings((row.code for row in quotas), given)
    for row in quotas:
        if row.code in fuller:
            _warn_of_restoring(row, "code", messages)
            row.code = fuller[row.code]


def _warn_of_restoring(row: sheets.Row, field: str, messages: Messages) -> None:
    messages.warning(
        _("Leading zeros were lost here, and are restored from another file."), row, field, harmless=True
    )
