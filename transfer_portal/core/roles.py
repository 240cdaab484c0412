from __future__ import annotations

from typing import TYPE_CHECKING

from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User


class Role(models.TextChoices):
    STUDENT = "student", _("Student")
    COLLEGE = "college", _("College staff")
    ASSESSOR = "assessor", _("Assessor")
    OFFICER = "officer", _("Officer")
    ADMINISTRATOR = "administrator", _("Administrator")
    AUDITOR = "auditor", _("Auditor")


OFFICE = (Role.OFFICER, Role.ADMINISTRATOR)
# An auditor changes nothing.
ACTING = tuple(role for role in Role if role != Role.AUDITOR)


def require(actor: User, *roles: Role) -> None:
    """Services call this first, so that no caller can get round a view's check."""
    if not actor.has_role(*roles):
        raise PermissionDenied
