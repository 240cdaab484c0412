from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django import forms
from django.apps import apps
from django.db.models import JSONField, QuerySet, TextField
from django.db.models.functions import Cast
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.importing import CatalogImporter
from transfer_portal.catalog.kept_columns import KeptColumns, cells_of, kept_names
from transfer_portal.catalog.lookups import StoredMajors, majors_state
from transfer_portal.catalog.models import Major, RosterColumn, Student, student_label
from transfer_portal.catalog.resources import StudentResource
from transfer_portal.catalog.statuses import IN_GOOD_STANDING, means_enrolled
from transfer_portal.intake.terms import is_lower
from transfer_portal.sheets import ROSTER, Kind, Messages, Reading, RosterRow, Students, template
from transfer_portal.sheets.across_rows import report_repeat
from transfer_portal.uploads.importer import ColumnHelp
from transfer_portal.uploads.plans import Plan

# The sheet's optional fields, and the model's names for them.
OPTIONAL = {
    "class_name": "class_name",
    "gender": "gender",
    "phone": "phone",
    "gpa": "gpa",
    "email": "email",
    "login": "login_name",
    "category": "category",
    "failed_courses": "failed_courses",
    "subjects": "subjects",
}
# A student system's grade list has no cohorts, and can still bring known students' GPAs up to date.
ROSTER_OR_GRADES = replace(ROSTER, needs=ROSTER.needs[:3], needs_columns=(("cohort", "gpa"),))
GPA_STEP = Decimal("0.0001")
MOST_FAILED_COURSES = 999


