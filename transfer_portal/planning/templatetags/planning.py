from typing import Any

from django import template

from transfer_portal.planning.borrowing import possible_sources, source_of
from transfer_portal.rounds.models import Round

register = template.Library()


@register.inclusion_tag("planning/source.html")
def source_chooser(round: Round) -> dict[str, Any]:
    """A form that changes whose applications a draft is planned on. Nothing where there is no choice."""
    source = source_of(round)
    return {"round": round, "source": source, "sources": possible_sources(round) if source else []}
