"""How far a scheme's marking has come, and what to do next."""

from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments import problems
from transfer_portal.assessments.models import Scheme, Step
from transfer_portal.marking.importers import upload_url
from transfer_portal.marking.releasing import release_obstacles
from transfer_portal.marking.shortlists import Shortlisting
from transfer_portal.marking.takers import Takers, states_of
from transfer_portal.rankings.states import ListState, Status
from transfer_portal.rounds.models import Stage


class Next(NamedTuple):
    """Where things stand, and the button that takes them on."""

    text: str
    label: str = ""
    url: str = ""
    is_post: bool = False


def step_url(route: str, step: Step, *more: int) -> str:
    return reverse(f"marking:{route}", args=[step.scheme.round_id, step.scheme_id, step.pk, *more])


class StepProgress:
    def __init__(self, actor: User, step: Step, states: list[ListState]) -> None:
        self.step, takers = step, Takers(step, states)
        self.count = len(takers.marks)
        self.marked = sum(not mark.gap for mark in takers.marks.values())
        self.is_open = not takers.obstacle_to_all(actor)
        self.can_release = not (step.released_at or release_obstacles(takers))
        self.upload_url = upload_url(step)
        self.shortlists = [
            Shortlisting(state, step)
            for state in states
            if step.shortlist_multiple and state.standing.assessment
        ]


class Progress:
    def __init__(self, actor: User, scheme: Scheme) -> None:
        self.actor, self.scheme, self.states = actor, scheme, states_of(scheme)
        self.steps = [StepProgress(actor, step, self.states) for step in scheme.steps.all()]

    @property
    def next(self) -> Next:
        if not (self.steps and self.states):
            return Next(_("This scheme needs a step and a plan before anything can be marked."))
        if self.scheme.round.stage in (Stage.DRAFT, Stage.APPLYING):
            return Next(_("Marking begins when the office closes applications."))
        if all(state.status == Status.EMPTY for state in self.states):
            return Next(_("Nobody has applied to the plans of this scheme."))
        waiting = [state for state in self.states if not state.is_done]
        if found := next(self._work([one for one in waiting if not one.time_obstacle(self.actor)]), None):
            return found
        if waiting:
            return Next(waiting[0].time_obstacle(self.actor))
        for one in self.steps:
            if one.can_release:
                text = _("Every list is signed off. Candidates cannot yet see their marks for %(step)s.")
                return Next(text % {"step": one.step}, _("Release the marks"), step_url("release", one.step))
        return Next(_("Every list is signed off. Nothing more is needed here."))

    def _work(self, states: list[ListState]) -> Iterator[Next]:
        """What is left to do on these lists, in the order in which it can be done."""
        assessments = {state: found for state in states if (found := state.standing.assessment)}
        if waiting := {one.pk for each in assessments.values() for one in each.under_review}:
            text = _("Applicants who still wait for review: %(count)s. They can be marked once they pass.")
            yield Next(text % {"count": len(waiting)})
        blockers = [(state, one) for state, each in assessments.items() for one in each.blockers]
        for progress in self.steps:
            step = progress.step
            here = [(state, one) for state, one in blockers if one.step == step]
            for state, one in here:
                if not any(one.text is text for text in problems.GAPS.values()):
                    label = _("Open the shortlist")
                    yield Next(_about(state, one), label, step_url("shortlist", step, state.subject.pk))
            if here and progress.is_open:
                text = _("%(step)s: %(marked)s of %(count)s candidates are marked.")
                values = {"step": step, "marked": progress.marked, "count": progress.count}
                yield Next(text % values, _("Enter marks"), step_url("enter", step))
        for state, one in blockers:
            yield Next(_about(state, one))
        for state in states:
            if needs_ranking(state):
                text = _("The marks for %(plan)s are complete.") % {"plan": state.plan}
                yield Next(text, _("Rank by the marks"), state.url("assess"), is_post=True)
            elif state.standing.unranked:
                text = _("%(plan)s has equal totals that must be separated.") % {"plan": state.plan}
                yield Next(text, _("Open the list"), state.get_absolute_url())
            else:
                text = _("%(plan)s is ranked by its marks, and waits for sign-off.") % {"plan": state.plan}
                yield Next(text, _("Open the list"), state.get_absolute_url())


def needs_ranking(state: ListState) -> bool:
    """Whether the marks are complete, and the list does not follow them yet."""
    assessment = state.standing.assessment
    return bool(assessment and not assessment.blockers and state.standing.assessment_obstacles)


def _about(state: ListState, problem: problems.Problem) -> str:
    return f"{state.plan} · {problem}"
