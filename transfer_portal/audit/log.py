"""Writing to the audit log."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import connection, models
from django.utils import translation

from transfer_portal.audit.models import Entry

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from transfer_portal.accounts.models import User

ACTION_LABELS: dict[str, StrOrPromise] = {}


@dataclass(frozen=True)
class Action:
    """A kind of change, declared beside the service that makes it. The code is stored: never rename one."""

    code: str
    label: StrOrPromise

    def __post_init__(self) -> None:
        ACTION_LABELS[self.code] = self.label

    def record(
        self,
        actor: User | None,
        subject: models.Model,
        *,
        round_id: int | None = None,
        before: Mapping[str, Any] | None = None,
        after: Mapping[str, Any] | None = None,
        reason: str = "",
        about: StrOrPromise = "",
    ) -> None:
        """With no actor, the system made the change. Keys that name the subject's fields are translated.

        `about` names what was changed, where the subject's own name would not.
        """
        if not connection.in_atomic_block:
            raise RuntimeError("An audit entry belongs in the transaction of its change.")
        Entry.objects.create(
            actor_login=actor.username if actor else "",
            actor_name=actor.name if actor else "",
            action=self.code,
            subject_type=subject._meta.label_lower,
            subject_id=str(subject.pk),
            subject=_name_of(about or subject)[:300],
            round_id=round_id,
            before=dict(before or {}),
            after=dict(after or {}),
            reason=reason,
        )


def values_of(instance: models.Model, fields: Iterable[str]) -> dict[str, Any]:
    values = {field: getattr(instance, field) for field in fields}
    return {
        field: _name_of(value) if isinstance(value, models.Model) else value
        for field, value in values.items()
    }


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Both sides, cut down to the keys whose values differ."""
    changed = [key for key in {**before, **after} if before.get(key) != after.get(key)]
    return {key: before.get(key) for key in changed}, {key: after.get(key) for key in changed}


def _name_of(thing: object) -> str:
    """In the site's language and not the writer's, so that one search finds every entry about a major."""
    if translation.get_language() == settings.LANGUAGE_CODE:
        return str(thing)
    with translation.override(settings.LANGUAGE_CODE):
        return str(thing)
