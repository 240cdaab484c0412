"""Names that exist in Chinese and, optionally, in English."""

from django.utils.translation import get_language, gettext

from transfer_portal.core import university


def in_language(chinese: str, english: str) -> str:
    return english if english and (get_language() or "").startswith("en") else chinese or english


def university_name() -> str:
    return in_language(*university.names())


def join_names(names: list[str], most: int = 8) -> str:
    """A list for a sentence, cut short when it is long."""
    shown = in_language("、", ", ").join(names[:most])
    if len(names) <= most:
        return shown
    return gettext("%(names)s and others (%(count)s in all)") % {"names": shown, "count": len(names)}
