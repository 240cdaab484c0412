"""Sending the outbox. A row is leased before it is sent, so several workers can share the work.

A worker that dies between the server's "OK" and the commit sends that one e-mail twice. None is lost.
"""

from datetime import timedelta

from django.conf import settings
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import Case, F, QuerySet, When
from django.utils import timezone

from transfer_portal.core.locks import lock
from transfer_portal.notices import pacing, smtp
from transfer_portal.notices.causes import Cause
from transfer_portal.notices.codes import PLACEHOLDER, code_from
from transfer_portal.notices.models import Mail

# How long one e-mail waits after each refusal. The last repeats.
RETRY_DELAYS = [timedelta(minutes=minutes) for minutes in (1, 2, 5, 15, 30, 60, 120, 240, 480)]
LEASE = timedelta(minutes=5)
# Many servers hang up after about this many.
PER_CONNECTION = 50


def send_due_mail() -> None:
    """Send until nothing is due, the pace is used up or refusals pause the outbox."""
    while settings.PORTAL_SENDS_MAIL and _next():
        try:
            with smtp.connected() as connection:
                for _ in range(PER_CONNECTION):
                    mail = _lease()
                    if mail is None or not _send(mail, connection):
                        break
        except smtp.NotSent as failure:
            _wait_for_server(failure)
            return


def _due() -> QuerySet[Mail]:
    return Mail.objects.filter(status=Mail.Status.WAITING, due_at__lte=timezone.now())


def _next() -> Mail | None:
    """The e-mail whose turn it is, if one may be sent now."""
    breaker = pacing.current_breaker()
    # Somebody is waiting for an urgent one, so it gets one try even in a pause.
    mails = _due().filter(is_urgent=True, error="") if breaker.is_paused else _due()
    # A server that will not relay to one domain must not hold up the others.
    refused = [When(address__iendswith=f"@{domain}", then=1) for domain in breaker.refused_domains]
    codes_first = Case(When(code_seed="", then=1), default=0)
    domains = [Case(*refused, default=0)] if refused else []
    # Nor must full mailboxes, each try of which can cost a pause.
    mail = mails.order_by("-is_urgent", *domains, "attempts", codes_first, "due_at", "pk").first()
    return mail if mail and pacing.has_room(urgent=mail.is_urgent) else None


@transaction.atomic
def _lease() -> Mail | None:
    lock(pacing.LOCK)
    if mail := _next():
        now = timezone.now()
        # With no error it is out of reach of "try again", which would end the lease.
        Mail.objects.filter(pk=mail.pk).update(due_at=now + LEASE, tried_at=now, error="")
    return mail


def _send(mail: Mail, connection: BaseEmailBackend) -> bool:
    """Send one e-mail and record the outcome. False when the next should have a new connection."""
    body = mail.body.replace(PLACEHOLDER, code_from(mail.code_seed)) if mail.code_seed else mail.body
    try:
        smtp.send(connection, mail.address, mail.subject, body)
    except smtp.NotSent as failure:
        _record(mail, failure)
        return failure.cause == Cause.BAD_ADDRESS
    _record(mail, None)
    return True


@transaction.atomic
def _record(mail: Mail, failure: smtp.NotSent | None) -> None:
    lock(pacing.LOCK)
    row, now = Mail.objects.filter(pk=mail.pk), timezone.now()
    attempt = {"attempts": F("attempts") + 1, "tried_at": now}
    if failure is None:
        row.update(status=Mail.Status.SENT, code_seed="", **attempt)
        pacing.count_success(mail.address)
    elif failure.cause == Cause.BAD_ADDRESS:
        row.update(status=Mail.Status.FAILED, error=failure.detail, **attempt)
    else:
        delay = RETRY_DELAYS[min(mail.attempts, len(RETRY_DELAYS) - 1)]
        row.update(due_at=now + delay, error=failure.detail, **attempt)
        pacing.count_refusal(failure, mail.address)


@transaction.atomic
def _wait_for_server(failure: smtp.NotSent) -> None:
    """Pause the outbox. No e-mail was tried, so none is charged an attempt."""
    lock(pacing.LOCK)
    _due().update(due_at=pacing.count_refusal(failure).paused_until, error=failure.detail)
