"""A student's way through a round, as far as they may know it."""

from collections import defaultdict
from collections.abc import Iterator

from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application, Choice
from transfer_portal.applications.wording import choice_names
from transfer_portal.assessments.models import Scheme, SchemePlan
from transfer_portal.core.language import join_sentences
from transfer_portal.desks.events import Event, State
from transfer_portal.desks.scheme_events import SchemeEvents
from transfer_portal.publication.transfers import transfer_of
from transfer_portal.reviews import cases
from transfer_portal.reviews.queries import cases_of
from transfer_portal.rounds.models import Stage
from transfer_portal.rounds.names import Names
from transfer_portal.sittings.timeline import appointments


def events_of(application: Application) -> list[Event]:
    if not application.is_standing:
        return [_submitted(application), Event(_("Withdrawn"), State.STOPPED, at=application.updated_at)]
    if application.erased_at:
        text = _("What you handed in, the reasons for its review and your marks are no longer kept.")
        erased = Event(_("Personal data erased"), State.DONE, [text], application.erased_at)
        return [_submitted(application), _result(application), *_moved(application), erased]
    reviews = cases_of(application)
    refused = {choice.pk for case in reviews if case.state == cases.State.REFUSED for choice in case.choices}
    choices = [choice for choice in application.choices.all() if choice.pk not in refused]
    return [
        _submitted(application),
        *map(_reviewed, reviews),
        *_assessed(application, choices),
        _result(application),
        *_moved(application),
    ]


def transfer_in_words(application: Application) -> str:
    """What became of the student's transfer after the list was final. Empty if they had none."""
    return join_sentences(line for event in _moved(application) for line in event.lines)


def _moved(application: Application) -> Iterator[Event]:
    round = application.round
    if not (round.is_closed and (transfer := transfer_of(round.pk, application.student_id))):
        return
    values = {"major": Names(round).major(transfer.to_major), "class": transfer.new_class}
    if transfer.revoked_at:
        text = _("Your transfer to %(major)s has been revoked. Your result page gives the reason.")
        yield Event(_("Transfer revoked"), State.STOPPED, [text % values], transfer.revoked_at)
        return
    lines = [_("Your transfer to %(major)s is final.") % values]
    if transfer.new_class:
        lines.append(_("Your new class is %(class)s.") % values)
    # Not every college records reporting, so an old round asks for nothing.
    is_due = not transfer.reported_at and round.stage == Stage.FINAL
    if transfer.reported_at:
        lines.append(_("Your new college has recorded that you reported."))
    elif is_due:
        lines.append(_("Report to your new college as it instructs, if you have not yet."))
    yield Event(_("Joining your new major"), State.NOW if is_due else State.DONE, lines, transfer.reported_at)


def _submitted(application: Application) -> Event:
    majors = [*map(Names(application.round).major, application.majors)]
    text = _("You have applied to %(major)s.") % {"major": choice_names(majors)}
    link = _("Application receipt"), reverse("applications:receipt", args=[application.round_id])
    return Event(_("Submitted"), State.DONE, [text], application.submitted_at, [link])


def _reviewed(case: cases.Case) -> Event:
    title = _("Review")
    if case.major and case.round.has_several_choices:
        title = _("Review: %(major)s") % {"major": case.major}
    values = {"reviewer": case.reviewer_name, "reason": case.reason}
    at = case.review.at if case.review and case.is_decided else None
    if case.state == cases.State.ACCEPTED:
        return Event(title, State.DONE, [_("Passed review")], at)
    if case.state == cases.State.REFUSED:
        return Event(title, State.STOPPED, [_("Refused at review: %(reason)s") % values], at)
    if case.state == cases.State.RETURNED and case.due_at:
        values["due"] = formats.date_format(timezone.localtime(case.due_at), "DATETIME_FORMAT")
        link = _("Add the missing material"), reverse("reviews:supply", args=[case.round.pk])
        text = _("Please add this by %(due)s: %(reason)s") % values
        return Event(title, State.NOW, [text], links=[link], is_task=True)
    lines = {
        cases.State.SUPPLIED: [_("Your further material has arrived.")],
        cases.State.OVERDUE: [_("The date for the missing material has passed.")],
    }.get(case.state, [])
    return Event(title, State.NOW, [*lines, _("Waiting for review by: %(reviewer)s") % values])


def _assessed(application: Application, choices: list[Choice]) -> Iterator[Event]:
    if not application.round.has_assessments:
        return
    uses = SchemePlan.objects.filter(plan__in=[choice.plan_id for choice in choices])
    scheme_of = {use.plan_id: use.scheme for use in uses.select_related("scheme__college")}
    chosen: dict[Scheme, list[Choice]] = defaultdict(list)
    for choice in choices:
        if scheme := scheme_of.get(choice.plan_id):
            chosen[scheme].append(choice)
    booked = appointments(application) if chosen else []
    for scheme, own in chosen.items():
        yield from SchemeEvents(application, scheme, own, booked)


def _result(application: Application) -> Event:
    round = application.round
    latest = round.announcements.first()
    if not (latest and latest.results.filter(student=application.student_id).exists()):
        return Event(_("Result"), State.LATER, [_("You will get a notice when the lists are announced.")])
    link = _("See my result"), reverse("publication:my_result", args=[round.pk])
    if round.is_closed:
        text = _("The lists are final.")
    elif round.stage == Stage.ANNOUNCED:
        text = _("The lists are announced.")
    else:
        text = _(
            "These lists are being corrected, and your result may change. You will get a notice if it does."
        )
    return Event(
        _("Result"), State.DONE if round.is_closed else State.NOW, [text], latest.announced_at, [link]
    )
