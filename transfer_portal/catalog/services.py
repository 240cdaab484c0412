"""Adding, changing and deleting one college, major or student."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.catalog.watchers import USES, effects_of, lock_catalog
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.uploads.plans import Change, to_json

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

Item = TypeVar("Item", College, Major, Student)
ADDED = Action("catalog.add", _("Added a college, major or student"))
CHANGED = Action("catalog.change", _("Changed a college, major or student"))
DELETED = Action("catalog.delete", _("Deleted a college, major or student"))
# Runs and accounts are keyed by these, so they never change.
FIXED_KEYS = {Major: "code", Student: "number"}


def revision_of(item: Item) -> int:
    """Made from the values, so that it also notices an upload or a finalised transfer."""
    return int.from_bytes(hashlib.sha256(to_json(_stored(item))).digest()[:6])


@transaction.atomic
def save(actor: User, item: Item, values: Mapping[str, Any], *, revision: int = 0, reason: str = "") -> Item:
    """Give these values to a stored item or a blank one. A change that affects a round needs a reason."""
    require(actor, Role.OFFICER)
    lock_catalog()
    model, is_new = type(item), item.pk is None
    item = model() if is_new else _afresh(item)
    old, logged, current = _stored(item), {} if is_new else _logged(item), revision_of(item)
    for name, value in values.items():
        if is_new or name != FIXED_KEYS.get(model):
            setattr(item, name, value)
    if isinstance(item, Student) and item.is_enrolled:
        item.status = ""
    before, after = differences(old, _stored(item))
    if not is_new:
        if not after:
            return item
        require_revision(revision, current)
    _validate(item)
    key = getattr(item, FIXED_KEYS.get(model, "name"))
    change = Change(key, str(item), None, _stored(item)) if is_new else Change(key, str(item), before, after)
    if not reason.strip() and (effects := effects_of(model, [change])):
        told = [f"{effect.text} {effect.value}" for effect in effects]
        raise Refusal(*told, gettext("To save all the same, give a reason."))
    item.save()
    before, after = ({}, _logged(item)) if is_new else differences(logged, _logged(item))
    (ADDED if is_new else CHANGED).record(actor, item, before=before, after=after, reason=reason)
    return item


@transaction.atomic
def delete(actor: User, item: Item, *, reason: str = "") -> None:
    """Only what was entered by mistake can go: whatever is in use is refused."""
    require(actor, Role.OFFICER)
    lock_catalog()
    in_use = Refusal(gettext("%(name)s is in use, so it cannot be deleted.") % {"name": item})
    for stored in type(item).objects.filter(pk=item.pk):
        if reasons := [text for use in USES if (text := use(stored))]:
            raise Refusal(*reasons)
        if isinstance(stored, College) and stored.staff.exists():
            raise in_use
        DELETED.record(actor, stored, before=_logged(stored), reason=reason)
        try:
            stored.delete()
        except ProtectedError:
            raise in_use from None


def _afresh(item: Item) -> Item:
    if stored := type(item).objects.filter(pk=item.pk).first():
        return stored
    raise Refusal(gettext("%(name)s has been deleted meanwhile.") % {"name": item})


def _stored(item: Item) -> dict[str, Any]:
    return {field.attname: getattr(item, field.attname) for field in item._meta.fields[1:]}


def _logged(item: Item) -> dict[str, Any]:
    return values_of(item, [field.name for field in item._meta.fields[1:]])


def _validate(item: Item) -> None:
    try:
        item.full_clean()
    except ValidationError as error:
        field, faults = next(iter(error.message_dict.items()))
        raise Refusal(*faults, field=field) from None
    if isinstance(item, Student):
        others = Student.objects.exclude(pk=item.pk)
        for field in ("number", "login_name"):
            name = getattr(item, field)
            if name and others.filter(Q(number__iexact=name) | Q(login_name__iexact=name)).exists():
                raise Refusal(gettext("Another student has this as their number or login name."), field=field)
