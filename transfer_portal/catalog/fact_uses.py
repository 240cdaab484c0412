"""Which unfinished rounds read a fact, and what a change of it means for their applicants.

Rounds lie above this app, so they are reached through the relations of a student's applications.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from transfer_portal.catalog.facts import COLUMN
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.catalog.watchers import Effect, watches
from transfer_portal.uploads.plans import Change


class Use(NamedTuple):
    key: str
    round: Any
    # The condition, step or scheme, in words.
    user: str


def uses() -> Iterator[Use]:
    applications: Any = Student._meta.get_field("applications").related_model
    for round in applications._meta.get_field("round").related_model.objects.order_by("pk"):
        if not round.is_closed:
            yield from _uses_in(round)


def _uses_in(round: Any) -> Iterator[Use]:
    for rule in round.rules.select_related("major").order_by("pk"):
        names = {"round": round, "major": rule.major}
        text = (
            _("a condition for %(major)s in “%(round)s”") if rule.major else _("a condition in “%(round)s”")
        )
        yield from (Use(key, round, text % names) for key in _strings(rule.conditions))
    for scheme in round.schemes.prefetch_related("steps"):
        names = {"round": round, "scheme": scheme}
        text = _("the rule on ties of “%(scheme)s” in “%(round)s”")
        yield from (Use(key, round, text % names) for key in _strings(scheme.tie_keys))
        text = _("the step “%(step)s” of “%(scheme)s” in “%(round)s”")
        steps = (step for step in scheme.steps.all() if step.fact)
        yield from (Use(step.fact, round, text % {**names, "step": step.name}) for step in steps)


def _strings(stored: object) -> Iterator[str]:
    if isinstance(stored, str):
        yield stored
    elif isinstance(stored, list | dict):
        for item in stored.values() if isinstance(stored, dict) else stored:
            yield from _strings(item)


def users_of(key: str) -> list[str]:
    return list(dict.fromkeys(use.user for use in uses() if use.key == key))


def effects_on_applicants(changed: Mapping[str, Collection[str]]) -> Iterator[Effect]:
    """`changed` gives the keys of the facts that will change, by student number."""
    read = defaultdict(set)
    for use in uses() if changed else ():
        read[use.round].add(use.key)
    text = _(
        "A fact that “%(round)s” reads about an applicant will change. Their eligibility or total may change "
        "with it, and a signed list whose order changes must be signed again."
    )
    for round, keys in read.items():
        for student in Student.objects.filter(applications__round=round, applications__is_live=True):
            if not keys.isdisjoint(changed.get(student.number, ())):
                yield Effect(text % {"round": round}, str(student), student.number, "number")


@watches(Student)
def kept_facts_change(changes: Sequence[Change]) -> Iterator[Effect]:
    former = RosterColumn.objects.exclude(field="").values_list("field", "name")
    keys = [
        ("gender", "gender"),
        ("class_name", "class_name"),
        *((field, COLUMN + name) for field, name in former),
    ]
    changed = {}
    for change in (change for change in changes if change.before):
        old, new = (side.get("facts", {}) for side in (change.before or {}, change.after))
        found = {COLUMN + name for name, _cell in old.items() ^ new.items()}
        if found := found | {key for field, key in keys if field in change.after}:
            changed[str(change.key)] = found
    return effects_on_applicants(changed)
