"""`{% load sittings %}` gives `sitting|span` and `placement|ticket_number`."""

from django import template

from transfer_portal.sittings.wording import span, ticket_number

register = template.Library()
register.filter(span)
register.filter(ticket_number)
