"""What the portal holds about one student, as one sheet for each kind of record."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application, Version
from transfer_portal.applications.wording import choice_names
from transfer_portal.assessments.causes import worded
from transfer_portal.assessments.models import Mark, Placement, Shortlist
from transfer_portal.audit.access import EVENT_LABELS
from transfer_portal.audit.log import ACTION_LABELS
from transfer_portal.audit.models import Access, Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.core.evidence import Evidence
from transfer_portal.publication.models import ChoiceResult, Objection, Transfer
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.models import Exemption, Stage
from transfer_portal.sheets import Sheet

Record = TypeVar("Record")
# From a file's record to what the sheet says of it.
FileNamer = Callable[[Evidence], str]


def sheets_about(student: Student, name_file: FileNamer) -> list[Sheet]:
    """The kinds of record that the student has none of are left out."""
    sheets = [*_roster(student), *_handed_in(student, name_file), *_judged(student), *_logged(student)]
    return [sheet for sheet in sheets if sheet.rows]


def _roster(student: Student) -> Iterator[Sheet]:
    account = User.objects.filter(student=student).first()
    held = [
        (_("Student number"), student.number),
        (_("Name"), student.name),
        (_("College"), student.major.college),
        (_("Major"), student.major),
        (_("Cohort"), student.cohort),
        (_("Class"), student.class_name),
        (_("Gender"), student.gender),
        (_("Phone"), student.phone),
        (_("GPA"), student.gpa),
        (_("E-mail"), student.email or (account.email if account else "")),
        (_("Login name"), student.login_name),
        (_("Admission category"), student.category),
        (_("Failed courses"), student.failed_courses),
        (_("Entrance-exam subjects"), ", ".join(student.subjects)),
        (_("Has changed major before"), student.has_transferred),
        (_("On the roster"), student.is_enrolled),
        (_("Enrolment status"), student.status),
        *student.facts.items(),
    ]
    yield Sheet(_("Roster"), [_("Item"), _("Content")], held)
    yield _sheet(
        _("Course marks"),
        student.course_marks.order_by("pk"),
        lambda one: {
            _("Course code"): one.code,
            _("Course"): one.course,
            _("Term"): one.term,
            _("Kind of attempt"): one.attempt,
            _("Course mark"): one.mark,
        },
    )


def _handed_in(student: Student, name_file: FileNamer) -> Iterator[Sheet]:
    """What the student sent, and the decisions that they have been told of."""
    applications = Application.objects.filter(student=student)

    def files(evidence: list[Evidence]) -> str:
        return "\n".join(map(name_file, evidence))

    yield _sheet(
        _("Applications"),
        Version.objects.filter(application__in=applications).order_by("application", "number"),
        lambda one: {
            _("Round"): one.application.round,
            _("Receipt code"): one.application.code,
            _("Version"): one.number,
            _("Time"): one.at,
            _("Status"): one.get_status_display(),
            _("Current major"): one.application.home_major,
            _("Applied major"): choice_names(one.majors),
            _("Route"): one.route,
            _("Accepts dropping a year"): one.accepts_lower_year,
            _("Phone"): one.phone,
            _("Statement"): one.statement,
            _("Answers to questions"): _pairs(one.replies),
            _("Evidence"): files(one.evidence),
        },
    )
    yield _sheet(
        _("Exemptions"),
        Exemption.objects.filter(student=student).order_by("pk"),
        lambda one: {_("Round"): one.round, _("Reason"): one.reason},
    )
    yield _sheet(
        _("Review"),
        Review.objects.filter(application__in=applications),
        lambda one: {
            _("Round"): one.application.round,
            _("Applied major"): one.plan,
            _("Time"): one.at,
            _("Review"): one.get_decision_display(),
            _("Reason"): one.reason,
            _("Evidence"): files(one.supplied),
        },
    )
    yield _sheet(
        _("Results"),
        ChoiceResult.objects.filter(result__student=student).order_by("result", "position"),
        lambda one: {
            _("Round"): one.result.announcement.round,
            _("Version"): one.result.announcement.version,
            _("Applied major"): one.plan,
            _("Transfer-out rank"): one.result.out_rank,
            _("Transfer-in rank"): one.in_rank,
            _("On the list of transfers"): one.is_obtained,
            _("Cohort joined"): one.result.to_cohort if one.is_obtained else "",
        },
    )
    yield _sheet(
        _("Transfers"),
        Transfer.objects.filter(result__student=student).order_by("pk"),
        lambda one: {
            _("Round"): one.round,
            _("Former major"): one.from_major,
            _("Former cohort"): one.from_cohort,
            _("Former class"): one.from_class,
            _("New major"): one.to_major,
            _("Cohort joined"): one.to_cohort,
            _("New class"): one.new_class,
            _("Reported at"): one.reported_at,
            _("Revoked at"): one.revoked_at,
            _("Why it was revoked"): one.get_revocation_cause_display(),
            _("Reason"): one.revocation_reason,
        },
    )
    yield _sheet(
        _("Objections"),
        Objection.objects.filter(raised_by__student=student),
        lambda one: {
            _("Round"): one.round,
            _("Time"): one.raised_at,
            _("Concerning"): one,
            _("Content"): one.text,
            _("Evidence"): files(one.evidence),
            _("Status"): one.status_label,
            _("Answer"): one.answer,
        },
    )
    yield _sheet(
        _("Notices"),
        student.notices.order_by("pk"),
        lambda one: {_("Time"): one.created_at, _("Subject line"): one.title, _("Content"): one.body},
    )


def _judged(student: Student) -> Iterator[Sheet]:
    """Colleges' marks and lists. Those of an unfinished round would tell one student before the others."""
    finished = Application.objects.filter(student=student, round__stage__in=[Stage.FINAL, Stage.ARCHIVED])
    yield _sheet(
        _("Sittings"),
        Placement.objects.filter(application__in=finished).order_by("sitting__starts_at"),
        lambda one: {
            _("Round"): one.application.round,
            _("Step"): one.step,
            _("Starts"): one.sitting.starts_at,
            _("Room"): one.sitting.room,
            _("Order in the sitting"): one.number,
        },
    )
    yield _sheet(
        _("Shortlists"),
        Shortlist.objects.filter(applications__in=finished).order_by("pk"),
        lambda one: {_("Round"): one.plan.round, _("Applied major"): one.plan, _("Step"): one.step},
    )
    yield _sheet(
        _("Assessment marks"),
        Mark.objects.filter(application__in=finished),
        lambda one: {
            _("Round"): one.application.round,
            _("Step"): one.step,
            _("Assessor"): one.seat or None,
            _("Time"): one.at,
            _("Status"): one.get_kind_display(),
            _("Score"): as_number(as_text(one.value)),
            _("Reason"): one.reason,
            _("Corrected later"): not one.is_latest,
        },
    )
    yield _sheet(
        _("Rankings"),
        RankingEntry.objects.filter(application__in=finished).order_by("pk"),
        lambda one: {
            _("Round"): one.application.round,
            _("Concerning"): one.ranking_list,
            _("Rank"): one.position,
            _("Total"): as_number(one.total),
            _("Parts of the total"): _pairs(one.marks.get("parts", {})),
            _("GPA that separated a tie"): as_number(one.tie_gpa),
            _("Reason for exclusion"): worded(one.exclusion),
            _("Note"): one.marks.get("note"),
        },
    )


