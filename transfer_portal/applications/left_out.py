"""The rows of an upload of applications that are read well, but whose students cannot apply as they ask.

They refuse the file, unless the office chooses to go on without them. The upload's plan then keeps the list.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypedDict

from django.utils.translation import gettext as _

from transfer_portal.applications.checks import Admission
from transfer_portal.applications.services import Answers
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Student
from transfer_portal.sheets import ApplicationRow, Sheet, write_xlsx
from transfer_portal.uploads.plans import Plan

OPTION = "leaves_out_ineligible"


class Ineligible(NamedTuple):
    row: ApplicationRow
    student: Student
    answers: Answers
    causes: list[str]


class LeftOut(TypedDict):
    """One of them, as the plan stores it."""

    sheet: str
    row: int
    number: str
    name: str
    choices: str
    causes: list[str]
    # The majors of the application that the student has already, and keeps.
    kept: str
    # What was asked for, so that confirming can check it again.
    student_id: int
    major_ids: list[int]
    route: str
    accepts_lower_year: bool


def report(plan: Plan, found: Sequence[Ineligible], admission: Admission, *, goes_on: bool) -> None:
    """Make errors of them or, to go on without them, list them under one warning that must be ticked."""
    plan.data["ineligible"] = len(found)
    if goes_on:
        plan.data["left_out"] = [_stored(one, admission) for one in found]
    warning = _("Rows that are not eligible are left out (%(count)s), and only the others are imported.")
    for row, student, _answers, causes in found:
        if goes_on:
            plan.messages.warning(warning % {"count": len(found)}, row, "number", student)
        else:
            for cause in causes:
                plan.messages.error(cause, row, "number", student)


def _stored(ineligible: Ineligible, admission: Admission) -> LeftOut:
    row, student, answers, causes = ineligible
    existing = admission.existing.get(student.pk)
    return LeftOut(
        sheet=row.sheet,
        row=row.row,
        number=student.number,
        name=student.name,
        choices=choice_names(answers.majors),
        causes=causes,
        kept=choice_names(existing.majors) if existing and existing.is_standing else "",
        student_id=student.pk,
        major_ids=[major.pk for major in answers.majors],
        route=answers.route,
        accepts_lower_year=answers.accepts_lower_year,
    )


def of(plan: Plan) -> list[LeftOut]:
    rows: list[LeftOut] = plan.data.get("left_out", [])
    return rows


def workbook(title: str, rows: Sequence[LeftOut]) -> bytes:
    header = [
        _("Sheet"),
        _("Row"),
        _("Student number"),
        _("Name"),
        _("Applied major"),
        _("Why it is left out"),
        _("Application that stays"),
    ]
    cells = (
        [
            one["sheet"],
            one["row"],
            one["number"],
            one["name"],
            one["choices"],
            " ".join(one["causes"]),
            one["kept"],
        ]
        for one in rows
    )
    return write_xlsx([Sheet(title, header, cells)])
