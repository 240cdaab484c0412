"""How a page names the lists to sign off, each at the revision that it showed."""

from collections.abc import Sequence

from django.utils.translation import gettext

from transfer_portal.core.refusals import Refusal
from transfer_portal.rankings.states import ListState


def ticket(state: ListState) -> str:
    return f"{state.slug}:{state.stored.revision}"


def chosen_lists(tickets: Sequence[str], states: Sequence[ListState]) -> list[tuple[ListState, int]]:
    by_slug = {state.slug: state for state in states}
    parts = [text.partition(":")[::2] for text in tickets]
    if not parts or not all(slug in by_slug and seen.isdecimal() and len(seen) < 10 for slug, seen in parts):
        raise Refusal(gettext("Tick the lists that you want to sign off."))
    return [(by_slug[slug], int(seen)) for slug, seen in parts]
