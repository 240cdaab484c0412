"""`{% staff_menu as menu %}` gives the side menu, or None for those who get the plain frame."""

from urllib.parse import urlsplit

from django import template
from django.urls import resolve

from transfer_portal.desks.menu import Menu, has_menu, menu_for
from transfer_portal.rounds.models import Round

register = template.Library()


@register.simple_tag(takes_context=True)
def staff_menu(context: template.Context) -> Menu | None:
    user = context.get("user")
    if not (user and user.is_authenticated and has_menu(user)):
        return None
    match = context["request"].resolver_match
    # All kinds of upload share their routes, so each belongs where it leads back to.
    if importer := context.get("importer"):
        match = resolve(urlsplit(importer.back_url()).path)
    round = context.get("round")
    return menu_for(user, match.view_name if match else "", round if isinstance(round, Round) else None)
