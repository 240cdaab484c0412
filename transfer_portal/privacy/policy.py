"""Changing the site's policy on personal data."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.core.locks import lock
from transfer_portal.core.refusals import require_revision
from transfer_portal.core.roles import OFFICE, require
from transfer_portal.privacy.models import Policy

WORDED = Action("privacy.notice", _("Changed the privacy notice"))


def lock_policy() -> Policy:
    """Wait for the policy's lock, and read the policy afresh."""
    lock("privacy policy")
    return Policy.current()


@transaction.atomic
def set_wording(actor: User, *, contact: str, notice: str, revision: int) -> None:
    require(actor, *OFFICE)
    policy = lock_policy()
    wanted = {"contact": contact, "notice": notice}
    before, after = differences(values_of(policy, wanted), wanted)
    if not after:
        return
    require_revision(revision, policy.revision)
    policy.contact, policy.notice = contact, notice
    policy.revision += 1
    policy.save()
    WORDED.record(actor, policy, before=before, after=after)
