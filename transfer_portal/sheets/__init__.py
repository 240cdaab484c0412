"""Bytes to checked rows, marks to an order, and safe writing. No models, no database.

Reading (rows.py has the row classes; the kinds are in `KINDS`, by name):

    reading = read(data, ROSTER, overrides)     # never raises for a bad file
    reading.rows        # RosterRow and so on, each with .sheet, .row and .faulty
    reading.messages    # Messages: iterate it, or use .errors, .warnings, .has_errors, .to_json()
    reading.layouts     # a Layout for each header of each sheet, with every Column, read or not
    reading.understood  # False when no table could be read, or a question must be answered first

`overrides` holds the user's answers about columns (see answers.py), with the names in `kind.choices`, and
`{layout.key: "skip"}` for a sheet to leave out. A `Message` is one fault with all its places: show `.where`
and `.text`, or `str(message)`. Add your own with `messages.error(text, row, "field")` or `.warning(...)`;
keep the value out of the text, and repeats fold. Texts are in the language active at the time.

Matching, which reports its own faults and then returns None:

    Students(pairs of number and name).find(row, messages)       # .restore(row, messages) for a roster
    Majors(tuples of code and names).find(row, "major", messages)
    check_choices(row, home, majors, messages, max_choices)      # the codes of `row.choices`
    check_quotas(reading.rows, majors, messages, enrolled_by_code)
    check_plans(reading.rows, majors, messages, colleges=..., round_cohorts=..., enrolled=...)

An application's `cohort`, `from_college` and `route` matter only to some rounds. A cell of theirs that could
not be read is reported by `messages.add_deferred(row, "route")`, which whoever uses the value calls first.

Ranking, for marks that were read (`RANKINGS` takes both directions at once) or typed (`Mark(number=...,
direction=..., rank=..., score=..., parts=..., excluded=...)`):

    lists = [RankingList(Direction.IN, code, applicants, Scoring(weights, pass_mark), excluded_elsewhere)]
    for ranking in rank(marks, lists, majors, messages, seed=seed, every_list=False):
        ranking.list, ranking.order, ranking.standings, ranking.ties

Writing: `write_xlsx([Sheet(...)])`, `write_csv(header, rows)`, `template(kind, rows=())`,
`applications_template(rows, max_choices)`, `ranking_workbook(lists, majors, marks)` and
`marked_copy(data, messages)`, each returning bytes.
`template(PLANS, plan_rows(terms, majors))` is read back as the same terms.
"""

from .choices import check_choices
from .grid import MAX_BYTES
from .headers import Column
from .kinds import (
    APPLICATIONS,
    COURSE_MARKS,
    IN_RANKING,
    KINDS,
    LEAVING_QUOTAS,
    MAJORS,
    OUT_RANKING,
    PLANS,
    QUOTAS,
    RANKINGS,
    ROSTER,
    STAFF,
    Kind,
)
from .layouts import Layout, Use
from .lists import Applicant, Ranking, RankingList, Scoring, Standing, Tie, TieBreak
from .marked_copy import marked_copy
from .matching import Majors, Students
from .messages import Message, Messages, Severity
from .plans import CheckedPlan, check_plans, plan_rows
from .quotas import Quota, check_quotas
from .ranking import lottery_ticket, rank
from .reading import Reading, read
from .rows import (
    ApplicationRow,
    Choice,
    CourseRow,
    Direction,
    MajorRow,
    Mark,
    Part,
    PlanRow,
    QuotaRow,
    RosterRow,
    Row,
    StaffRow,
)
from .scores import part_weights
from .workbooks import applications_template, no_limit, ranking_workbook, template
from .writing import CSV_TYPE, XLSX_TYPE, Sheet, write_csv, write_xlsx

__all__ = [
    "APPLICATIONS",
    "COURSE_MARKS",
    "CSV_TYPE",
    "IN_RANKING",
    "KINDS",
    "LEAVING_QUOTAS",
    "MAJORS",
    "MAX_BYTES",
    "OUT_RANKING",
    "PLANS",
    "QUOTAS",
    "RANKINGS",
    "ROSTER",
    "STAFF",
    "XLSX_TYPE",
    "Applicant",
    "ApplicationRow",
    "CheckedPlan",
    "Choice",
    "Column",
    "CourseRow",
    "Direction",
    "Kind",
    "Layout",
    "MajorRow",
    "Majors",
    "Mark",
    "Message",
    "Messages",
    "Part",
    "PlanRow",
    "Quota",
    "QuotaRow",
    "Ranking",
    "RankingList",
    "Reading",
    "RosterRow",
    "Row",
    "Scoring",
    "Severity",
    "Sheet",
    "StaffRow",
    "Standing",
    "Students",
    "Tie",
    "TieBreak",
    "Use",
    "applications_template",
    "check_choices",
    "check_plans",
    "check_quotas",
    "lottery_ticket",
    "marked_copy",
    "no_limit",
    "part_weights",
    "plan_rows",
    "rank",
    "ranking_workbook",
    "read",
    "template",
    "write_csv",
    "write_xlsx",
]
