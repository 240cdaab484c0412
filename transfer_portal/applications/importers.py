"""The upload of paper applications, and what a change to the roster means for applicants."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications import left_out, paper
from transfer_portal.applications.checks import Admission
from transfer_portal.applications.models import CHOICE_LABELS, Application, choice_keys
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.catalog.lookups import StoredMajors, majors_state
from transfer_portal.catalog.models import Major, Student
from transfer_portal.catalog.watchers import Effect, watches
from transfer_portal.intake.labels import choice_label
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.round_importer import RoundImporter
from transfer_portal.sheets import (
    APPLICATIONS,
    ApplicationRow,
    Messages,
    Reading,
    Students,
    applications_template,
    check_choices,
)
from transfer_portal.sheets.across_rows import report_later_choices, report_repeat
from transfer_portal.sheets.matching import name_key
from transfer_portal.uploads.importer import ColumnHelp, register
from transfer_portal.uploads.plans import Change, Plan, StalePreview

# The values of a change that are the ids of the majors chosen, in order.
CHOICE_IDS = [f"{key}_id" for key in CHOICE_LABELS]
# What a change to each of an applicant's fields means, with the column of the roster that holds it.
DISTURBANCES = {
    "major_id": (
        "major",
        _(
            "An applicant in “%(round)s” will be in another major. "
            "The round cannot go on until that is undone or the application is withdrawn."
        ),
    ),
    "cohort": (
        "cohort",
        _(
            "An applicant in “%(round)s” will be in another cohort. "
            "The application is checked again before the round goes on."
        ),
    ),
    "gpa": (
        "gpa",
        _(
            "The GPA of an applicant in “%(round)s” will change. "
            "Eligibility is checked again before the round goes on. "
            "If a ranking's order would change, its college is asked which GPA counts."
        ),
    ),
    "is_enrolled": (
        "number",
        _(
            "An applicant in “%(round)s” will leave the roster or return to it. "
            "The round cannot go on with an applicant who is off the roster."
        ),
    ),
    **{
        name: (
            name,
            _(
                "What the eligibility rules read about an applicant in “%(round)s” will change. "
                "The application is checked again before the round goes on."
            ),
        )
        for name in ("category", "failed_courses", "subjects", "has_transferred")
    },
}


@register
class PaperApplicationsImporter(RoundImporter):
    kind, sheet_kind = "applications", APPLICATIONS
    title = _("Upload paper applications")
    intro = _(
        "Each row is checked against the roster and the eligibility rules, as an online application is. "
        "Applications that are not in the file stay as they are."
    )
    hints = {
        "number": _("Format the column as text, so that leading zeros stay."),
        "name": _("It must agree with the roster."),
        "from_major": _("It must agree with the roster."),
        "to_major": _("Its full name or its code."),
        "statement": "",
        "accepts_lower_year": _("Yes or no."),
    }
    labelled_by = (Application,)
    preview_template = "applications/left_out.html"
    reason_help = _("Applications are closed, so say why these are entered. It is kept in the audit log.")

    def authorise(self) -> None:
        super().authorise()
        self.hints = hints = dict(self.hints)
        if self.routes:
            hints["route"] = _("Left empty, it is the ordinary one.")
        if self.round.has_plan_table:
            hints["accepts_lower_year"] = _(
                "Yes or no. Without this column, applying to a plan that states a lower cohort counts as yes."
            )

    @property
    def columns(self) -> list[ColumnHelp]:
        columns = super().columns
        if self.round.has_several_choices:
            at = list(self.hints).index("to_major")
            later = [
                ColumnHelp(choice_label(position), _("May be empty, if those after it are too."))
                for position in range(2, self.round.max_choices + 1)
            ]
            columns[at : at + 1] = [columns[at]._replace(header=choice_label(1)), *later]
        return columns

    @cached_property
    def routes(self) -> dict[str, str]:
        """The round's named routes, by the key under which a cell finds them."""
        return {
            name_key(route): route
            for route in self.round.plans.exclude(route="").values_list("route", flat=True)
        }

    def obstacle(self) -> str:
        return paper.stage_obstacle(self.round)

    def option_fields(self, plan: Plan | None) -> dict[str, forms.Field]:
        """Offered only once the preview has said who is not eligible."""
        if not (plan and plan.data.get("ineligible")):
            return {}
        label = gettext("Go on without the rows that are not eligible (%(count)s)")
        field = forms.BooleanField(
            label=label % {"count": plan.data["ineligible"]},
            help_text=gettext("The next preview lists each of them. Any other error must still be mended."),
            required=False,
        )
        return {left_out.OPTION: field}

    def back_url(self) -> str:
        return reverse("applications:list", args=[self.round_id])

    def template(self) -> bytes:
        majors = StoredMajors().wording()
        entered = (
            self.round.applications.standing().with_choices().filter(on_paper=True).select_related("student")
        )
        rows = (
            {
                "number": application.student.number,
                "name": application.student.name,
                "from_major": majors[str(application.home_major_id)],
                "choices": [majors[str(major.pk)] for major in application.majors],
                **({"route": application.route or gettext("Ordinary")} if self.routes else {}),
            }
            for application in entered.order_by("student__number")
        )
        return applications_template(rows, self.round.max_choices)

    def state(self) -> object:
        """Not the applications: other students go on applying. `apply` checks those that the file names."""
        return [self.round.revision, self.round.takes_applications, majors_state()]

    def plan(self, reading: Reading[ApplicationRow], options: Mapping[str, Any]) -> Plan:
        messages, majors = reading.messages, StoredMajors()
        rows = _by_number(reading.rows, messages)
        students = Student.objects.select_related("major").in_bulk(rows, field_name="number")
        ids = [student.pk for student in students.values()]
        seen = self._seen(ids)
        admission = Admission(self.round, students.values())
        plan = Plan(messages, needs_reason=not self.round.takes_applications, data={"ids": ids, "seen": seen})
        ineligible = []
        if not self.round.has_several_choices:
            _report_later_choices(rows.values(), self.round.has_plan_table, messages)
        if self.routes and rows and not any("route" in row.origin.columns for row in rows.values()):
            messages.warning(
                gettext("There is no column 申请类别 (Route), so every application is taken to be ordinary.")
            )
        for number, row in rows.items():
            home = majors.stored(row, "from_major", messages)
            codes = check_choices(row, None, majors, messages, self.round.max_choices)
            if home and codes and not row.faulty:
                chosen = [majors.by_code[code] for code in codes]
                student = students[number]
                answers = self._answers(row, student, chosen, admission, messages)
                if causes := _add(plan, row, student, home, answers, admission):
                    ineligible.append(left_out.Ineligible(row, student, answers, causes))
        left_out.report(plan, ineligible, admission, goes_on=bool(options.get(left_out.OPTION)))
        keys = {key for change in plan.changes for key in change.after if key.endswith("_id")}
        plan.wording = dict.fromkeys(sorted(keys), majors.wording())
        if plan.changes and (warning := paper.stage_warning(self.round)):
            messages.warning(warning)
        return plan

    def apply(self, plan: Plan, reason: str) -> None:
        if self._seen(plan.data["ids"]) != plan.data["seen"]:
            raise StalePreview
        students = Student.objects.select_related("major").in_bulk(plan.data["ids"])
        majors = Major.objects.in_bulk()
        entered = []
        for change in plan.changes:
            after = change.after
            chosen = [majors[after[key]] for key in CHOICE_IDS if after.get(key)]
            answers = Answers(
                chosen, after["statement"], after["accepts_lower_year"], route=after.get("route", "")
            )
            entered.append((students[change.key], answers))
        admission = Admission(self.round, students.values())
        if any(admission.obstacles(student, *answers.request) for student, answers in entered):
            raise StalePreview
        for one in left_out.of(plan):
            request = [majors[pk] for pk in one["major_ids"]], one["route"], one["accepts_lower_year"]
            if not admission.obstacles(students[one["student_id"]], *request):
                raise StalePreview
        enter_paper_applications(self.actor, self.round, entered, reason=reason)

    def _answers(
        self,
        row: ApplicationRow,
        student: Student,
        chosen: list[Major],
        admission: Admission,
        messages: Messages,
    ) -> Answers:
        if not self.round.has_plan_table:
            return Answers(chosen, row.statement, bool(row.accepts_lower_year))
        messages.add_deferred(row, "cohort", "route")
        if row.cohort and str(row.cohort) != student.cohort:
            text = gettext(
                "The roster has this student in the cohort %(cohort)s. Correct the file or the roster."
            )
            messages.error(text % {"cohort": student.cohort}, row, "cohort")
        route, accepts = self.routes.get(name_key(row.route), row.route), bool(row.accepts_lower_year)
        if route and route not in self.routes.values():
            text = gettext("No plan has this route. Leave it empty for the ordinary one, or correct it.")
            messages.error(text, row, "route")
        if "accepts_lower_year" not in row.origin.columns:
            plans = (admission.plan_for(student, major, route) for major in chosen)
            accepts = any(plan and plan.terms.drops_a_year(student.cohort) for plan in plans)
        return Answers(chosen, row.statement, accepts, route=route)

    def _seen(self, ids: Collection[int]) -> list[list[Any]]:
        versions = dict(self.round.applications.values_list("student", "version"))
        students = Student.objects.only("name", "major").in_bulk(ids)
        return [[pk, one.name, one.major_id, versions.get(pk)] for pk, one in sorted(students.items())]


