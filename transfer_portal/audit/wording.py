"""Stored values before and after a change, put into the reader's language."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db import models
from django.utils import formats, timezone
from django.utils.dateparse import parse_datetime
from django.utils.translation import gettext as _

from transfer_portal.intake.labels import cohort_label

NOTHING = "—"
COHORT_FIELDS = ("cohort", "cohorts", "receiving_cohort")


class Change(NamedTuple):
    label: str
    before: str
    after: str


def changes(
    kinds: Sequence[type[models.Model]], before: Mapping[str, Any], after: Mapping[str, Any]
) -> list[Change]:
    """A key that names a field of one of these models takes that field's label, choices and place.

    A model's `none_means` gives the words for those of its fields in which None is a value, its
    `value_labels` those for special values, and its `other_labels` name keys that are no fields.
    Its `in_words` gives, for a field that stores a structure, the function that words it.
    """
    fields = {field.name: field for kind in kinds for field in [*kind._meta.fields, *kind._meta.many_to_many]}
    labels = {key: label for kind in kinds for key, label in getattr(kind, "other_labels", {}).items()}
    keys = {**before, **after}
    found = []
    for key in [*(name for name in fields if name in keys), *(key for key in keys if key not in fields)]:
        field = fields.get(key)
        sides = (_words(field, side[key]) if key in side else NOTHING for side in (before, after))
        found.append(Change(str(field.verbose_name) if field else str(labels.get(key) or _(key)), *sides))
    return found


def _words(field: "models.Field[Any, Any] | None", value: Any) -> str:
    if value is None and field:
        return str(getattr(field.model, "none_means", {}).get(field.name, NOTHING))
    if value in (None, "", [], {}):
        return NOTHING
    if field and (in_words := getattr(field.model, "in_words", {}).get(field.name)):
        return _words(None, in_words(value))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    word = cohort_label if field and field.name in COHORT_FIELDS else str
    if isinstance(value, list):
        return _("; ").join(word(_words(None, item)) for item in value)
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(field, models.DateTimeField) and (moment := parse_datetime(str(value))):
        return formats.date_format(timezone.localtime(moment), "DATETIME_FORMAT")
    if field is None:
        return str(value)
    labels = dict(field.flatchoices) | getattr(field.model, "value_labels", {}).get(field.name, {})
    return word(str(labels.get(value, value)))
