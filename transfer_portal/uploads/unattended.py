"""An import that nobody watches. It goes ahead only where a clerk would have had nothing left to decide."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.replay.answers import IGNORE, Answer
from transfer_portal.sheets import Kind
from transfer_portal.sheets.answers import by_header, by_letter
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.plans import Plan


@dataclass(frozen=True)
class Consent:
    """What whoever set up the import has agreed to beforehand."""

    accepts_warnings: bool = False
    max_removals: int = 0
    reason: str = ""

    def lacking(self, importer: Importer, plan: Plan) -> Iterator[str]:
        """Each decision that is still open, with the option that makes it."""
        if plan.messages.to_acknowledge and not self.accepts_warnings:
            yield _("The warnings marked ! must be checked. To accept them, add --accept-warnings.")
        if (count := importer.removals(plan)) > self.max_removals:
            yield _(
                "Entries that would be removed because the file lacks them: %(count)d. Check that the file "
                "is whole. To allow so many, add --max-removals %(count)d."
            ) % {"count": count}
        if plan.needs_reason and not self.reason.strip():
            yield _("This change needs a reason. Give it with --reason.")


def faulty_answers(answers: Sequence[Answer], kind: Kind[Any], plan: Plan) -> Iterator[str]:
    keys = {key for one in _columns(plan) for key in (by_letter(one["letter"]), by_header(one["header"]))}
    for answer in answers if plan.layouts else ():
        if answer.key not in keys:
            yield _("The file has no column “%(column)s”. Correct --column.") % {"column": answer.column}
        elif answer.field_in(kind) is None:
            names = ", ".join([IGNORE[0], *(name for name, _label in kind.choices)])
            yield _("This file has no such kind of column. Give one of: %(names)s.") % {"names": names}


def open_questions(plan: Plan) -> Iterator[str]:
    """On the page, a question that is only a warning may go unanswered. Here none may."""
    columns = {(one["letter"], one["header"]): one for one in _columns(plan)}
    headers = Counter(header for _letter, header in columns)
    asked = (one for one in _columns(plan) if one["is_asked"] and not one["is_answered"])
    text = _("Say what column %(letter)s is: add %(option)s, or write its meaning in place of “ignore”.")
    for letter, header in dict.fromkeys((one["letter"], one["header"]) for one in asked):
        name = header if header and headers[header] == 1 else letter
        yield text % {"letter": letter, "option": "--column " + shlex.quote(f"{name}={IGNORE[0]}")}


def _columns(plan: Plan) -> Iterator[dict[str, Any]]:
    return (column for layout in plan.layouts for column in layout["columns"])
