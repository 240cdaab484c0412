"""A placement as an iCalendar file (RFC 5545)."""

from datetime import UTC
from uuid import NAMESPACE_URL, uuid5

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from transfer_portal.core.language import labelled
from transfer_portal.sittings.notices import times_told
from transfer_portal.sittings.timeline import Appointment
from transfer_portal.sittings.wording import ticket_number


def calendar_file(appointment: Appointment) -> bytes:
    """One event. After a change or a move to another sitting, it has the same UID and a higher SEQUENCE."""
    placement, sitting, step = appointment.placement, appointment.sitting, appointment.step
    lines = [
        labelled(_("Ticket number"), ticket_number(placement)),
        labelled(_("Order in the sitting"), placement.number),
        *sitting.note.splitlines(),
    ]
    event = Event()
    # The receipt code makes it unique among universities, and is hashed since calendars get shared.
    event.add("uid", str(uuid5(NAMESPACE_URL, f"transfer-portal:{placement.application.code}:{step.pk}")))
    event.add("sequence", times_told(placement))
    event.add("dtstamp", timezone.now())
    # In UTC, so that the file needs no definition of a time zone.
    event.add("dtstart", sitting.starts_at.astimezone(UTC))
    event.add("dtend", sitting.ends_at.astimezone(UTC))
    event.add(
        "summary",
        _("Change of major: %(college)s, %(step)s") % {"college": step.scheme.college, "step": step},
    )
    event.add("location", sitting.room)
    event.add("description", "\n".join(lines))
    if settings.PORTAL_URL:
        event.add("url", settings.PORTAL_URL + appointment.ticket_url)
    calendar = Calendar()
    calendar.add("prodid", "-//Transfer Portal//Sittings//EN")
    calendar.add("version", "2.0")
    calendar.add_component(event)
    return calendar.to_ical()
