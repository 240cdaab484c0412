"""Saying what an empty cell of a kept column means, and dropping the column."""

from __future__ import annotations

from typing import TYPE_CHECKING

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.log import Action, values_of
from transfer_portal.catalog.fact_uses import users_of
from transfer_portal.catalog.facts import COLUMN
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.catalog.watchers import lock_catalog
from transfer_portal.core.bulk import update_many
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

BLANK_CHANGED = Action("catalog.blank", _("Changed what an empty cell of a kept column means"))
DROPPED = Action("catalog.drop_column", _("Dropped a kept column"))


@transaction.atomic
def set_blank_meaning(
    actor: User, column: RosterColumn, meaning: str, *, seen: str, reason: str = ""
) -> None:
    """`seen` is the meaning that the form showed. A column that a round reads needs a reason."""
    require(actor, Role.OFFICER)
    lock_catalog()
    stored = RosterColumn.objects.filter(pk=column.pk).first()
    if stored is None:
        raise Refusal(gettext("%(name)s has been deleted meanwhile.") % {"name": column})
    if stored.blank_means == meaning:
        return
    if stored.blank_means != seen:
        raise Refusal(gettext("Somebody has changed this meanwhile. Open the page again to see how."))
    if not reason.strip() and (used := _used_by(stored)):
        raise Refusal(used, gettext("To save all the same, give a reason."))
    before, stored.blank_means = values_of(stored, ["blank_means"]), meaning
    stored.save()
    BLANK_CHANGED.record(actor, stored, before=before, after={"blank_means": meaning}, reason=reason)


@transaction.atomic
def drop_column(actor: User, column: RosterColumn, *, reason: str = "") -> None:
    """Stop keeping the column, and erase every student's value in it."""
    require(actor, Role.OFFICER)
    lock_catalog()
    for stored in RosterColumn.objects.filter(pk=column.pk):
        if used := _used_by(stored):
            raise Refusal(used, gettext("Change that first, or wait until the round is final."))
        holders = [student for student in Student.objects.only("facts") if stored.name in student.facts]
        for student in holders:
            del student.facts[stored.name]
        if holders:
            update_many(holders, ["facts"])
        DROPPED.record(actor, stored, before=values_of(stored, ["name", "blank_means"]), reason=reason)
        stored.delete()


def _used_by(column: RosterColumn) -> str:
    users = join_names(users_of(COLUMN + column.name))
    return users and gettext("“%(column)s” is used by %(users)s.") % {"column": column, "users": users}
