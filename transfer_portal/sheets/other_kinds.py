"""Tells when a sheet is of another kind than the one asked for."""

from typing import Any

from django.utils.translation import gettext as _

from .grid import Grid
from .headers import Column, course_column, lacking, recognise
from .kinds import APPLICATIONS, COURSE_MARKS, MAJORS, PLANS, QUOTAS, RANKINGS, ROSTER, STAFF, Kind
from .spelling import USUAL
from .tables import TableFinder

ABOUT_MAJORS = (MAJORS.name, QUOTAS.name, PLANS.name)


def lists_students(kind: Kind[Any], columns: list[Column]) -> bool:
    """Whether a table that should have a row for each major has one for each student."""
    if kind.name not in ABOUT_MAJORS:
        return False
    found = (recognise(ROSTER, column.header) for column in columns if not column.is_answered)
    return (ROSTER.field("number"), USUAL) in found


def other_kinds_that_fit(grid: Grid, kind: Kind[Any]) -> dict[Kind[Any], int]:
    """The other kinds that the sheet has all the columns for, each with the number of its fields found."""
    others: tuple[Kind[Any], ...] = (ROSTER, APPLICATIONS, STAFF, QUOTAS, PLANS, MAJORS, RANKINGS)
    fits = {}
    for other in others:
        if other.name != kind.name and not (other.has_marks and kind.has_marks):
            found = TableFinder(grid, other, "", {}).first_table()[0].columns
            fields = {column.field for column in found} - {""}
            # Any list of students may have their GPAs.
            is_ranking = not other.has_marks or not fields.isdisjoint(("rank", "score", "parts"))
            if not lacking(other, found) and not lists_students(other, found) and is_ranking:
                fits[other] = len(fields)
    return fits


def describe_other_kind(fits: dict[Kind[Any], int], kind: Kind[Any], columns: list[Column]) -> str:
    """A sentence that names the kind which the table's header fits better, or nothing."""
    names = {"kind": kind.label}
    if course_column(columns) and kind.name != COURSE_MARKS.name:
        return _("This looks like course marks, with a row for each course, and not like “%(kind)s”.") % names
    own = {column.field or column.resembles for column in columns} - {""}
    best = max(fits, key=fits.__getitem__, default=None)
    if best and (fits[best] >= len(own) or lists_students(kind, columns)):
        text = _("This looks like “%(other)s”, and not like “%(kind)s”. Check that it is the right file.")
        return text % {**names, "other": best.label}
    if lists_students(kind, columns):
        return _("This is a list of students, and not “%(kind)s”. Check that it is the right file.") % names
    return ""
