"""Names that exist in Chinese and, optionally, in English."""

from collections.abc import Iterable

from django.utils.translation import get_language, gettext

from transfer_portal.core import university


def is_english() -> bool:
    return (get_language() or "").startswith("en")


def in_language(chinese: str, english: str) -> str:
    return english if english and is_english() else chinese or english


def university_name() -> str:
    return in_language(*university.names())


def join_names(names: list[str], most: int = 8) -> str:
    """A list for a sentence, cut short when it is long."""
    shown = in_language("、", ", ").join(names[:most])
    if len(names) <= most:
        return shown
    return gettext("%(names)s and others (%(count)s in all)") % {"names": shown, "count": len(names)}


def join_sentences(sentences: Iterable[str]) -> str:
    """Chinese has no space between them. Empty ones are left out."""
    return (" " if is_english() else "").join(filter(None, sentences))


def labelled(label: object, text: object) -> str:
    """“Label: text”, with the reader's colon."""
    return gettext("%(where)s: %(text)s") % {"where": label, "text": text}
