from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.access import names_for
from transfer_portal.applications.checks import Admission, missing_evidence, timing_obstacle
from transfer_portal.applications.materials import (
    Asked,
    evidence_among,
    missing_material,
    missing_reply,
    replies_among,
)
from transfer_portal.applications.models import Application, Choice, Version, choice_keys
from transfer_portal.applications.paper import already_applied, stage_obstacle
from transfer_portal.applications.receipts import send_receipts
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core import storage
from transfer_portal.core.evidence import Evidence, digests_of, without_repeats
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.terms import is_lower
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Round
from transfer_portal.rounds.stages import before_input_changes

SUBMITTED = Action("application.submit", _("Submitted an application"))
CHANGED = Action("application.change", _("Changed an application"))
WITHDRAWN = Action("application.withdraw", _("Withdrew an application"))
SUPPLEMENTED = Action("application.supplement", _("Added material to an application"))
LOGGED = ["home_major", "route", "accepts_lower_year", "status", "statement", "version"]


@dataclass(frozen=True)
class Answers:
    """What a student fills in. `majors` are their choices, best first; the rest holds for all of them."""

    majors: list[Major]
    statement: str = ""
    accepts_lower_year: bool = False
    evidence: list[Evidence] = field(default_factory=list)
    route: str = ""
    phone: str = ""
    # The answers to the plans' questions, by question.
    replies: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, application: Application) -> "Answers":
        latest = application.versions.get(number=application.version)
        return cls(
            latest.majors,
            latest.statement,
            latest.accepts_lower_year,
            latest.evidence,
            latest.route,
            latest.phone,
            latest.replies,
        )

    @property
    def request(self) -> tuple[list[Major], str, bool]:
        """What decides whether the plans take the application."""
        return self.majors, self.route, self.accepts_lower_year


@transaction.atomic
def submit(actor: User, round: Round, answers: Answers, *, version: int = 0) -> Application:
    """Make or change the student's own application. `version` is the one they saw: 0 for none."""
    require(actor, Role.STUDENT)
    round = lock_round(round.pk, shared=True)
    student = _lock_student(actor)
    admission = Admission(round, [student], only=answers.majors)
    existing = admission.existing.get(student.pk)
    if existing and existing.is_standing and Answers.of(existing) == answers:
        return existing
    if late := timing_obstacle(round):
        raise Refusal(late)
    require_revision(version, existing.version if existing else 0)
    if obstacles := admission.obstacles(student, *answers.request):
        raise Refusal(*obstacles)
    if missing := missing_evidence(answers.route, answers.evidence):
        raise Refusal(missing, field="evidence")
    if lacking := Asked.by(_plans(admission, student, answers)).lacking(answers.evidence, answers.replies):
        raise Refusal(*map(missing_material, lacking.materials), *map(missing_reply, lacking.questions))
    storage.settle(actor, digests_of(answers.evidence))
    application = _write(actor, admission, student, answers)
    send_receipts(round, [application])
    return application


@transaction.atomic
def withdraw(actor: User, round: Round) -> None:
    require(actor, Role.STUDENT)
    round = lock_round(round.pk, shared=True)
    student = _lock_student(actor)
    if late := timing_obstacle(round):
        raise Refusal(late)
    for application in round.applications.standing().filter(student=student):
        _withdraw(actor, application, "")
        send_receipts(round, [application])


@transaction.atomic
def withdraw_late(actor: User, application: Application, reason: str) -> None:
    """An officer withdraws for the student, at any time until the round is final."""
    require(actor, Role.OFFICER)
    round = lock_round(application.round_id)
    application = round.applications.get(pk=application.pk)
    if application.is_standing:
        require_reason(reason)
        before_input_changes(actor, round, reason)
        _withdraw(actor, application, reason)
        send_receipts(round, [application], by_office=True)


@transaction.atomic
def enter_paper_applications(
    actor: User, round: Round, forms: Sequence[tuple[Student, Answers]], *, reason: str = ""
) -> int:
    """Enter all of them or none, and return how many changed. After the deadline it needs a reason.

    A form that repeats the student's choices changes nothing, so it never erases an online statement.
    The office has seen the materials on paper, so none is required here.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if obstacle := stage_obstacle(round):
        raise Refusal(obstacle)
    ids = [student.pk for student, _answers in forms]
    if len(set(ids)) < len(ids):
        raise Refusal(gettext("A student can have only one application."))
    students = Student.objects.select_for_update(no_key=True).in_bulk(ids)
    admission = Admission(round, students.values())
    written, faults = [], []
    for student, answers in ((students[given.pk], answers) for given, answers in forms):
        existing = admission.existing.get(student.pk)
        if existing and existing.stands_for(answers.majors, answers.route):
            continue
        if obstacles := admission.obstacles(student, *answers.request):
            about = gettext("%(student)s: %(text)s") if len(forms) > 1 else "%(text)s"
            faults += [about % {"student": student, "text": obstacle} for obstacle in obstacles]
        else:
            whole = _with_online_answers(admission, student, answers)
            written.append(_write(actor, admission, student, whole, on_paper=True, reason=reason))
    if faults:
        raise Refusal(*faults)
    if written and not round.takes_applications:
        require_reason(reason)
    send_receipts(round, written, by_office=True)
    return len(written)


@transaction.atomic
def enter_paper_application(
    actor: User, round: Round, student: Student, answers: Answers, *, version: int, reason: str = ""
) -> Application:
    """Enter one. `version` is that of the student's application as the office saw it: 0 for none."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    existing = round.applications.with_choices().filter(student=student).first()
    if existing and existing.stands_for(answers.majors, answers.route):
        if existing.on_paper and existing.version == version + 1:
            return existing
        raise Refusal(already_applied(existing))
    require_revision(version, existing.version if existing else 0)
    enter_paper_applications(actor, round, [(student, answers)], reason=reason)
    return round.applications.get(student=student)


