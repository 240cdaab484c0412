"""Workbooks that are written to be uploaded again."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.intake.labels import choice_label

from . import fields
from .kinds import APPLICATIONS, KINDS, Kind
from .lists import Applicant, RankingList
from .matching import Majors
from .rows import Direction, Mark
from .spelling import in_chinese
from .writing import Sheet, write_xlsx

TEXT_FIELDS = (
    "number",
    "code",
    "login",
    "major",
    "from_major",
    "to_major",
    "majors",
    "cohorts",
    "class_name",
    "phone",
)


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
        "course-marks": _(
            "One row for each attempt at a course. Student number, course and mark are required."
        ),
        "staff": _(
            "The role is college staff, assessor, officer, administrator or auditor. "
            "College staff need a college; separate several with commas."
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


def template(
    kind: Kind[Any], rows: Iterable[Mapping[str, Any]] = (), note: str = "", kept: Sequence[str] = ()
) -> bytes:
    """An xlsx file with the kind's header: blank, or filled with rows keyed by field name.

    The `kept` headers follow, and a row's `facts` lists its cells under them.
    """
    rows = list(rows)
    extra = [field.name for field in kind.fields if rows and field.name in rows[0]]
    names = list(dict.fromkeys([*kind.template, *extra]))
    sheet = Sheet(
        str(kind.label),
        [*(kind.field(name).label for name in names), *kept],
        ([*(_cell(row.get(name)) for name in names), *row.get("facts", ())] for row in rows),
        note=note or _note(kind),
        text_columns=[
            index for index, name in enumerate(names) if name in (*TEXT_FIELDS, *fields.CHOICE_FIELDS)
        ],
    )
    return write_xlsx([sheet])


def applications_template(rows: Iterable[Mapping[str, Any]], max_choices: int) -> bytes:
    """The template of applications, with a column for each choice. A row's `choices` lists its majors."""
    later = [fields.LATER_CHOICES[position][0].name for position in range(2, max_choices + 1)]
    kind = replace(APPLICATIONS, template=(*APPLICATIONS.template, *later))
    note = ""
    if later:
        first = replace(fields.APPLIED_MAJOR, english="First choice", chinese="第一志愿")
        kind = replace(kind, fields=tuple(first if one.name == first.name else one for one in kind.fields))
        note = _(
            "One row for each applicant. Give each major by its full name or its code. Fill in the choices "
            "in order, and leave the rest empty."
        )
    filled = ({**row, **dict(zip(["to_major", *later], row["choices"], strict=False))} for row in rows)
    return template(kind, filled, note)


def _cell(value: object) -> object:
    return "、".join(map(str, value)) if isinstance(value, tuple | list) else value


def ranking_workbook(
    lists: Sequence[RankingList], majors: Majors, marks: Iterable[Mark] = (), *, with_gpa: bool = True
) -> bytes:
    """A sheet for each list, with its applicants and the marks so far.

    Each mark needs a direction, and a `to_major` too if its student stands on several transfer-in lists.
    """
    given = defaultdict(list)
    for mark in marks:
        given[mark.direction, mark.number].append(mark)

    def mark_of(applicant: Applicant, direction: Direction) -> Mark:
        for mark in given[direction, applicant.number]:
            is_for_any = direction == Direction.OUT or not mark.to_major
            if is_for_any or applicant.to_major in majors.candidates(mark.to_major):
                return mark
        return Mark()

    return write_xlsx(
        _ranking_sheet(each, majors, [mark_of(one, each.direction) for one in each.applicants], with_gpa)
        for each in lists
    )


def _ranking_sheet(each: RankingList, majors: Majors, marks: Sequence[Mark], with_gpa: bool) -> Sheet:
    weights: Mapping[str, Decimal | None] = each.scoring.weights or {
        part.name: part.weight for mark in marks for part in mark.parts
    }
    has_target = each.direction == Direction.IN or not each.choice_rule
    known = [field.label for field in (fields.NUMBER, fields.NAME, fields.FROM_MAJOR)]
    known += [fields.TO_MAJOR.label] if has_target else []
    known += [fields.POSITION.label] if each.is_in_turn else []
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
            *([majors.name(applicant.to_major)] if has_target else []),
            *([choice_label(applicant.position or 1)] if each.is_in_turn else []),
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
