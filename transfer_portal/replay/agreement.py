"""Where two of a round's files agree against a third, the fault is reported in the third."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from transfer_portal.sheets import ApplicationRow, Direction, Majors, Mark, Messages, Severity
from transfer_portal.sheets.matching import name_key, number_key

# So many applications will hardly share one slip.
ENOUGH_APPLICATIONS = 3


def quotas_lack_majors(
    majors: Majors,
    applications: Sequence[ApplicationRow],
    marks: Sequence[Mark],
    source: str,
    messages: Messages,
) -> bool:
    """Report each major that the other files know and the quotas do not. Says if there was any."""
    applied = Counter(text for row in applications for text in row.named_majors if text)
    ranked = {name_key(text) for mark in marks for text in (mark.major, mark.from_major, mark.to_major)}
    lacking = [
        text
        for text, count in applied.items()
        if not majors.candidates(text) and (count >= ENOUGH_APPLICATIONS or name_key(text) in ranked)
    ]
    for text in lacking:
        fault = _("Applicants name this major, but it has no row here. Add one, or spell it as they do.")
        messages.add(Severity.ERROR, fault, source, value=text)
    return bool(lacking)


def applications_differ(
    applications: Sequence[ApplicationRow],
    marks: Mapping[Direction, Sequence[Mark] | None],
    majors: Majors,
    source: str,
    messages: Messages,
) -> bool:
    """Report what both rankings say of a student and the applications do not. Says if there was any."""
    before = sum(len(message.places) for message in messages.errors)
    if not applications and any(marks.values()):
        messages.add(Severity.ERROR, _("There are no applications. Add a row for each."), source)
        return True
    rows = {number_key(row.number): row for row in applications}
    said: dict[str, dict[Direction, Mark]] = defaultdict(dict)
    for direction, found in marks.items():
        for mark in found or ():
            said[number_key(mark.number)][direction] = mark
    for number, (one, other) in ((n, both.values()) for n, both in said.items() if n and len(both) == 2):
        if number not in rows:
            text = _(
                "This student is on both rankings, but has no row here. Add or correct the row, or take the "
                "student off the rankings."
            )
            messages.add(Severity.ERROR, text, source, value=one.label)
        else:
            _compare(rows[number], one, other, majors, messages)
    return sum(len(message.places) for message in messages.errors) > before


def _compare(row: ApplicationRow, one: Mark, other: Mark, majors: Majors, messages: Messages) -> None:
    text = _("Both rankings have “%(value)s” for this student. Correct this cell, or both of them.")
    # A question mark is a rare character that was lost, which matching allows for.
    is_whole = "?" not in name_key(row.name + one.name)
    if (
        one.name
        and row.name
        and is_whole
        and name_key(one.name) == name_key(other.name) != name_key(row.name)
    ):
        messages.error(text % {"value": one.name}, row, "name")
    for field, written in (("from_major", row.named_majors[:1]), ("to_major", row.named_majors[1:])):
        own = {code for major in written for code in majors.candidates(major)}
        theirs = [majors.candidates(getattr(mark, field)) for mark in (one, other)]
        if own and theirs[0] and theirs[0] == theirs[1] and own.isdisjoint(theirs[0]):
            messages.error(text % {"value": getattr(one, field)}, row, field)
