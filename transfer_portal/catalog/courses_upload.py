"""The upload of course marks, with a row for each attempt at a course."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from django import forms
from django.db.models import Count, Max
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.fact_uses import effects_on_applicants
from transfer_portal.catalog.facts import COURSE
from transfer_portal.catalog.importing import CatalogImporter
from transfer_portal.catalog.models import CourseMark, Student
from transfer_portal.catalog.transcripts import Attempt, Merge, merge
from transfer_portal.catalog.watchers import Effect
from transfer_portal.core.bulk import insert_many
from transfer_portal.sheets import COURSE_MARKS, CourseRow, Messages, Reading, Students, template
from transfer_portal.sheets.matching import name_key
from transfer_portal.uploads.plans import Change, Plan

ORDINARY = re.compile("正常(考试)?|正考|初修|初考|首修|期末考试|普通|normal|regular", re.IGNORECASE)
VOID_WORDS = ("作废", "已作废", "成绩作废")
BATCH = 5000
COURSES_SHOWN = 30


class CourseMarksImporter(CatalogImporter):
    kind, sheet_kind, model = "course-marks", COURSE_MARKS, CourseMark
    title = _("Upload course marks")
    intro = _(
        "Upload the student system's export as it is, with a row for each course. Conditions and assessments "
        "use a student's best attempt. One term or one course at a time is fine."
    )
    hints = {
        "number": _("Format the column as text, so that leading zeros stay."),
        "course": _("Conditions know a course by this name."),
        "mark": _("A number, or a grade such as 优秀."),
        "name": _("It must agree with the roster."),
        "year": "",
        "term": "",
        "code": "",
        "attempt": _("Such as 补考 or 重修. Every attempt is kept."),
        "is_void": _("Rows that say 是 (yes) are left out."),
    }
    labelled_by = (CourseMark, Student)
    preview_template = "catalog/course_marks_preview.html"

    def back_url(self) -> str:
        return reverse("catalog:roster")

    def obstacle(self) -> str:
        return "" if Student.objects.exists() else gettext("Upload the roster first: the marks refer to it.")

    def template(self) -> bytes:
        """Blank, since all the marks together can be more than one file may hold."""
        return template(COURSE_MARKS)

    def invites_options(self, plan: Plan) -> bool:
        return True

    def option_fields(self, plan: Plan | None) -> dict[str, forms.Field]:
        holds = forms.ChoiceField(
            label=gettext("What the file holds"),
            help_text=gettext(
                "A course counts as not taken only for a student whose whole transcript has been uploaded. "
                "For anybody else, a course without a mark is unknown."
            ),
            choices=[
                ("part", gettext("Some terms or courses: add them to the stored marks")),
                ("whole", gettext("Whole transcripts: replace all marks of the students in the file")),
            ],
            initial="part",
            required=False,
            widget=forms.RadioSelect,
        )
        return {"holds": holds}

    def state(self) -> object:
        """Marks are added and deleted but never edited, and no id is used twice."""
        students = Student.objects.order_by("pk").values_list("pk", "number", "has_partial_marks")
        return [CourseMark.objects.aggregate(Count("pk"), Max("pk")), list(students)]

    def plan(self, reading: Reading[CourseRow], options: Mapping[str, Any]) -> Plan:
        students = Student.objects.only("number", "name", "has_partial_marks").in_bulk(field_name="number")
        file, whole = MarksFile(students, reading), options.get("holds") == "whole"
        if reading.messages.has_errors:
            return Plan(reading.messages)
        plan = Plan(reading.messages, data={"whole": whole, "summary": file.summary(), "students": []})
        stored = _stored_marks({students[number].pk for number in file.rows})
        for number in sorted(file.rows):
            student = students[number]
            held = stored[student.pk]
            _add(plan, student, len(held), merge(held, file.given[number], file.void[number], whole))
        plan.changes.sort(key=lambda change: "replaced" not in change.after)
        if removed := sum(len(each["removed"]) for each in plan.data["students"]):
            text = gettext("Stored marks will be replaced or removed: %(count)d. The table below lists them.")
            plan.messages.warning(text % {"count": removed})
        self.warn_of_effects(plan, file.rows)
        return plan

    def effects(self, plan: Plan) -> list[Effect]:
        courses = CourseMark.objects.values_list("course", flat=True).distinct()
        known = set(courses)
        added = {row[0] for each in plan.data["students"] for row in each["added"]}
        every = {COURSE + course for course in known | added}
        changed = {
            each["number"]: every if each["turns_whole"] else {COURSE + course for course in each["courses"]}
            for each in plan.data["students"]
        }
        return list(effects_on_applicants(changed))

    def apply(self, plan: Plan, reason: str) -> None:
        self.require_same_effects(plan)
        students = plan.data["students"]
        for ids in _batches([pk for each in students for pk in each["removed"]]):
            CourseMark.objects.filter(pk__in=ids).delete()
        for rows in _batches([(each["id"], row) for each in students for row in each["added"]]):
            insert_many([CourseMark(student_id=pk, **Attempt(*row)._asdict()) for pk, row in rows])
        for is_partial in (False, True):
            for ids in _batches([each["id"] for each in students if each["is_partial"] == is_partial]):
                Student.objects.filter(pk__in=ids).update(has_partial_marks=is_partial)


class MarksFile:
    """A file's attempts by student number, with each course under the spelling that it had first."""

    def __init__(self, students: Mapping[str, Student], reading: Reading[CourseRow]) -> None:
        self.messages: Messages = reading.messages
        self.known = Students((number, student.name) for number, student in students.items())
        self.given: dict[str, list[Attempt]] = defaultdict(list)
        self.void: dict[str, list[Attempt]] = defaultdict(list)
        # Each student's first row, at which a message about them points.
        self.rows: dict[str, CourseRow] = {}
        self.row_count, self.stranger_count = len(reading.rows), 0
        self._numbers: dict[tuple[str, str], str | None] = {}
        stored = CourseMark.objects.values_list("course", flat=True).distinct()
        spellings = {name_key(course): course for course in stored}
        self._course = cache(lambda course: spellings.setdefault(name_key(course), course))
        for row in reading.rows:
            if not row.faulty:
                self._add(row)
        if reading.rows and self.stranger_count == self.row_count:
            text = gettext(
                "None of these students is on the roster. Check the file, or upload the roster first."
            )
            self.messages.error(text)

    def _add(self, row: CourseRow) -> None:
        if (row.number, row.name) not in self._numbers:
            self._numbers[row.number, row.name] = self._find(row)
        if (number := self._numbers[row.number, row.name]) is None:
            self.stranger_count += 1
            return
        self.rows.setdefault(number, row)
        is_void = row.is_void or row.mark in VOID_WORDS or row.attempt in VOID_WORDS
        term = "-".join(filter(None, (row.year, row.term)))
        attempt = "" if ORDINARY.fullmatch(row.attempt) or row.attempt in VOID_WORDS else row.attempt
        first = Attempt(self._course(row.course), row.code, term, attempt, row.mark)
        resits = (first._replace(attempt=each.column[1][:40], mark=each.value) for each in row.resits)
        (self.void if is_void else self.given)[number] += (first, *resits)

    def _find(self, row: CourseRow) -> str | None:
        if self.known.candidates(row.number):
            return self.known.find(row, self.messages)
        text = gettext(
            "The roster has no student with this number, so all their rows are left out. "
            "If they belong on it, add them and upload this file again."
        )
        self.messages.warning(text, row, "number", f"{row.number} {row.name}".strip())
        return None

    def summary(self) -> dict[str, Any]:
        attempts = [attempt for given in self.given.values() for attempt in given]
        courses = Counter(attempt.course for attempt in attempts)
        return {
            "rows": self.row_count,
            "students": len(self.rows),
            "courses": len(courses),
            "void": sum(map(len, self.void.values())),
            "strangers": self.stranger_count,
            "terms": sorted({attempt.term for attempt in attempts} - {""})[:COURSES_SHOWN],
            "largest": courses.most_common(COURSES_SHOWN),
        }


