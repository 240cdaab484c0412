"""What a student should do next."""

from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications.checks import Admission, timing_obstacle
from transfer_portal.applications.models import Application
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Student
from transfer_portal.core.language import join_sentences
from transfer_portal.desks.events import State
from transfer_portal.desks.next_steps.common import NextStep, objection_deadline, read_the_lists
from transfer_portal.desks.timeline import events_of, transfer_in_words
from transfer_portal.intake.terms import Leaving
from transfer_portal.publication.models import ChoiceResult
from transfer_portal.reviews.queries import has_review
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.names import Names


def for_student(round: Round, student: Student) -> NextStep:
    admission = Admission(round, [student])
    application = admission.existing.get(student.pk)
    if application and application.is_standing:
        return _with_progress(_applicants_step(round, application), application)
    stops = timing_obstacle(round) or join_sentences(admission.student_obstacles(student))
    if not stops:
        text = _("Applications are open. You may apply to one other major.")
        if round.has_several_choices:
            text = _(
                "Applications are open. You may list up to %(most)s other majors, in the order you want them."
            )
            text %= {"most": round.max_choices}
        if not round.has_only_quotas:
            text = join_sentences([text, _on_leaving(round, student)])
        if application:
            text = _("Your application is withdrawn. You can apply again until the deadline.")
        return NextStep(round, text, _("Choose a major"), "applications:choose", round.apply_deadline)
    if application and not round.takes_applications:
        text = _("Your application is withdrawn, so this round does not change your major.")
        return NextStep(round, text, _("My application"), "applications:receipt")
    if not round.takes_applications and round.announcements.exists():
        return read_the_lists(round)
    button = _("Timetable, plans and rules") if round.has_plan_table else _("Timetable, quotas and rules")
    return NextStep(round, stops, button, "desks:public_round")


def _with_progress(step: NextStep, application: Application) -> NextStep:
    """In a round with review or assessment, the timeline leads until there is a result."""
    round, label = step.round, _("My application's progress")
    if not (round.has_assessments or has_review(round)):
        return step
    if step.route != "applications:receipt":
        return replace(step, links=[(label, reverse("desks:timeline", args=[round.pk]))])
    events = events_of(application)
    news = [f"{one.title} · {one.lines[0]}" for one in events if one.is_task or one.state == State.STOPPED]
    links = [(step.button, step.url)]
    return replace(step, news=news, button=label, route="desks:timeline", links=links)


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
        text = _("The result of your application to %(major)s is final.") % values
        text = transfer_in_words(application) or text
        return NextStep(round, text, _("See my result"), "publication:my_result")
    if round.objections.open().filter(withdraws=application).exists():
        text = _("You have asked to give up your transfer, and the office has not answered yet.")
    elif round.stage != Stage.ANNOUNCED:
        text = _(
            "These lists are being corrected, and your result may change. You will get a notice if it does."
        )
    else:
        text = _("The result of your application to %(major)s is out.")
    due = objection_deadline(round)
    return NextStep(
        round, text % values, _("See my result"), "publication:my_result", due, for_objections=True
    )
