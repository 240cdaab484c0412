"""Links to the work that only some rounds have, for the menus of pages in lower apps."""

from django import template

from transfer_portal.desks.next_steps import college_links
from transfer_portal.reviews.queries import has_review

register = template.Library()
register.simple_tag(has_review)
register.simple_tag(college_links)
