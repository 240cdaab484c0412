"""What a student knows of their own sittings."""

from dataclasses import dataclass

from django.urls import reverse

from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Placement, Sitting, Step
from transfer_portal.sittings.clashes import overlap
from transfer_portal.sittings.lapses import holding
from transfer_portal.sittings.wording import span


@dataclass(frozen=True)
class Appointment:
    """`clashes` are the student's other released sittings at the same time."""

    placement: Placement
    clashes: list[Sitting]

    @property
    def sitting(self) -> Sitting:
        return self.placement.sitting

    @property
    def step(self) -> Step:
        return self.placement.step

    @property
    def when(self) -> str:
        return span(self.sitting)

    @property
    def ticket_url(self) -> str:
        return reverse("sittings:ticket", args=[self.step.scheme.round_id, self.placement.pk])

    @property
    def calendar_url(self) -> str:
        return reverse("sittings:calendar", args=[self.step.scheme.round_id, self.placement.pk])


def appointments(application: Application) -> list[Appointment]:
    """Its released placements, earliest first, but for those that the student knows to have lapsed."""
    released = application.placements.filter(sitting__released_at__isnull=False)
    released = released.select_related("step__scheme__college", "sitting__step__scheme__college")
    held = holding(application.round, released.order_by("sitting__starts_at", "pk"))
    return [
        Appointment(one, [it.sitting for it in held if it is not one and overlap(one.sitting, it.sitting)])
        for one in held
    ]