def _logged(student: Student) -> Iterator[Sheet]:
    """Without the entries' values, which may be about other students too."""
    logins = User.objects.filter(student=student).values("username")
    about = Q(actor_login__in=logins)
    for kind, ids in {
        "catalog.student": [student.pk],
        "applications.application": student.applications.values_list("pk", flat=True),
    }.items():
        about |= Q(subject_type=kind, subject_id__in=[str(pk) for pk in ids])
    yield _sheet(
        _("Audit log"),
        Entry.objects.filter(about).order_by("pk"),
        lambda one: {_("Time"): one.at, _("Action"): ACTION_LABELS.get(one.action, one.action)},
    )
    yield _sheet(
        _("Access log"),
        Access.objects.filter(actor_login__in=logins).order_by("pk"),
        lambda one: {
            _("Time"): one.at,
            _("Event"): EVENT_LABELS.get(one.event, one.event),
            _("IP address"): one.address,
        },
    )


def _sheet(name: str, records: Iterable[Record], cells: Callable[[Record], Mapping[str, object]]) -> Sheet:
    rows = [cells(record) for record in records]
    header = list(rows[0]) if rows else []
    return Sheet(name, header, [[_local(value) for value in row.values()] for row in rows])


def _local(value: object) -> object:
    return timezone.localtime(value) if isinstance(value, datetime) else value


def _pairs(values: Mapping[str, Any]) -> str:
    return "\n".join(f"{name}: {value}" for name, value in values.items())
