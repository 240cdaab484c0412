from datetime import timedelta

from django.utils import timezone

from transfer_portal.jobs.periodic import periodic
from transfer_portal.notices.models import Mail
from transfer_portal.notices.outbox import send_due_mail

KEEP_MAIL = timedelta(days=60)

periodic(send_due_mail)


@periodic
def forget_old_mail() -> None:
    """Delete what is done with, and what the server has refused all that time. The notices stay."""
    long_ago = timezone.now() - KEEP_MAIL
    done = Mail.objects.filter(status__in=[Mail.Status.SENT, Mail.Status.FAILED])
    done.filter(due_at__lt=long_ago).delete()
    Mail.objects.filter(status=Mail.Status.WAITING, created_at__lt=long_ago).exclude(error="").delete()
