"""Changing the site's policy on personal data."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.core.locks import lock
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import OFFICE, Role, require
from transfer_portal.privacy.models import Policy
from transfer_portal.rounds.models import Round

WORDED = Action("privacy.notice", _("Changed the privacy notice"))
PERIOD_SET = Action("privacy.period", _("Changed the retention period"))
MAX_RETENTION_DAYS = 50 * 365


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


def erases_sooner(policy: Policy, days: int | None) -> bool:
    return days is not None and (policy.retention_days is None or days < policy.retention_days)


@transaction.atomic
def set_period(actor: User, days: int | None, *, revision: int, confirmed: bool = False) -> None:
    """None keeps everything. Setting a first period, or a shorter one, must be `confirmed`."""
    require(actor, Role.ADMINISTRATOR)
    policy = lock_policy()
    if days == policy.retention_days:
        return
    if days is not None and not 1 <= days <= MAX_RETENTION_DAYS:
        raise Refusal(gettext("Give a number of days from 1 to %(most)s.") % {"most": MAX_RETENTION_DAYS})
    require_revision(revision, policy.revision)
    if erases_sooner(policy, days) and not confirmed:
        raise Refusal(gettext("Tick the box to confirm. Erasing cannot be undone."), field="confirmed")
    before = values_of(policy, ["retention_days"])
    policy.retention_days = days
    policy.revision += 1
    policy.save()
    PERIOD_SET.record(actor, policy, before=before, after={"retention_days": days})


def due_rounds(policy: Policy) -> QuerySet[Round]:
    """Those whose period is over and that are not erased yet, oldest first."""
    if policy.retention_days is None:
        return Round.objects.none()
    last = timezone.now() - timedelta(days=policy.retention_days)
    return Round.objects.filter(finalised_at__lte=last, erasure=None).order_by("finalised_at")


class Expiry(NamedTuple):
    """A finished round, and when a period ends for it."""

    round: Round
    applications: int
    ends_at: datetime | None

    @property
    def is_erased(self) -> bool:
        return hasattr(self.round, "erasure")

    @property
    def is_due(self) -> bool:
        return not self.is_erased and self.ends_at is not None and self.ends_at <= timezone.now()


def expiries(days: int | None) -> list[Expiry]:
    rounds = Round.objects.select_related("erasure").annotate(size=Count("applications"))
    return [
        Expiry(round, round.size, round.finalised_at + timedelta(days=days) if days else None)
        for round in rounds.order_by("-finalised_at")
        if round.finalised_at
    ]
