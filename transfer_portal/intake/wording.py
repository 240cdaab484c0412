"""Joining and searching text in the reader's language."""

import unicodedata
from collections.abc import Iterable

from django.utils.translation import gettext, pgettext


def join_all(names: Iterable[str]) -> str:
    return pgettext("between names", ", ").join(names)


def about(where: object, text: object) -> str:
    """The text after a colon."""
    return gettext("%(where)s: %(text)s") % {"where": where, "text": text}


def matches(words: str, *texts: object) -> bool:
    """Whether the texts between them hold every word of a search, in any case and width."""
    wanted, held = (
        unicodedata.normalize("NFKC", one).casefold() for one in (words, " ".join(map(str, texts)))
    )
    return all(word in held for word in wanted.split())
