"""What each role should do next in a round, and by when."""

from dataclasses import dataclass, replace
from datetime import datetime

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.applications.checks import Admission, timing_obstacle
from transfer_portal.applications.models import Application
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Student
from transfer_portal.intake.terms import Leaving
from transfer_portal.publication.models import ChoiceResult
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.rankings.progress import by_college
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.readiness import colleges_with_work
from transfer_portal.rounds.stages import blockers


@dataclass(frozen=True)
class NextStep:
    round: Round
    text: str
    button: str = ""
    route: str = ""
    due: datetime | None = None
    for_objections: bool = False

    @property
    def url(self) -> str:
        return reverse(self.route, args=[self.round.pk])


def _objection_deadline(round: Round) -> datetime | None:
    latest = round.announcements.first()
    return latest.closes_at if latest and latest.period_is_running else None


def for_student(round: Round, student: Student) -> NextStep:
    admission = Admission(round, [student])
    application = admission.existing.get(student.pk)
    if application and application.is_standing:
        return _applicants_step(round, application)
    stops = timing_obstacle(round) or " ".join(admission.student_obstacles(student))
    if not stops:
        text = _("Applications are open. You may apply to one other major.")
        if round.has_several_choices:
            text = _(
                "Applications are open. You may list up to %(most)s other majors, in the order you want them."
            )
            text %= {"most": round.max_choices}
        if not round.has_only_quotas:
            text = f"{text} {_on_leaving(round, student)}"
        if application:
            text = _("Your application is withdrawn. You can apply again until the deadline.")
        return NextStep(round, text, _("Choose a major"), "applications:choose", round.apply_deadline)
    if application and not round.takes_applications:
        text = _("Your application is withdrawn, so this round does not change your major.")
        return NextStep(round, text, _("My application"), "applications:receipt")
    if not round.takes_applications and round.announcements.exists():
        return _read_the_lists(round)
    button = _("Timetable, plans and rules") if round.has_plan_table else _("Timetable, quotas and rules")
    return NextStep(round, stops, button, "desks:public_round")


def _on_leaving(round: Round, student: Student) -> str:
    sentences: dict[str, str] = {
        Leaving.FREE: _("You need no approval from your own college."),
        Leaving.APPROVAL: _("Your own college must approve your leaving."),
        Leaving.RANKED: _("Your own college ranks those who want to leave, and their number is limited."),
    }
    return sentences[round.leaving_by_major().get(student.major_id, round.leaving)]


def _applicants_step(round: Round, application: Application) -> NextStep:
    names = Names(round)
    majors = [*map(names.major, application.majors)]
    values = {"major": choice_names(majors)}
    if round.takes_applications:
        text = _("You have applied to %(major)s. You can still change or withdraw your application.") % values
        return NextStep(round, text, _("My application"), "applications:receipt", round.apply_deadline)
    announced = ChoiceResult.objects.filter(
        result__announcement=round.announcements.first(), result__student=application.student_id
    )
    # An application may have been entered or changed during a correction.
    if [*announced.values_list("major", flat=True)] != [major.pk for major in majors]:
        text = (
            _("You have applied to %(major)s. You will get a notice when the lists are announced.") % values
        )
        return NextStep(round, text, _("My application"), "applications:receipt")
    if round.is_closed:
        text = _("The result of your application to %(major)s is final.")
    elif round.objections.open().filter(withdraws=application).exists():
        text = _("You have asked to give up your transfer, and the office has not answered yet.")
    elif round.stage != Stage.ANNOUNCED:
        text = _(
            "These lists are being corrected, and your result may change. You will get a notice if it does."
        )
    else:
        text = _("The result of your application to %(major)s is out.")
    due = _objection_deadline(round)
    return NextStep(
        round, text % values, _("See my result"), "publication:my_result", due, for_objections=True
    )


def _read_the_lists(round: Round) -> NextStep:
    text, due = _("The lists are announced."), _objection_deadline(round)
    return NextStep(round, text, _("See the announced lists"), "publication:latest", due, for_objections=True)