def _stored_marks(ids: set[int]) -> dict[int, dict[int, Attempt]]:
    found: dict[int, dict[int, Attempt]] = defaultdict(dict)
    for batch in _batches(sorted(ids)):
        marks = CourseMark.objects.filter(student__in=batch).order_by("pk")
        for student_id, pk, *values in marks.values_list("student", "pk", *Attempt._fields):
            found[student_id][pk] = Attempt(*values)
    return found


def _add(plan: Plan, student: Student, held: int, merged: Merge) -> None:
    """One line of the preview for each student whose marks change."""
    was_partial = student.has_partial_marks or not held
    is_partial = was_partial and not plan.data["whole"]
    if not (merged.added or merged.removed or (held and is_partial != was_partial)):
        plan.unchanged += 1
        return
    before = {"held": held, "has_partial_marks": was_partial} if held else None
    after: dict[str, Any] = {
        "held": held + len(merged.added) - len(merged.removed),
        "added": len(merged.added),
        "has_partial_marks": is_partial,
    }
    if merged.removed:
        after["replaced"] = [_replacement(old, merged) for old in merged.removed.values()]
    plan.changes.append(Change(student.number, str(student), before, after))
    plan.data["students"].append(
        {
            "id": student.pk,
            "number": student.number,
            "added": merged.added,
            "removed": list(merged.removed),
            "courses": sorted({each.course for each in (*merged.added, *merged.removed.values())}),
            "is_partial": is_partial,
            "turns_whole": was_partial and not is_partial,
        }
    )


def _replacement(old: Attempt, merged: Merge) -> str:
    marks = [new.mark or gettext("(empty)") for new in merged.added if new.is_same_exam(old)]
    return f"{old} → {', '.join(marks) or gettext('Deleted')}"


def _batches(items: list[Any]) -> Iterator[list[Any]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))