def _report_later_choices(rows: Iterable[ApplicationRow], has_plans: bool, messages: Messages) -> None:
    if has_plans:
        text = gettext(
            "Only one choice is allowed in this round. To go by first choices, delete this column. "
            "To take them all, first allow several choices in the round's settings."
        )
    else:
        text = gettext(
            "This column is not read: this round takes only first choices. "
            "To take them all, first allow several choices in the round's settings."
        )
    report_later_choices(rows, has_plans, messages, text)


def _by_number(rows: list[ApplicationRow], messages: Messages) -> dict[str, ApplicationRow]:
    known = Students(Student.objects.order_by().values_list("number", "name"))
    found: dict[str, ApplicationRow] = {}
    for row in rows:
        number = known.find(row, messages)
        if number and found.setdefault(number, row) is not row:
            report_repeat(row, found[number], "number", messages)
    return found


def _add(
    plan: Plan, row: ApplicationRow, student: Student, home: Major, answers: Answers, admission: Admission
) -> list[str]:
    """Add the row's change to the plan, or else return why the student cannot apply as it asks."""
    messages, existing = plan.messages, admission.existing.get(student.pk)
    if existing and existing.stands_for(answers.majors, answers.route):
        plan.unchanged += 1
        if row.statement not in ("", existing.statement) or row.accepts_lower_year not in (
            None,
            existing.accepts_lower_year,
        ):
            messages.warning(paper.already_applied(existing), row, "number", student, harmless=True)
        return []
    if home.pk != student.major_id:
        text = gettext("The roster has this student in %(major)s. Correct the file or the roster.")
        messages.error(text % {"major": student.major}, row, "from_major")
    if obstacles := admission.obstacles(student, *answers.request):
        return obstacles
    if existing:
        messages.warning(paper.replacement_warning(admission.round, existing), row, "number", student)
    plan.changes.append(_change(admission.round, student, existing, answers))
    return []


