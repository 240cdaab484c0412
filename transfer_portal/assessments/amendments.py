"""What a change did to a scheme: as values for an `Amendment` to keep, and those in words."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import override

from transfer_portal.assessments.designs import SCHEME_FIELDS, STEP_FIELDS, Design, unused_fields
from transfer_portal.assessments.models import STEP_KEY, Scheme, Step
from transfer_portal.assessments.wording import row_of
from transfer_portal.audit.log import differences, values_of
from transfer_portal.audit.wording import NOTHING, Change, changes
from transfer_portal.catalog.facts import fact_label
from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.core.language import join_names

# An amendment's `before` and `after` hold a snapshot under this key.
KEY = "scheme"
Snapshot = Mapping[str, Any]


def snapshot(design: Design | None) -> Snapshot:
    """Empty for no scheme. Steps go by name, and `keys` tells a renamed one from a new one."""
    if design is None:
        return {}
    names = {key: STEP_KEY + step.name for key, step in design.steps.items()}
    with override(settings.LANGUAGE_CODE):
        plans = [str(plan) for plan in sorted(design.plans, key=lambda plan: plan.number)]
    return _stored(design.scheme, SCHEME_FIELDS) | {
        "tie_keys": [names.get(key, key) for key in design.scheme.tie_keys],
        "plans": plans,
        "steps": [_used(_stored(step, STEP_FIELDS)) for step in design.steps.values()],
        "keys": list(design.steps),
    }


def is_same(one: Design, other: Design) -> bool:
    """A form that is sent twice names its new steps by other keys than they have got meanwhile."""
    first, second = ({**snapshot(each), "keys": {plan.pk for plan in each.plans}} for each in (one, other))
    return first == second


def scheme_changes(before: Snapshot, after: Snapshot) -> list[Change]:
    found = changes([Scheme], *differences(_of_total(before), _of_total(after)))
    old, new = (dict(zip(one.get("keys", ()), one.get("steps", ()), strict=True)) for one in (before, after))
    for key in {**old, **new}:
        if key in old and key in new:
            found += _step_changes(old[key], new[key])
        elif key in new:
            found.append(Change(_("New step: %(name)s") % new[key], NOTHING, _summary(new[key])))
        else:
            found.append(Change(_("Step: %(name)s") % old[key], _summary(old[key]), _("Deleted")))
    kept = [key for key in old if key in new]
    if old and list(new)[: len(kept)] != kept:
        orders = (_listed(step["name"] for step in side.values()) for side in (old, new))
        found.append(Change(_("Order of the steps"), *orders))
    return found


def _stored(instance: Scheme | Step, fields: Iterable[str]) -> dict[str, Any]:
    values = values_of(instance, fields)
    return {name: as_text(value) if isinstance(value, Decimal) else value for name, value in values.items()}


def _used(values: Mapping[str, Any]) -> dict[str, Any]:
    unused = unused_fields(values)
    return {name: value for name, value in values.items() if name not in unused}


def _listed(names: Iterable[str]) -> str:
    found = list(names)
    return join_names(found, most=len(found))


def _of_total(values: Snapshot) -> dict[str, Any]:
    if not values:
        return {}
    keys = [
        key.removeprefix(STEP_KEY) if key.startswith(STEP_KEY) else fact_label(key)
        for key in values["tie_keys"]
    ]
    worded = {name: values[name] for name in SCHEME_FIELDS} | {
        "tie_keys": _listed(keys),
        "plans": values["plans"],
    }
    return {name: value for name, value in worded.items() if value not in ("", [])}


def _of_step(values: Snapshot) -> dict[str, Any]:
    step = Step(**{**values, "weight": as_number(values["weight"]), "full_mark": None, "pass_mark": None})
    worded = {**values, "weight": row_of(step).weight, "fact": fact_label(step.fact) or None}
    return {name: value for name, value in worded.items() if name != "is_bonus" and value is not None}


def _step_changes(before: Snapshot, after: Snapshot) -> list[Change]:
    found = changes([Step], *differences(_of_step(before), _of_step(after)))
    return [change._replace(label=f"{after['name']} · {change.label}") for change in found]


def _summary(values: Snapshot) -> str:
    parts = changes([Step], {}, {name: value for name, value in _of_step(values).items() if name != "name"})
    return " · ".join(f"{part.label} {part.after}" for part in parts)
