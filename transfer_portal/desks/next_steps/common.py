"""A next step, and those that several roles share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.rankings.states import ListState
from transfer_portal.reviews.queries import waiting_count
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.transfers.queries import next_step


@dataclass(frozen=True)
class NextStep:
    round: Round
    text: str
    button: str = ""
    route: str = ""
    due: datetime | None = None
    for_objections: bool = False
    news: list[str] = field(default_factory=list)
    # Each is a label and an address.
    links: list[tuple[str, str]] = field(default_factory=list)

    @property
    def url(self) -> str:
        return reverse(self.route, args=[self.round.pk])


def objection_deadline(round: Round) -> datetime | None:
    latest = round.announcements.first()
    return latest.closes_at if latest and latest.period_is_running and not round.is_closed else None


def ranking_deadline(waiting: Iterable[ListState]) -> datetime | None:
    """The first that is still to come. A list that was reopened has its own, or none."""
    return min((state.deadline for state in waiting if state.deadline and not state.is_late), default=None)


def after_final(round: Round, user: User, pages: list[tuple[str, str]]) -> NextStep:
    """What is left to do for those who transfer. `pages` are further labels and routes."""
    text, button, route = next_step(round, user)
    links = [(label, reverse(other, args=[round.pk])) for label, other in pages if other != route]
    return NextStep(round, text, button, route, links=links)


def read_the_lists(round: Round) -> NextStep:
    text, due = _("The lists are announced."), objection_deadline(round)
    if round.is_closed:
        text = _("The lists are final.")
    elif round.stage != Stage.ANNOUNCED:
        text = _("These lists are being corrected. A new version will follow, with a new objection period.")
    return NextStep(round, text, _("See the announced lists"), "publication:latest", due, for_objections=True)


def review_step(round: Round, user: User) -> NextStep | None:
    if not (count := waiting_count(user, round)):
        return None
    text = _("Applications that wait for your review: %(count)s.") % {"count": count}
    return NextStep(round, text, _("Review the applications"), "reviews:queue")