def _change(round: Round, student: Student, existing: Application | None, answers: Answers) -> Change:
    keys = choice_keys(round, max(round.max_choices, len(existing.majors) if existing else 0))
    names = ["statement", "accepts_lower_year"]
    if answers.route or (existing and existing.route):
        names.append("route")

    def values(home_id: int, form: Application | Answers) -> dict[str, Any]:
        chosen = zip_longest((f"{key}_id" for key in keys), (major.pk for major in form.majors))
        return {"home_major_id": home_id, **dict(chosen), **{name: getattr(form, name) for name in names}}

    before = values(existing.home_major_id, existing) if existing and existing.is_standing else None
    return Change(student.pk, str(student), before, values(student.major_id, answers))


@watches(Student)
def applicants_change(changes: Sequence[Change]) -> Iterator[Effect]:
    altered = {change.key: change for change in changes if change.before}
    live = Application.objects.filter(is_live=True).select_related("round", "student").defer("statement")
    for application in live.order_by("student__number") if altered else ():
        if change := altered.get(application.student.number):
            for name in change.after:
                if name in DISTURBANCES:
                    field, text = DISTURBANCES[name]
                    yield Effect(
                        text % {"round": application.round}, str(application.student), change.key, field
                    )


@watches(Student)
def transfers_undone(changes: Sequence[Change]) -> Iterator[Effect]:
    moved = {
        change.key: change.after["major_id"] for change in changes if "major_id" in (change.before or ())
    }
    finished = Application.objects.standing().filter(is_live=False, student__has_transferred=True)
    text = gettext("This undoes a transfer that became final in “%(round)s”.")
    for application in (
        finished.with_choices().select_related("round", "student").order_by("pk") if moved else ()
    ):
        student = application.student
        if (
            any(choice.major_id == student.major_id for choice in application.choices.all())
            and moved.get(student.number) == application.home_major_id
        ):
            yield Effect(text % {"round": application.round}, str(student), student.number, "major")
