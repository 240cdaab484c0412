"""A student's shortlists, sittings and marks under one scheme. Only what is released has any effect here."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application, Choice
from transfer_portal.assessments.arithmetic import MAX_PLACES
from transfer_portal.assessments.candidates import StepMark
from transfer_portal.assessments.causes import NOT_SHORTLISTED, worded
from transfer_portal.assessments.models import Scheme, Shortlist, Step
from transfer_portal.assessments.results import own_candidates
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.desks.events import Event, State
from transfer_portal.rankings.marks import Marks
from transfer_portal.reviews.models import Decision
from transfer_portal.sittings.timeline import Appointment
from transfer_portal.sittings.wording import span


class SchemeEvents:
    def __init__(
        self, application: Application, scheme: Scheme, choices: list[Choice], booked: Sequence[Appointment]
    ) -> None:
        self.application, self.scheme, self.choices = application, scheme, choices
        self.booked = {one.step.pk: one for one in booked}
        self.steps = list(scheme.steps.all())

    def __iter__(self) -> Iterator[Event]:
        running = self.choices
        for step in self.steps:
            if step.shortlist_multiple:
                event, running = self._shortlist(step, running)
                yield event
                if not running:
                    return
            event = self._step(step)
            if (step.is_sat and not step.is_bonus) or event.state != State.LATER:
                yield event
            if event.state == State.STOPPED:
                return
        if all(step.released_at for step in self.steps) and (total := self._marks[1]) is not None:
            yield self._total(total)

    def _title(self, what: object) -> str:
        if len(self.choices) == len(self.application.majors):
            return str(what)
        return f"{join_names([str(choice.major) for choice in self.choices])} · {what}"

    def _shortlist(self, step: Step, choices: list[Choice]) -> tuple[Event, list[Choice]]:
        """The event, and the choices that may still go on."""
        released = step.shortlists.filter(plan__in=[one.plan_id for one in choices]).exclude(released_at=None)
        drawn = {one.plan_id: one for one in released}
        listed = set(released.filter(applications=self.application).values_list("plan", flat=True))
        lines, running = [], []
        for choice in choices:
            shortlist = drawn.get(choice.plan_id)
            if choice.plan_id in listed:
                text = _("%(major)s: you are shortlisted.")
            elif shortlist and self._is_passed_over(choice, shortlist):
                lines.append(_("%(major)s: you are not shortlisted.") % {"major": choice.major})
                continue
            else:
                text = _("%(major)s: the shortlist is not out yet.")
            lines.append(text % {"major": choice.major})
            running.append(choice)
        state = State.DONE if listed else State.LATER if running else State.STOPPED
        return Event(self._title(_("Shortlist for %(step)s") % {"step": step}), state, lines), running

    def _is_passed_over(self, choice: Choice, shortlist: Shortlist) -> bool:
        """A choice that came, or came back, after the draw may yet get on it, until its plan is ranked."""
        application, at = self.application, shortlist.drawn_at
        version = application.versions.filter(at__lt=at).order_by("number").last()
        review = application.reviews.filter(Q(plan=None) | Q(plan=choice.plan_id), at__lt=at).last()
        was_rival = (
            version is not None
            and version.status == Application.Status.SUBMITTED
            and choice.major_id in version.major_ids
            and not (review and review.decision == Decision.REFUSED)
        )
        entries = application.ranking_entries.filter(ranking_list__plan=choice.plan_id)
        return was_rival or entries.exclude(exclusion="").exists()

    def _step(self, step: Step) -> Event:
        event = Event(self._title(step), State.LATER)
        if booking := self.booked.get(step.pk):
            event = self._sitting(event.title, booking)
        mark = self._marks[0].get(step.pk) if step.released_at else None
        if mark and mark.value is not None:
            values = {"mark": as_text(round(mark.value, MAX_PLACES)), "full": as_text(step.full_mark)}
            event.lines.append(_("Your mark: %(mark)s out of %(full)s") % values)
        if mark and (mark.cause or mark.value is not None):
            event.lines += [worded(mark.cause)] if mark.cause else []
            return Event(event.title, State.STOPPED if mark.cause else State.DONE, event.lines)
        if step.released_at:
            event.lines.append(_("No mark is recorded for you."))
        elif event.state == State.DONE or (not booking and self.application.round.announcements.exists()):
            event.lines.append(_("The college has not released the marks."))
        elif not booking:
            event.lines.append(_("The college has not given a time and a room here yet."))
            where = reverse(
                "assessments:public", args=[self.scheme.round_id], fragment=f"scheme-{self.scheme.pk}"
            )
            event.links.append((_("Assessment scheme"), where))
        return event

    def _sitting(self, title: str, booking: Appointment) -> Event:
        sitting = booking.sitting
        lines = [f"{booking.when} · {sitting.room}"]
        if sitting.ends_at < timezone.now():
            return Event(title, State.DONE, lines)
        lines += [sitting.note] if sitting.note else []
        text = _("This overlaps with your %(sitting)s, %(time)s. Tell both colleges as soon as you can.")
        lines += [text % {"sitting": other, "time": span(other)} for other in booking.clashes]
        links = [(_("Admission ticket"), booking.ticket_url), (_("Add to my calendar"), booking.calendar_url)]
        return Event(title, State.NOW, lines, links=links, is_task=True)

    def _total(self, total: Decimal) -> Event:
        values = {"mark": as_text(total), "full": as_text(self.scheme.full_mark)}
        return Event(self._title(_("Total")), State.DONE, [_("Your mark: %(mark)s out of %(full)s") % values])

    @cached_property
    def _marks(self) -> tuple[dict[int, StepMark], Decimal | None]:
        """By step id, and the total, under the choice that took the student furthest."""
        plan_ids = [choice.plan_id for choice in self.choices]
        if not self.application.round.is_closed:
            ways = [(one.marks, one.total) for one in own_candidates(self.application, plan_ids)]
        else:
            # The roster has moved on, and would now give other facts.
            entries = self.application.ranking_entries.filter(ranking_list__plan__in=plan_ids)
            ways = [self._as_signed(Marks.from_json(entry.marks), entry.exclusion) for entry in entries]
        return max(ways, key=lambda way: len(way[0]), default=({}, None))

    def _as_signed(self, marks: Marks, cause: str) -> tuple[dict[int, StepMark], Decimal | None]:
        found = {step.pk: StepMark(marks.parts[step.name]) for step in self.steps if step.name in marks.parts}
        for step in self.steps:
            if cause.endswith(f":{step.name}") and not cause.startswith(NOT_SHORTLISTED):
                found[step.pk] = StepMark(marks.parts.get(step.name), cause=cause)
        return found, marks.score
