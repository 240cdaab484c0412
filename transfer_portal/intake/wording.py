"""Lists of names in the reader's language."""

from collections.abc import Iterable

from django.utils.translation import pgettext


def join_all(names: Iterable[str]) -> str:
    return pgettext("between names", ", ").join(names)
