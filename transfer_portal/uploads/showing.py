"""A stored plan as its preview shows it: in the reader's language, and read once for all its pages."""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from django.utils.translation import get_language

from transfer_portal.core import files
from transfer_portal.sheets import Messages
from transfer_portal.sheets.messages import PLACES_SHOWN
from transfer_portal.uploads.plans import Change, Plan
from transfer_portal.uploads.translating import translated, translated_sentences, translated_value


def translated_messages(messages: Messages) -> Messages:
    stored = messages.to_json()
    for message in stored:
        message["text"] = translated(message["text"])
        for place in message["places"][:PLACES_SHOWN]:
            if place[0] is None:
                place[1] = translated_value(place[1])
    return Messages.from_json(stored)


class ShownPlan:
    """It is shared between requests, so nothing may change it. Confirming reads the plan afresh."""

    def __init__(self, plan: Plan) -> None:
        self.plan = replace(
            plan,
            messages=translated_messages(plan.messages),
            data=translated_sentences(plan.data),
            layouts=[*map(_translated_layout, plan.layouts)],
        )
        self.added, self.changed, self.deleted = plan.added, plan.changed, plan.deleted
        self._parts: dict[str, list[str]] = {}

    @cached_property
    def fields(self) -> dict[str, bool]:
        """Each field that a change gives, with whether it is ever altered rather than only added."""
        altered = {name for change in self.plan.changes if change.before for name in change.after}
        return {name: name in altered for change in self.plan.changes for name in change.after}

    def parts_changed(self, name: str) -> list[str]:
        """The keys that differ in a field that holds a mapping."""
        if name not in self._parts:
            sides = (((one.before or {}).get(name, {}), one.after.get(name, {})) for one in self.plan.changes)
            parts = (part for old, new in sides for part in {**new, **old} if old.get(part) != new.get(part))
            self._parts[name] = [*dict.fromkeys(parts)]
        return self._parts[name]

    def search(self, words: str) -> list[Change]:
        changes, words = self.plan.changes, words.casefold()
        return [change for change in changes if words in change.subject.casefold()] if words else changes


def _translated_layout(layout: dict[str, Any]) -> dict[str, Any]:
    return layout | {"columns": [one | {"label": translated(one["label"])} for one in layout["columns"]]}


def shown_plan(digest: str) -> ShownPlan:
    if not files.path_of(digest).exists():
        raise files.MissingFile
    return _shown_plan(digest, get_language())


@lru_cache(maxsize=2)
def _shown_plan(digest: str, language: str) -> ShownPlan:
    """A file in the store never changes."""
    return ShownPlan(Plan.load(digest))