class RosterImporter(CatalogImporter):
    kind, sheet_kind, model = "roster", ROSTER_OR_GRADES, Student
    title = _("Upload the roster")
    intro = _(
        "Students are matched by their number. A column that the file lacks keeps its stored values; "
        "an empty cell in a column that it has clears the value."
    )
    hints = {
        "number": _("Format the column as text, so that leading zeros stay."),
        "name": "",
        "major": _("Its full name or its code."),
        "cohort": _("The year of entry, such as 2025. A list of known students' GPAs can do without it."),
        "class_name": _("For handing out activation codes, and for the lists of transfers."),
        "gender": _("For eligibility rules."),
        "phone": _("So that the receiving college can reach its new students."),
        "gpa": _("For eligibility rules, transfer-out rankings and ties."),
        "email": _("For notices by e-mail."),
        "login": _("Only if the campus sign-in does not use the student number."),
        "category": _("For eligibility rules."),
        "failed_courses": _("For eligibility rules."),
        "subjects": _("For eligibility rules."),
        "status": _(
            "Students who have left or are on leave (退学, 休学 and the like) are taken off the roster."
        ),
    }
    labelled_by = (Student,)
    in_parts = ("facts",)

    @property
    def columns(self) -> list[ColumnHelp]:
        hint = _("The preview offers any other column, such as 处分 or CET-4, for you to keep.")
        kept = [ColumnHelp(name, _("A kept column.")) for name in kept_names()]
        return [*super().columns, *kept, ColumnHelp(_("Further columns"), hint)]

    def back_url(self) -> str:
        return reverse("catalog:roster")

    def obstacle(self) -> str:
        return (
            "" if Major.objects.exists() else gettext("Upload the majors first: the roster refers to them.")
        )

    def template(self) -> bytes:
        majors = StoredMajors().wording()
        names = ["number", "name", "major", "cohort", "status", "facts"]
        students = Student.objects.exclude(is_enrolled=False, status="").values_list(
            *names, *OPTIONAL.values()
        )
        rows = (dict(zip([*names, *OPTIONAL], student, strict=True)) for student in students)
        enrolled, kept = str(IN_GOOD_STANDING), kept_names()

        def worded(row: dict[str, Any]) -> dict[str, Any]:
            major, facts = majors[str(row["major"])], cells_of(row["facts"], kept)
            return row | {"major": major, "status": row["status"] or enrolled, "facts": facts}

        return template(ROSTER, map(worded, rows), kept=kept)

    def kind_for(self, options: Mapping[str, Any]) -> Kind[RosterRow]:
        return ROSTER_OR_GRADES.keeping(KeptColumns(options.get("keep", ())).names.values())

    def invites_options(self, plan: Plan) -> bool:
        return bool(plan.data.get("offered"))

    def option_fields(self, plan: Plan | None) -> dict[str, forms.Field]:
        fields = self._about_stored_students()
        if plan is None or not self.invites_options(plan):
            return fields
        keep = forms.MultipleChoiceField(
            label=gettext("Further columns to keep"),
            help_text=gettext(
                "Conditions and assessments can use a kept column. Tick only those that are needed, then "
                "press the button below before you confirm. Identity-card numbers are never kept."
            ),
            choices=[(name, name) for name in plan.data["offered"]],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        return {"keep": keep, **fields}

    def _about_stored_students(self) -> dict[str, forms.Field]:
        if not Student.objects.exists():
            return {}
        missing = forms.ChoiceField(
            label=gettext("Students who are on the roster but not in the file"),
            choices=[
                ("stay", gettext("Keep them on the roster")),
                ("cohorts", gettext("Take them off, within the cohorts that the file has")),
                ("all", gettext("Take them all off")),
            ],
            initial="stay",
            required=False,
            widget=forms.RadioSelect,
        )
        if not (Student.objects.filter(has_transferred=True).exists() or _transfers().exists()):
            return {"missing": missing}
        overrule = forms.BooleanField(
            label=gettext("Also overwrite the major, cohort and class of students who have changed major"),
            help_text=gettext(
                "Leave this off unless you are sure that the file is newer than their transfer."
            ),
            required=False,
        )
        return {"missing": missing, "overrules_transfers": overrule}

    def state(self) -> object:
        """JSON is left as text: parsing it only to fingerprint it would slow a large roster."""
        values = [
            Cast(field.name, TextField()) if isinstance(field, JSONField) else field.attname
            for field in Student._meta.fields
        ]
        return [majors_state(), kept_names(), list(Student.objects.order_by("pk").values_list(*values))]

    def plan(self, reading: Reading[RosterRow], options: Mapping[str, Any]) -> Plan:
        messages, resource = reading.messages, StudentResource()
        kept = KeptColumns(options.get("keep", ()))
        roster = NewRoster(resource.stored, kept, messages, bool(options.get("overrules_transfers")))
        data = {"offered": kept.offered(reading), "new_columns": kept.new_in(reading)}
        for row in reading.rows:
            roster.add(row)
        roster.check_logins()
        if not reading.rows and options.get("missing") in ("cohorts", "all"):
            messages.error(gettext("The file has no students, so nobody is taken off the roster."))
        has_cohorts = all("cohort" in row.origin.columns for row in reading.rows)
        if not has_cohorts and options.get("missing") in ("cohorts", "all"):
            messages.error(gettext("A file without cohorts is not a whole roster, so nobody is taken off."))
        if messages.has_errors:
            return Plan(messages, data=data if data["offered"] else {})
        records = [*roster.records.values(), *roster.leavers(options.get("missing") or "stay")]
        changes = resource.preview(records)
        wording = {"major_id": roster.majors.wording()}
        plan = Plan(messages, changes, len(records) - len(changes), data, wording=wording)
        self.warn_of_effects(plan, roster.rows)
        return plan

    def removals(self, plan: Plan) -> int:
        return sum(change.after == {"is_enrolled": False} for change in plan.changes)

    def apply(self, plan: Plan, reason: str) -> None:
        self.require_same_effects(plan)
        RosterColumn.objects.bulk_create(RosterColumn(name=name) for name in plan.data.get("new_columns", ()))
        StudentResource().write(plan.changes)


def _transfers() -> QuerySet[Any]:
    """By name, since their app lies above this one."""
    return apps.get_model("publication", "Transfer").objects.all()


class NewRoster:
    """Turns a file's rows into records, checking each against the stored roster."""

    def __init__(
        self, stored: Mapping[str, Student], kept: KeptColumns, messages: Messages, overrules_transfers: bool
    ) -> None:
        self.stored, self.messages, self.overrules_transfers = stored, messages, overrules_transfers
        self.kept, self.majors = kept, StoredMajors()
        self.known = Students((number, student.name) for number, student in stored.items())
        self.classes_left = set(
            _transfers().filter(revoked_at=None).values_list("result__student", "from_class")
        )
        self.revoked = set(_transfers().exclude(revoked_at=None).values_list("result__student", "to_major"))
        self.rows: dict[str, RosterRow] = {}
        self.records: dict[str, dict[str, Any]] = {}

    def add(self, row: RosterRow) -> None:
        major = self.majors.stored(row, "major", self.messages)
        if row.faulty or major is None:
            return
        number = self.known.restore(row, self.messages)
        if self.rows.setdefault(number, row) is not row:
            report_repeat(row, self.rows[number], "number", self.messages)
            return
        student = self.stored.get(number)
        cohort = self._cohort(row, student)
        record = {"number": number, "name": row.name, "major_id": major.pk, "cohort": cohort}
        record.update(self._optional_values(row))
        record.update(self._enrolment(row, student))
        if row.origin.kept:
            record["facts"] = self.kept.facts(row, student.facts if student else {}, self.messages)
        if student:
            self._compare(row, student, record)
        self.records[number] = record

    def _cohort(self, row: RosterRow, student: Student | None) -> str:
        if row.cohort is not None:
            return str(row.cohort)
        if "cohort" in row.origin.columns:
            self.messages.error(gettext("This cell is empty. Fill it in, or delete the row."), row, "cohort")
        elif student is None:
            text = gettext(
                "This student is new, and needs a cohort. Add a column 年级 (Cohort), or delete the row."
            )
            self.messages.error(text, row, "number")
        return student.cohort if student else ""

    def _optional_values(self, row: RosterRow) -> dict[str, Any]:
        values = {
            name: getattr(row, field) for field, name in OPTIONAL.items() if field in row.origin.columns
        }
        for field, fault, cell in row.deferred:
            values.pop(field, None)
            text = gettext("This cell is not read, and the stored value stays. %(fault)s") % {"fault": fault}
            self.messages.warning(text, row, field, cell, harmless=True)
        if "subjects" in values:
            values["subjects"] = list(row.subjects)
        if row.gpa is not None and (rounded := row.gpa.quantize(GPA_STEP, ROUND_HALF_UP)) != row.gpa:
            values["gpa"] = rounded
            self.messages.warning(
                gettext("This is rounded to four decimal places."), row, "gpa", harmless=True
            )
        if (row.failed_courses or 0) > MOST_FAILED_COURSES:
            self.messages.error(gettext("This is too many to be a number of courses."), row, "failed_courses")
        return values

    def _enrolment(self, row: RosterRow, student: Student | None) -> dict[str, Any]:
        """Whether the student is on the roster. Only a status brings back one whom a status took off."""
        is_enrolled = means_enrolled(row.status) if row.status else True
        if is_enrolled is None:
            text = gettext(
                "It is not clear whether this status lets a student apply. "
                "Write 在读 (Enrolled) if it does, and 不在籍 (Not enrolled) or 休学 (On leave) if not."
            )
            self.messages.error(text, row, "status")
            return {}
        who = student_label(row.name, row.number)
        if not is_enrolled:
            if not student or student.is_enrolled:
                text = gettext(
                    "With this status the student is off the roster: "
                    "they count in no head count, and can neither apply nor transfer."
                )
                self.messages.warning(text, row, "status", f"{who} {row.status}")
            return {"is_enrolled": False, "status": row.status}
        if student and student.status and not row.status:
            text = gettext(
                "An earlier roster gave this student a status that took them off, and they stay off. "
                "To bring them back, write 在读 (Enrolled) under 学籍状态 (Enrolment status)."
            )
            self.messages.warning(text, row, "number", f"{who} {student.status}")
            return {}
        if student and not student.is_enrolled and not row.status and row.cohort is None:
            text = gettext(
                "This student is off the roster, and stays off: a file without cohorts brings nobody back."
            )
            self.messages.warning(text, row, "number", who, harmless=True)
            return {}
        if student and not student.is_enrolled:
            text = gettext("This student was off the roster, and will be on it again.")
            self.messages.warning(text, row, "number", who)
        elif not row.status and "status" in row.origin.columns:
            text = gettext("No status is given, so the student counts as enrolled.")
            self.messages.warning(text, row, "status", who)
        return {"is_enrolled": True, "status": ""} if student else {}

    def _compare(self, row: RosterRow, student: Student, record: dict[str, Any]) -> None:
        if row.name != student.name:
            if "?" in row.name or "？" in row.name:
                text = gettext("A character of this name was lost in saving, so the stored name is kept.")
                del record["name"]
            else:
                text = gettext(
                    "This number has another name on the roster. Check that it is the same person."
                )
            self.messages.warning(
                text, row, "name", f"{student.name} → {row.name}", harmless="name" not in record
            )
        if self.overrules_transfers:
            return
        if student.major_id != record["major_id"] and (student.pk, record["major_id"]) in self.revoked:
            text = gettext(
                "This student's transfer to this major was revoked, and the file may be older than that. "
                "The stored major, cohort and class are kept; to overwrite them, change the options below."
            )
            self.messages.warning(text, row, "major", f"{student} {row.major}")
            for name in ("major_id", "cohort", "class_name"):
                record.pop(name, None)
        elif student.has_transferred:
            self._keep_transfer(row, student, record)

    def _keep_transfer(self, row: RosterRow, student: Student, record: dict[str, Any]) -> None:
        given = record.get("class_name", student.class_name)
        is_older = student.major_id != record["major_id"] or is_lower(student.cohort, record["cohort"])
        if given != student.class_name and (
            is_older or not given or (student.pk, given) in self.classes_left
        ):
            text = gettext(
                "This student has changed major, and the file does not have their new class. "
                "The stored class is kept; to overwrite it, change the options below."
            )
            self.messages.warning(text, row, "class_name", f"{student} {given}".strip())
            del record["class_name"]
        if student.major_id != record["major_id"]:
            text = gettext(
                "This student has changed major, and the file may be older than that. "
                "The stored major is kept; "
                "to overwrite it, change the options below."
            )
            self.messages.warning(text, row, "major", f"{student} {row.major}")
            del record["major_id"]
        if is_lower(student.cohort, record["cohort"]):
            text = gettext(
                "This student has changed major, and may have dropped a year since the file was made. "
                "The stored cohort is kept; to overwrite it, change the options below."
            )
            self.messages.warning(text, row, "cohort", f"{student} {row.cohort}")
            del record["cohort"]

    def check_logins(self) -> None:
        """The campus sign-in must never be able to take one student for another."""
        logins = {number: student.login_name for number, student in self.stored.items()}
        logins |= {n: record.get("login_name", logins.get(n, "")) for n, record in self.records.items()}
        if not any(logins.values()):
            return
        uses = Counter(
            name for number, login in logins.items() for name in {number.lower(), login.lower()} if name
        )
        for number, row in self.rows.items():
            for field, name in (("number", number), ("login", logins[number])):
                if uses[name.lower()] > 1:
                    text = gettext("Another student has this as their number or login name.")
                    self.messages.error(text, row, field, name)

    def leavers(self, choice: str) -> Iterator[dict[str, Any]]:
        cohorts = {str(row.cohort) for row in self.rows.values()}
        for number, student in self.stored.items():
            if number in self.records or not student.is_enrolled:
                continue
            if choice == "all" or (choice == "cohorts" and student.cohort in cohorts):
                text = gettext("Not in the file, and will be taken off the roster. Their records are kept.")
                self.messages.warning(text, value=student)
                yield {"number": number, "is_enrolled": False}
            elif student.cohort in cohorts:
                self.messages.warning(
                    gettext("Not in the file, but will stay on the roster."), value=student, harmless=True
                )
