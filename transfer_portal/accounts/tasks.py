from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from transfer_portal.accounts import unsent
from transfer_portal.accounts.models import ActivationCode, Attempts, UnsentForm
from transfer_portal.audit import access
from transfer_portal.jobs.periodic import periodic

# Long enough to tell somebody that their code has expired, rather than that it is wrong.
KEEP_DEAD_CODES = timedelta(days=60)


@periodic
def forget_what_has_expired() -> None:
    now = timezone.now()
    SessionStore.clear_expired()
    UnsentForm.objects.filter(at__lt=now - unsent.KEPT_FOR).delete()
    Attempts.objects.filter(expires_at__lt=now - timedelta(hours=1)).delete()
    ActivationCode.objects.filter(expires_at__lt=now - KEEP_DEAD_CODES).delete()


@periodic
def delete_old_access_records() -> None:
    access.delete_old_records()
