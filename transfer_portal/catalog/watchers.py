"""How later apps learn of a change to the majors or the roster, and say what it would do to their rounds.

They register in their importers.py. An upload and an edit on the page both ask here.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from django.db import models

from transfer_portal.core.locks import lock
from transfer_portal.uploads.plans import Change


class Effect(NamedTuple):
    """`text` is the same for everyone affected alike. `key` and `field` name the change that causes it."""

    text: str
    value: str
    key: str | int = ""
    field: str = ""


Watcher = Callable[[Sequence[Change]], Iterable[Effect]]
WATCHERS: dict[type[models.Model], list[Watcher]] = defaultdict(list)
LOCKS: list[Callable[[], None]] = []
# Called once every lock is held.
BEFORE_CHANGE: list[Callable[[], None]] = []
# Each says why a college, major or student cannot be deleted, or returns an empty string.
USES: list[Callable[[models.Model], str]] = []


def watches(model: type[models.Model]) -> Callable[[Watcher], Watcher]:
    """A watcher gets changes keyed by student number or major code, before they are written."""

    def register(watcher: Watcher) -> Watcher:
        WATCHERS[model].append(watcher)
        return watcher

    return register


def effects_of(model: type[models.Model], changes: Sequence[Change]) -> list[Effect]:
    return [effect for watcher in WATCHERS[model] for effect in watcher(changes)]


def hold_catalog() -> None:
    """Keep the majors and the roster as they are. Take this before any round's lock."""
    lock("catalog")


def lock_catalog() -> None:
    """Call before a change: one at a time, and none while a watcher's data changes."""
    hold_catalog()
    for prepare in (*LOCKS, *BEFORE_CHANGE):
        prepare()
