"""Who takes a step, over all the plans of its scheme, and whose marks can change just now."""

from collections import defaultdict

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Step
from transfer_portal.rankings.states import ListState, list_states


class Takers:
    """`applications` goes by id. A shortlist counts once it is released."""

    def __init__(self, step: Step) -> None:
        self.step, round = step, step.scheme.round
        self.states = list_states(round, round.plans.with_terms().filter(assessed_by__scheme=step.scheme_id))
        self.applications: dict[int, Application] = {}
        self._lists: dict[int, list[ListState]] = defaultdict(list)
        for state in self.states:
            for one in state.standing.assessment.called_to(step) if state.standing.assessment else ():
                self.applications[one.application.pk] = one.application
                self._lists[one.application.pk].append(state)

    def obstacle(self, actor: User, application_id: int) -> str:
        """Why this candidate's marks cannot change, if so. It does not ask whose candidate this is."""
        if application_id not in self.applications:
            return _("One of these students does not take this step, or no longer does. Open the page again.")
        return next(filter(None, (state.time_obstacle(actor) for state in self._lists[application_id])), "")