def for_college(round: Round, user: User) -> NextStep:
    if round.stage not in (Stage.APPLYING, Stage.RANKING, Stage.ALLOCATING):
        return _read_the_lists(round)
    if round.has_plan_table and not colleges_with_work(round).filter(pk__in=user.college_ids).exists():
        return NextStep(round, _("Your college has no plan in this round, so it has nothing to do."))
    button, route = _("Open my college's lists"), "rankings:desk"
    rules = set(round.quotas.filter(major__college__in=user.college_ids).values_list("leaving", flat=True))
    approves = Leaving.APPROVAL in {rule or round.leaving for rule in rules}
    if round.stage == Stage.APPLYING:
        text = _(
            "Students are applying. You can read their applications now, and rank them after the deadline."
        )
        if approves:
            text = _(
                "Students are applying. After the deadline you approve or refuse those who want to leave, "
                "and rank those who want to join."
            )
        return NextStep(round, text, button, route)
    if waiting := sum(one.lists - one.signed_off for one in by_college(round, user.college_ids)):
        text = _("Rank your applicants and sign the lists off. Lists still to do: %(count)s.")
        if approves:
            text = _(
                "Approve or refuse those who want to leave, rank those who want to join, "
                "and sign the lists off. Lists still to do: %(count)s."
            )
        due = round.ranking_deadline if round.stage == Stage.RANKING else None
        return NextStep(round, text % {"count": waiting}, button, route, due)
    return NextStep(round, _("All your lists are signed off. There is nothing more to do."), button, route)


def for_office(round: Round, user: User) -> NextStep:
    """Where the next step is another role's, it is said without a button."""
    step, is_officers = _office_step(round)
    if is_officers is None or (user.is_officer if is_officers else user.is_administrator):
        return step
    whose = _("This step is an officer's.") if is_officers else _("This step is an administrator's.")
    return replace(step, text=f"{step.text} {whose}", button="", route="")


def _office_step(round: Round) -> tuple[NextStep, bool | None]:
    """The step, and whether an officer (True), an administrator (False) or either (None) takes it."""
    if round.stage == Stage.DRAFT and round.has_plan_table:
        text = _("Set the plans and any eligibility rules, then open the round.")
        if round.ranks_leavers:
            text = _(
                "Set the plans, how many may leave each major and any eligibility rules, then open the round."
            )
        return NextStep(round, text, _("Set the plans"), "rounds:plans"), True
    if round.stage == Stage.DRAFT:
        text = _("Set the quotas and any eligibility rules, then open the round.")
        return NextStep(round, text, _("Set the quotas"), "rounds:quotas"), True
    if round.stage == Stage.APPLYING:
        if timezone.now() < round.apply_deadline:
            text = timing_obstacle(round) or _("Students are applying.")
            return NextStep(
                round, text, _("See the applications"), "applications:list", round.apply_deadline
            ), None
        text = _("The application deadline has passed. Hand the round over to the colleges.")
        return NextStep(round, text, _("Close applications and start ranking"), "rounds:close"), True
    if count := round.objections.open().count():
        text = _("Objections and requests to withdraw that await an answer: %(count)s.") % {"count": count}
        return NextStep(round, text, _("See the objections"), "publication:queue"), True
    if round.stage in (Stage.RANKING, Stage.ALLOCATING):
        return _allocation_step(round)
    if round.stage == Stage.ANNOUNCED:
        if found := blockers(round, Stage.FINAL):
            text = " ".join(
                [_("The lists are announced, and no objection is waiting."), *(b.text for b in found)]
            )
            return NextStep(round, text, _("Go to the announcement"), "publication:manage"), None
        text = _("The objection period is over and nothing is open. The round can be made final.")
        return NextStep(round, text, _("Go to the announcement"), "publication:manage"), False
    text = _("The round is over. The final list for the student information system is ready.")
    return NextStep(round, text, _("Get the final list"), "publication:manage"), None


def _allocation_step(round: Round) -> tuple[NextStep, bool | None]:
    if waiting := sum(not one.is_done for one in by_college(round)):
        text = _("Colleges are ranking. Colleges still to sign off: %(count)s.") % {"count": waiting}
        due = round.ranking_deadline if round.stage == Stage.RANKING else None
        return NextStep(round, text, _("See the colleges' progress"), "rankings:progress", due), None
    if RosterCheck(round).blockers():
        text = _("Some applicants or head counts no longer agree with the roster. Settle those first.")
        return NextStep(round, text, _("Check against the roster"), "publication:roster_check"), True
    if round.announcements.exists():
        text = _(
            "A correction is under way. Put right what was wrong, run again, and announce a new version."
        )
        return NextStep(round, text, _("Go to the announcement"), "publication:manage"), None
    if round.stage == Stage.RANKING or not any(run.is_verified for run in current_runs(round)):
        text = _("Every list is signed off. The mechanism can run.")
        if not round.needs_mechanism:
            text = _("Every list is signed off. The results can be worked out.")
        return NextStep(round, text, _("Go to the checklist"), "allocation:runs"), True
    text = _("The run is verified and can be announced.")
    return NextStep(round, text, _("Go to the announcement"), "publication:manage"), False
