"""A student's way through a round, as far as they may know it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.applications.wording import choice_names


@dataclass
class Event:
    """`state` is "done", "now", "stopped" or "later". Each link is a label and an address."""

    title: str
    state: str
    lines: list[str] = field(default_factory=list)
    at: datetime | None = None
    links: list[tuple[str, str]] = field(default_factory=list)


class Timeline:
    def __init__(self, application: Application) -> None:
        self.application, self.round = application, application.round

    def __iter__(self) -> Iterator[Event]:
        yield self._submitted()

    def _submitted(self) -> Event:
        application = self.application
        text = _("You have applied to %(major)s.") % {"major": choice_names(application.majors)}
        link = _("Application receipt"), reverse("applications:receipt", args=[self.round.pk])
        return Event(_("Submitted"), "done", [text], application.submitted_at, [link])
