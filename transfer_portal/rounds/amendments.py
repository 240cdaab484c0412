"""Changes since the opening, in words. templates/rounds/amendments.html shows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.audit.wording import NOTHING, Change, changes
from transfer_portal.intake.terms import Limit
from transfer_portal.rounds.models import AdmissionPlan, Amendment, EligibilityRule, Quota, Round
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.wording import with_empties_worded

# A higher app stores its values before and after under one key, and adds here what puts them into words.
WORDED_BY: dict[str, Callable[[Any, Any], list[Change]]] = {}


@dataclass(frozen=True)
class Described:
    at: datetime
    major: str
    changes: list[Change]
    reason: str


def describe(round: Round, version: int | None = None) -> list[Described]:
    """All of them, or those that came before a version of the announcement, as it names the majors."""
    amendments = round.amendments.select_related("major")
    if version:
        amendments = amendments.filter(at__lte=round.announcements.get(version=version).announced_at)
    if not amendments:
        return []
    names = Names(round, version)
    return [
        Described(
            amendment.at,
            str(names.major(amendment.major)) if amendment.major else amendment.plan_name,
            _changes(amendment),
            amendment.reason,
        )
        for amendment in amendments
    ]


def _changes(amendment: Amendment) -> list[Change]:
    for key, word in WORDED_BY.items():
        if key in amendment.after:
            return word(amendment.before[key], amendment.after[key])
    before, after = with_empties_worded(amendment.before), with_empties_worded(amendment.after)
    if not amendment.plan_name:
        return changes([Round, Quota, EligibilityRule], before, after)
    if not before:
        return [Change(_("New plan"), NOTHING, _offer(amendment.after))]
    if not after:
        return [Change(_("Plan"), _offer(amendment.before), _("Deleted"))]
    return changes([AdmissionPlan], before, after)


def _offer(values: Mapping[str, Any]) -> str:
    """What a plan's name does not say."""
    shown = {
        "college": True,
        "seats": True,
        "receiving_cohort": values["receiving_cohort"],
        "limit": values["limit"] == Limit.CEILING,
        "takes_later_choices": not values["takes_later_choices"],
    }
    parts = changes([AdmissionPlan], {}, {name: values[name] for name in shown if shown[name]})
    return " · ".join(f"{part.label} {part.after}" for part in parts)