def supplement(actor: User, application: Application, evidence: list[Evidence]) -> None:
    """Add evidence, even after the deadline. The caller holds the locks and checks that it is due."""
    before, answers = values_of(application, ["version"]), Answers.of(application)
    latest, asked = application.versions.get(number=application.version), {}
    added = {file.get("material") for file in evidence}
    for plan in (choice.plan for choice in application.choices.select_related("plan")):
        newly = added.intersection(Asked.by([plan]).materials)
        asked[str(plan.pk)] = sorted({*names_for(latest, plan), *filter(None, newly)})
    answers = replace(answers, evidence=without_repeats(answers.evidence + evidence))
    _save_version(application, answers, asked, is_supplement=True)
    after = values_of(application, ["version"])
    SUPPLEMENTED.record(actor, application, round_id=application.round_id, before=before, after=after)


def _lock_student(actor: User) -> Student:
    """Lock the student's row, which keeps their own submissions apart across all rounds."""
    return Student.objects.select_for_update(no_key=True).get(pk=actor.student_id or 0)


def _plans(admission: Admission, student: Student, answers: Answers) -> list[AdmissionPlan]:
    return [plan for major in answers.majors if (plan := admission.plan_for(student, major, answers.route))]


def _with_online_answers(admission: Admission, student: Student, paper: Answers) -> Answers:
    """Keep what a sheet cannot hold: the phone, and the materials and answers that the new plans ask for."""
    if not (existing := admission.existing.get(student.pk)):
        return paper
    online, names = Answers.of(existing), Asked.by(_plans(admission, student, paper)).names
    materials = [file for file in evidence_among(online.evidence, names) if file.get("material")]
    return replace(
        paper,
        phone=paper.phone or online.phone,
        evidence=without_repeats(materials + paper.evidence),
        replies=replies_among(online.replies, names) | paper.replies,
    )


def _write(
    actor: User,
    admission: Admission,
    student: Student,
    answers: Answers,
    *,
    on_paper: bool = False,
    reason: str = "",
) -> Application:
    application = admission.existing.get(student.pk) or Application(round=admission.round)
    before = _logged(admission.round, application, application.choices.all()) if application.pk else {}
    application.student, application.home_major = student, student.major
    application.cohort, application.route = student.cohort, answers.route
    application.statement, application.accepts_lower_year = answers.statement, answers.accepts_lower_year
    application.status, application.is_live = Application.Status.SUBMITTED, True
    application.on_paper, application.phone = on_paper, answers.phone
    plans = _plans(admission, student, answers)
    _save_version(application, answers, {str(plan.pk): Asked.by([plan]).names for plan in plans})
    choices = _choose(application, answers.majors, plans)
    after = _logged(admission.round, application, choices)
    if before:
        before, after = differences(before, after)
    action = CHANGED if application.version > 1 else SUBMITTED
    action.record(
        actor, application, round_id=application.round_id, before=before, after=after, reason=reason
    )
    return application


def _logged(round: Round, application: Application, choices: Iterable[Choice]) -> dict[str, Any]:
    names = [values_of(choice, ["major"])["major"] for choice in choices]
    return dict(zip(choice_keys(round, len(names)), names, strict=True)) | values_of(application, LOGGED)


def _choose(
    application: Application, majors: Sequence[Major], plans: Sequence[AdmissionPlan]
) -> list[Choice]:
    """Replace the choices. A cohort that a college has set stays with its plan, if the student consents."""
    cohorts = {}
    if application.version > 1:
        cohorts = {
            choice.plan_id: choice.to_cohort
            for choice in application.choices.all()
            if application.accepts_lower_year or not is_lower(choice.to_cohort, application.cohort)
        }
        application.choices.all().delete()
        application.refresh_from_db(fields=["choices"])
    return Choice.objects.bulk_create(
        Choice(
            application=application,
            position=position,
            plan=plan,
            major=major,
            to_cohort=cohorts.get(plan.pk, ""),
        )
        for position, (major, plan) in enumerate(zip(majors, plans, strict=True), 1)
    )


def _withdraw(actor: User, application: Application, reason: str) -> None:
    before = values_of(application, ["status"])
    application.status, application.is_live = Application.Status.WITHDRAWN, False
    _save_version(application, Answers.of(application), {})
    after = values_of(application, ["status"])
    WITHDRAWN.record(
        actor, application, round_id=application.round_id, before=before, after=after, reason=reason
    )


def _save_version(
    application: Application, answers: Answers, asked: dict[str, list[str]], *, is_supplement: bool = False
) -> None:
    if application.pk:
        application.version += 1
        application.updated_at = timezone.now()
    application.save()
    Version.objects.create(
        application=application,
        number=application.version,
        at=application.updated_at,
        status=application.status,
        major_ids=[major.pk for major in answers.majors],
        route=application.route,
        statement=application.statement,
        accepts_lower_year=application.accepts_lower_year,
        phone=application.phone,
        evidence=answers.evidence,
        replies=answers.replies,
        asked=asked,
        is_supplement=is_supplement,
    )
