"""The one way in: a file's bytes to checked rows, messages, and how its headers were understood."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic

from django.utils.translation import gettext as _

from .across_rows import check_rows
from .containers import load
from .grid import MAX_ROWS, Grid, Unreadable, too_many_rows
from .kinds import Kind, R
from .layouts import Layout, layouts_of
from .messages import Messages, Severity
from .sheet_reader import SheetReader

FAULT_LIST = ("问题清单", "List of faults")


@dataclass
class Reading(Generic[R]):
    """Nothing may be imported while `messages.has_errors`."""

    rows: list[R] = field(default_factory=list)
    messages: Messages = field(default_factory=Messages)
    layouts: list[Layout] = field(default_factory=list)
    awaits_answers: bool = False

    @property
    def understood(self) -> bool:
        """False when no table could be read, or one is in doubt, so that checking the rows would be noise."""
        return any(layout.used for layout in self.layouts) and not self.awaits_answers


def read(
    data: bytes,
    kind: Kind[R],
    overrides: Mapping[str, str] | None = None,
    *,
    source: str = "",
    messages: Messages | None = None,
) -> Reading[R]:
    """Never raises for a bad file. `source` names the file in messages, which go to `messages` if given."""
    reading: Reading[R] = Reading(messages=Messages() if messages is None else messages)
    try:
        grids = load(data)
        _pass_on_cautions(grids, overrides or {}, source, reading.messages)
        sheets = [
            SheetReader(grid, kind, str(position), overrides or {}, source, reading.messages)
            for position, grid in enumerate(grids, 1)
            if grid.rows and grid.name not in FAULT_LIST
        ]
        wanted = _choose(sheets)
        if sum(len(table.body) for sheet in wanted for table in sheet.tables) > MAX_ROWS:
            raise too_many_rows()
    except Unreadable as refusal:
        reading.messages.add(Severity.ERROR, refusal.args[0], source)
        return reading
    if not sheets or all(sheet.skipped for sheet in sheets):
        reading.messages.add(Severity.ERROR, _("No sheet is left to read."), source)
    for sheet in sheets:
        reading.rows += sheet.read() if sheet in wanted else []
        reading.layouts += layouts_of(sheet.key, sheet.tables, kind, sheet in wanted)
        reading.awaits_answers |= sheet.awaits_answers
    if reading.understood and not reading.rows:
        reading.messages.add(Severity.WARNING, _("The table has a header but no rows."), source)
    reading.rows = check_rows(reading.rows, kind, reading.messages)
    return reading


def _pass_on_cautions(
    grids: list[Grid], overrides: Mapping[str, str], source: str, messages: Messages
) -> None:
    """One that every sheet carries is about the file, and is said once."""
    counts = Counter(text for grid in grids for text in grid.cautions)
    said = {
        (text, "" if counts[text] == len(grids) else grid.name): None
        for position, grid in enumerate(grids, 1)
        for text in grid.cautions
        if overrides.get(str(position)) != "skip" and grid.name not in FAULT_LIST
    }
    for text, sheet in said:
        messages.add(Severity.WARNING, text, source, sheet)


def _choose(sheets: list[SheetReader[R]]) -> list[SheetReader[R]]:
    """The sheets to read. Of each other one that may matter, the user is told why it was left out."""
    sheets = [sheet for sheet in sheets if not sheet.skipped]
    complete = [sheet for sheet in sheets if sheet.is_complete]
    # A sheet's name stands in for a missing column only where no sheet has all the columns.
    if not complete and len(sheets) > 1:
        complete = [sheet for sheet in sheets if sheet.take_major_from_name()]
    fitting = [sheet for sheet in complete if not sheet.is_other_direction]
    wanted = [sheet for sheet in fitting if not sheet.grid.hidden] or fitting
    severity = Severity.WARNING if wanted else Severity.ERROR
    likely = [sheet for sheet in sheets if sheet in complete or sheet.may_hold_a_table]
    for sheet in likely if likely or wanted else sheets[:1]:
        if sheet in wanted:
            continue
        if sheet in fitting:
            sheet.say(severity, _("This sheet is hidden and was not read. Unhide it if it counts."))
        elif sheet in complete:
            text = _(
                "This is a list for the other direction (transfer-out or transfer-in), and was not read."
            )
            sheet.say(severity, text)
        else:
            sheet.say_what_is_lacking(severity, sheet.tables[0])
    return wanted
