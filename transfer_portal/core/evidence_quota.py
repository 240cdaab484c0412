"""How much evidence one person may have in the store."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.conf import settings
from django.utils.translation import gettext as _

from transfer_portal.core import storage
from transfer_portal.core.disk import MB
from transfer_portal.core.file_references import evidence_sent_by
from transfer_portal.core.refusals import Refusal

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

# What one file field takes: five files of 5 MB.
FIELD_MEGABYTES = 25


class OverQuota(Refusal):
    pass


@dataclass(frozen=True)
class EvidenceQuota:
    """It counts all that the person has submitted in these rounds, and all that they have only attached."""

    user: User
    round_ids: list[int]
    # How many full file fields it holds beyond the site's setting.
    extra_fields: int = 0

    @property
    def megabytes(self) -> int:
        return settings.PORTAL_EVIDENCE_QUOTA_MB + self.extra_fields * FIELD_MEGABYTES

    def require_room(self, digest: str, size: int) -> None:
        held = storage.held_by(self.user, evidence_sent_by(self.user.pk, self.round_ids))
        if digest not in held and storage.weight(held | {digest: size}) > self.megabytes * MB:
            text = _(
                "You may keep %(most)s MB of files in the current rounds, earlier versions included, "
                "and have used %(used)s MB. Remove a file that you have not submitted, or send a smaller one."
            )
            raise OverQuota(text % {"most": self.megabytes, "used": math.ceil(storage.weight(held) / MB)})
