"""The materials and questions that plans ask for, and which of them an application lacks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from transfer_portal.core.evidence import Evidence
from transfer_portal.rounds.models import AdmissionPlan, Round

# Whether each is required, by name, in the order in which they are asked.
Items = dict[str, bool]


def as_stored(items: Items) -> list[dict[str, Any]]:
    return [{"name": name, "required": required} for name, required in items.items()]


def _in_any(lists: Iterable[list[dict[str, Any]]]) -> Items:
    found: Items = {}
    for item in (item for items in lists for item in items):
        found[item["name"]] = found.get(item["name"], False) or item["required"]
    return found


def _in_all(lists: Sequence[Items]) -> Items:
    names = [name for name in (lists[0] if lists else ()) if all(name in items for items in lists)]
    return {name: all(items[name] for items in lists) for name in names}


@dataclass(frozen=True)
class Asked:
    """What one plan or several ask of an applicant."""

    materials: Items = field(default_factory=dict)
    questions: Items = field(default_factory=dict)

    @classmethod
    def by(cls, plans: Collection[AdmissionPlan]) -> "Asked":
        """What any of them asks. A name comes once, and is required if any plan requires it."""
        return cls(_in_any(plan.materials for plan in plans), _in_any(plan.questions for plan in plans))

    @classmethod
    def in_all(cls, several: Sequence["Asked"]) -> "Asked":
        """What each of them asks. It is required only if each requires it."""
        return cls(_in_all([one.materials for one in several]), _in_all([one.questions for one in several]))

    def __bool__(self) -> bool:
        return bool(self.materials or self.questions)

    @property
    def names(self) -> list[str]:
        return [*self.materials, *self.questions]

    @property
    def material_labels(self) -> list[str]:
        texts = {True: _("%(name)s (must be attached)"), False: _("%(name)s (may be attached)")}
        return [texts[required] % {"name": name} for name, required in self.materials.items()]

    @property
    def question_labels(self) -> list[str]:
        texts = {True: _("%(name)s (must be answered)"), False: _("%(name)s (may be answered)")}
        return [texts[required] % {"name": name} for name, required in self.questions.items()]

    def lacking(self, evidence: Iterable[Evidence], replies: Mapping[str, str]) -> "Asked":
        """What is required and not given."""
        attached = {file.get("material") for file in evidence}
        answered = {question for question, reply in replies.items() if reply.strip()}
        return Asked(
            {name: True for name, required in self.materials.items() if required and name not in attached},
            {name: True for name, required in self.questions.items() if required and name not in answered},
        )


def evidence_among(evidence: Iterable[Evidence], names: Collection[str]) -> list[Evidence]:
    """The general evidence, and the files of these materials."""
    return [file for file in evidence if not file.get("material") or file["material"] in names]


def replies_among(replies: Mapping[str, str], names: Collection[str]) -> dict[str, str]:
    return {question: reply for question, reply in replies.items() if question in names}


def missing_material(name: str) -> str:
    return _("Attach “%(name)s”.") % {"name": name}


def missing_reply(name: str) -> str:
    return _("Answer the question “%(name)s”.") % {"name": name}


class Group(NamedTuple):
    """Plans that ask the same. `plans` is empty where they are all of the round's."""

    plans: list[AdmissionPlan]
    asked: Asked


def asked_in(round: Round) -> list[Group]:
    """What the round's plans ask, for applications/asked_table.html. Empty where none asks anything."""
    if not asking(round.plans.all()).exists():
        return []
    alike = defaultdict(list)
    for plan in round.plans.with_terms():
        alike[repr(Asked.by([plan]))].append(plan)
    groups = [Group(plans if len(alike) > 1 else [], Asked.by(plans)) for plans in alike.values()]
    return [group for group in groups if group.asked]


def asking(plans: QuerySet[AdmissionPlan]) -> QuerySet[AdmissionPlan]:
    """Those that ask for anything."""
    return plans.exclude(materials=[], questions=[])
