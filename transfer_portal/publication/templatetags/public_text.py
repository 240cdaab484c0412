from django import template

from transfer_portal.publication.editions import Edition
from transfer_portal.rounds.models import Round

register = template.Library()


@register.filter
def masked_in(text: str, round: Round) -> str:
    """Typed text without the names and numbers that the round's lists hide."""
    return Edition(round).masked(text)
