"""Workbooks that are written to be uploaded again."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from . import fields
from .kinds import KINDS, Kind
from .lists import Applicant, RankingList
from .matching import Majors
from .rows import Direction, Mark
from .spelling import in_chinese
from .writing import Sheet, write_xlsx

TEXT_FIELDS = ("number", "code", "login", "major", "from_major", "to_major", "majors", "cohorts")


def no_limit() -> str:
    """What to write for a ceiling of None."""
    return "不限" if in_chinese() else "no limit"


def _note(kind: Kind[Any]) -> str:
    notes = {
        "majors": _("One row for each major. The English names are optional."),
        "roster": _(
            "One row for each student. Student number, name, major (its name or code) and cohort (such as "
            "2025) are required."
        ),
        "staff": _(
            "The role is college staff, officer or administrator. College staff need a college; separate "
            "several with commas."
        ),
        "quotas": _(
            "Give a floor and a ceiling (head counts after the transfers), or the most out and the most in. "
            "Write “no limit” where there is none."
        ),
        "plans": _(
            "One row for each plan. Majors that share seats stand in one cell. Seats are a number, a "
            "percentage or “no limit”. The other columns may be left empty."
        ),
        "applications": _("One row for each applicant. Give each major by its full name or its code."),
    }
    ranking = _(
        "Give every applicant a rank (1 is best) or a score. For one who is not to be ranked, write absent, "
        "withdrawn or failed in its place."
    )
    return notes.get(kind.name, ranking)


def template(kind: Kind[Any], rows: Iterable[Mapping[str, object]] = (), note: str = "") -> bytes:
    """An xlsx file with the kind's header: blank, or filled with rows keyed by field name."""
    rows = list(rows)
    extra = [field.name for field in kind.fields if rows and field.name in rows[0]]
    names = list(dict.fromkeys([*kind.template, *extra]))
    sheet = Sheet(
        str(kind.label),
        [kind.field(name).label for name in names],
        ([_cell(row.get(name)) for name in names] for row in rows),
        note=note or _note(kind),
        text_columns=[index for index, name in enumerate(names) if name in TEXT_FIELDS],
    )
    return write_xlsx([sheet])


def _cell(value: object) -> object:
    return "、".join(map(str, value)) if isinstance(value, tuple | list) else value


def ranking_workbook(
    lists: Sequence[RankingList], majors: Majors, marks: Iterable[Mark] = (), *, with_gpa: bool = True
) -> bytes:
    """A sheet for each list, with its applicants and the marks so far, each of which needs a direction."""
    given = {(mark.direction, mark.number): mark for mark in marks}
    return write_xlsx(_ranking_sheet(each, majors, given, with_gpa) for each in lists)


def _ranking_sheet(
    each: RankingList, majors: Majors, given: Mapping[tuple[Direction | None, str], Mark], with_gpa: bool
) -> Sheet:
    marks = [given.get((each.direction, applicant.number), Mark()) for applicant in each.applicants]
    weights: Mapping[str, Decimal | None] = each.scoring.weights or {
        part.name: part.weight for mark in marks for part in mark.parts
    }
    known = [field.label for field in (fields.NUMBER, fields.NAME, fields.FROM_MAJOR, fields.TO_MAJOR)]
    # The header's 参考 keeps a list that nobody has filled in from being ordered by GPA.
    known += [("绩点（参考）" if in_chinese() else "GPA (for reference)")] if with_gpa else []
    parts = [
        name if weight is None else f"{name} ({Decimal(weight).normalize():f}%)"
        for name, weight in weights.items()
    ]
    cohort = [fields.TO_COHORT.label] if each.sets_cohort else []
    asked = [*parts, fields.SCORE.label, fields.RANK.label, *cohort, fields.REASON.label, fields.REMARK.label]

    def row(applicant: Applicant, mark: Mark) -> list[object]:
        values = {part.name: part.value for part in mark.parts}
        who = [
            applicant.number,
            applicant.name,
            majors.name(applicant.from_major),
            majors.name(applicant.to_major),
        ]
        joins = [mark.to_cohort] if each.sets_cohort else []
        said = [*map(values.get, weights), mark.score, mark.rank, *joins, mark.excluded, mark.remark]
        return [*who, *([applicant.gpa] if with_gpa else []), *said]

    side = (
        {Direction.OUT: "转出", Direction.IN: "转入"}[each.direction]
        if in_chinese()
        else each.direction.title()
    )
    name = each.name or majors.name(each.major)
    return Sheet(
        f"{side}-{name}",
        known + asked,
        map(row, each.applicants, marks),
        title=each.title(name),
        note=_note(KINDS["rankings"]),
        text_columns=[0],
        input_columns=range(len(known), len(known) + len(asked)),
    )
